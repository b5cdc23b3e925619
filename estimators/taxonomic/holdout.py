"""Predictions for records that the model has not seen, and how to judge them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.stats import norm

from estimators.taxonomic.designs import variance_settings, weights_of
from estimators.taxonomic.elimination import without_own_taxon
from estimators.taxonomic.model import LogNormal, TaxonomicModel, fit
from estimators.taxonomic.training import Training
from estimators.taxonomic.tree import Floats, Indices, level_of


def leave_out(training: Training, rank: str = "species") -> LogNormal:
    """Predict each record as a full refit without its species (genus, family) would."""
    problem = training.problem
    level = level_of(rank)
    species = len(problem.tree.names[-1])
    pairs = np.unique(np.column_stack([problem.tree.nodes[level], problem.tree.nodes[-1]]), axis=0)
    largest = int(np.bincount(pairs[:, 0]).max())
    training.require_species(species - largest, f"holding out one {rank} leaves")
    ratios = variance_settings(len(training.traits), len(training.usual)).ratios
    batches = [
        without_own_taxon(problem, ratios[..., part], level)
        for part in problem.batches(ratios.shape[-1])
    ]
    means, variances, criteria = (np.hstack(parts) for parts in zip(*batches, strict=True))
    weights = weights_of(criteria)
    mean = (weights * means).sum(axis=1)
    variance = (weights * (variances + (means - mean[:, None]) ** 2)).sum(axis=1)
    return LogNormal(mean, np.sqrt(variance))


def by_folds(
    training: Training, folds: Indices, refit: Callable[[Training], TaxonomicModel] = fit
) -> LogNormal:
    """Predict the records of each fold from a refit to the other folds."""
    result = LogNormal(np.empty(len(folds)), np.empty(len(folds)))
    for fold in np.unique(folds):
        held = np.flatnonzero(folds == fold)
        test = training.rows(held)
        model = refit(training.rows(np.flatnonzero(folds != fold)))
        result.log_mean[held], result.log_sd[held] = model.predict(test.lineages, test.values)
    return result


def coverage(m: Floats, predicted: LogNormal, level: float = 0.95) -> float:
    """The share of values inside their central interval."""
    reach = norm.ppf(0.5 + level / 2) * predicted.log_sd
    return float(np.mean(np.abs(np.log(m) - predicted.log_mean) <= reach))


class Contest(NamedTuple):
    """Root mean squared errors of ln M on the same records, and the SE of their difference."""

    rmse_log: float
    rival_rmse_log: float
    se: float

    @property
    def won(self) -> bool:
        """A lead within one standard error is a tie."""
        return self.rival_rmse_log - self.rmse_log > self.se


def contest(errors: Floats, rival_errors: Floats, species: Indices) -> Contest:
    """Compare two sets of errors in ln M. Species, not records, are taken as independent."""
    ours, theirs = (float(np.sqrt(np.mean(each**2))) for each in (errors, rival_errors))
    lead = rival_errors**2 - errors**2
    totals = np.bincount(np.unique(species, return_inverse=True)[1], lead - lead.mean())
    if len(totals) < 2 or ours + theirs == 0:
        return Contest(ours, theirs, float("inf"))
    se_of_squares = np.sqrt((totals**2).sum() * len(totals) / (len(totals) - 1)) / len(lead)
    return Contest(ours, theirs, float(se_of_squares / (ours + theirs)))
