"""M along a stock's growth curve, from the estimators by size or age."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from estimators.errors import InputError
from estimators.priors import interval
from estimators.published import checks
from estimators.published.accuracy import Accuracy
from estimators.published.derivations import derive, trace
from estimators.published.estimator import Array, Estimator
from estimators.published.inputs import SIZE_FIELDS as SIZE_FIELDS
from estimators.published.inputs import as_columns
from estimators.published.prediction import Stock, lacking
from estimators.published.results import Derived, Skipped
from estimators.warnings import CodedWarning

Axis = Literal["age", "length_cm"]


@dataclass(frozen=True)
class Reference:
    """The ages or lengths over which a curve's mean is taken, and the M to scale that mean to."""

    axis: Axis
    values: Sequence[float]
    adult_m: float | None = None


@dataclass(frozen=True)
class Point:
    """`survivorship` is the share alive at this age, of those at the curve's first age."""

    age: float | None
    length_cm: float | None
    weight_g: float | None
    m: float | None
    low: float | None
    high: float | None
    survivorship: float | None


@dataclass(frozen=True)
class Curve:
    """`mean_m` is the mean over the reference, after the formula was multiplied by `scale`."""

    estimator: str
    scale: float
    mean_m: float | None
    points: list[Point]
    warnings: list[str]


class GrowthPath:
    """One stock at a series of ages or lengths.

    With `mid_year`, size and M are taken half a year after each age.
    """

    def __init__(
        self, stock: Stock, axis: Axis, values: Sequence[float], mid_year: bool = False
    ) -> None:
        self.stock, self.axis, self.values, self.mid_year = stock, axis, values, mid_year
        own = as_columns([stock.values])
        if errors := checks.find_errors(own):
            raise errors[0]
        completed, filled = derive(own)
        self.doubts = checks.find_doubts(completed).get(0, {})
        self.derived = [
            Derived(r.field, float(completed[r.field][0]), r.formula) for r, _ in filled
        ]
        given = {name: np.repeat(column, len(values)) for name, column in own.items()}
        given[axis] = np.asarray(values, dtype=float) + (0.5 if mid_year and axis == "age" else 0)
        self.columns, filled = derive(given)
        self._applied = [rule for rule, _ in filled]

    def curve(
        self, estimator: Estimator, accuracy: Accuracy, reference: Reference | None = None
    ) -> Curve | Skipped:
        """Apply an estimator along the path, scaled to any reference, or say why it gives no M."""
        if missing := [name for name in estimator.inputs if np.isnan(self.columns[name]).all()]:
            return lacking(estimator, self._to_supply(missing))
        m = estimator.evaluate_plausible(self.columns)
        if np.isnan(m).all():
            return Skipped(estimator.id, "The formula gives no M for these inputs.", [])

        mean, scale, log_sd = None, 1.0, accuracy.log_sd
        warnings = self._warnings(estimator, m)
        if reference:
            path = GrowthPath(self.stock, reference.axis, reference.values, self.mid_year)
            mean = _number(estimator.evaluate_plausible(path.columns).mean())
            undefined = "The formula gives no M at some of the reference ages or lengths."
            if mean is None and reference.adult_m is not None:
                return Skipped(estimator.id, undefined, [])
            if mean is None:
                warnings.append(CodedWarning("no_estimate", undefined))
            elif reference.adult_m is not None:
                # The level is now the user's, so the estimator's error no longer describes it.
                scale, mean, log_sd = reference.adult_m / mean, reference.adult_m, None
        if log_sd is not None and accuracy.warning:
            warnings.append(accuracy.warning)
        return Curve(estimator.id, scale, mean, self._points(m * scale, log_sd), warnings)

    def _to_supply(self, missing: list[str]) -> list[str]:
        """A size cannot be typed in for a whole curve, so name what it would be derived from."""
        growth = ("linf_cm", "k", "t0")
        weight = ("lw_a", "lw_b", *(growth if self.axis == "age" else ()))
        sources = {"age": growth, "length_cm": growth, "weight_g": weight}
        wanted = dict.fromkeys(s for name in missing for s in sources.get(name, (name,)))
        return [name for name in wanted if np.isnan(self.columns[name]).all()] or missing

    def _warnings(self, estimator: Estimator, m: Array) -> list[str]:
        traced = trace(estimator.uses, self._applied)
        warnings = [text for name in self.doubts if name in traced for text in self.doubts[name]]
        for name, rows, limits in checks.outside_valid_range(estimator, self.columns):
            if rows.any():
                where = "" if rows.all() else f" at {self._places(rows)}"
                text = f"{name} is outside the range it was fitted to ({limits}){where}."
                warnings.append(CodedWarning("extrapolation", text))
        if np.isnan(m).any():
            text = f"The formula gives no M at {self._places(np.isnan(m))}."
            warnings.append(CodedWarning("no_estimate", text))
        return warnings + checks.standing_warnings(estimator, self.stock.taxonomy)

    def _places(self, rows: np.ndarray) -> str:
        places = [f"{value:g}" for value in np.asarray(self.values)[rows]]
        shown = places if len(places) <= 4 else [*places[:2], "...", places[-1]]
        return f"{self.axis} {', '.join(shown)}"

    def _points(self, m: Array, log_sd: float | None) -> list[Point]:
        by_age = self.axis == "age"
        ages = np.asarray(self.values, dtype=float) if by_age else self.columns["age"]
        alive = survivorship(m) if by_age else np.full(len(m), np.nan)
        low, high = interval(1.0, np.nan if log_sd is None else log_sd)
        sizes = self.columns["length_cm"], self.columns["weight_g"]
        table = np.column_stack([ages, *sizes, m, m * low, m * high, alive])
        return [Point(*(_number(value) for value in row)) for row in table]


def survivorship(m_at_age: Array) -> Array:
    """The share alive at each whole age, from the first age that has an M until one lacks it."""
    first = int(np.argmax(~np.isnan(m_at_age)))
    alive = np.full(len(m_at_age), np.nan)
    alive[first:] = np.exp(-np.concatenate([[0.0], np.cumsum(m_at_age[first:-1])]))
    return alive


def age_range(first: int, last: int, field: str) -> list[float]:
    """List the whole ages from `first` to `last`."""
    if first > last:
        raise InputError(f"The age range {first} to {last} runs backwards.", field)
    return [float(age) for age in range(first, last + 1)]


def _number(value: float) -> float | None:
    return None if np.isnan(value) else float(value)
