"""The papers' tables recomputed from the database, beside the printed figures."""

from collections.abc import Callable
from functools import cache
from typing import Any, Literal

from pydantic import Field

from db import schema
from db.errors import InvalidInputError
from db.records.filters import Filter
from db.vocabulary import read_packaged_csv
from estimators.errors import FitError
from estimators.refit.sample import Progress, no_progress
from estimators.warnings import CodedWarning
from service.context import Context
from service.usecases.fits.comparisons import ComparisonRequest, compare
from service.usecases.fits.nested import NestedRequest, compare_nested
from service.usecases.fits.report import fit_model
from service.usecases.fits.requests import FitRequest
from service.usecases.fits.scorecard import scorecard
from service.usecases.schema import AsOf, Reply, WithWarnings

Paper = Literal["then2015", "gislason2008", "kenchington2014"]
PAPERS: tuple[Paper, ...] = ("then2015", "gislason2008", "kenchington2014")
REPLICATES = 5000
# The values of the `records` column of the files of printed figures.
SELECTIONS = {
    "fullest": "subset=then2015_paper",
    "common": "subset=then2015_paper&tmax__isnull=false&k__isnull=false&linf_cm__isnull=false"
    "&temperature_c__isnull=false",
    "all": "compilation=gislason2008",
}
_NOT_IMPORTED = CodedWarning(
    "data_not_imported",
    "Then et al.'s tables need their database. Run `natmort import then2015` first.",
)


class ReproductionRequest(AsOf):
    paper: Paper | None = Field(None, description="Check only this paper.")


class Figure(Reply):
    paper: Paper
    table: str
    model: str
    records: str = Field(description="Which of the paper's selections the figure rests on.")
    quantity: str = Field(description="Its place in the reply of the fit.")
    published: float
    recomputed: float | None
    tolerance: float | None
    matches: bool | None = Field(description="Null for a known difference, shown but not checked.")


class Reproduction(WithWarnings):
    mismatches: int
    not_checked: list[Paper]
    items: list[Figure]


def reproduce(
    context: Context, request: ReproductionRequest, progress: Progress = no_progress
) -> Reproduction:
    """Give the tables of Then, Gislason and Kenchington, as printed and as recomputed."""
    with context.reading(request.release) as state:
        has_then = state.named(schema.compilation, "then2015") is not None
        scores = list(scorecard(state)) if request.paper in (None, "kenchington2014") else []
    if request.paper == "then2015" and not has_then:
        raise InvalidInputError(_NOT_IMPORTED, "paper")
    asked = [paper for paper in PAPERS if request.paper in (None, paper)]
    not_checked = [paper for paper in asked if paper == "then2015" and not has_then]
    warnings: list[str] = [_NOT_IMPORTED] if not_checked else []
    printed = [
        {"paper": paper, **row}
        for paper in asked
        if paper not in (*not_checked, "kenchington2014")
        for row in read_packaged_csv("service.usecases.fits", f"printed_{paper}.csv")
    ]
    resampled = {row["model"] for row in printed if row["quantity"].endswith("bootstrap_se")}

    @cache
    def result(model: str, records: str) -> Reply | None:
        wanted = Filter.from_query(f"{SELECTIONS[records]}&revision={state.revision}")
        replicates = REPLICATES if model in resampled and records == "fullest" else 0
        try:
            return _analysis(model, replicates)(context, wanted)
        except FitError as error:
            warnings.append(CodedWarning("not_validated", str(error)))
            return None

    items = []
    for row in printed:
        value = _found_at(result(row["model"], row["records"]), row["quantity"])
        items.append(_compared(row | {"recomputed": value}))
        progress("Figures", len(items), len(printed))
    items += (_compared(row | {"paper": "kenchington2014"}) for row in scores)
    return Reproduction(
        mismatches=sum(item.matches is False for item in items),
        not_checked=not_checked,
        items=items,
        warnings=warnings,
    )


def _compared(row: dict[str, Any]) -> Figure:
    value, tolerance = row["recomputed"], float(row["tolerance"]) if row["tolerance"] else None
    gap = float("inf") if value is None else abs(value - float(row["published"]))
    matches = None if tolerance is None else gap <= tolerance
    return Figure.model_validate(row | {"tolerance": tolerance, "matches": matches})


def _analysis(model: str, replicates: int) -> Callable[[Context, Filter], Reply]:
    """`model` is a refit model, "SIMPLER within FULLER" or "published ESTIMATOR"."""
    match model.split():
        case [simpler, "within", fuller]:
            test = NestedRequest(simpler=simpler, fuller=fuller)
            return lambda context, wanted: compare_nested(context, wanted, test)
        case ["published", estimator]:
            alone = ComparisonRequest(estimators=[estimator])
            return lambda context, wanted: compare(context, wanted, alone).items[0]
    request = FitRequest(bootstrap=replicates)
    return lambda context, wanted: fit_model(context, model, wanted, request)


def _found_at(reply: object, path: str) -> float | None:
    for step in path.split("."):
        if reply is not None:
            reply = reply[step] if isinstance(reply, dict) else getattr(reply, step)
    return reply if isinstance(reply, int | float) else None
