"""Cross-validation in which a species is never on both sides of a fold."""

from dataclasses import dataclass

import numpy as np

from estimators.errors import FitError
from estimators.refit.metrics import Errors, errors, rmse_spread
from estimators.refit.model import Fit
from estimators.refit.sample import Integers, Progress, Sample, no_progress

LEAST_SPECIES = 3


@dataclass(frozen=True)
class CrossValidation:
    """`rmse_sd` is the spread of the raw error over repeats, where there are several."""

    folds: int
    repeats: int
    errors: Errors
    rmse_sd: float | None


def require_species(species: int) -> None:
    """Refuse too few species to cross-validate."""
    if species < LEAST_SPECIES:
        raise FitError(
            f"Too few species: cross-validation needs at least {LEAST_SPECIES}, and the "
            f"selection has {species}.",
            "cv",
        )


def assign_folds(sample: Sample, folds: int | None, repeats: int, seed: int) -> Integers:
    """Each record's fold, one row a repeat. `folds=None` leaves out one species at a time."""
    species = sample.n_groups
    require_species(species)
    if folds is None or folds >= species:
        return sample.groups[None]
    in_turn = np.tile(np.arange(species) % folds, (repeats, 1))
    return np.random.default_rng(seed).permuted(in_turn, axis=1)[:, sample.groups]


def cross_validate(
    fit: Fit, sample: Sample, folds: Integers, progress: Progress = no_progress
) -> CrossValidation:
    """Predict each record without its fold. Refuses if a fold fails, which would flatter it."""
    predicted = fit.held_out(sample, folds, progress)
    lost = ~np.isfinite(predicted).all(axis=0)
    if lost.any():
        raise FitError(
            f"{fit.model.id} cannot be cross-validated: {lost.sum()} of the {sample.n} records "
            "cannot be predicted from the records outside their fold.",
            "cv",
        )
    spread = rmse_spread(sample.m, predicted)
    return CrossValidation(int(folds.max()) + 1, len(folds), errors(sample.m, predicted), spread)
