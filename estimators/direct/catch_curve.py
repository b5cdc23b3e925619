"""Z from the ages of a sample, assuming steady recruitment and equal selectivity."""

import math
from collections.abc import Sequence

import numpy as np

from estimators.direct.result import (
    Array,
    DirectEstimate,
    Observation,
    amounts,
    conclude,
    counts_for,
)
from estimators.errors import FitError, InputError
from estimators.warnings import CodedWarning

MIN_AGES = 3
MIN_COUNT = 5.0
_OLDEST = 1000


def chapman_robson(
    age: Sequence[float], count: Sequence[float] | None = None, full_age: int | None = None
) -> DirectEstimate:
    """Chapman & Robson's estimator, corrected for bias, its SE widened for overdispersion."""
    catch = _catch_at_age(age, count)
    first = _first_full_age(catch, full_age)
    used = catch[first:]
    n, total_age = float(used.sum()), float(used @ np.arange(len(used)))
    if np.count_nonzero(used) < 2 or n < 3:
        raise FitError(
            f"Too few fish from age {first} on: it takes 3 fish in 2 age classes. "
            "The counts must be numbers of fish aged, not proportions."
        )
    survival = total_age / (n + total_age - 1)
    z = -math.log(survival) - (n - 1) * (n - 2) / (n * (total_age + 1) * (n + total_age - 1))
    expected = n * (1 - survival) * survival ** np.arange(len(used))
    dispersion, df = _dispersion(used, expected)
    se = (1 - survival) * math.sqrt(max(dispersion, 1.0) / (n * survival))

    warnings: list[str] = []
    if np.any(used != np.round(used)):
        text = "Some counts are not whole. The SE holds only for numbers of fish aged."
        warnings.append(CodedWarning("rough_interval", text))
    if dispersion > 2:
        text = (
            f"The ages vary {dispersion:.1f} times as much as sampling explains, perhaps through "
            "uneven recruitment. The SE is widened, but may still be too small."
        )
        warnings.append(CodedWarning("overdispersion", text))
    if n < 50:
        text = f"Only {n:g} fish are of age {first} or more, so the interval is rough."
        warnings.append(CodedWarning("rough_interval", text))
    return conclude(
        "chapman_robson",
        "Z",
        z,
        se,
        df=df if dispersion > 2 else math.inf,
        n=n,
        details={"full_age": first, "survival": survival, "dispersion": dispersion},
        points=_points(catch, first, expected),
        warnings=warnings,
    )


def regression_catch_curve(
    age: Sequence[float],
    count: Sequence[float] | None = None,
    full_age: int | None = None,
    min_count: float = MIN_COUNT,
) -> DirectEstimate:
    """Least squares of ln(count) on age, while `min_count` fish are expected at each age.

    The sparse tail flattens the line, because its zeros have no logarithm. Counts of old fish
    vary more than those of young ones, so the SE is the heteroscedasticity-consistent HC3.
    """
    catch = _catch_at_age(age, count)
    first = _first_full_age(catch, full_age)
    size = _well_sampled_ages(catch[first:], min_count)
    if size < MIN_AGES:
        raise FitError(
            f"From age {first} on, {size} ages in a row have about {min_count:g} fish or more, and "
            f"it takes {MIN_AGES}. Lower min_count or full_age, or use chapman_robson."
        )
    y = np.log(catch[first : first + size])
    x = np.arange(size) - (size - 1) / 2
    slope = float(x @ y / (x @ x))
    fitted = y.mean() + slope * x
    leverage = 1 / size + x**2 / (x @ x)
    se = float(np.linalg.norm(x * (y - fitted) / (1 - leverage)) / (x @ x))
    ordinary_se = math.sqrt(float(np.sum((y - fitted) ** 2) / (size - 2) / (x @ x)))
    return conclude(
        "regression",
        "Z",
        -slope,
        se,
        df=size - 2,
        n=size,
        details={"full_age": first, "last_age": first + size - 1, "ordinary_se": ordinary_se},
        points=_points(catch, first, np.exp(fitted)),
    )


def _catch_at_age(age: Sequence[float], count: Sequence[float] | None) -> Array:
    """Numbers at ages 0, 1, 2 and so on. Rows of the same age are added up."""
    ages = amounts("age", age)
    wrong = (ages != np.round(ages)) | (ages > _OLDEST)
    if wrong.any():
        raise InputError(
            f"Ages must be whole years up to {_OLDEST}, not {ages[wrong][0]:g}.", "age"
        )
    catch = np.bincount(ages.astype(int), weights=counts_for(ages, count))
    if not catch.any():
        raise InputError("All counts are zero.", "count")
    return np.trim_zeros(catch, "b").astype(float)


def _first_full_age(catch: Array, full_age: int | None) -> int:
    """By default the age after the peak, as Then et al. 2015 chose it."""
    if full_age is None:
        return int(np.argmax(catch)) + 1
    youngest = int(np.flatnonzero(catch)[0])
    if not youngest <= full_age < len(catch):
        raise InputError(
            f"full_age ({full_age}) is outside the ages sampled, {youngest} to {len(catch) - 1}.",
            "full_age",
        )
    return full_age


def _well_sampled_ages(catch: Array, min_count: float) -> int:
    """Judged by a geometric fit: stopping at a low observed count would favour lucky high ones."""
    if not catch.any():
        return 0
    steps = np.arange(len(catch))
    mean_age = catch @ steps / catch.sum()
    expected = catch.sum() / (1 + mean_age) * (mean_age / (1 + mean_age)) ** steps
    return int(np.argmin(np.append((expected >= min_count) & (catch > 0), False)))


def _dispersion(observed: Array, expected: Array) -> tuple[float, int]:
    """Pearson's χ² over its degrees of freedom, with the sparse tail as one class."""
    classes = int(np.count_nonzero(expected[:-1] >= MIN_COUNT))
    seen = np.append(observed[:classes], observed[classes:].sum())
    due = np.append(expected[:classes], observed.sum() - expected[:classes].sum())
    if classes < 2 or due[-1] <= 0:
        return 1.0, 0
    return float(np.sum((seen - due) ** 2 / due) / (classes - 1)), classes - 1


def _points(catch: Array, first: int, fitted: Array) -> list[Observation]:
    by_age = dict(enumerate(fitted.tolist(), start=first))
    youngest = int(np.flatnonzero(catch)[0])
    return [Observation(a, float(catch[a]), by_age.get(a)) for a in range(youngest, len(catch))]
