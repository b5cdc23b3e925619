"""The maximum age in a sample, and how far it rests on one fish."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from estimators.direct.result import amounts, counts_for
from estimators.errors import InputError
from estimators.published import checks
from estimators.published.inputs import as_columns
from estimators.warnings import CodedWarning

OLDEST_FEW = 5
# The oldest fish is isolated if it is this much older than the next, in share and in years.
_ISOLATED_SHARE, _ISOLATED_YEARS = 0.2, 2


@dataclass(frozen=True)
class OldestAges:
    tmax: float
    mean_oldest_five: float | None
    next_oldest: float | None
    n: int
    warnings: list[str]


def oldest_ages(age: Sequence[float], count: Sequence[float] | None = None) -> OldestAges:
    """Find the oldest age and the mean of the oldest five fish, and warn of an isolated oldest."""
    ages = amounts("age", age)
    fish = counts_for(ages, count)
    if np.any(fish != np.round(fish)) or not fish.any():
        raise InputError("The counts must be whole numbers of fish, and not all zero.", "count")
    order = [at for at in np.argsort(-ages) if fish[at]][:OLDEST_FEW]
    top = np.repeat(ages[order], np.minimum(fish[order], OLDEST_FEW).astype(int))[:OLDEST_FEW]
    oldest, following = float(top[0]), float(top[1]) if len(top) > 1 else None

    warnings = checks.find_doubts(as_columns([{"tmax": oldest}])).get(0, {}).get("tmax", [])
    if following is not None and oldest - following >= max(
        _ISOLATED_YEARS, _ISOLATED_SHARE * following
    ):
        text = (
            f"The oldest fish ({oldest:g}) is isolated: the next is {following:g}. Check its age, "
            "since an M from tmax rests on that one fish."
        )
        warnings.append(CodedWarning("isolated_oldest", text))
    if len(top) < OLDEST_FEW:
        text = f"With fewer than {OLDEST_FEW} fish, there is no mean of the oldest five."
        warnings.append(CodedWarning("few_records", text))
    mean = float(top.mean()) if len(top) == OLDEST_FEW else None
    return OldestAges(oldest, mean, following, int(fish.sum()), warnings)
