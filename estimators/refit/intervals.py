"""Prediction intervals, from the ordinary regression of ln M on a model's terms.

Scatter in M is proportional to M. A constant error on the raw scale would give negative limits
for long-lived fish, and an interval centred on a raw-scale fit would inherit its bias at small M.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from estimators.refit.batched import least_squares, unscaled_covariance
from estimators.refit.forms.base import Form
from estimators.refit.sample import Columns, Floats
from estimators.refit.terms import design


@dataclass(frozen=True)
class LogScatter:
    coefficients: list[float]
    unscaled_covariance: list[list[float]]
    sd: float
    df: int

    @classmethod
    def of(cls, form: Form, columns: Columns) -> "LogScatter":
        """Measure the scatter of ln M about the log-linear fit of a form's terms."""
        x, y = design(form.terms, columns), np.log(columns["m"]) - form.offsets(columns)
        coefficients = least_squares(x, y, np.ones((1, len(y))))[0]
        df = x.shape[0] - x.shape[1]
        sd = float(np.sqrt(((y - x @ coefficients) ** 2).sum() / df))
        return cls(coefficients.tolist(), unscaled_covariance(x).tolist(), sd, df)

    def limits(self, form: Form, columns: Columns, level: float) -> tuple[Floats, Floats]:
        """Give the lower and upper ends of each stock's prediction interval."""
        x = design(form.terms, columns)
        centre = x @ np.array(self.coefficients) + form.offsets(columns)
        leverage = ((x @ np.array(self.unscaled_covariance)) * x).sum(axis=1)
        reach = scipy.special.stdtrit(self.df, (1 + level) / 2) * self.sd * np.sqrt(1 + leverage)
        return np.exp(centre - reach), np.exp(centre + reach)
