"""Exact inference for nested random effects, in time linear in the number of taxa.

A taxon's coefficients are its parent's plus independent normal effects. What its records say
about them is a matrix of weighted cross-products of [predictors, ln M]. Integrating one effect
out is a rank-one update of that matrix, so nothing is ever inverted.

Variances are ratios to the variance between records of a species, in an array indexed
[level, predictor, setting]; infinity is a fixed effect. Every array ends in the axis of
settings, so that many are worked through at once.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from estimators.errors import FitError
from estimators.refit.sample import Floats, Integers
from estimators.taxonomic.tree import LEVELS, Tree, summing

_SMALLEST_PIVOT = 1e-8
_SMALLEST_SUM_OF_SQUARES = 1e-12
_CELLS_AT_ONCE = 400_000
_POINTS = 256
# Multiples of these fill the unit cube evenly. scipy.stats.qmc would add a second to start-up.
_STRIDES = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19])
# Prior variance of the coefficient of each usual value, as a ratio to the record variance.
_RELATIVES_RATIO = 0.5


class Evidence(NamedTuple):
    """What the records under each node say."""

    products: Floats  # [node, column, column, setting]
    log_determinant: Floats  # [node, setting]


class Step(NamedTuple):
    """One effect integrated out: given the rest it has mean -gain * row . (coefficients, -1)."""

    column: int
    row: Floats  # [node, column, setting]
    gain: Floats  # [node, setting]; also its conditional variance


class Level(NamedTuple):
    below: Evidence
    above: Evidence
    steps: list[Step]


@dataclass(frozen=True)
class Problem:
    """Records ready for inference. `table` holds 1, the predictors, and last the response."""

    tree: Tree
    table: Floats
    fixed: int
    """How many of the first columns are fixed effects."""
    weights: Floats | None = None
    """[record, setting]: each record's precision. One with a weight of 0 is only predicted."""

    @property
    def counted(self) -> Floats:
        """1 for each record that is learnt from, and 0 for any other."""
        return np.ones(len(self.table)) if self.weights is None else np.sign(self.weights[:, 0])

    @property
    def degrees_of_freedom(self) -> int:
        return int(self.counted.sum()) - self.fixed

    def batches(self, settings: int) -> Iterator[slice]:
        """Slices of the settings small enough to bound memory."""
        cells = len(self.tree.names[-1]) * self.table.shape[1] ** 2
        size = max(4, _CELLS_AT_ONCE // cells)
        return (slice(start, start + size) for start in range(0, settings, size))


def climb(problem: Problem, ratios: Floats) -> list[Level]:
    """Integrate out every effect from the species up. The levels are returned root first."""
    products = problem.table[:, :, None, None] * problem.table[:, None, :, None]
    evidence = Evidence(products, np.zeros((len(products), 1)))
    if (weights := problem.weights) is not None:
        log_variance = -np.log(np.where(weights > 0, weights, 1))
        evidence = Evidence(products * weights[:, None, None], log_variance)
    levels: list[Level] = []
    for level in reversed(range(LEVELS)):
        below = _summed(problem.tree.totals[level], evidence)
        evidence, steps = _eliminate(below, ratios[level])
        levels.insert(0, Level(below, evidence, steps))
    return levels


def _summed(total: "scipy.sparse.csr_array", evidence: Evidence) -> Evidence:
    return Evidence(
        *((total @ part.reshape(len(part), -1)).reshape(-1, *part.shape[1:]) for part in evidence)
    )


def _eliminate(evidence: Evidence, ratios: Floats) -> tuple[Evidence, list[Step]]:
    products, log_determinant = (
        np.broadcast_to(part, (*part.shape[:-1], ratios.shape[-1])).copy() for part in evidence
    )
    steps = []
    for column, ratio in enumerate(ratios):
        if not ratio.any():
            continue
        row = products[:, column].copy()
        pivot = row[:, column]
        if np.isinf(ratio).all():
            if pivot.min() < _SMALLEST_PIVOT:
                raise FitError(
                    "The traits do not vary enough among these records to tell their effects "
                    "apart. Use fewer traits or more records."
                )
            gain = 1 / pivot
            log_determinant += np.log(pivot)
        else:
            gain = ratio / (1 + ratio * pivot)
            log_determinant += np.log1p(ratio * pivot)
        products -= row[:, :, None] * (row * gain[:, None])[:, None]
        steps.append(Step(column, row, gain))
    return Evidence(products, log_determinant), steps


def sum_of_squares(root: Evidence) -> Floats:
    """The generalised residual sum of squares, [node, setting]."""
    return np.maximum(root.products[:, -1, -1], _SMALLEST_SUM_OF_SQUARES)


def reml_criterion(root: Evidence, degrees_of_freedom: Floats | int) -> Floats:
    """-2 ln of the restricted likelihood, with the record variance profiled out."""
    variance = sum_of_squares(root) / degrees_of_freedom
    misfit: Floats = degrees_of_freedom * (1 + np.log(2 * np.pi * variance))
    return root.log_determinant + misfit


def means_by_level(tree: Tree, levels: list[Level]) -> Iterator[Floats]:
    """From the root down, each node's coefficients, [node, predictor, setting]."""
    _, columns, _, settings = levels[0].above.products.shape
    mean = np.zeros((1, columns - 1, settings))
    for parents, level in zip(tree.parents, levels, strict=True):
        mean = mean[parents]
        for column, row, gain in reversed(level.steps):
            mean[:, column] += gain * (row[:, -1] - (row[:, :-1] * mean).sum(axis=1))
        yield mean


def covariances_by_level(tree: Tree, levels: list[Level]) -> Iterator[Floats]:
    """The covariance of those coefficients, as a ratio to the record variance."""
    _, columns, _, settings = levels[0].above.products.shape
    covariance = np.zeros((1, columns - 1, columns - 1, settings))
    for parents, level in zip(tree.parents, levels, strict=True):
        covariance = covariance[parents]
        for column, row, gain in reversed(level.steps):
            pull = -gain[:, None] * row[:, :-1]
            shared = np.einsum("nijs,njs->nis", covariance, pull)
            covariance[:, column] += shared
            covariance[:, :, column] += shared
            covariance[:, column, column] += (pull * shared).sum(axis=1) + gain
        yield covariance


def without_own_taxon(
    problem: Problem, ratios: Floats, held_level: int, noise: Floats | float = 1.0
) -> tuple[Floats, Floats, Floats]:
    """Each record's predicted mean and variance, and the REML criterion, [record, setting].

    All three are those of a refit without the record's taxon at `held_level`. `noise` is the
    variance of each predicted record's own error, as a ratio like the others.
    """
    own_folds = np.arange(len(problem.tree.names[held_level]))
    return without_own_fold(problem, ratios, held_level, own_folds, noise)


def without_own_fold(
    problem: Problem, ratios: Floats, held_level: int, folds: Integers, noise: Floats | float = 1.0
) -> tuple[Floats, Floats, Floats]:
    """As `without_own_taxon`, but all taxa of a fold are held out together.

    `folds` numbers them from 0, for each taxon at `held_level`. Only the paths from a fold's taxa
    to the root change, so only those are worked again.
    """
    tree = problem.tree
    levels = climb(problem, ratios)
    owner = tree.nodes[held_level]
    predictors = problem.table[:, :-1]
    variance = noise + predictors**2 @ ratios[held_level:].sum(axis=0)
    # The prediction as a linear function of (coefficients, -1), updated as effects are removed.
    query = np.zeros((*problem.table.shape, ratios.shape[-1]))
    query[:, :-1] = predictors[:, :, None]

    path: Integers = np.arange(len(tree.names[held_level]))
    change = Evidence(*(-part for part in levels[held_level].above))
    for level in reversed(range(held_level)):
        # Paths of one fold that meet go on as one.
        width = len(tree.names[level])
        met, joined = np.unique(folds * width + tree.parents[level + 1][path], return_inverse=True)
        (folds, path), owner = np.divmod(met, width), joined[owner]
        change = _summed(summing(joined, len(met)), change)
        below = Evidence(*(a[path] + b for a, b in zip(levels[level].below, change, strict=True)))
        above, steps = _eliminate(below, ratios[level])
        for column, row, gain in steps:
            weight = query[:, column] * gain[owner]
            variance += weight * query[:, column]
            query -= weight[:, None] * row[owner]
        change = Evidence(*(a - b[path] for a, b in zip(above, levels[level].above, strict=True)))

    freedom = (problem.degrees_of_freedom - np.bincount(owner, problem.counted))[:, None].astype(
        float
    )
    variance *= (sum_of_squares(above) / (freedom - 2))[owner]
    return -query[:, -1], variance, reml_criterion(above, freedom)[owner]


@dataclass(frozen=True)
class Settings:
    """The designs that compete, as a fixed sample of variance settings.

    The model averages the settings, weighted by their restricted likelihood. The sample depends
    on no data, so a fold's choice between designs owes nothing to the records held out.
    """

    ratios: Floats
    """[level, predictor, setting], as `elimination` takes them."""
    designs: list[str]
    """The design that each setting belongs to. All the designs have equally many."""


def variance_settings(traits: int, usual_values: int, slopes: bool = True) -> Settings:
    """Intercepts alone or slopes too; each with and without the relatives' usual values."""
    kinds = ["intercepts", "slopes"] if traits and slopes else ["intercepts"]
    ratios = np.concatenate([_sample(traits, usual_values, k == "slopes") for k in kinds], axis=-1)
    designs = [kind for kind in kinds for _ in range(_POINTS)]
    if usual_values:
        ratios[0, 1 + traits :, 1::2] = _RELATIVES_RATIO
        designs[1::2] = [f"{kind}_and_relatives" for kind in designs[1::2]]
    return Settings(ratios, designs)


def _sample(traits: int, usual_values: int, slopes: bool) -> Floats:
    """The share of variance due to taxonomy is uniform, and so is its split between effects."""
    effects = 7 if slopes else 4
    points = np.outer(_STRIDES[: 1 + effects], np.arange(1, _POINTS + 1)) % 1
    split = -np.log(points[1:])
    parts = points[0] / (1 - points[0]) * split / split.sum(axis=0)
    ratios = np.zeros((LEVELS, 1 + traits + usual_values, _POINTS))
    ratios[0, : 1 + traits] = np.inf
    ratios[1:, 0] = parts[:4]
    if slopes:
        ratios[1:-1, 1 : 1 + traits] = parts[4:, None] / traits
    return ratios


def weights_of(criterion: Floats) -> Floats:
    """Posterior weights along the last axis, from REML criteria."""
    return scipy.special.softmax(-criterion / 2, axis=-1)
