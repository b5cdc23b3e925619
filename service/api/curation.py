"""Routes that change the database, and the review queue."""

import inspect

from flask import Blueprint

from db.accounts import User
from db.curation import record_changes as record
from db.curation import reference_changes as reference
from db.curation.change import Change
from db.curation.proposals import Submission
from db.records.filters import Filter
from service.api.routing import route
from service.context import Context
from service.usecases import checks, curation, imports, review
from service.usecases.curation import Handling, Outcome
from service.usecases.review import Decision, Proposal, ProposalList, ProposalsRequest
from service.usecases.schema import Download, Upload

blueprint = Blueprint("curation", __name__)

_CHANGE_ROUTES: dict[type[Change], tuple[str, str]] = {
    record.AddRecord: ("POST", "/records"),
    record.CorrectRecord: ("PATCH", "/records/<int:id>"),
    record.RetractRecord: ("POST", "/records/<int:id>/retract"),
    record.RestoreRecord: ("POST", "/records/<int:id>/restore"),
    record.Assess: ("POST", "/records/<int:id>/assess"),
    record.LinkRecords: ("POST", "/records/<int:id>/link"),
    record.UnlinkRecord: ("POST", "/records/<int:id>/unlink"),
    record.CorrectValue: ("PATCH", "/values/<int:id>"),
    record.RetractValue: ("POST", "/values/<int:id>/retract"),
    record.RestoreValue: ("POST", "/values/<int:id>/restore"),
    reference.AddSource: ("POST", "/sources"),
    reference.CorrectSource: ("PATCH", "/sources/<int:id>"),
    reference.RetractSource: ("POST", "/sources/<int:id>/retract"),
    reference.RestoreSource: ("POST", "/sources/<int:id>/restore"),
    reference.CorrectSpecies: ("PATCH", "/species/<int:id>"),
    reference.MergeSpecies: ("POST", "/species/<int:id>/merge"),
    reference.SaveFilter: ("POST", "/subsets"),
}
_WHO = "A curator's change is applied at once. A contributor's is proposed for review (202)."


def _declare_change(kind: type[Change], method: str, path: str) -> None:
    def view(context: Context, user: User, query: Handling, body: Change, id: int = 0) -> Outcome:
        return curation.submit(context, user, Submission(body, id), query)

    view.__name__ = kind.action.replace(" ", "_")
    view.__doc__ = f"{kind.action.capitalize()}.\n\n{inspect.cleandoc(kind.__doc__ or '')} {_WHO}"
    view.__annotations__["body"] = kind
    if kind.acts_on is None:
        del view.__annotations__["id"]  # the path has none
    statuses = (200, 202) if kind.acts_on else (201, 200, 202)
    route(blueprint, method, path, role="contributor", statuses=statuses)(view)


for _kind, _where in _CHANGE_ROUTES.items():
    _declare_change(_kind, *_where)


@route(blueprint, "POST", "/imports", role="contributor", costly=True, statuses=(200, 202))
def import_file(
    context: Context,
    user: User,
    query: Handling,
    form: imports.ImportRequest,
    file: Upload,
    taxa: Upload | None,
) -> Outcome:
    """Import a file, all or nothing.

    A contributor's import is proposed for review (202). `taxa` is FishBase's second file.
    """
    submission = imports.submission_for(form, file, taxa)
    return curation.submit(context, user, submission, form.handling(query))


@route(blueprint, "GET", "/imports/template.csv")
def import_template(query: imports.TemplateRequest) -> Download:
    """An empty table to fill in and import."""
    return imports.template(query)


@route(blueprint, "GET", "/proposals")
def list_proposals(context: Context, query: ProposalsRequest) -> ProposalList:
    """The review queue, oldest first."""
    return review.list_proposals(context, query)


@route(blueprint, "GET", "/proposals/<int:id>")
def get_proposal(context: Context, id: int) -> Proposal:
    """One proposal, with what it would change."""
    return review.get_proposal(context, id)


@route(blueprint, "POST", "/proposals/<int:id>/accept", role="curator", statuses=(200, 201))
def accept_proposal(context: Context, user: User, id: int, body: Decision) -> Outcome:
    """Accept a proposal. If its record has changed since, that is a conflict (409)."""
    return review.accept(context, user, id, body)


@route(blueprint, "POST", "/proposals/<int:id>/reject", role="curator")
def reject_proposal(context: Context, user: User, id: int, body: Decision) -> Proposal:
    """Reject a proposal. It is kept, with the reason."""
    return review.reject(context, user, id, body)


@route(blueprint, "GET", "/checks", costly=True)
def run_checks(
    context: Context, wanted: Filter, query: checks.ChecksRequest
) -> checks.ChecksReport:
    """Suspicious values, likely misspellings and likely duplicates."""
    return checks.run_checks(context, wanted, query)


@route(blueprint, "GET", "/checks.csv", costly=True)
def checks_csv(context: Context, wanted: Filter) -> Download:
    """The checks report as CSV."""
    return checks.checks_csv(context, wanted)
