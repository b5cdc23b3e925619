"""The geometric fall in numbers with age, fitted to a whole, truncated or grouped catch curve.

Ages count from 0 at the first fully selected age. The forms are those of Chapman & Robson 1960,
Biometrics 16: 354-368, and Robson & Chapman 1961, Trans. Am. Fish. Soc. 90: 181-189.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from estimators.direct.result import Array

_LARGEST_Z = 200.0


@dataclass(frozen=True)
class SurvivalFit:
    """`variance` is that of Z for a random sample, and `expected` the fish at each age."""

    z: float
    survival: float
    variance: float
    expected: Array


def fit_whole(catch: Array) -> SurvivalFit:
    """Fit ages that have no upper limit, with Hoenig et al.'s correction of Z for bias."""
    steps = np.arange(len(catch))
    n, total = float(catch.sum()), float(catch @ steps)
    survival = total / (n + total - 1)
    z = -math.log(survival) - (n - 1) * (n - 2) / (n * (total + 1) * (n + total - 1))
    expected = n * (1 - survival) * survival**steps
    return SurvivalFit(z, survival, (1 - survival) ** 2 / (n * survival), expected)


def fit_plus_group(catch: Array) -> SurvivalFit:
    """Fit by maximum likelihood, where the last count holds all fish of that age or more."""
    steps = np.arange(len(catch))
    n, total = float(catch.sum()), float(catch @ steps)
    survival = total / (float(catch[:-1].sum()) + total)
    expected = n * survival**steps * np.append(np.full(len(catch) - 1, 1 - survival), 1)
    information = n * survival * (1 - survival ** (len(catch) - 1))
    variance = (1 - survival) ** 2 / information if information else math.inf
    return SurvivalFit(-math.log(survival), survival, variance, expected)


def fit_truncated(catch: Array) -> SurvivalFit:
    """Fit by maximum likelihood, where fish past the last age were not sampled or not kept.

    Z makes the expected mean age equal the observed one. It is negative if numbers rise with age.
    """
    steps, n = np.arange(len(catch), dtype=float), float(catch.sum())
    mean = float(catch @ steps) / n

    def excess(z: float) -> float:
        return float(scipy.special.softmax(-z * steps) @ steps) - mean

    z = math.copysign(_LARGEST_Z, excess(0.0))
    if excess(-_LARGEST_Z) > 0 > excess(_LARGEST_Z):
        z = float(scipy.optimize.brentq(excess, -_LARGEST_Z, _LARGEST_Z, xtol=1e-13, maxiter=500))
    shares = scipy.special.softmax(-z * steps)
    information = n * float(shares @ (steps - mean) ** 2)
    return SurvivalFit(z, math.exp(-z), 1 / information if information else math.inf, n * shares)
