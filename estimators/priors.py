"""Lognormal priors for M, and pooling estimates whose errors are correlated."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import LinearConstraint, minimize

from estimators.errors import InputError

Z_95 = 1.959963984540054


def interval(median: float, log_sd: float) -> tuple[float, float]:
    """The central 95% of a lognormal distribution."""
    factor = math.exp(Z_95 * log_sd)
    return median / factor, median * factor


@dataclass(frozen=True)
class Prior:
    """ln M is normal, with the mean `log_mean` and the standard deviation `log_sd`."""

    median: float
    log_sd: float

    @property
    def log_mean(self) -> float:
        return math.log(self.median)

    @property
    def mean(self) -> float:
        return self.median * math.exp(self.log_sd**2 / 2)

    @property
    def cv(self) -> float:
        return math.sqrt(math.expm1(self.log_sd**2))

    @property
    def low(self) -> float:
        return interval(self.median, self.log_sd)[0]

    @property
    def high(self) -> float:
        return interval(self.median, self.log_sd)[1]


def pool(
    medians: Sequence[float],
    covariance: NDArray[np.float64],
    weights: Sequence[float] | None = None,
) -> tuple[Prior, list[float]]:
    """The weighted mean of ln M with its variance w'Cw, and the weights, scaled to sum to one.

    By default the weights are those of least variance. They are never negative: with nearly
    identical errors, negative weights would extrapolate to a falsely narrow prior.
    """
    if weights is None:
        shares = _least_variance_weights(covariance)
    else:
        shares = np.asarray(weights, dtype=float)
        if len(shares) != len(medians):
            raise InputError(f"Give one weight for each of {len(medians)} estimators.", "weight")
        if not (np.isfinite(shares).all() and shares.min() >= 0 and shares.max() > 0):
            raise InputError("Weights must not be negative, nor all zero.", "weight")
        shares = shares / shares.max()
    shares = shares / shares.sum()
    median = float(np.prod(np.power(medians, shares)))
    return Prior(median, math.sqrt(shares @ covariance @ shares)), shares.tolist()


def _least_variance_weights(covariance: NDArray[np.float64]) -> NDArray[np.float64]:
    size = len(covariance)
    best_alone = np.eye(size)[int(np.argmin(np.diag(covariance))), :]

    def variance(w: NDArray[np.float64]) -> float:
        return float(w @ covariance @ w)

    def gradient(w: NDArray[np.float64]) -> NDArray[np.float64]:
        return 2 * covariance @ w

    found = minimize(
        variance,
        best_alone,
        jac=gradient,
        method="SLSQP",
        bounds=[(0, 1)] * size,
        constraints=LinearConstraint(np.ones(size), 1, 1),
        options={"ftol": 1e-14},
    )
    weights = np.where(found.x > 1e-6, found.x, 0.0)
    return weights if weights.sum() > 0 else best_alone
