"""What every direct estimator returns, and the checks that they share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import scipy
from numpy.typing import NDArray

from estimators.errors import FitError, InputError
from estimators.warnings import CodedWarning

Array = NDArray[np.float64]
# Far beyond any real count, length or effort, and small enough that sums of squares are finite.
_SMALLEST, _LARGEST = 1e-30, 1e30


@dataclass(frozen=True)
class Observation:
    """One point of the plot that goes with a fit. `fitted` is None where it was left out."""

    x: float
    observed: float
    fitted: float | None


@dataclass(frozen=True)
class DirectEstimate:
    """A rate per year with its 95% confidence interval. `n` counts what the SE rests on."""

    method: str
    quantity: Literal["M", "Z"]
    estimate: float
    se: float | None
    low: float | None
    high: float | None
    annual_mortality: float
    n: float
    details: dict[str, float]
    points: list[Observation]
    warnings: list[str]


def conclude(
    method: str,
    quantity: Literal["M", "Z"],
    estimate: float,
    se: float | None,
    *,
    df: float = math.inf,
    n: float,
    details: dict[str, float],
    points: Sequence[Observation] = (),
    warnings: Sequence[str] = (),
) -> DirectEstimate:
    """Refuse a rate that is not positive; otherwise add its t interval, cut off at zero."""
    if not all(map(math.isfinite, (estimate, se or 0.0, *details.values()))):
        raise FitError(f"These data do not determine {quantity}.")
    if estimate <= 0:
        raise FitError(
            f"These data give {quantity} = {estimate:.3g}, which is not positive, "
            "so the method's assumptions do not hold for them."
        )
    notes, low, high = list(warnings), None, None
    if se is not None:
        reach = float(scipy.stats.t.ppf(0.975, df)) * se
        low, high = max(estimate - reach, 0.0), estimate + reach
        if low == 0:
            text = f"The interval reaches zero: these data say little about {quantity}."
            notes.append(CodedWarning("rough_interval", text))
    if quantity == "Z":
        text = "This is Z, which is M only in an unfished stock."
        notes.append(CodedWarning("estimates_z", text))
    annual = -math.expm1(-estimate)
    return DirectEstimate(
        method, quantity, estimate, se, low, high, annual, n, details, list(points), notes
    )


def amounts(name: str, values: Sequence[float], size: int | None = None) -> Array:
    """Values that cannot be negative, and of which there must be `size`, if that is given."""
    array = np.asarray(values, dtype=float)
    if not len(array):
        raise InputError(f"{name} has no values.", name)
    if size is not None and len(array) != size:
        raise InputError(f"{name} has {len(array)} values where {size} are needed.", name)
    valid = (array == 0) | ((array >= _SMALLEST) & (array <= _LARGEST))
    if not valid.all():
        place = int(np.argmin(valid))
        fault = "negative" if array[place] < 0 else "out of range"
        raise InputError(f"Value {place + 1} of {name} ({array[place]:g}) is {fault}.", name)
    return array


def counts_for(values: Array, count: Sequence[float] | None) -> Array:
    """Check the count of fish at each value. Without counts, each value is one fish."""
    return np.ones(len(values)) if count is None else amounts("count", count, len(values))
