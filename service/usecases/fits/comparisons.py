"""Ranking refitted models and published estimators on the records that all of them can use."""

from collections.abc import Collection, Sequence
from typing import Literal

from pydantic import Field

from db.errors import InvalidInputError, nearest
from db.records.filters import Filter
from db.vocabulary.fields import FIELDS
from estimators import ranking
from estimators.errors import FitError
from estimators.published import ESTIMATORS, Estimator
from estimators.published.inputs import INPUTS
from estimators.ranking import Measure
from estimators.refit.catalogue import MODELS, find_model
from estimators.refit.cross_validation import require_species
from estimators.refit.model import Model
from estimators.refit.sample import TEXT_FIELDS, Progress, no_progress
from estimators.refit.warnings import named
from estimators.warnings import CodedWarning
from service.context import Context
from service.usecases.fits import pipeline
from service.usecases.fits.replies import Errors, Influential, Selected
from service.usecases.fits.requests import Names, Validating
from service.usecases.schema import Reply, WithWarnings, rows_of
from service.usecases.selection import Selection, select_from


class ComparisonRequest(Validating):
    models: Names = Field([], description="Rank only these refit models (and `estimators`).")
    estimators: Names = Field([], description="Rank only these published ones (and `models`).")
    inputs: Names = Field([], description="The fields that every record must have.")
    rank_by: Measure = Field("rmse_log", description="The measure of error to rank by.")


class Ranked(Errors, WithWarnings):
    """A refitted model's errors are cross-validated; a published estimator is used as it stands."""

    rank: int | None = Field(None, description="Null where the measure is undefined.")
    id: str
    name: str
    kind: Literal["refit", "published"]
    equation: str
    inputs: list[str]
    in_sample: Errors | None = Field(None, description="For a refit: without cross-validation.")
    aic: float | None = Field(None, description="As a density of M, so comparable across scales.")
    trained_on_records: int = Field(
        0, description="How many records come from a compilation that it was derived from."
    )
    influential: list[Influential] = Field([], description="Records that alone move a refit.")


class NotRanked(Reply):
    id: str
    name: str
    kind: Literal["refit", "published"]
    reason: str


class Comparison(Selected):
    inputs: list[str]
    rank_by: Measure
    cv: int | Literal["loo", "none"]
    repeats: int
    seed: int
    items: list[Ranked]
    skipped: list[NotRanked]


def compare(
    context: Context, wanted: Filter, request: ComparisonRequest, progress: Progress = no_progress
) -> Comparison:
    """Rank refitted models and published estimators on the records that all can use."""
    if request.cv == "none":
        raise InvalidInputError("Refits are ranked by cross-validation: give folds or loo.", "cv")
    models, estimators = _contenders(request)
    selection, inputs = _common_records(context, wanted, request, models, estimators)
    frame = selection.frame
    with pipeline.explained(selection, inputs):
        require_species(frame["group"].nunique())

    refits = pipeline.refits_in_validation(request, frame["group"].nunique())
    usable = sum(not ranking.lacking(model.needs, inputs) for model in models)
    context.limits.check("resampled_records", usable * refits * len(frame), "cv")
    models = [pipeline.with_background(context, selection, model) for model in models]
    options = request.model_dump(include={"rank_by", "cv", "repeats", "seed"})
    are_named = bool(request.estimators)
    rows = rows_of(
        ranking.rank(
            frame, inputs, models, estimators, **options, progress=progress, any_taxa=are_named
        )
    )
    items = [Ranked(**row) for row in rows if not row["reason"]]
    skipped = [NotRanked(**row) for row in rows if row["reason"]]
    if not items:
        raise FitError(f"Nothing can be ranked. {skipped[0].id}: {skipped[0].reason}")

    warnings = list(pipeline.selection_warnings(selection, inputs))
    if "tmax" not in inputs and not (request.models or request.estimators or request.inputs):
        warnings += pipeline.then_advice(selection, ["tmax"])
    if pulling := [dict(record) for item in items for record in item.influential]:
        text = "Each of these records moves one or more refits by itself"
        warnings.append(CodedWarning("influential_record", f"{text}: {named(pulling)}."))
    fields = pipeline.selected_fields(selection, warnings)
    return Comparison(**fields, **options, inputs=inputs, items=items, skipped=skipped)


def _contenders(request: ComparisonRequest) -> tuple[list[Model], list[Estimator]]:
    options = request.model_options()
    model_ids, estimator_ids = request.models, request.estimators
    if not model_ids and not estimator_ids:
        # Left to its defaults, `custom` would only repeat hoenig_lm.
        is_custom = not options.keys().isdisjoint(MODELS["custom"].options)
        model_ids = [name for name in MODELS if name != "custom" or is_custom]
        estimator_ids = list(ESTIMATORS)
    models = [find_model(name, field="models") for name in dict.fromkeys(model_ids)]
    for option in options.keys() - {name for model in models for name in model.options}:
        raise InvalidInputError(f"None of the models takes the option {option!r}.", option)
    _require_known(estimator_ids, ESTIMATORS, "estimators")
    _require_known(request.inputs, [name for name in INPUTS if name in FIELDS], "inputs")
    return [
        model.with_options({name: options[name] for name in options if name in model.options})
        for model in models
    ], [ESTIMATORS[name] for name in dict.fromkeys(estimator_ids)]


def _require_known(names: Sequence[str], known: Collection[str], field: str) -> None:
    for name in names:
        if name not in known:
            message = f"{field} cannot be {name[:80]!r}. Did you mean {nearest(name, known)!r}?"
            raise InvalidInputError(message, field)


def _common_records(
    context: Context,
    wanted: Filter,
    request: ComparisonRequest,
    models: Sequence[Model],
    estimators: Sequence[Estimator],
) -> tuple[Selection, list[str]]:
    needs = list(request.inputs)
    if request.models or request.estimators:
        needs += [name for model in models for name in model.needs]
        needs += [name for each in estimators for name in each.inputs if name in FIELDS]
    logged = {name for model in models for name in model.positive}
    if any("temperature_c" in each.inputs for each in estimators):
        logged.add("temperature_c")  # Pauly's formulas and their kin
    with context.reading_for(wanted) as snapshot:
        if not (needs or request.models or request.estimators):
            needs = ranking.best_input_set(select_from(snapshot, wanted, (), request.include).frame)
        needs = list(dict.fromkeys(needs))
        positive = [name for name in needs if name in logged]
        selection = select_from(snapshot, wanted, needs, request.include, positive)
    return selection, [name for name in needs if name not in TEXT_FIELDS]
