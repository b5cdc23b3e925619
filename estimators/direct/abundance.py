"""Somerton's ratio method: M from surveys of the same fish a year apart, and the catch between."""

import math
from collections.abc import Sequence

import numpy as np
import scipy

from estimators.direct.result import DirectEstimate, Observation, amounts, conclude
from estimators.errors import FitError, InputError
from estimators.warnings import CodedWarning

_YEARS_FOR_SCATTER = 3
_LIMIT = 200.0


def abundance_ratio(
    abundance: Sequence[float],
    survivors: Sequence[float],
    catch: Sequence[float],
    *,
    years_after_catch: float,
    survey_cv: float | None = None,
) -> DirectEstimate:
    """The mean over years of the M that solves survivors = abundance e^-M - catch e^(-yM).

    y is `years_after_catch`. The SE comes from the scatter between three or more years, and
    otherwise from `survey_cv`.
    """
    if not 0 <= years_after_catch <= 1:
        raise InputError("years_after_catch must be from 0 to 1.", "years_after_catch")
    if survey_cv is not None and not 0 < survey_cv <= 2:
        raise InputError("survey_cv must be a fraction above 0 and up to 2.", "survey_cv")
    before = amounts("abundance", abundance)
    after = amounts("survivors", survivors, len(before))
    caught = amounts("catch", catch, len(before))
    exposure = 1 - years_after_catch
    years = range(len(before))
    yearly = np.array([_solve(i + 1, before[i], after[i], caught[i], exposure) for i in years])
    n, m = len(yearly), float(yearly.mean())

    warnings: list[str] = []
    se, df = None, math.inf
    if n >= _YEARS_FOR_SCATTER:
        se, df = float(yearly.std(ddof=1)) / math.sqrt(n), n - 1
        if survey_cv is not None:
            text = "The SE comes from the scatter between years; survey_cv is not used."
            warnings.append(CodedWarning("input_not_used", text))
    elif survey_cv is not None:
        # Implicit differentiation of the equation by the logarithm of each survey.
        left = after * np.exp(yearly)
        slope = left + exposure * caught * np.exp(exposure * yearly)
        variance = math.log1p(survey_cv**2) * np.sum((before / slope) ** 2 + (left / slope) ** 2)
        se = math.sqrt(variance) / n
    else:
        text = f"An SE needs survey_cv, or {_YEARS_FOR_SCATTER} years of data."
        warnings.append(CodedWarning("no_standard_error", text))
    if negative := int(np.count_nonzero(yearly < 0)):
        text = (
            f"M is negative in {negative} of {n} years. They stay in the mean, which would "
            "otherwise be too high. Do the survivors include recruits?"
        )
        warnings.append(CodedWarning("poor_fit", text))
    points = [Observation(year, value, m) for year, value in enumerate(yearly.tolist(), start=1)]
    return conclude(
        "abundance_ratio", "M", m, se, df=df, n=n, details={}, points=points, warnings=warnings
    )


def _solve(year: int, before: float, after: float, caught: float, exposure: float) -> float:
    if before == 0 or after == 0:
        field = "abundance" if before == 0 else "survivors"
        raise InputError(f"Value {year} of {field} must be above zero.", field)
    if caught >= before:
        raise InputError(f"Value {year} of catch is not below the abundance.", "catch")

    def unexplained(m: float) -> float:
        return before - caught * math.exp(exposure * m) - after * math.exp(m)

    if not unexplained(-_LIMIT) > 0 > unexplained(_LIMIT):
        raise FitError(f"No M explains year {year}.")
    return float(scipy.optimize.brentq(unexplained, -_LIMIT, _LIMIT, xtol=1e-13, maxiter=500))
