"""Predicting M for stocks from a fit, new or saved."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from estimators.errors import InputError
from estimators.published import checks
from estimators.published.inputs import INPUTS
from estimators.refit.model import Fit, Model
from estimators.refit.sample import columns_of
from estimators.warnings import CodedWarning

_NO_M = CodedWarning(
    "no_estimate", "The fitted equation gives no positive, finite M for these inputs."
)
_STRAYS = CodedWarning(
    "poor_fit",
    "The fitted equation strays from the records here: this M is beyond what they support, and "
    "the interval was widened to reach it. Prefer another model.",
)


def check_stock(model: Model, stock: Mapping[str, Any]) -> None:
    """Refuse a stock that lacks one of the model's inputs, or has one with no logarithm."""
    for name in model.inputs:
        if name not in stock:
            needed = f"{model.id} predicts from {', '.join(model.inputs)}"
            raise InputError(f"It lacks {name}: {needed}.", name)
        if name in model.positive and stock[name] <= 0:
            raise InputError(f"{name} must be above 0, since {model.id} takes its logarithm.", name)


def predict(fit: Fit, stocks: pd.DataFrame, level: float = 0.95) -> pd.DataFrame:
    """Tabulate `m`, `low`, `high`, `warnings` and the model's own `details` for each stock.

    The stocks must have passed `check_stock`. M is NaN where the equation gives none.
    """
    columns = columns_of(stocks, (*fit.model.inputs, *fit.model.optional))
    found = fit.predict(columns, level)
    is_sound = (found.low > 0) & (found.low <= found.m) & (found.m <= found.high)
    is_sound &= found.high < np.inf
    numbers = columns_of(stocks, INPUTS)
    doubts, contradictions = checks.find_doubts(numbers), checks.find_contradictions(numbers)
    warnings = []
    for row, stock in enumerate(stocks.reindex(columns=list(columns)).to_dict("records")):
        known = {str(name): value for name, value in stock.items() if not pd.isna(value)}
        own = [text for name in known for text in doubts.get(row, {}).get(name, ())]
        if row in contradictions:  # no error, as the model may use neither of the two inputs
            own.append(CodedWarning("doubtful_input", str(contradictions[row])))
        own += fit.cautions_for(known)
        if not is_sound[row]:
            own.append(_NO_M)
        elif found.m[row] in (found.low[row], found.high[row]):
            own.append(_STRAYS)
        warnings.append(own)
    table = pd.DataFrame({**vars(found), "details": fit.details_for(columns)}, index=stocks.index)
    table.loc[~is_sound] = np.nan
    return table.assign(warnings=pd.Series(warnings, index=stocks.index, dtype=object))
