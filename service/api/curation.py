"""Routes that change the database, and the review queue."""

import inspect
from functools import partial

from db.accounts import User
from db.curation import record_changes as record
from db.curation import reference_changes as reference
from db.curation.change import Change
from db.curation.proposals import Submission
from service.api.routing import route
from service.context import Context
from service.usecases import checks, curation, imports, review
from service.usecases.curation import Handling, Outcome
from service.usecases.schema import Upload

_CHANGE_ROUTES: dict[type[Change], str] = {
    record.AddRecord: "POST /records",
    record.CorrectRecord: "PATCH /records/<int:id>",
    record.RetractRecord: "POST /records/<int:id>/retract",
    record.RestoreRecord: "POST /records/<int:id>/restore",
    record.Assess: "POST /records/<int:id>/assess",
    record.LinkRecords: "POST /records/<int:id>/link",
    record.UnlinkRecord: "POST /records/<int:id>/unlink",
    record.CorrectValue: "PATCH /values/<int:id>",
    record.RetractValue: "POST /values/<int:id>/retract",
    record.RestoreValue: "POST /values/<int:id>/restore",
    reference.AddSource: "POST /sources",
    reference.CorrectSource: "PATCH /sources/<int:id>",
    reference.RetractSource: "POST /sources/<int:id>/retract",
    reference.RestoreSource: "POST /sources/<int:id>/restore",
    reference.CorrectSpecies: "PATCH /species/<int:id>",
    reference.MergeSpecies: "POST /species/<int:id>/merge",
    reference.SaveFilter: "POST /subsets",
}
_WHO = "A curator's change is applied at once. A contributor's is proposed for review (202)."


def _declare_change(kind: type[Change], address: str) -> None:
    def view(context: Context, user: User, query: Handling, body: Change, id: int = 0) -> Outcome:
        return curation.submit(context, user, Submission(body, id), query)

    view.__doc__ = f"{kind.action.capitalize()}.\n\n{inspect.cleandoc(kind.__doc__ or '')} {_WHO}"
    view.__annotations__["body"] = kind
    name, statuses = kind.action.replace(" ", "_"), (200, 202) if kind.acts_on else (201, 200, 202)
    route("curation", address, view, name, role="contributor", statuses=statuses)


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


for _kind, _address in _CHANGE_ROUTES.items():
    _declare_change(_kind, _address)
add = partial(route, "curation")
add("POST /imports", import_file, role="contributor", costly=True, statuses=(200, 202))
add("GET /imports/template.csv", imports.template, "import_template")
add("GET /proposals", review.list_proposals)
add("GET /proposals/<int:id>", review.get_proposal)
decide = partial(add, role="curator")
decide("POST /proposals/<int:id>/accept", review.accept, "accept_proposal", statuses=(200, 201))
decide("POST /proposals/<int:id>/reject", review.reject, "reject_proposal")
add("GET /checks", checks.run_checks, costly=True)
add("GET /checks.csv", checks.checks_csv, costly=True)
