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
    """Give a number as a float, or None if it is not finite."""
    return float(value) if np.isfinite(value) else None


def _root_mean_square(values: Floats) -> Floats:
    return np.asarray(np.sqrt(np.mean(values**2, axis=1)))


def _squared_correlation(x: Floats, rows: Floats) -> Floats:
    varies = (np.ptp(x) > 0) & (np.ptp(rows, axis=1) > 0)
    x, rows = x - x.mean(), rows - rows.mean(axis=1, keepdims=True)
    return np.where(varies, (rows @ x) ** 2 / ((x @ x) * (rows**2).sum(axis=1)), np.nan)


def errors(observed: Floats, predicted: Floats) -> Errors:
    """Each measure, averaged over the rows of `predicted` if it has one for each repeat."""
    rows = np.atleast_2d(predicted)
    with np.errstate(all="ignore"):
        difference, ratio = rows - observed, np.log(rows / observed)
        relative = difference / observed
        by_repeat = {
            "rmse": _root_mean_square(difference),
            "rmse_log": _root_mean_square(ratio),
            "bias_log": ratio.mean(axis=1),
            "r2": _squared_correlation(observed, rows),
            "r2_log": _squared_correlation(np.log(observed), np.log(rows)),
            "mad": np.abs(difference).mean(axis=1),
            "relative_error": 100 * np.median(relative, axis=1),
            "smae": np.abs(relative).mean(axis=1),
            "smad": np.median(np.abs(relative), axis=1),
        }
        return Errors(**{name: finite(values.mean()) for name, values in by_repeat.items()})


def rmse_spread(observed: Floats, predicted: Floats) -> float | None:
    """The standard deviation of the raw error over repeats, where there are several."""
    with np.errstate(all="ignore"):
        by_repeat = _root_mean_square(predicted - observed)
        return finite(by_repeat.std(ddof=1)) if len(by_repeat) > 1 else None
