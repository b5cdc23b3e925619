"""Signing in by token, or by the owner's link.

The session keeps only a token's digest, so revoking the token signs out.
"""

import re

from flask import current_app, flash, redirect, render_template, request, session
from flask.typing import ResponseReturnValue

from db.accounts import Role, User, digest
from db.errors import NotSignedInError
from service.api.problems import Problem
from service.api.routing import current_context
from service.pages.links import Query, current_query, here, link
from service.pages.views import attempt, blueprint
from service.rate_limits import checking_a_token, sign_in_attempt
from service.usecases.sign_in import Owner, use_sign_in_link, user_for_digest

_KEY = "token_sha256"
# Browsers read //host, /\host and the same with a tab between as other sites.
_OWN_PATH = re.compile(r"/(?![/\\])[!-~]*")


def _owner() -> Owner | None:
    owner: Owner | None = current_app.extensions["natmort.owner"]
    return owner


def _signed_in_owner() -> Owner | None:
    owner = _owner()
    return owner if owner and session.get(_KEY) == owner.session_id else None


def signed_in_user() -> User | None:
    """Tell who is signed in, if anyone is."""
    if owner := _signed_in_owner():
        return owner.user
    sha256 = session.get(_KEY)
    return attempt(lambda: user_for_digest(current_context(), sha256)).value if sha256 else None


def require_user(role: Role = "contributor") -> User:
    """Give the user who is signed in, and refuse one who lacks the role."""
    user = signed_in_user()
    if user is None:
        raise NotSignedInError(
            "You are no longer signed in. Sign in again in another tab, then send this form again."
        )
    user.require(role)
    return user


def sign_in_first() -> ResponseReturnValue | None:
    """Send a visitor to sign in, and back. A form that was sent is refused where it stands."""
    if request.method == "POST" or signed_in_user():
        return None
    return redirect(link("sign_in", Query().set(next=here(current_query()))))


@blueprint.route("/sign-in", methods=["GET", "POST"])
@sign_in_attempt
def sign_in() -> ResponseReturnValue:
    """Show the sign-in form, and check the token that it or the owner's link sends."""
    if request.method == "GET" and "token" in request.args:
        return _follow_link(request.args["token"])
    if request.method != "POST":
        return _form()
    sha256 = digest(request.form.get("token", "").strip())
    found = attempt(lambda: user_for_digest(current_context(), sha256))
    if found.problem:
        return _form(found.problem), found.status
    session[_KEY] = sha256
    return redirect(own_path(request.args.get("next", "")) or link("curate"), 303)


def own_path(address: str) -> str | None:
    """Keep an address to go back to, unless it leads to another site."""
    return address if _OWN_PATH.fullmatch(address) else None


def _form(problem: Problem | None = None) -> str:
    return render_template(
        "sign_in.html",
        problem=problem,
        has_link=_owner() is not None,
        link_refused=request.args.get("link") == "refused",
    )


def _follow_link(token: str) -> ResponseReturnValue:
    """Sign the owner in. Either way a redirect takes the token out of the address bar."""
    if not _signed_in_owner():
        try:
            with checking_a_token():
                owner = use_sign_in_link(current_context(), _owner(), token)
        except NotSignedInError:
            return redirect(link("sign_in", Query().set(link="refused")), 303)
        session[_KEY] = owner.session_id
        flash(f"You are signed in as {owner.user.name}, a curator, until natmort stops.")
    return redirect(link("predict"), 303)


@blueprint.post("/sign-out")
def sign_out() -> ResponseReturnValue:
    """End the session."""
    session.clear()
    return redirect(link("curate"), 303)
