"""The two medians of Dureuil et al. (2021): survival to tmax, and length at tmax."""

from collections.abc import Sequence

import numpy as np

from estimators.refit.batched import weighted_median
from estimators.refit.forms.base import Form
from estimators.refit.forms.log_linear import LogLinear
from estimators.refit.sample import Columns, Floats
from estimators.refit.terms import LN_K, LN_TMAX


class SurvivalToTmax(Form):
    fitting = "the median of exp(-M tmax)"
    is_smooth = False
    meanings = ("share P of a cohort that survives to tmax",)

    def __init__(self) -> None:
        super().__init__(LN_TMAX)

    def equation(self, coefficients: Sequence[str]) -> str:
        return f"M = -ln({coefficients[0]})/tmax"

    def solve(self, columns: Columns, weights: Floats, start: Floats | None = None) -> Floats:
        return weighted_median(np.exp(-columns["m"] * columns["tmax"]), weights)[:, None]

    def predict(self, coefficients: Floats, columns: Columns) -> Floats:
        return np.asarray(-np.log(coefficients) / columns["tmax"])


class LengthAtTmax(Form):
    """M from growth alone: tmax is taken as the age at which length is the share X of Linf.

    An unknown t0 is taken as 0, as the paper does for bony fishes.
    """

    fitting = "the median of length at tmax over Linf, and ordinary least squares on ln M"
    is_smooth = False
    optional = ("t0",)
    needs = ("k", "tmax")
    meanings = ("share X of Linf reached at tmax", "intercept", "slope of ln tmax")
    LINE = LogLinear(LN_TMAX)

    def __init__(self) -> None:
        super().__init__(LN_K)

    def equation(self, coefficients: Sequence[str]) -> str:
        share, intercept, slope = coefficients
        return f"ln M = {intercept} + {slope} ln(t0 - ln(1 - {share})/K)".replace("+ -", "- ")

    def solve(self, columns: Columns, weights: Floats, start: Floats | None = None) -> Floats:
        reached = -np.expm1(-columns["k"] * (columns["tmax"] - np.nan_to_num(columns["t0"])))
        return np.column_stack(
            [weighted_median(reached, weights), self.LINE.solve(columns, weights)]
        )

    def predict(self, coefficients: Floats, columns: Columns) -> Floats:
        share, intercept, slope = np.hsplit(coefficients, 3)
        tmax = np.nan_to_num(columns["t0"]) - np.log1p(-share) / columns["k"]
        return np.asarray(np.exp(intercept + slope * np.log(tmax)))
