"""Routes that change the database, and the review queue."""

import inspect
from functools import partial

from db.accounts import User
from db.curation.change import Change
from db.curation.proposals import CHANGES, Submission
from service.api.routing import route
from service.context import Context
from service.usecases import checks, curation, imports, published_data, review
from service.usecases.curation import Handling, Outcome
from service.usecases.schema import Upload

# A change's action is a verb and a noun, as in "retract value". Its route follows from those.
_PATHS = {
    **{"record": "/records", "value": "/values", "source": "/sources"},
    **{"species": "/species", "filter": "/subsets"},
}
_WHO = "A curator's change is applied at once. A contributor's is proposed for review (202)."


def _declare_change(kind: type[Change], verb: str, path: str) -> None:
    def view(context: Context, user: User, query: Handling, body: Change, id: int = 0) -> Outcome:
        return curation.submit(context, user, Submission(body, id), query)

    view.__doc__ = f"{kind.action.capitalize()}.\n\n{inspect.cleandoc(kind.__doc__ or '')} {_WHO}"
    view.__annotations__["body"] = kind
    name, statuses = kind.action.replace(" ", "_"), (200, 202) if kind.acts_on else (201, 200, 202)
    address = f"POST {path}/<int:id>/{verb}" if kind.acts_on else f"POST {path}"
    if verb == "correct":
        address = f"PATCH {path}/<int:id>"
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


for _action, _kind in CHANGES.items():
    _verb, _, _noun = _action.partition(" ")
    if _noun:
        _declare_change(_kind, _verb, _PATHS[_noun])
add = partial(route, "curation")
add("POST /imports", import_file, role="contributor", costly=True, statuses=(200, 202))
add("GET /imports/all", published_data.published_data)
add("POST /imports/all", published_data.import_all, role="curator", costly=True)
add("GET /imports/template.csv", imports.template, "import_template")
add("GET /proposals", review.list_proposals)
add("GET /proposals/<int:id>", review.get_proposal)
decide = partial(add, role="curator")
decide("POST /proposals/<int:id>/accept", review.accept, "accept_proposal", statuses=(200, 201))
decide("POST /proposals/<int:id>/reject", review.reject, "reject_proposal")
add("GET /checks", checks.run_checks, costly=True)
add("GET /checks.csv", checks.checks_csv, costly=True)
