"""Predictions for records that the model has not seen, and how to judge them."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import ndtri

from estimators.taxonomic.census import Census
from estimators.taxonomic.designs import weights_of
from estimators.taxonomic.elimination import (
    climb,
    means_by_level,
    reml_criterion,
    without_own_taxon,
)
from estimators.taxonomic.model import LogNormal
from estimators.taxonomic.training import Training
from estimators.taxonomic.tree import Floats, Indices, level_of

Verdict = Literal["win", "tie", "loss"]


def leave_out(training: Training, rank: str = "species") -> LogNormal:
    """Predict each record as a full refit without its species (genus, family) would."""
    problem = training.problem
    level = level_of(rank)
    training.require_holdout(rank)
    ratios = training.settings.ratios
    batches = [
        without_own_taxon(problem, ratios[..., part], level)
        for part in problem.batches(ratios.shape[-1])
    ]
    means, variances, criteria = (np.hstack(parts) for parts in zip(*batches, strict=True))
    weights = weights_of(criteria)
    mean = (weights * means).sum(axis=1)
    variance = (weights * (variances + (means - mean[:, None]) ** 2)).sum(axis=1)
    return LogNormal(mean, np.sqrt(variance))


def log_means_without(training: Training, held: Indices) -> Floats:
    """ln M of the records `held`, from a refit to the rest. It skips the costly variances."""
    problem = training.rows(np.setdiff1d(np.arange(len(training.m)), held)).problem
    ratios = training.settings.ratios
    columns = training.problem.table[held, :-1]
    nodes = Census.of(problem.tree).nodes([training.lineages[row] for row in held])
    means, criteria = [], []
    for part in problem.batches(ratios.shape[-1]):
        levels = climb(problem, ratios[..., part])
        coefficients = np.concatenate(list(means_by_level(problem.tree, levels)))
        means.append(np.einsum("ni,nis->ns", columns, coefficients[nodes]))
        criteria.append(reml_criterion(levels[0].above, problem.degrees_of_freedom)[0])
    return np.asarray(np.hstack(means) @ weights_of(np.hstack(criteria)))


def errors_of_the_mean(training: Training, rank: str) -> Floats:
    """The errors in ln M of knowing nothing: the mean of the records outside the taxon."""
    training.require_holdout(rank)
    log_m, owner = np.log(training.m), training.problem.tree.nodes[level_of(rank)]
    others = (log_m.sum() - np.bincount(owner, log_m)) / (len(log_m) - np.bincount(owner))
    return np.asarray(log_m - others[owner])


def coverage(m: Floats, predicted: LogNormal, level: float = 0.95) -> float:
    """The share of values inside their central interval."""
    reach = ndtri(0.5 + level / 2) * predicted.log_sd
    return float(np.mean(np.abs(np.log(m) - predicted.log_mean) <= reach))


class Contest(NamedTuple):
    """Root mean squared errors of ln M on the same records, and the SE of their difference."""

    n_records: int
    n_species: int
    rmse_log: float
    rival_rmse_log: float
    se: float

    @property
    def verdict(self) -> Verdict:
        """A lead within one standard error is a tie."""
        lead = self.rival_rmse_log - self.rmse_log
        return "win" if lead > self.se else "loss" if lead < -self.se else "tie"


def contest(errors: Floats, rival_errors: Floats, species: Sequence[object]) -> Contest:
    """Compare errors in ln M on two or more species, with every species weighing the same."""
    index = np.unique(np.array(species, dtype=str), return_inverse=True)[1]
    ours, theirs = (np.bincount(index, e**2) / np.bincount(index) for e in (errors, rival_errors))
    rmse, rival_rmse = float(np.sqrt(ours.mean())), float(np.sqrt(theirs.mean()))
    se_of_squares = float(np.std(theirs - ours, ddof=1) / np.sqrt(len(ours)))
    se = se_of_squares / (rmse + rival_rmse) if se_of_squares else 0.0
    return Contest(len(errors), len(ours), rmse, rival_rmse, se)
