"""Text to paste into a Stock Synthesis 3.30 control file."""

import math
from collections.abc import Sequence

from estimators.priors import Prior

_LOGNORMAL = 3
# Bounds this many SDs from the median leave the prior, and not a bound, to hold M in.
_BOUND_SDS = 4


def parameter_line(prior: Prior, phase: int) -> str:
    """LO HI INIT PRIOR PR_SD PR_type PHASE, and seven zeros for an M constant in time."""
    reach = math.exp(_BOUND_SDS * prior.log_sd)
    numbers = prior.median / reach, prior.median * reach, prior.median, prior.log_mean, prior.log_sd
    return " ".join([*(f"{x:.6g}" for x in numbers), str(_LOGNORMAL), str(phase), *["0"] * 7])


def m_at_age_rows(m: Sequence[float], estimator: str, sexes: int) -> str:
    """The natM_type line, then for each sex one row of M from age 0 to the plus group."""
    row = " ".join(f"{value:.6g}" for value in m)
    return "\n".join(
        [
            "3 #_natM_type: 3 = M at age",
            f"#_ages 0 to {len(m) - 1} from {estimator}; one row for each sex and growth pattern",
            *[row] * sexes,
        ]
    )
