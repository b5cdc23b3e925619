"""How far predictions of M are from the direct estimates."""

from dataclasses import dataclass

import numpy as np

from estimators.refit.sample import Floats


@dataclass(frozen=True)
class Errors:
    """A measure is None where it is undefined, as the log scale is for a prediction below 0."""

    rmse: float | None
    rmse_log: float | None
    bias_log: float | None
    r2: float | None
    r2_log: float | None
    mad: float | None
    relative_error: float | None
    smae: float | None
    smad: float | None


def finite(value: float | np.floating) -> float | None:
    return float(value) if np.isfinite(value) else None


def _squared_correlation(x: Floats, y: Floats) -> float:
    x, y = x - x.mean(), y - y.mean()
    return float((x @ y) ** 2 / ((x @ x) * (y @ y))) if np.ptp(x) and np.ptp(y) else np.nan


def _measures(observed: Floats, predicted: Floats) -> list[float]:
    difference, ratio = predicted - observed, np.log(predicted / observed)
    relative = difference / observed
    return [
        np.sqrt(np.mean(difference**2)),
        np.sqrt(np.mean(ratio**2)),
        float(np.mean(ratio)),
        _squared_correlation(observed, predicted),
        _squared_correlation(np.log(observed), np.log(predicted)),
        float(np.mean(np.abs(difference))),
        100 * float(np.median(relative)),
        float(np.mean(np.abs(relative))),
        float(np.median(np.abs(relative))),
    ]


def errors(observed: Floats, predicted: Floats) -> Errors:
    """Each measure, averaged over the rows of `predicted` if it has one for each repeat."""
    with np.errstate(all="ignore"):
        table = np.array([_measures(observed, row) for row in np.atleast_2d(predicted)])
        return Errors(*(finite(value) for value in table.mean(axis=0)))
