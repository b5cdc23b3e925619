"""M as the Z that is left when fishing effort is zero."""

import math
from collections.abc import Sequence

import numpy as np

from estimators.direct.result import DirectEstimate, Observation, amounts, conclude
from estimators.errors import FitError
from estimators.warnings import CodedWarning


def z_against_effort(effort: Sequence[float], z: Sequence[float]) -> DirectEstimate:
    """Least squares of Z = M + q effort, over periods in which effort was steady."""
    x = amounts("effort", effort)
    y = amounts("z", z, len(x))
    n = len(x)
    if n < 3 or np.ptp(x) <= 1e-9 * x.max():
        raise FitError("It takes 3 periods, which do not all have the same effort.")
    centred = x - x.mean()
    spread = float(centred @ centred)
    q = float(centred @ y) / spread
    m = float(y.mean() - q * x.mean())
    fitted = m + q * x
    variance = float(np.sum((y - fitted) ** 2)) / (n - 2)

    warnings: list[str] = []
    if q <= 0:
        text = "Z does not rise with effort, so the intercept is no measure of M."
        warnings.append(CodedWarning("poor_fit", text))
    if x.min() > np.ptp(x):
        text = "Zero effort is far outside the data, so M is a long extrapolation."
        warnings.append(CodedWarning("extrapolation", text))
    return conclude(
        "z_against_effort",
        "M",
        m,
        math.sqrt(variance * (1 / n + float(x.mean()) ** 2 / spread)),
        df=n - 2,
        n=n,
        details={"catchability": q, "catchability_se": math.sqrt(variance / spread)},
        points=[Observation(*point) for point in np.column_stack([x, y, fitted]).tolist()],
        warnings=warnings,
    )
