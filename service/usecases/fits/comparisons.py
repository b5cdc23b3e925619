"""Ranking refitted models and published estimators on the records that all of them can use."""

from collections.abc import Collection, Sequence
from dataclasses import asdict
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import Field

from db.errors import InvalidInputError, nearest
from db.records.filters import Filter
from estimators.errors import FitError
from estimators.published import ESTIMATORS, Estimator
from estimators.refit.catalogue import MODELS, find_model
from estimators.refit.cross_validation import require_species
from estimators.refit.likelihood import aic
from estimators.refit.metrics import errors
from estimators.refit.model import Model
from estimators.refit.sample import TEXT_FIELDS, Progress, columns_of, no_progress
from estimators.taxonomic.refit import NO_TRAITS, TaxonomicRefit
from estimators.taxonomic.traits import TRAITS
from service.context import Context
from service.usecases.fits import diagnostics, pipeline
from service.usecases.fits import warnings as fit_warnings
from service.usecases.fits.replies import Errors, Influential, Selected
from service.usecases.fits.requests import STOCK_NUMBERS, Names, Validating
from service.usecases.schema import Reply
from service.usecases.selection import Selection, select_for_fit

# No record has every field, so one of these sets is picked: Then's first, then Gislason's.
INPUT_SETS = (
    ("tmax", "k", "linf_cm", "temperature_c"),
    ("tmax", "k", "linf_cm"),
    ("length_cm", "linf_cm", "k", "temperature_c"),
    ("length_cm", "linf_cm", "k"),
    ("tmax",),
    ("k", "linf_cm", "temperature_c"),
    ("k", "linf_cm"),
    ("k",),
)
Measure = Literal["rmse_log", "rmse", "mad", "smae", "smad"]


class ComparisonRequest(Validating):
    models: Names = Field([], description="Rank only these refit models (and `estimators`).")
    estimators: Names = Field([], description="Rank only these published ones (and `models`).")
    inputs: Names = Field([], description="The fields that every record must have.")
    rank_by: Measure = "rmse_log"


class Ranked(Errors):
    """A refitted model's errors are cross-validated; a published estimator is used as it stands."""

    rank: int | None = Field(None, description="Null where the measure is undefined.")
    id: str
    kind: Literal["refit", "published"]
    equation: str
    inputs: list[str]
    in_sample: Errors | None = Field(None, description="For a refit: without cross-validation.")
    aic: float | None = Field(None, description="As a density of M, so comparable across scales.")
    trained_on_records: int = Field(
        0, description="How many records come from a compilation that it was derived from."
    )
    influential: list[Influential] = Field([], description="Records that alone move a refit.")
    warnings: list[str]


class NotRanked(Reply):
    id: str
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
    if request.cv == "none":
        raise InvalidInputError("Refits are ranked by cross-validation: give folds or loo.", "cv")
    models, estimators = _contenders(request)
    selection, inputs = _common_records(context, wanted, request, models, estimators)
    frame = selection.frame
    with pipeline.explained(selection, inputs):
        require_species(frame["group"].nunique())

    items: list[Ranked] = []
    skipped: list[NotRanked] = []
    refits = pipeline.refits_in_validation(request, frame["group"].nunique())
    usable = sum(not _lacking(model.needs, inputs) for model in models)
    context.limits.check("resampled_records", usable * refits * len(frame), "cv")
    for done, model in enumerate(models, 1):
        try:
            items.append(_refitted(context, model, selection, inputs, request))
        except FitError as error:
            skipped.append(NotRanked(id=model.id, kind="refit", reason=str(error)))
        progress("Models", done, len(models))
    for estimator in estimators:
        try:
            items.append(_as_published(estimator, frame, inputs))
        except FitError as error:
            skipped.append(NotRanked(id=estimator.id, kind="published", reason=str(error)))
    if not items:
        raise FitError(f"Nothing can be ranked. {skipped[0].id}: {skipped[0].reason}")

    warnings = fit_warnings.about_records(selection, inputs)
    if "tmax" not in inputs and not (request.models or request.estimators or request.inputs):
        warnings += fit_warnings.then_advice(selection, ["tmax"])
    if pulling := fit_warnings.named(record for item in items for record in item.influential):
        warnings.append(f"Each of these records moves one or more refits by itself: {pulling}.")
    return Comparison(
        **pipeline.selected_fields(selection, wanted, warnings),
        **request.model_dump(include={"rank_by", "cv", "repeats", "seed"}),
        inputs=inputs,
        items=_ranked(items, request.rank_by),
        skipped=skipped,
    )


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
    _require_known(request.inputs, STOCK_NUMBERS, "inputs")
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
        needs += [name for each in estimators for name in each.inputs if name in STOCK_NUMBERS]
    elif not needs:
        needs = _best_input_set(select_for_fit(context, wanted, (), request.include).frame)
    needs = list(dict.fromkeys(needs))
    logged = {name for model in models for name in model.positive}
    if any("temperature_c" in each.inputs for each in estimators):
        logged.add("temperature_c")  # Pauly's formulas and their kin
    positive = [name for name in needs if name in logged]
    selection = select_for_fit(context, wanted, needs, request.include, positive)
    return selection, [name for name in needs if name not in TEXT_FIELDS]


def _best_input_set(frame: pd.DataFrame) -> list[str]:
    """The first set that enough records have, or that at least half as many have as any other."""
    counts = [int(frame[list(names)].notna().all(axis=1).sum()) for names in INPUT_SETS]
    enough = min(fit_warnings.FEW_RECORDS, max(counts) / 2)
    return list(next(names for names, n in zip(INPUT_SETS, counts, strict=True) if n >= enough))


def _lacking(needs: Sequence[str], inputs: Sequence[str]) -> list[str]:
    return [name for name in needs if name not in inputs and name not in TEXT_FIELDS]


def _require_inputs(needs: Sequence[str], inputs: Sequence[str]) -> None:
    if lacking := _lacking(needs, inputs):
        raise FitError(f"It needs {', '.join(lacking)}, which is not among the common inputs.")


def _refitted(
    context: Context, model: Model, selection: Selection, inputs: Sequence[str], request: Validating
) -> Ranked:
    if isinstance(model, TaxonomicRefit) and not model.is_fixed:
        # Like the other models, it may use only what all the common records have.
        common = tuple(name for name in inputs if name in TRAITS)
        model = model.with_options({"traits": common or (NO_TRAITS,)})
    _require_inputs(model.needs, inputs)
    if selection.frame[list(model.needs)].isna().any(axis=None):
        raise FitError("It needs a taxon that some records lack. Name it in `models`.")
    fitted = pipeline.fit_to(context, selection, model)
    held_out = pipeline.held_out_errors(fitted, request, no_progress)
    pulling = diagnostics.influential_records(fitted)
    warnings = [*fitted.fit.cautions(), *fit_warnings.about_influence(fitted.fit, pulling)]
    if held_out.repeats < request.repeats and held_out.folds < fitted.sample.n_groups:
        warnings.append(
            "It is slow to refit, so it was tested on the first deal of the folds only, and its "
            "rank depends more on the seed. cv=loo puts all the refits on one footing."
        )
    return Ranked(
        **held_out.model_dump(include=set(Errors.model_fields)),
        id=model.id,
        kind="refit",
        equation=fitted.fit.equation,
        inputs=list(model.inputs),
        in_sample=pipeline.in_sample_errors(fitted),
        aic=aic(fitted.fit, fitted.sample, of_m=True),
        influential=pulling,
        warnings=warnings,
    )


def _as_published(estimator: Estimator, frame: pd.DataFrame, inputs: Sequence[str]) -> Ranked:
    _require_inputs(estimator.inputs, inputs)
    predicted = estimator.evaluate(columns_of(frame, estimator.uses))
    if undefined := int(np.isnan(predicted).sum()):
        raise FitError(f"It gives no positive M for {undefined} of the {len(frame)} records.")
    trained = int(frame["compilation"].isin(estimator.trained_on).sum())
    warnings = []
    if trained:
        warnings.append(
            f"{trained} of these records come from a compilation that it was derived from, so "
            "its errors are flattered."
        )
    if estimator.quantity == "Z":
        warnings.append("It estimates total mortality, which is M only in an unfished stock.")
    return Ranked(
        **asdict(errors(frame["m"].to_numpy(dtype=float), predicted)),
        id=estimator.id,
        kind="published",
        equation=estimator.formula,
        inputs=list(estimator.inputs),
        trained_on_records=trained,
        warnings=warnings,
    )


def _ranked(items: Sequence[Ranked], measure: Measure) -> list[Ranked]:
    scored = [item for item in items if getattr(item, measure) is not None]
    scored.sort(key=lambda item: (getattr(item, measure), item.id))
    for rank, item in enumerate(scored, 1):
        item.rank = rank
    return [*scored, *(item for item in items if item.rank is None)]
