"""What every form of model provides."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Literal

import numpy as np

from estimators.refit.batched import unscaled_covariance
from estimators.refit.sample import Columns, Floats
from estimators.refit.terms import Term, inputs_of

Scale = Literal["log", "raw"]


def on_scale(m: Floats, scale: Scale) -> Floats:
    """Give M on the scale of a fit: as it is, or as ln M."""
    return np.log(m) if scale == "log" else m


class Form(ABC):
    """An equation for M and a way of fitting it.

    `terms` and `offset` also define the regression of ln M that gives prediction intervals.
    """

    fitting: str
    scale: Scale = "log"
    # Least squares is maximum likelihood under normal errors, so AIC and nested tests apply.
    is_least_squares = False
    # The jackknife gives no valid standard error for a median.
    is_smooth = True
    optional: tuple[str, ...] = ()

    def __init__(self, *terms: Term, offset: Term | None = None) -> None:
        self.terms = terms
        self.offset = offset

    @property
    def inputs(self) -> tuple[str, ...]:
        """The fields that a prediction needs."""
        return inputs_of([*self.terms, self.offset])

    @property
    def needs(self) -> tuple[str, ...]:
        """The fields that a record needs, beside M, to be fitted."""
        return self.inputs

    @property
    def meanings(self) -> tuple[str, ...]:
        """What each coefficient stands for."""
        return ("intercept", *(f"slope of {term.label}" for term in self.terms))

    def offsets(self, columns: Columns) -> Floats | float:
        """Give the part of ln M that has no coefficient."""
        return self.offset.values(columns) if self.offset else 0.0

    @abstractmethod
    def equation(self, coefficients: Sequence[str]) -> str:
        """The equation, written with these letters or numbers."""

    @abstractmethod
    def solve(self, columns: Columns, weights: Floats, start: Floats | None = None) -> Floats:
        """Coefficients for each row of counts. `start` is the fit to all records, once known."""

    @abstractmethod
    def predict(self, coefficients: Floats, columns: Columns) -> Floats:
        """M, with one row for each row of coefficients and one column a record."""

    def covariance(self, coefficients: Floats, columns: Columns) -> Floats | None:
        """The covariance of the coefficients, where a formula gives it."""
        return None


class LeastSquares(Form):
    is_least_squares = True

    @abstractmethod
    def jacobian(self, coefficients: Floats, columns: Columns) -> Floats:
        """How each fitted value, on the scale of the fit, changes with each coefficient."""

    def covariance(self, coefficients: Floats, columns: Columns) -> Floats:
        fitted = self.predict(coefficients[None], columns)[0]
        residuals = on_scale(columns["m"], self.scale) - on_scale(fitted, self.scale)
        variance = float(residuals @ residuals) / (len(residuals) - len(coefficients))
        return variance * unscaled_covariance(self.jacobian(coefficients, columns))
