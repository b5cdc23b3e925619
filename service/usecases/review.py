"""The review queue: curators accept or reject what contributors propose."""

from datetime import datetime
from typing import Any, Literal

from pydantic import Field

from db import schema
from db.accounts import User
from db.curation import proposals
from db.curation.change import Text
from db.curation.corrections import CorrectFromTable
from db.curation.record_changes import ImportRecords
from db.errors import ConflictError, NotFoundError
from db.schema import Row
from db.validation import Request
from db.versioning.revisions import Signature
from service.context import Context
from service.usecases import curation
from service.usecases.curation import Outcome, Preview
from service.usecases.schema import Listing, Paging, Reply, Upload, page_of


class ProposedChange(Reply):
    action: str
    target: int | None = Field(description="The id of the record, value, source or species.")
    fields: dict[str, Any] = Field(description="As they were sent, with the author's reason.")


class Proposal(Reply):
    id: int
    status: Literal["draft", "pending", "accepted", "rejected"]
    author: str
    created_at: datetime
    change: ProposedChange
    preview: Preview = Field(description="What it would have changed when it was proposed.")
    reviewer: str | None
    reviewed_at: datetime | None
    review_reason: str | None
    revision_id: int | None


class ProposalList(Listing[Proposal]):
    pass


class ProposalsRequest(Paging):
    status: Literal["pending", "accepted", "rejected"] | None = None


class Decision(Request):
    reason: Text = Field(description="Why; it is kept with the proposal.")


def list_proposals(context: Context, request: ProposalsRequest) -> ProposalList:
    """List the review queue, oldest first."""
    with context.database.read() as connection:
        query = proposals.with_status(request.status)
        return ProposalList(**page_of(context, connection, query, request, "proposals"))


def get_proposal(context: Context, proposal_id: int, user: User | None = None) -> Proposal:
    """Show one proposal, with what it would change."""
    with context.database.read() as connection:
        row = proposals.get(connection, proposal_id)
    if row["status"] == "draft" and (user is None or user.name != row["author"]):
        raise NotFoundError(f"There is no proposal {proposal_id}.", "id")
    return Proposal(**row)


def accept(context: Context, user: User, proposal_id: int, request: Decision) -> Outcome:
    """Accept a proposal. If its record has changed since, that is a conflict (409)."""
    user.require("curator")
    return _apply(context, user, proposal_id, "pending", request.reason)


def reject(context: Context, user: User, proposal_id: int, request: Decision) -> Proposal:
    """Reject a proposal. It is kept, with the reason."""
    user.require("curator")
    with context.database.write() as connection:
        proposals.move(
            connection, proposal_id, "pending", "rejected", **_review(user, request.reason)
        )
    return get_proposal(context, proposal_id)


def confirm_draft(context: Context, user: User, proposal_id: int, propose: bool = False) -> Outcome:
    """Go ahead with one's own draft: apply it as a curator, or else send it for review."""
    preview = get_proposal(context, proposal_id, user).preview
    if user.role == "curator" and not propose:
        return _apply(context, user, proposal_id, "draft", "Confirmed by its author.")
    with context.database.write() as connection:
        proposals.move(connection, proposal_id, "draft", "pending")
    return Outcome(status="proposed", proposal_id=proposal_id, **dict(preview))


def drafted_import(
    context: Context, user: User, proposal_id: int
) -> tuple[ImportRecords | CorrectFromTable, Upload]:
    """Give the options and the file of one's own draft, to read it another way."""
    is_draft = get_proposal(context, proposal_id, user).status == "draft"
    with context.database.read() as connection:
        found = proposals.submission_of(connection, proposals.get(connection, proposal_id))
    if not (is_draft and isinstance(found.change, ImportRecords | CorrectFromTable)):
        raise ConflictError(f"Proposal {proposal_id} is not the draft of an import.", "id")
    return found.change, Upload(found.change.filename, found.files["file"])


def _apply(context: Context, user: User, proposal_id: int, was: str, reason: str) -> Outcome:
    with context.database.read() as connection:
        proposal = proposals.get(connection, proposal_id)
        submission = proposals.submission_of(connection, proposal)
    work = curation.prepare(context, submission)
    signature = Signature(proposal["author"], submission.change.reason, approved_by=user.name)
    with context.database.write() as connection:
        proposals.move(connection, proposal_id, was, "accepted", **_review(user, reason))
        try:
            outcome = curation.apply(connection, submission, work, signature)
        except ConflictError as error:
            raise ConflictError(
                f"Proposal {proposal_id} no longer applies, so reject it. {error}",
                error.field,
            ) from None
        proposals.move(
            connection, proposal_id, "accepted", "accepted", revision_id=outcome.revision
        )
    outcome.proposal_id = proposal_id
    return outcome


def _review(user: User, reason: str) -> Row:
    return {"reviewer": user.name, "reviewed_at": schema.now(), "review_reason": reason}
