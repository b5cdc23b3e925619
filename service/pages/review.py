"""Curate: the review queue and the history."""

from flask import flash, redirect, render_template, request
from flask.typing import ResponseReturnValue

from db.errors import InvalidInputError
from service.api.routing import current_context
from service.pages.links import current_query, link
from service.pages.sheet_form import menu_changes
from service.pages.sign_in import require_user, signed_in_user
from service.pages.upload import import_menus, preview_again
from service.pages.views import (
    Attempt,
    asked,
    asked_page,
    attempt,
    blueprint,
    filled_fields,
)
from service.rate_limits import costly
from service.usecases import reference, review


@blueprint.get("/curate")
def curate() -> str:
    """Show the review queue."""
    query = current_query()
    paging = asked_page(review.ProposalsRequest, query.set(status=query.get("status", "pending")))
    queue = review.list_proposals(current_context(), paging)
    return render_template("curate.html", queue=queue, paging=paging)


@blueprint.get("/curate/proposals/<int:proposal_id>")
def proposal(proposal_id: int) -> str:
    """Show one proposal."""
    return _proposal_page(proposal_id, Attempt())


def _proposal_page(proposal_id: int, decision: Attempt[str]) -> str:
    found = review.get_proposal(current_context(), proposal_id, signed_in_user())
    oldest = review.ProposalsRequest(status="pending", limit=1, offset=0)
    waiting = review.list_proposals(current_context(), oldest).items
    following = waiting[0].id if waiting else None
    reading = (found.preview.imported or found.preview).reading
    menus = import_menus(reading) if reading and found.status == "draft" else None
    return render_template(
        "proposal.html", proposal=found, decision=decision, following=following, menus=menus
    )


@blueprint.post("/curate/proposals/<int:proposal_id>")
@costly
def decide(proposal_id: int) -> ResponseReturnValue:
    """Accept, reject or confirm a proposal from its form."""
    # A changed menu must not be lost on the way to an import, whichever button was pressed.
    if menu_changes() or request.form.get("action") == "reread":
        return preview_again(proposal_id)
    decision = attempt(lambda: _decide(proposal_id, request.form.get("action", "")))
    if decision.value is None:
        return _proposal_page(proposal_id, decision), decision.status
    flash(decision.value)
    return redirect(link("proposal", proposal_id=proposal_id), 303)


def _decide(proposal_id: int, action: str) -> str:
    context, user = current_context(), require_user()
    if action in ("confirm", "propose"):
        return review.confirm_draft(context, user, proposal_id, action == "propose").sentence
    reason = asked(review.Decision, filled_fields().only(["reason"]))
    if action == "accept":
        return review.accept(context, user, proposal_id, reason).sentence
    if action != "reject":
        raise InvalidInputError("Choose to accept or to reject it.")
    review.reject(context, user, proposal_id, reason)
    return "Rejected. The proposal is kept, with your reason."


@blueprint.get("/history")
def history() -> str:
    """Show a page of revisions."""
    paging = asked_page(reference.PageAsOf)
    listing = reference.list_revisions(current_context(), paging)
    return render_template("history.html", listing=listing, paging=paging)


@blueprint.get("/history/<int:revision_id>")
@costly
def revision(revision_id: int) -> str:
    """Show what one revision changed."""
    paging = asked_page(reference.PageAsOf)
    found = reference.get_revision(current_context(), revision_id, paging)
    return render_template("revision.html", revision=found, paging=paging)
