"""What can be known about a stock: meaning, unit, and the values that are possible at all."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from estimators.published.estimator import Array

Columns = Mapping[str, Array]
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Input:
    """Possible values lie strictly between `above` and `below`, or at 0 with `zero_allowed`."""

    name: str
    label: str
    unit: str
    below: float
    above: float = 0.0
    zero_allowed: bool = False

    @property
    def takes_cv(self) -> bool:
        """A CV means nothing on a scale with an arbitrary zero."""
        return self.above >= 0

    @property
    def limits(self) -> str:
        lower = "at least" if self.zero_allowed else "above"
        return f"{lower} {self.above:g} and below {self.below:g} ({self.unit})"

    def possible(self, values: Array) -> Mask:
        enough = values >= self.above if self.zero_allowed else values > self.above
        return enough & (values < self.below)


INPUTS = {
    spec.name: spec
    for spec in (
        Input("tmax", "Maximum observed age", "years", 1000),
        Input("k", "Von Bertalanffy K", "per year", 100),
        Input("linf_cm", "Asymptotic length Linf", "cm", 1e5),
        Input("t0", "Von Bertalanffy t0", "years", 100, above=-100),
        Input("winf_g", "Asymptotic wet weight Winf", "g", 1e9),
        Input("tmat", "Age at 50% maturity", "years", 1000),
        Input("lmat_cm", "Length at 50% maturity Lmat", "cm", 1e5),
        Input("temperature_c", "Mean water temperature T", "°C", 100, above=-3),
        Input("gsi", "Gonadosomatic index GSI, gonad over somatic weight", "fraction", 100),
        Input("lw_a", "a in weight = a length^b", "for g and cm", 100),
        Input("lw_b", "b in weight = a length^b", "no unit", 10),
        Input("length_cm", "Length L at which M is wanted", "cm", 1e5),
        Input("weight_g", "Wet weight W at which M is wanted", "g", 1e9),
        Input("age", "Age at which M is wanted", "years", 1000, zero_allowed=True),
        Input("n_effective", "Effective number n of fish aged", "fish", 1e15, above=0.5),
        Input("tc", "Youngest age fully sampled", "years", 1000, zero_allowed=True),
        Input("survival", "Share P of fish that survive to tmax", "fraction", 1),
    )
}

# An input's uncertainty is given as e.g. tmax_cv, or as tmax_low and tmax_high.
SPREAD_FIELDS = tuple(
    f"{name}_{suffix}"
    for name, spec in INPUTS.items()
    for suffix in ("cv", "low", "high")
    if suffix != "cv" or spec.takes_cv
)


def as_columns(rows: list[Mapping[str, float]]) -> dict[str, Array]:
    """One array for every input and spread, NaN where a row lacks it."""
    columns = {name: np.full(len(rows), np.nan) for name in (*INPUTS, *SPREAD_FIELDS)}
    for index, row in enumerate(rows):
        for name, value in row.items():
            columns[name][index] = value
    return columns


@cache
def parameters_of(function: Callable[..., Any]) -> tuple[str, ...]:
    return tuple(inspect.signature(function).parameters)


def call_with(function: Callable[..., Any], columns: Columns) -> Any:
    """Call a function whose parameters are named after inputs."""
    with np.errstate(all="ignore"):
        return function(*(columns[name] for name in parameters_of(function)))
