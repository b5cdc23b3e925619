"""M = a x1^b x2^c ..., by least squares on M itself.

Given the exponents, the best multiplier is S1/S2, where S1 = sum(w M f), S2 = sum(w f^2) and f
is the product of powers. So only the exponents are searched for: they minimise
ln S2 - 2 ln S1, whose gradient and Hessian are the weighted means and covariances of the terms.
"""

from collections.abc import Sequence

import numpy as np

from estimators.refit import batched
from estimators.refit.forms.base import LeastSquares
from estimators.refit.sample import Columns, Flags, Floats, Integers
from estimators.refit.terms import design

# Replicates x records worked on at a time: small enough to stay in the processor's cache.
CACHE_CELLS = 24_000
# Few records can leave several minima, so their replicates are searched from three starts.
FEW_RECORDS = 60
# How far the main fit's extra starts lie from the log-linear fit, for terms scaled to SD 1.
START_SPREAD = (-4.0, -1.5, 1.5, 4.0)


class _Search:
    """The loss surface of each replicate, over the exponents of whitened terms."""

    def __init__(self, white: Floats, m: Floats, weights: Floats) -> None:
        self.terms = np.ascontiguousarray(white[:, 1:].T)
        self.weights = weights
        rows, columns = np.triu_indices(white.shape[1])
        self.products = white[:, rows] * white[:, columns]
        self.products_m = self.products * m[:, None]
        self.place = np.empty((white.shape[1],) * 2, dtype=int)
        self.place[rows, columns] = self.place[columns, rows] = np.arange(len(rows))
        self.ln_multiplier = np.full(len(weights), np.nan)

    def _sums(self, points: Floats, active: Integers) -> tuple[Floats, Floats]:
        if (points == points[:, :1]).all() and len(active) == len(self.weights):
            shared = np.exp(points[:, 0] @ self.terms)[:, None]
            both = np.hstack([self.products_m * shared, self.products * shared**2])
            blocks = batched.slices(len(active), CACHE_CELLS // len(shared))
            first, second = np.hsplit(np.vstack([self.weights[at] @ both for at in blocks]), 2)
            return first, second
        first, second = np.empty((2, len(active), self.products.shape[1]))
        for at in batched.slices(len(active), CACHE_CELLS // self.terms.shape[1]):
            f = np.dot(points.T[at], self.terms)
            np.exp(f, out=f)
            weighted = self.weights[active[at]]
            weighted *= f
            np.dot(weighted, self.products_m, out=first[at])
            weighted *= f
            np.dot(weighted, self.products, out=second[at])
        return first, second

    def _moments(self, sums: Floats) -> tuple[Floats, Floats, Floats]:
        table = sums.T[self.place]
        total = table[0, 0]
        mean = table[0, 1:] / total
        return np.log(total), mean, table[1:, 1:] / total - mean[:, None] * mean

    def __call__(self, points: Floats, active: Integers) -> tuple[Floats, Floats, Flags]:
        first, second = self._sums(points, active)
        ln_s1, mean1, spread1 = self._moments(first)
        ln_s2, mean2, spread2 = self._moments(second)
        step = batched.solve_positive_definite(2 * spread2 - spread1, mean1 - mean2, 1.0)
        newton = np.isfinite(step[0])
        if not newton.all():  # not convex here, so take Gauss-Newton's step
            step = np.where(
                newton, step, batched.solve_positive_definite(spread2, mean1 - mean2, 1.0)
            )
        # The multiplier after the step, to second order, which saves a last pass over the records.
        slope = mean1 - 2 * mean2 + ((spread1 / 2 - 2 * spread2) * step).sum(axis=1)
        self.ln_multiplier[active] = ln_s1 - ln_s2 + (slope * step).sum(axis=0)
        return ln_s2 - 2 * ln_s1, step, newton


def _search_from(starts: Sequence[Floats], white: Floats, m: Floats, weights: Floats) -> Floats:
    """The lowest minimum that any start leads to: ln multiplier and exponents, a row each."""
    search = _Search(white, m, np.tile(weights, (len(starts), 1)) if len(starts) > 1 else weights)
    exponents, losses = batched.descend(search, np.hstack(starts))
    found = np.where(np.isfinite(losses), np.vstack([search.ln_multiplier, exponents]), np.nan)
    best = losses.reshape(len(starts), -1).argmin(axis=0)
    return found[:, best * len(weights) + np.arange(len(weights))]


def _log_linear_starts(white: Floats, m: Floats, weights: Floats) -> list[Floats]:
    """The fit of ln M, plain and weighted: an error in M is about M times that in ln M."""
    emphases = (1.0, (m / m.max()) ** 2)
    return [
        batched.least_squares(white, np.log(m), weights * emphasis).T[1:] for emphasis in emphases
    ]


class Power(LeastSquares):
    fitting = "non-linear least squares on M"
    scale = "raw"

    @property
    def meanings(self) -> tuple[str, ...]:
        return ("multiplier", *(f"exponent of {term.symbol}" for term in self.terms))

    def equation(self, coefficients: Sequence[str]) -> str:
        powers = (f"{t.symbol}^{c}" for t, c in zip(self.terms, coefficients[1:], strict=True))
        return " ".join(["M =", coefficients[0], *powers])

    def predict(self, coefficients: Floats, columns: Columns) -> Floats:
        logs = design(self.terms, columns)[:, 1:]
        return np.asarray(coefficients[:, :1] * np.exp(coefficients[:, 1:] @ logs.T))

    def jacobian(self, coefficients: Floats, columns: Columns) -> Floats:
        slopes = design(self.terms, columns)
        slopes[:, 0] /= coefficients[0]
        return slopes * self.predict(coefficients[None], columns).T

    def solve(self, columns: Columns, weights: Floats, start: Floats | None = None) -> Floats:
        logs, m = design(self.terms, columns), columns["m"]
        transform = batched.whitening(logs)
        white = logs @ transform
        if start is None:
            starts = _log_linear_starts(white, m, weights)
            axes = np.eye(len(self.terms))[:, :, None]
            starts += [starts[0] + far * axis for far in START_SPREAD for axis in axes]
        else:
            exponents = np.linalg.solve(transform[1:, 1:], start[1:])
            starts = [np.tile(exponents[:, None], len(weights))]
            if len(m) <= FEW_RECORDS:
                starts += _log_linear_starts(white, m, weights)
        found = _search_from(starts, white, m, weights)
        if len(starts) == 1 and (lost := np.isnan(found[0])).any():
            starts = _log_linear_starts(white, m, weights[lost])
            found[:, lost] = _search_from(starts, white, m, weights[lost])
        coefficients = found.T @ transform.T
        coefficients[:, 0] = np.exp(coefficients[:, 0])
        return coefficients
