"""Upload a file to import, and go to its preview."""

from flask import redirect, render_template
from flask.typing import ResponseReturnValue

from db.importers.formats import FORMATS
from db.vocabulary import METHODS
from service.api import arguments
from service.api.routing import current_context
from service.pages.links import Query, link
from service.pages.sign_in import require_user, sign_in_first
from service.pages.views import (
    Attempt,
    asked,
    attempt,
    blueprint,
    chosen_file,
    filled_fields,
)
from service.rate_limits import costly
from service.usecases import curation, imports
from service.usecases.curation import Outcome


@blueprint.get("/curate/upload")
def upload() -> ResponseReturnValue:
    """Show the form that imports a file."""
    return sign_in_first() or _upload_page(Query(), Attempt())


def _upload_page(typed: Query, drafted: Attempt[Outcome]) -> str:
    methods = {each.id: each.label for each in METHODS.values()}
    return render_template(
        "upload.html", typed=typed, drafted=drafted, formats=list(FORMATS), methods=methods
    )


@blueprint.post("/curate/upload")
@costly
def preview_upload() -> ResponseReturnValue:
    """Keep an uploaded file as a draft, and go to its preview."""
    typed = filled_fields()

    def draft() -> Outcome:
        user, options = require_user(), asked(imports.ImportRequest, typed)
        submission = imports.submission_for(options, chosen_file("file"), arguments.upload("taxa"))
        return curation.draft(current_context(), user, submission)

    drafted = attempt(draft)
    if drafted.value is None:
        return _upload_page(typed, drafted), drafted.status
    return redirect(link("proposal", proposal_id=drafted.value.proposal_id), 303)
