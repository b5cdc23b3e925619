"""What one declaration of a published estimator holds."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from estimators.errors import InputError
from estimators.published.taxa import FISH, Taxa

Array = NDArray[np.float64]
Family = Literal["longevity", "growth", "maturity", "reproduction", "size", "taxonomy"]

# Beyond these a result is an artefact of the formula. Larvae can reach several hundred a year.
SMALLEST_M = 1e-6
LARGEST_M = 1e4


def is_plausible(m: Array | float) -> Any:
    """Tell whether an M, or each of many, is one that an animal could have. NaN is not."""
    return (m >= SMALLEST_M) & (m <= LARGEST_M)


@dataclass(frozen=True)
class Input:
    """A number that describes a stock, and the values that it can have at all.

    They lie between `above` and `below`. `zero_allowed` admits the lower limit itself, and
    `limit_allowed` the upper one. Values that are merely unlikely are `checks.DOUBTS`.
    """

    name: str
    label: str
    unit: str
    below: float
    above: float = 0.0
    zero_allowed: bool = False
    limit_allowed: bool = False

    @property
    def takes_cv(self) -> bool:
        """A CV means nothing on a scale with an arbitrary zero."""
        return self.above >= 0

    @property
    def limits(self) -> str:
        lower = "at least" if self.zero_allowed else "above"
        upper = "at most" if self.limit_allowed else "below"
        return f"{lower} {self.above:g} and {upper} {self.below:g} ({self.unit})"

    def possible(self, values: Array) -> NDArray[np.bool_]:
        """Tell which values lie within the limits."""
        enough = values >= self.above if self.zero_allowed else values > self.above
        return enough & (values <= self.below if self.limit_allowed else values < self.below)


@dataclass(frozen=True)
class StatedError:
    """An SD of ln M that is known without the user's database.

    `raw_sd` is the scatter of direct estimates about the formula. `prior_sd` is what the
    authors leave of it after removing the error of those direct estimates.
    """

    raw_sd: float
    source: str
    prior_sd: float | None = None
    basis: Literal["published", "reference"] = "published"


@dataclass(frozen=True, eq=False)
class Estimator:
    """One formula. The parameters of `compute` are its inputs; those with defaults are optional.

    `caveats` are for the catalogue. `warning` is grave enough to accompany every result, and
    `warning_for` accompanies the results for some taxa. `new_inputs` declares any input that
    `inputs.py` lacks. `name` is what readers see in place of the id. An `inferred` input may be
    NaN: the formula then works it out, as the text there says. A formula that `is_shape` gives no
    M until it is scaled to one. One that gives a mean is `times_median` as high as the median.
    """

    id: str
    formula: str
    compute: Callable[..., Array]
    citation: str
    family: Family
    quantity: Literal["M", "Z"] = "M"
    taxa: Taxa = FISH
    valid_range: Mapping[str, tuple[float | None, float | None]] = field(default_factory=dict)
    error: StatedError | None = None
    trained_on: tuple[str, ...] = ()
    caveats: tuple[str, ...] = ()
    warning: str | None = None
    warning_for: tuple[Taxa, str] | None = None
    new_inputs: tuple[Input, ...] = ()
    name: str = ""
    inferred: Mapping[str, str] = field(default_factory=dict)
    is_shape: bool = False
    times_median: float = 1.0

    @cached_property
    def uses(self) -> tuple[str, ...]:
        return tuple(inspect.signature(self.compute).parameters)

    @cached_property
    def defaults(self) -> Mapping[str, float]:
        parameters = inspect.signature(self.compute).parameters.values()
        return {p.name: p.default for p in parameters if p.default is not p.empty}

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        """The required inputs."""
        return tuple(name for name in self.uses if name not in self.taken_as)

    @cached_property
    def taken_as(self) -> Mapping[str, str]:
        """What each optional input is taken as, where it is not given."""
        return {**self.inferred, **{name: f"{value:g}" for name, value in self.defaults.items()}}

    @property
    def by_size(self) -> bool:
        """Whether it gives M at one size or age, rather than one M for all adults."""
        return self.family == "size"

    def evaluate_unscreened(self, columns: Mapping[str, ArrayLike]) -> Array:
        """What the formula gives, negative and infinite values included."""
        values = {}
        for name in self.inputs:
            if name not in columns:
                raise InputError(f"{self.id} needs {name}.", name)
            values[name] = np.asarray(columns[name], dtype=float)
        for name in self.taken_as:
            default = self.defaults.get(name, np.nan)
            given = np.asarray(columns.get(name, default), dtype=float)
            values[name] = np.where(np.isnan(given), default, given)
        with np.errstate(all="ignore"):
            return np.asarray(self.compute(**values), dtype=float)

    def evaluate(self, columns: Mapping[str, ArrayLike]) -> Array:
        """M per year for each row; NaN where an input is NaN or M is undefined or not positive."""
        m = self.evaluate_unscreened(columns)
        return np.where(np.isfinite(m) & (m > 0), m, np.nan)

    def evaluate_plausible(self, columns: Mapping[str, ArrayLike]) -> Array:
        """As `evaluate`, and NaN also where M is beyond what any animal could have."""
        m = self.evaluate(columns)
        return np.where(is_plausible(m), m, np.nan)
