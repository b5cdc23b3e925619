"""Straight lines for ln M: ordinary, geometric mean, major axis and Huber."""

from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from estimators.refit.batched import SINGULAR, least_squares, unscaled_covariance, weighted_median
from estimators.refit.forms.base import Form, LeastSquares
from estimators.refit.sample import Columns, Floats
from estimators.refit.terms import Term, design, times, written_sum


class LogLine(Form):
    def equation(self, coefficients: Sequence[str]) -> str:
        response = f"ln(M/{self.offset.symbol})" if self.offset else "ln M"
        return f"{response} = {written_sum(coefficients, self.terms)}"

    def predict(self, coefficients: Floats, columns: Columns) -> Floats:
        return np.exp(coefficients @ design(self.terms, columns).T + self.offsets(columns))

    def response(self, columns: Columns) -> Floats:
        """Give what the line is fitted to: ln M less any offset."""
        return np.asarray(np.log(columns["m"]) - self.offsets(columns))


class LogLinear(LogLine, LeastSquares):
    fitting = "ordinary least squares on ln M"

    def solve(self, columns: Columns, weights: Floats, start: Floats | None = None) -> Floats:
        return least_squares(design(self.terms, columns), self.response(columns), weights)

    def jacobian(self, coefficients: Floats, columns: Columns) -> Floats:
        return design(self.terms, columns)


class LogProportional(LogLinear):
    """M = a x, fitted on ln M, so that `a` is the geometric mean of M/x."""

    meanings = ("multiplier",)

    def __init__(self, offset: Term) -> None:
        super().__init__(offset=offset)
        self.symbol = offset.symbol

    def equation(self, coefficients: Sequence[str]) -> str:
        return f"M = {times(coefficients[0], self.symbol)}"

    def solve(self, columns: Columns, weights: Floats, start: Floats | None = None) -> Floats:
        return np.exp(super().solve(columns, weights))

    def predict(self, coefficients: Floats, columns: Columns) -> Floats:
        return super().predict(np.log(coefficients), columns)

    def jacobian(self, coefficients: Floats, columns: Columns) -> Floats:
        return super().jacobian(coefficients, columns) / coefficients


class SymmetricLine(LogLine):
    """A line through the centroid that allows for error in its one term as well as in M."""

    @abstractmethod
    def slope(self, xx: Floats, xy: Floats, yy: Floats) -> Floats:
        """Give the slope from the variances and the covariance of x and y."""

    def solve(self, columns: Columns, weights: Floats, start: Floats | None = None) -> Floats:
        x, y = self.terms[0].values(columns), self.response(columns)
        dx, dy = x - x.mean(), y - y.mean()
        sums = np.array([dx, dy, dx * dx, dx * dy, dy * dy]) @ weights.T
        mx, my, xx, xy, yy = sums / weights.sum(axis=1)
        xx, xy, yy = xx - mx * mx, xy - mx * my, yy - my * my
        # Without any correlation the line has no direction.
        slope = np.where(np.abs(xy) > SINGULAR, self.slope(xx, xy, yy), np.nan)
        return np.column_stack([y.mean() + my - slope * (x.mean() + mx), slope])


class GeometricMean(SymmetricLine):
    fitting = "geometric mean regression on ln M"

    def slope(self, xx: Floats, xy: Floats, yy: Floats) -> Floats:
        return np.asarray(np.sign(xy) * np.sqrt(yy / xx))


class MajorAxis(SymmetricLine):
    fitting = "major axis regression on ln M"

    def slope(self, xx: Floats, xy: Floats, yy: Floats) -> Floats:
        return np.asarray(np.tan(np.arctan2(2 * xy, xx - yy) / 2))


class Huber(LogLine):
    """The estimator of R's MASS::rlm: the scale is the MAD, taken afresh at each reweighting."""

    fitting = "Huber's robust regression on ln M"
    TUNING = 1.345
    MAD_OF_NORMAL = 0.6745
    TOLERANCE = 1e-8
    MOST_REWEIGHTINGS = 500

    def _threshold(self, distances: Floats, weights: Floats) -> Floats:
        scale = weighted_median(distances, weights)[:, None] / self.MAD_OF_NORMAL
        return np.maximum(self.TUNING * scale, self.TOLERANCE)

    def solve(self, columns: Columns, weights: Floats, start: Floats | None = None) -> Floats:
        x, y = design(self.terms, columns), self.response(columns)
        current = least_squares(x, y, weights)
        solved = np.full_like(current, np.nan)
        active = np.arange(len(weights))
        for _ in range(self.MOST_REWEIGHTINGS):
            distances, counts = np.abs(y - current @ x.T), weights[active]
            threshold = self._threshold(distances, counts)
            updated = least_squares(x, y, counts * threshold / np.maximum(distances, threshold))
            change = np.abs(updated - current).max(axis=1)
            solved[active[change < self.TOLERANCE]] = updated[change < self.TOLERANCE]
            active, current = active[change >= self.TOLERANCE], updated[change >= self.TOLERANCE]
            if not len(active):
                break
        return solved

    def covariance(self, coefficients: Floats, columns: Columns) -> Floats:
        """Huber's formula, with his correction for small samples."""
        x = design(self.terms, columns)
        n, p = x.shape
        distances = np.abs(self.response(columns) - x @ coefficients)
        threshold = self._threshold(distances, np.ones((1, n))).item()
        inside = distances <= threshold
        correction = 1 + p * inside.var(ddof=1) / (n * inside.mean() ** 2)
        variance = (np.minimum(distances, threshold) ** 2).sum() / (n - p)
        return float(variance * (correction / inside.mean()) ** 2) * unscaled_covariance(x)
