"""A prior from one or several published estimates of the same stock."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np

from estimators.errors import InputError
from estimators.priors import Prior, pool
from estimators.published.accuracy import Evidence
from estimators.published.results import Estimate
from estimators.warnings import CodedWarning

# About what the errors of ln M from tmax and from growth show in Then et al.'s data. Different
# inputs are not independent evidence: whatever makes a stock unusual misleads both.
ASSUMED_CORRELATION = 0.6


@dataclass(frozen=True)
class Correlation:
    """Of two estimators' errors. `n_species` is given when it was measured."""

    first: str
    second: str
    value: float
    basis: Literal["database", "assumed"]
    n_species: int | None


@dataclass(frozen=True)
class Pooled:
    prior: Prior
    weights: list[float]
    correlations: list[Correlation]
    warnings: list[str]


def pool_estimates(
    members: Sequence[Estimate],
    evidence: Evidence,
    uncertain: set[str],
    weights: Sequence[float] | None = None,
) -> Pooled:
    """Pool estimates into one prior. `uncertain` names the inputs with a CV or a range."""
    if len({member.family == "size" for member in members}) > 1:
        raise InputError("M at one size cannot be pooled with adult M.", "estimator")
    own = [_own_sd(member, evidence) for member in members]
    inherited = [member.input_spread.log_sd if member.input_spread else 0.0 for member in members]
    covariance = np.diag(np.square(own) + np.square(inherited))
    correlations = []
    for (i, first), (j, second) in combinations(enumerate(members), 2):
        correlation = _correlation(first, second, evidence)
        correlations.append(correlation)
        # A negative correlation is too fragile to be allowed to narrow a prior.
        shared = max(correlation.value, 0.0) * own[i] * own[j]
        if uncertain & set(first.based_on) & set(second.based_on):
            shared += inherited[i] * inherited[j]
        covariance[i, j] = covariance[j, i] = shared

    prior, shares = pool([member.m for member in members], covariance, weights)
    warnings: list[str] = []
    for member, share in zip(members, shares, strict=True):
        if share == 0 and weights is None:
            text = (
                f"{member.estimator} gets no weight: its errors follow those of an estimator "
                "that is at least as precise. Give weights to include it anyway."
            )
            warnings.append(CodedWarning("no_weight", text))
        if not prior.low <= member.m <= prior.high:
            text = f"{member.estimator} gives {member.m:.3g}, outside the prior's 95% interval."
            warnings.append(CodedWarning("outside_prior", text))
    return Pooled(prior, shares, correlations, warnings)


def _own_sd(member: Estimate, evidence: Evidence) -> float:
    accuracy = evidence.accuracy[member.estimator]
    if accuracy.log_sd is None:
        raise InputError(
            f"The error of {member.estimator} is unknown. {accuracy.description} "
            "Choose another estimator, or use this one alone and give log_sd.",
            "estimator",
        )
    return accuracy.log_sd


def _correlation(first: Estimate, second: Estimate, evidence: Evidence) -> Correlation:
    names = first.estimator, second.estimator
    # Where an input was derived, the errors are closer than on records that measured it.
    overlap = bool(set(first.based_on) & set(second.based_on))
    entangled = overlap and bool(first.derived or second.derived)
    if not entangled and (measured := evidence.correlation(*names)):
        return Correlation(*names, measured[0], "database", measured[1])
    return Correlation(*names, 1.0 if overlap else ASSUMED_CORRELATION, "assumed", None)
