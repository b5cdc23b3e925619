"""The workbench: one screen to judge a record on all the criteria, and go on to the next."""

from flask import redirect, render_template, request
from flask.typing import ResponseReturnValue
from pydantic import Field

from db.curation.change import Id
from db.curation.proposals import Submission
from db.curation.verdicts import JUDGED, JudgeRecord
from db.errors import InvalidInputError
from db.records.quality import settled_by_method
from db.validation import Request, validated
from db.vocabulary import CRITERIA, METHODS
from service.api.routing import current_context
from service.pages.change_forms import CHOICES
from service.pages.changes import announce
from service.pages.explore import conditions
from service.pages.links import current_query, here
from service.pages.sign_in import require_user, sign_in_first
from service.pages.views import Attempt, attempt, blueprint, filled_fields, filter_and
from service.rate_limits import costly
from service.usecases import curation, judging, record_detail
from service.usecases.curation import Outcome
from service.usecases.schema import AsOf

_FACTS = ("method", "life_stage", "exploitation")
_QUEUE_SHOWN = 10


class _Place(Request):
    record: Id | None = Field(None, description="By default, the first that waits.")


@blueprint.get("/curate/judge")
@costly
def workbench() -> ResponseReturnValue:
    """Show one record with its criteria, and how far the judging of the selection has come."""
    return sign_in_first() or _page(Attempt())


@blueprint.post("/curate/judge")
@costly
def judge() -> ResponseReturnValue:
    """Save the verdicts of the form as one revision, and show the next record."""
    saved = attempt(_save)
    if saved.value is None:
        return _page(saved), saved.status
    announce(saved.value)
    return redirect(here(current_query().set(record=request.form.get("next"))), 303)


def _save() -> Outcome:
    typed, target = dict(filled_fields()), filter_and(_Place, current_query())[1].record
    if "reason" not in typed:
        raise InvalidInputError("Give a reason.", "reason")
    # Only what was changed is sent, so that an earlier verdict keeps its own judge and reason.
    edits = {
        name: typed.get(name)
        for name in (*_FACTS, *JUDGED)
        if name in request.form and typed.get(name) != typed.get(f"was.{name}")
    }
    fields = edits | {name: typed.get(name) for name in ("reason", "version", "basis")}
    submission = Submission(validated(JudgeRecord, fields), target or 0)
    return curation.submit(current_context(), require_user(), submission)


def _page(saved: Attempt[Outcome]) -> str:
    context, query = current_context(), current_query()
    wanted, place = filter_and(_Place, query)
    if wanted.release or wanted.revision:
        raise InvalidInputError("Only the present state can be judged.", "release")
    progress = judging.all_unjudged(context, wanted)
    waiting = [each.id for each in progress.items]
    number = place.record or next(iter(waiting), None)
    at = waiting.index(number) if number in waiting else -1
    following = [each for each in (*waiting[at + 1 : at + 2], *waiting[:1]) if each != number]
    record = record_detail.get_record(context, number, AsOf(release=None)) if number else None
    stored = {name: record.model_dump()[name] or "" for name in _FACTS} if record else {}
    verdicts = {each.criterion: each for each in record.criteria} if record else {}
    for name, criterion in JUDGED.items() if record else ():
        is_settled = verdicts[criterion].follows_from_method
        stored[name] = "unknown" if is_settled else verdicts[criterion].verdict
    edits = {
        n: v
        for n, v in request.form.items()
        if n in stored and v != request.form.get(f"was.{n}", "")
    }
    selection = query.without(["record"])
    return render_template(
        "workbench.html",
        record=record,
        verdicts=verdicts,
        stored=stored,
        typed=stored | edits,
        saved=saved,
        progress=progress,
        queue=progress.items[:_QUEUE_SHOWN],
        influence=progress.items[at] if at >= 0 else None,
        following=next(iter(following), None),
        selection=selection,
        conditions=conditions(selection),
        facts=_FACTS,
        choices=CHOICES,
        settled={
            method.id: {number: settled_by_method(method, number) for number in CRITERIA}
            for method in METHODS.values()
        },
    )
