"""How far the judging of records has come, and which record to judge next."""

from collections import Counter

from pydantic import Field

from db.records import queries
from db.records.filters import Filter
from estimators.refit.catalogue import find_model
from estimators.refit.priorities import USUAL_MODELS, greatest_influence
from service.context import Context
from service.usecases.schema import Paging, Reply, rows_of
from service.usecases.selection import select_from

_COLUMNS = ("id", "species", "compilation", "source", "m", "quality", "same_measurement")


class Unjudged(Reply):
    id: int
    species: str
    compilation: str
    source: str | None
    m: float | None
    cooks_distance: float | None = Field(description="Its greatest in the usual models.")
    model: str | None = Field(description="The model that it moves so much.")


class JudgingProgress(Reply):
    """Linked records count once, as they share their verdicts."""

    measurements: int
    accepted: int
    rejected: int
    total: int = Field(description="Those that are neither.")
    items: list[Unjudged] = Field(description="Those, with the ones that move the fits most first.")
    revision: int


def judging_progress(context: Context, wanted: Filter, request: Paging) -> JudgingProgress:
    """Count the judged measurements, and list the others by how much they move the fits."""
    context.limits.check("page_size", request.limit, "limit")
    whole = all_unjudged(context, wanted)
    return whole.model_copy(update={"items": whole.items[request.offset :][: request.limit]})


def all_unjudged(context: Context, wanted: Filter) -> JudgingProgress:
    """Do as `judging_progress`, without paging."""
    return context.cached(("judging", wanted), wanted, lambda: _progress(context, wanted), keep=8)


def _progress(context: Context, wanted: Filter) -> JudgingProgress:
    models = {name: find_model(name) for name in USUAL_MODELS}
    with context.reading_for(wanted) as snapshot:
        records = queries.frame(snapshot, wanted, _COLUMNS)
        usable = {
            name: select_from(snapshot, wanted, model.needs, positive=model.positive).frame
            for name, model in models.items()
        }
    records = records.join(greatest_influence(usable), on="id")
    records = records.sort_values(["cooks_distance", "id"], ascending=[False, True])
    repeats = records["same_measurement"].notna() & records.duplicated("same_measurement")
    rows = rows_of(records[~repeats])
    counts = Counter(row["quality"] for row in rows)
    return JudgingProgress(
        measurements=len(rows),
        accepted=counts["accepted"],
        rejected=counts["rejected"],
        total=counts["unassessed"],
        items=[Unjudged(**row) for row in rows if row["quality"] == "unassessed"],
        revision=snapshot.revision,
    )
