"""The page that downloads the published data, and the offer of it wherever they are missing."""

import re
from collections.abc import Iterable

from flask import render_template, request
from flask.typing import ResponseReturnValue
from markupsafe import Markup

from db.records.filters import Filter
from service import formatting
from service.api.routing import current_context
from service.pages.links import Query, current_query, link
from service.pages.progress import current_progress, reports_progress
from service.pages.sign_in import own_path, require_user, signed_in_user
from service.pages.views import Attempt, attempt, blueprint
from service.rate_limits import costly
from service.usecases import published_data as use_cases

_NEEDS_A_DOWNLOAD = re.compile(r"`natmort import (then2015|all)`")


@blueprint.get("/data")
def published_data() -> str:
    """Show the published datasets, with their licences."""
    return _page(Attempt())


@blueprint.post("/data")
@reports_progress
@costly
def import_published_data() -> ResponseReturnValue:
    """Download and import them, and show what was done."""
    context, progress = current_context(), current_progress()
    done = attempt(lambda: use_cases.import_all(context, require_user("curator"), None, progress))
    return _page(done), done.status


def _page(done: Attempt[use_cases.ImportedData]) -> str:
    return render_template(
        "data.html",
        published=use_cases.published_data(current_context()),
        done=done,
        back=own_path(request.args.get("next", "")),
    )


def data_offer() -> Markup:
    """Offer the download to a curator, and tell others what to ask for. Empty if all is there."""
    context = current_context()
    published = context.cached(("published",), Filter(), lambda: use_cases.published_data(context))
    if not published.download_bytes or "release" in current_query():
        return Markup()
    url = link(
        "published_data", Query().set(next=request.script_root + request.full_path.rstrip("?"))
    )
    if (user := signed_in_user()) and user.role == "curator":
        return Markup('<a class="button small" href="%s">Get the published data</a>') % url
    return Markup('Ask a curator to <a href="%s">get the published data</a>.') % url


def advice(text: str, names: Iterable[str] = ()) -> Markup:
    """Set a message of the service, with the offer of the download if it asks for one."""
    message = formatting.with_commands(text, names)
    return Markup("%s %s") % (message, data_offer()) if _NEEDS_A_DOWNLOAD.search(text) else message
