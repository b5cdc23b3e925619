"""The plain random-intercept form, fitted by REML as R's `lmer` fits it."""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from estimators.refit.sample import Floats
from estimators.taxonomic.dataset import Training
from estimators.taxonomic.elimination import Problem, climb, reml_criterion, sum_of_squares
from estimators.taxonomic.model import TaxonomicModel, average
from estimators.taxonomic.tree import LEVELS, TREE_RANKS, TaxonIndex

_STEP = 1e-6
_LARGEST_RATIO = 1e4


@dataclass(frozen=True)
class RandomIntercepts:
    model: TaxonomicModel
    standard_errors: Floats
    sd: dict[str, float | None]
    """Of ln M at each rank and between records; None where the records cannot tell."""
    criterion: float


def fit_random_intercepts(training: Training) -> RandomIntercepts:
    """ln M ~ traits + (1 | order) + (1 | family) + (1 | genus) + (1 | species)."""
    training = replace(training, usual=())
    problem = training.problem
    # A rank shows its variance only if it has several taxa, and some taxon has several members.
    sizes = [*(len(level) for level in problem.tree.names), len(problem.table)]
    free = [level for level in range(1, LEVELS) if 1 < sizes[level] < sizes[level + 1]]
    ratios = _ratios(problem, free, _maximise(problem, free)[:, None])

    root = climb(problem, ratios)[0].above
    freedom = problem.degrees_of_freedom
    variance = float(sum_of_squares(root)[0, 0]) / freedom
    model = TaxonomicModel(
        training.traits,
        (),
        TaxonIndex.of(problem.tree),
        *average(problem, ratios, np.ones(1)),
        design_weights={"intercepts": 1.0},
        ranges=training.ranges,
    )
    sd = {
        rank: float(np.sqrt(variance * ratios[level, 0, 0])) if level in free else None
        for level, rank in enumerate(TREE_RANKS, start=1)
    }
    return RandomIntercepts(
        model,
        # The model's own errors allow for the uncertainty of the variance; lmer's do not.
        model.overall()[1] * np.sqrt((freedom - 2) / freedom),
        {**sd, "record": variance**0.5},
        float(reml_criterion(root, freedom)[0, 0]),
    )


def _ratios(problem: Problem, free: list[int], values: Floats) -> Floats:
    ratios = np.zeros((LEVELS, problem.fixed, values.shape[1]))
    ratios[0] = np.inf
    ratios[free, 0] = values
    return ratios


def _maximise(problem: Problem, free: list[int]) -> Floats:
    if not free:
        return np.zeros(0)
    nudges = np.hstack([np.zeros((len(free), 1)), _STEP * np.eye(len(free))])

    # ln(1 + ratio) reaches a variance of exactly zero, and is still well scaled at large ones.
    def value_and_gradient(point: Floats) -> tuple[float, Floats]:
        ratios = _ratios(problem, free, np.expm1(point[:, None] + nudges))
        values = reml_criterion(climb(problem, ratios)[0].above, problem.degrees_of_freedom)[0]
        return float(values[0]), (values[1:] - values[0]) / _STEP

    best = scipy.optimize.minimize(
        value_and_gradient,
        np.full(len(free), 0.2),
        jac=True,
        method="L-BFGS-B",
        bounds=[(0.0, float(np.log(_LARGEST_RATIO)))] * len(free),
        options={"ftol": 1e-11},
    )
    return np.expm1(best.x)
