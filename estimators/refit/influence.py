"""How much each record moves a fit, found by refitting without it."""

from dataclasses import dataclass

import numpy as np

from estimators.refit.form_model import FormFit
from estimators.refit.forms.base import on_scale
from estimators.refit.model import Fit
from estimators.refit.sample import Floats, Integers, Sample
from estimators.refit.terms import design

# Cook's own threshold: about a move to the edge of the 50% confidence region.
INFLUENTIAL = 1.0
# Refitting without every record costs n^2, so larger samples refit without the suspects only.
MOST_REFITS = 1000
SUSPECTS = 100


@dataclass(frozen=True)
class Influence:
    """For each record, Cook's distance and the coefficients without it.

    The distance is infinite where the model cannot be fitted without the record, and NaN
    where it was not worked out.
    """

    distance: Floats
    without: Floats

    @property
    def influential(self) -> list[int]:
        """Positions in the sample, the most influential first."""
        rows = np.flatnonzero(self.distance > INFLUENTIAL)
        return [int(row) for row in rows[np.argsort(-self.distance[rows], kind="stable")]]


def _suspects(fit: FormFit, sample: Sample, fitted: Floats, residuals: Floats) -> Integers:
    if sample.n <= MOST_REFITS:
        return np.arange(sample.n)
    slopes = design(fit.form.terms, sample.columns)
    if fit.scale == "raw":
        slopes *= fitted[:, None]
    leverage = np.minimum((np.linalg.qr(slopes)[0] ** 2).sum(axis=1), 1 - 1e-9)
    return np.argsort(-(residuals**2) * leverage / (1 - leverage) ** 2)[:SUSPECTS]


def influence(fit: Fit, sample: Sample) -> Influence:
    """Refit without each record, for its Cook's distance and the coefficients without it."""
    distance = np.full(sample.n, np.nan)
    without = np.full((sample.n, len(fit.coefficients)), np.nan)
    if not isinstance(fit, FormFit):
        return Influence(distance, without)
    fitted = on_scale(fit.predict(sample.columns).m, fit.scale)
    residuals = on_scale(sample.m, fit.scale) - fitted
    p = len(fit.estimates)
    # The floor keeps rounding error in an exact fit from looking like influence.
    variance = max(float(residuals @ residuals) / (sample.n - p), 1e-12)
    suspects = _suspects(fit, sample, fitted, residuals)
    for batch, solved in fit.refits_without(sample, np.arange(sample.n), suspects):
        with np.errstate(all="ignore"):
            moved = on_scale(fit.form.predict(solved, sample.columns), fit.scale) - fitted
            found = (moved**2).sum(axis=1) / (p * variance)
        distance[suspects[batch]] = np.where(np.isnan(found), np.inf, found)
        without[suspects[batch]] = solved
    return Influence(distance, without)
