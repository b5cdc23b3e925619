"""Carrying the uncertainty of the inputs through the formulas, by simulation."""

import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import scipy

from estimators.published.checks import impossible_rows
from estimators.published.derivations import derive
from estimators.published.estimator import Array, Estimator
from estimators.published.inputs import INPUTS, SPREAD_FIELDS, Columns, Mask

DRAWS = 1000
_STOCKS_AT_ONCE = 100


@dataclass(frozen=True)
class InputSpread:
    """What the inputs' uncertainty alone does to M.

    `log_sd` is taken about the point estimate, so a lopsided range widens it. `lost` is the share
    of draws that were impossible or gave no M.
    """

    log_sd: float
    low: float
    high: float
    lost: float


def uncertain_inputs(columns: Columns) -> dict[int, set[str]]:
    """The inputs with a CV or a range, for each row that has any."""
    found: dict[int, set[str]] = {}
    for field in SPREAD_FIELDS:
        for row in np.flatnonzero(~np.isnan(columns[field])).tolist():
            found.setdefault(row, set()).add(field.rpartition("_")[0])
    return found


def propagate(
    given: Columns, rows: list[int], estimators: Iterable[Estimator], seed: int
) -> dict[tuple[int, str], InputSpread]:
    """The spread of M by row and estimator. It does not depend on the other rows."""
    spreads = {}
    for block, stocks, drawn, impossible in draw_inputs(given, rows, seed):
        points, drawn = derive(stocks)[0], derive(drawn)[0]
        for estimator in estimators:
            point = estimator.evaluate_plausible(points)[:, 0]
            if np.isnan(point).all():
                continue
            m = np.sort(np.where(impossible, np.nan, estimator.evaluate_plausible(drawn)), axis=1)
            for row, centre, values in zip(block, point.tolist(), m, strict=True):
                if not np.isnan(centre):
                    spreads[row, estimator.id] = summarise(centre, values[~np.isnan(values)])
    return spreads


def draw_inputs(
    given: Columns, rows: list[int], seed: int
) -> Iterator[tuple[list[int], Columns, Columns, Mask]]:
    """Blocks of rows, each with its inputs, their draws, and which draws are impossible."""
    quantiles = {name: _stratified(name, seed) for name in INPUTS} if rows else {}
    for start in range(0, len(rows), _STOCKS_AT_ONCE):
        block = rows[start : start + _STOCKS_AT_ONCE]
        stocks = {name: values[block, np.newaxis] for name, values in given.items()}
        drawn = {name: _draw(name, stocks, quantiles[name]) for name in INPUTS}
        yield block, stocks, drawn, impossible_rows(drawn)


def _stratified(name: str, seed: int) -> Array:
    """Evenly spaced probabilities, shuffled differently for each input (a Latin hypercube)."""
    generator = np.random.default_rng([seed, zlib.crc32(name.encode())])
    return (generator.permutation(DRAWS) + 0.5) / DRAWS


def _draw(name: str, stocks: Columns, quantiles: Array) -> Array:
    """Uniform within a range; lognormal about the value, as its median, for a CV."""
    low, high = stocks[f"{name}_low"], stocks[f"{name}_high"]
    values = stocks[name]
    if INPUTS[name].takes_cv:
        log_sd = np.sqrt(np.log1p(np.nan_to_num(stocks[f"{name}_cv"]) ** 2))
        values = values * np.exp(log_sd * scipy.special.ndtri(quantiles))
    return np.where(np.isnan(low), values, low + (high - low) * quantiles)


def summarise(centre: float, ordered: Array) -> InputSpread:
    """Measure the spread about `centre` of the sorted draws of M."""
    if not len(ordered):
        return InputSpread(0.0, centre, centre, lost=1.0)
    tail = int(0.025 * len(ordered))
    return InputSpread(
        log_sd=float(np.sqrt(np.mean(np.log(ordered / centre) ** 2))),
        low=float(ordered[tail]),
        high=float(ordered[-1 - tail]),
        lost=1 - len(ordered) / DRAWS,
    )
