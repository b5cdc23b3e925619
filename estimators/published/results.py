"""What the published estimators say about one stock."""

from dataclasses import dataclass
from typing import Literal

from estimators.published.accuracy import Basis
from estimators.published.estimator import Family
from estimators.published.propagation import InputSpread


@dataclass(frozen=True, slots=True)
class Estimate:
    """One estimator's M per year, with its 95% prediction interval if its error is known.

    `log_sd` joins the estimator's error and that of the inputs. `based_on` names the given inputs
    behind the estimate, and `derived` the inputs worked out from them.
    """

    estimator: str
    family: Family
    quantity: Literal["M", "Z"]
    m: float
    low: float | None
    high: float | None
    log_sd: float | None
    interval_basis: Basis | None
    input_spread: InputSpread | None
    annual_mortality: float
    survival_to_tmax: float | None
    based_on: list[str]
    derived: list[str]
    warnings: list[str]


@dataclass(frozen=True, slots=True)
class Skipped:
    """An estimator that gave nothing. `missing` is empty when its result was withheld."""

    estimator: str
    reason: str
    missing: list[str]


@dataclass(frozen=True, slots=True)
class Derived:
    field: str
    value: float
    formula: str


@dataclass(frozen=True, slots=True)
class StockResult:
    """`doubts` holds the warnings about the inputs, by field; `uncertain` those with a spread."""

    estimates: dict[str, Estimate]
    skipped: dict[str, Skipped]
    derived: list[Derived]
    doubts: dict[str, list[str]]
    uncertain: set[str]
