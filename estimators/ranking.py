"""Ranking refitted models and published estimators on records that all of them can use."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any, Literal

import numpy as np
import pandas as pd

from estimators.errors import FitError
from estimators.names import name_of
from estimators.published import Estimator
from estimators.published.checks import ESTIMATES_Z
from estimators.published.prediction import ONLY_A_SHAPE
from estimators.published.scoring import Scorer
from estimators.refit.likelihood import aic
from estimators.refit.metrics import errors
from estimators.refit.model import Model
from estimators.refit.result import FitResult
from estimators.refit.sample import TEXT_FIELDS, Progress, no_progress
from estimators.refit.warnings import FEW_RECORDS, about_fit
from estimators.warnings import CodedWarning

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
_NOT_REPEATED = CodedWarning(
    "depends_on_seed",
    "It is slow to refit, so it was cross-validated once, not repeatedly, and its rank depends "
    "more on the seed. With cv=loo, all the refits are tested alike.",
)


def best_input_set(records: pd.DataFrame) -> list[str]:
    """Pick the first set that enough records have, or that half as many have as the commonest."""
    counts = [int(records[list(names)].notna().all(axis=1).sum()) for names in INPUT_SETS]
    enough = min(FEW_RECORDS, max(counts) / 2)
    return list(next(names for names, n in zip(INPUT_SETS, counts, strict=True) if n >= enough))


def lacking(needs: Iterable[str], inputs: Sequence[str]) -> list[str]:
    """List the numbers that are needed but are not among the common inputs."""
    return [name for name in needs if name not in inputs and name not in TEXT_FIELDS]


def rank(
    records: pd.DataFrame,
    inputs: Sequence[str],
    models: Sequence[Model],
    estimators: Sequence[Estimator],
    rank_by: Measure = "rmse_log",
    cv: int | Literal["loo"] = 10,
    repeats: int = 20,
    seed: int = 1,
    progress: Progress = no_progress,
    any_taxa: bool = False,
) -> pd.DataFrame:
    """Tabulate the errors of each model and estimator on `records`, which all have `inputs`.

    The best comes first. Refits are cross-validated on the same folds, and published estimators
    are used as they stand. One that cannot be scored has only its `id`, `kind` and `reason`.
    That goes for a formula made for other animals than most of the records, unless `any_taxa`.
    """
    rows: list[dict[str, Any]] = []
    scorer = Scorer(records)
    contenders: list[Model | Estimator] = [*models, *estimators]
    for done, each in enumerate(contenders, 1):
        row: dict[str, Any] = {"id": each.id, "reason": None, rank_by: None}
        try:
            if isinstance(each, Model):
                row |= {"kind": "refit", "name": each.name}
                row |= _refitted(each.limited_to(inputs), records, inputs, cv, repeats, seed)
            else:
                row |= {"kind": "published", "name": name_of(each.id)}
                row |= _as_published(each, scorer, records, inputs, any_taxa)
        except FitError as error:
            row["reason"] = str(error)
        rows.append(row)
        if done <= len(models):
            progress("Models", done, len(models))
    table = pd.DataFrame(rows)
    scored = table.dropna(subset=rank_by).sort_values([rank_by, "id"])
    scored.insert(0, "rank", range(1, len(scored) + 1))
    return pd.concat([scored, table.drop(index=scored.index)])


def _require_inputs(needs: Iterable[str], inputs: Sequence[str]) -> None:
    if missing := lacking(needs, inputs):
        raise FitError(f"It needs {', '.join(missing)}, which is not among the common inputs.")


def _refitted(
    model: Model,
    records: pd.DataFrame,
    inputs: Sequence[str],
    cv: int | Literal["loo"],
    repeats: int,
    seed: int,
) -> dict[str, Any]:
    _require_inputs(model.needs, inputs)
    if records[list(model.needs)].isna().any(axis=None):
        raise FitError("It needs a taxon that some records lack. Name it in `models`.")
    result = FitResult(model, records)
    held_out, warnings = result.held_out_errors(cv, repeats, seed), list(about_fit(result))
    if held_out["repeats"] < repeats and held_out["folds"] < result.sample.n_groups:
        warnings.append(_NOT_REPEATED)
    return held_out | {
        "equation": result.fit.equation,
        "inputs": list(model.inputs),
        "in_sample": result.in_sample_errors(),
        "aic": aic(result.fit, result.sample, of_m=True),
        "trained_on_records": 0,
        "influential": result.influential().replace(np.nan, None).to_dict("records"),
        "warnings": warnings,
    }


def _as_published(
    estimator: Estimator,
    scorer: Scorer,
    records: pd.DataFrame,
    inputs: Sequence[str],
    any_taxa: bool,
) -> dict[str, Any]:
    _require_inputs(estimator.inputs, inputs)
    if estimator.is_shape:
        raise FitError(ONLY_A_SHAPE)
    predicted = scorer.predicted(estimator)
    if undefined := int(np.isnan(predicted).sum()):
        raise FitError(f"It gives no positive M for {undefined} of the {len(records)} records.")
    warnings = []
    if 2 * (suited := int(scorer.members(estimator.taxa).sum())) <= len(records):
        text = (
            f"It was made for {estimator.taxa.label}, and {suited} of the {len(records)} records "
            "are known to be of those."
        )
        if not any_taxa:
            raise FitError(text)
        warnings.append(CodedWarning("other_taxa", text))
    if trained := int(records["compilation"].isin(estimator.trained_on).sum()):
        text = f"{trained} of these records come from a compilation that it was derived from"
        warnings.append(CodedWarning("in_sample", f"{text}, so its errors are flattered."))
    if estimator.quantity == "Z":
        warnings.append(ESTIMATES_Z)
    return asdict(errors(records["m"].to_numpy(dtype=float), predicted)) | {
        "equation": estimator.formula,
        "inputs": list(estimator.inputs),
        "trained_on_records": trained,
        "influential": [],
        "warnings": warnings,
    }
