"""Estimating the variances of the taxa's effects, and of each kind of method's errors."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from estimators.refit.sample import Floats
from estimators.taxonomic.elimination import Problem, climb, means_by_level, reml_criterion
from estimators.taxonomic.tree import LEVELS, level_of

# Priors keep a small database from settling on extremes. All are ratios to a record's variance.
_TAXON_RATIO, _TAXON_LOG_SD = 0.2, 1.0
_NOISE_LOG_SD = 0.5
_COEFFICIENT_RATIO = 1.0
_STEP = 1e-5


@dataclass(frozen=True)
class Layout:
    """The columns whose effect varies between taxa, beside the intercept.

    Those of `sloped` vary between families. `lacks` marks a species of which less is recorded,
    and whose own effect is therefore larger.
    """

    sloped: Sequence[int]
    lacks: int | None

    @property
    def parameters(self) -> list[list[tuple[int, int]]]:
        """For each variance, the levels and columns that have it."""
        places = [[(level, 0)] for level in range(1, LEVELS)]
        places += [[(level_of("family"), column) for column in self.sloped]] if self.sloped else []
        return places + ([[(level_of("species"), self.lacks)]] if self.lacks else [])


@dataclass(frozen=True)
class Variances:
    """`ratios` are as `elimination` takes them. `noise` multiplies the error variance, by mark."""

    ratios: Floats
    noise: dict[str, float]

    def weights(self, marks: Mapping[str, Floats], count: int) -> Floats:
        """Give the precision of each of `count` records with these marks, as [record, 1]."""
        logs = sum(
            (marks[name] * np.log(each) for name, each in self.noise.items()), np.zeros(count)
        )
        return np.exp(-logs)[:, None]


def estimate_variances(problem: Problem, layout: Layout, marks: Mapping[str, Floats]) -> Variances:
    """Find the variances that are most probable, given the restricted likelihood and the priors.

    The search runs on the few columns that vary between taxa, with the effects of the others
    taken off as they are at the priors' centre. That is some twenty times as fast.
    """
    places, marked = (
        layout.parameters,
        np.array(list(marks.values())).reshape(-1, len(problem.table)),
    )
    centre = np.r_[np.full(len(places), np.log(_TAXON_RATIO)), np.zeros(len(marks))]
    log_sds = np.r_[np.full(len(places), _TAXON_LOG_SD), np.full(len(marks), _NOISE_LOG_SD)]

    def ratios_at(points: Floats) -> Floats:
        ratios = np.zeros((LEVELS, problem.table.shape[1] - 1, points.shape[1]))
        ratios[0], ratios[0, : problem.fixed] = _COEFFICIENT_RATIO, np.inf
        for cells, values in zip(places, np.exp(points), strict=False):
            for level, column in cells:
                ratios[level, column] = values
        return ratios

    kept = sorted({*range(problem.fixed), *(column for cells in places for _, column in cells)})
    levels = climb(problem, ratios_at(centre[:, None]))
    others = next(means_by_level(problem.tree, levels))[0, :, 0]
    others[kept] = 0
    rest = problem.table[:, -1] - problem.table[:, :-1] @ others
    table = np.column_stack([problem.table[:, kept], rest])
    nudges = np.hstack([np.zeros((len(centre), 1)), _STEP * np.eye(len(centre))])

    def value_and_gradient(point: Floats) -> tuple[float, Floats]:
        points = point[:, None] + nudges
        small = Problem(
            problem.tree, table, problem.fixed, np.exp(-marked.T @ points[len(places) :])
        )
        root = climb(small, ratios_at(points)[:, kept])[0].above
        values = reml_criterion(root, small.degrees_of_freedom)[0]
        values += (((points.T - centre) / log_sds) ** 2).sum(axis=1)
        return float(values[0]), (values[1:] - values[0]) / _STEP

    best = scipy.optimize.minimize(
        value_and_gradient, centre, jac=True, method="L-BFGS-B", options={"ftol": 1e-7}
    ).x
    noise = dict(zip(marks, np.exp(best[len(places) :]).tolist(), strict=True))
    return Variances(ratios_at(best[:, None]), noise)
