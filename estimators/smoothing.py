"""Smooth lines through scattered points, and how variables go together."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from estimators.refit.sample import Floats

Places = list[tuple[float, float]]
FEWEST_POINTS = 5
_ROBUST_STEPS = 3
_MOST_FITS = 100


def lowess(x: Floats, y: Floats, span: float = 2 / 3) -> Places:
    """Give points on Cleveland's robust LOWESS line, as R's `lowess` does. Empty if too few.

    Like R, it fits only at values of x that are about 1% of their range apart.
    """
    order = np.argsort(x, kind="stable")
    x, y = x[order], y[order]
    if len(x) < FEWEST_POINTS or x[0] == x[-1]:
        return []
    at, neighbours, trust = _spaced(x), max(2, int(span * len(x) + 1e-7)), np.ones(len(x))
    for _ in range(_ROBUST_STEPS + 1):
        line = [_local_line(x, y, row, neighbours, trust) for row in at]
        residuals = np.abs(y - np.interp(x, x[at], line))
        if (reach := 6 * np.median(residuals)) <= 1e-7 * residuals.mean():
            break
        trust = (1 - np.minimum(residuals / reach, 1) ** 2) ** 2
    return list(zip(x[at].tolist(), line, strict=True))


def _spaced(x: Floats) -> list[int]:
    rows, step = [0], (x[-1] - x[0]) / _MOST_FITS
    while x[rows[-1]] < x[-1]:
        following, last_near = np.searchsorted(x, [x[rows[-1]], x[rows[-1]] + step], side="right")
        rows.append(int(max(following, last_near - 1)))
    return rows


def _local_line(x: Floats, y: Floats, row: int, neighbours: int, trust: Floats) -> float:
    distance = np.abs(x - x[row])
    reach = np.partition(distance, neighbours - 1)[neighbours - 1]
    nearness = (1 - np.minimum(distance / reach, 1) ** 3) ** 3 if reach else distance == 0
    if not (weights := nearness * trust).any():
        return float(y[row])
    weights = weights / weights.sum()
    centre = weights @ x
    spread = weights @ (x - centre) ** 2
    slope = weights @ ((x - centre) * y) / spread if spread > (1e-3 * (x[-1] - x[0])) ** 2 else 0.0
    return float(weights @ y + slope * (x[row] - centre))


@dataclass(frozen=True)
class Pair:
    """Two variables, on the `n` records that have both. `r` and `trend` are for their logarithms.

    The `trend` is given on the variables' own scale.
    """

    x: str
    y: str
    n: int
    r: float | None
    trend: Places


def log_pairs(records: pd.DataFrame, names: Sequence[str]) -> list[Pair]:
    """Correlate and smooth each pair of variables. A value of zero or less counts as unknown."""
    pairs = []
    for up, across in combinations(names, 2):
        both = records[[across, up]].to_numpy(dtype=float)
        x, y = np.log(both[(both > 0).all(axis=1)]).T
        varies = len(x) >= FEWEST_POINTS and np.ptp(x) > 0 and np.ptp(y) > 0
        r = float(np.corrcoef(x, y)[0, 1]) if varies else None
        trend = [(float(np.exp(a)), float(np.exp(b))) for a, b in lowess(x, y)]
        pairs.append(Pair(across, up, len(x), r, trend))
    return pairs


def log_density(values: Floats, points: int = 60) -> Places:
    """Give the kernel density of the logarithms along the values' range, as R's `density` does."""
    logs = np.log(values[values > 0])
    if len(logs) < FEWEST_POINTS or not np.ptp(logs):
        return []
    deviation, (lower, upper) = logs.std(ddof=1), np.quantile(logs, [0.25, 0.75])
    width = 0.9 * min(deviation, (upper - lower) / 1.34 or deviation) * len(logs) ** -0.2
    return [
        (
            float(np.exp(at)),
            float(np.exp(-(((at - logs) / width) ** 2) / 2).mean() / (width * np.sqrt(2 * np.pi))),
        )
        for at in np.linspace(logs.min(), logs.max(), points)
    ]
