"""What the published estimators say about one stock."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal, Self

from estimators.priors import interval
from estimators.published.accuracy import Basis
from estimators.published.estimator import Family
from estimators.published.propagation import InputSpread
from estimators.warnings import code_of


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
    warning_codes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.warning_codes[:] = map(code_of, self.warnings)

    @classmethod
    def of(
        cls,
        m: float,
        own_sd: float | None,
        spread: InputSpread | None,
        tmax: float | None,
        **described: Any,
    ) -> Self:
        """Work out the interval and survival of `m`. `described` holds the other fields."""
        log_sd = math.hypot(own_sd, spread.log_sd) if own_sd is not None and spread else own_sd
        low, high = (None, None) if log_sd is None else interval(m, log_sd)
        return cls(
            m=m,
            low=low,
            high=high,
            log_sd=log_sd,
            input_spread=spread,
            annual_mortality=-math.expm1(-m),
            survival_to_tmax=None if tmax is None else math.exp(-m * tmax),
            **described,
        )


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
