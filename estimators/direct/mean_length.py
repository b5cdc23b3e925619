"""Z from the mean length of the fish above the length of full selection."""

import math
from collections.abc import Sequence

import numpy as np

from estimators.direct.result import DirectEstimate, amounts, conclude, counts_for
from estimators.errors import FitError, InputError
from estimators.published import checks
from estimators.published.inputs import as_columns
from estimators.warnings import CodedWarning


def beverton_holt(
    length_cm: Sequence[float],
    count: Sequence[float] | None = None,
    *,
    linf_cm: float,
    k: float,
    lc_cm: float,
) -> DirectEstimate:
    """Z = K (Linf - mean)/(mean - Lc), with the SE of the mean carried by the delta method."""
    growth = as_columns([{"linf_cm": linf_cm, "k": k}])
    if errors := checks.find_errors(growth):
        raise errors[0]
    if not 0 <= lc_cm < linf_cm:
        raise InputError(f"lc_cm ({lc_cm:g}) must be from 0 to below linf_cm.", "lc_cm")
    lengths = amounts("length_cm", length_cm)
    fish = np.where(lengths >= lc_cm, counts_for(lengths, count), 0.0)
    n = float(fish.sum())
    if n < 3 or len(np.unique(lengths[fish > 0])) < 2:
        raise FitError(f"It takes 3 fish of {lc_cm:g} cm or more, of at least 2 lengths.")
    excess = float(fish @ (lengths - lc_cm)) / n
    mean = lc_cm + excess
    if mean >= linf_cm:
        raise FitError(f"The mean length ({mean:.4g}) is not below linf_cm. Are both in cm?")
    se_of_mean = math.sqrt(float(fish @ (lengths - mean) ** 2) / (n - 1) / n)

    warnings = [text for texts in checks.find_doubts(growth).get(0, {}).values() for text in texts]
    text = "The SE takes k and linf_cm as exact. Their error is often the larger part."
    warnings.append(CodedWarning("rough_interval", text))
    if (oversize := float(fish[lengths > linf_cm].sum()) / n) > 0.05:
        text = f"{oversize:.0%} of the fish exceed linf_cm, so Z may be too low."
        warnings.append(CodedWarning("doubtful_input", text))
    return conclude(
        "beverton_holt",
        "Z",
        k * (linf_cm - mean) / excess,
        k * (linf_cm - lc_cm) / excess**2 * se_of_mean,
        df=n - 1,
        n=n,
        details={"mean_length_cm": mean, "se_of_mean_cm": se_of_mean},
        warnings=warnings,
    )
