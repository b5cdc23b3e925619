"""A stock's prior: estimates from its life history, joined with any direct estimate of its own."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np

from estimators.errors import InputError
from estimators.names import OWN
from estimators.priors import Z_95, Mixture, Prior, as_shares, pool
from estimators.published import ESTIMATORS
from estimators.published.accuracy import Evidence
from estimators.published.pooling import Correlation, Pooled, outside_prior, pool_estimates
from estimators.published.results import Estimate
from estimators.warnings import CodedWarning, code_of

# Hamel & Cope (2022) take a variance of 0.097 in ln M for the error of a direct estimate.
DIRECT_LOG_SD = math.sqrt(0.097)
CONFLICT_RATIO = 2.0
_TOO_SURE = 0.1


@dataclass(frozen=True)
class Member:
    """One of the estimates behind a prior. Its `weight` is a share of one."""

    estimator: str
    m: float
    log_sd: float | None
    weight: float = 1.0


@dataclass(frozen=True)
class StockPrior:
    """`mixture` is given where members conflict."""

    prior: Prior
    members: list[Member]
    correlations: list[Correlation] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    mixture: Mixture | None = None


def log_sd_of_direct(estimate: float, se: float) -> float:
    """Give the SD of ln M to use for a direct estimate, whose SE holds only sampling error."""
    return math.hypot(se / estimate, DIRECT_LOG_SD)


def log_sd_of_interval(m: float, low: float, high: float) -> float:
    """Give the SD of ln M about `m` that a 95% interval implies, even if `m` is off its centre."""
    return math.hypot(math.log(high / low) / (2 * Z_95), math.log(m / math.sqrt(low * high)))


def as_median(estimate: Estimate) -> Estimate:
    """Turn the estimate of a formula that gives a mean into the median that a prior needs."""
    published = ESTIMATORS.get(estimate.estimator)
    if (factor := published.times_median if published else 1) == 1:
        return estimate
    text = f"It gives a mean of {estimate.m:.3g}, which is {factor} times the median."
    warnings = [*estimate.warnings, CodedWarning("formula_caveat", text)]
    return replace(estimate, m=estimate.m / factor, warnings=warnings, warning_codes=[])


def stock_prior(
    indirect: Sequence[Estimate] | Member,
    own: Prior | None,
    weights: Sequence[float],
    log_sd: float | None,
    evidence: Evidence,
    uncertain: set[str],
) -> StockPrior:
    """Make a prior of published estimates, or of one model's, and the stock's `own` estimate.

    `weights`, if any, has one for each, with that of `own` last. `log_sd` replaces the prior's SD.
    """
    each = [indirect] if isinstance(indirect, Member) else indirect
    members = [Member(one.estimator, one.m, one.log_sd) for one in each]
    count = len(members)
    members += [Member(OWN, own.median, own.log_sd)] if own else []
    if weights and len(weights) != len(members):
        names = ", ".join(one.estimator for one in members)
        raise InputError(
            f"Give one weight for each of {len(members)}, in order: {names}.", "weight"
        )
    given = as_shares(weights, len(members)).tolist() if weights else None

    if len(members) == 1 and (alone := log_sd or members[0].log_sd):
        pooled = Pooled(Prior(members[0].m, alone), [1.0], [], [])
    elif isinstance(indirect, Member):
        pooled = Pooled(Prior(indirect.m, indirect.log_sd or math.nan), [1.0], [], [])
    else:
        theirs = given[:count] if given and any(given[:count]) else None
        pooled = pool_estimates(indirect, evidence, uncertain, theirs)
    if own and count:
        pooled = _with_own(pooled, own, given[-1] if given else None)

    members = [replace(one, weight=w) for one, w in zip(members, pooled.weights, strict=True)]
    made = StockPrior(pooled.prior, members, pooled.correlations)
    made = _allowing_for_conflict(made, is_weighed=bool(weights))
    prior = Prior(made.prior.median, log_sd or made.prior.log_sd)
    warnings = [*made.warnings, *(w for w in pooled.warnings if code_of(w) != "outside_prior")]
    warnings += [text for one in members for text in outside_prior(one.estimator, one.m, prior)]
    if own and own.log_sd < _TOO_SURE:
        text = (
            f"own_m_log_sd = {own.log_sd:g} looks like sampling error alone. Direct estimates of M "
            f"are typically out by {DIRECT_LOG_SD:.2f} in ln M."
        )
        warnings.append(CodedWarning("rough_interval", text))
    return replace(made, prior=prior, warnings=warnings)


def _with_own(indirect: Pooled, own: Prior, own_share: float | None) -> Pooled:
    """The stock's own data are independent of what other stocks suggest."""
    variances = np.square([indirect.prior.log_sd, own.log_sd])
    weights = (1 / variances).tolist() if own_share is None else [1 - own_share, own_share]
    prior, (theirs, its) = pool([indirect.prior.median, own.median], np.diag(variances), weights)
    return replace(indirect, prior=prior, weights=[*(theirs * w for w in indirect.weights), its])


def _conflict(first: Member, second: Member) -> bool:
    """They are far apart, and one lies outside the other's 95% interval."""
    gap = abs(math.log(first.m / second.m))
    return gap > max(math.log(CONFLICT_RATIO), Z_95 * min(first.log_sd or 0, second.log_sd or 0))


def _allowing_for_conflict(made: StockPrior, is_weighed: bool) -> StockPrior:
    """A mean of estimates that cannot all be right is no more certain than their mixture."""
    members = [one for one in made.members if one.weight or not is_weighed]
    pairs = [pair for pair in combinations(members, 2) if _conflict(*pair)]
    if not pairs:
        return made
    parts = [Prior(one.m, one.log_sd or math.nan) for one in members]
    weighed = Mixture(parts, [one.weight for one in members])
    prior, outcome = made.prior, "The prior does not rest on both."
    if used := [pair for pair in pairs if pair[0].weight and pair[1].weight]:
        prior = Prior(prior.median, max(prior.log_sd, weighed.log_sd))
        outcome = "The prior is widened to the spread of the mixture."
    first, second = max(used or pairs, key=lambda pair: abs(math.log(pair[0].m / pair[1].m)))
    # The weights of least variance would hide the very member that disagrees.
    shown = weighed if is_weighed else Mixture(parts, [1 / len(parts)] * len(parts))
    finding = (
        f"The estimates conflict: {first.estimator} gives {first.m:.3g} and {second.estimator} "
        f"gives {second.m:.3g}. With {'your' if is_weighed else 'equal'} weights, 95% of the "
        f"mixture lies from {shown.quantile(0.025):.3g} to {shown.quantile(0.975):.3g}. {outcome}"
    )
    warning = CodedWarning("conflict", finding, "Check the inputs, and run the model with each.")
    return replace(made, prior=prior, warnings=[warning], mixture=shown)
