"""Predicting M for users' stocks from a fit, new or saved."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from db.errors import InvalidInputError
from estimators.refit.model import Fit, Model
from estimators.refit.sample import columns_of
from estimators.taxonomic.refit import TaxonomicFit
from service.usecases.fits.replies import FitPrediction
from service.usecases.fits.requests import Stock


def check_stocks(model: Model, stocks: Sequence[Stock]) -> None:
    positive, inputs = model.positive, model.inputs
    for index, stock in enumerate(stocks):
        for name in inputs:
            place = f"predict.{index}.{name}"
            if name not in stock:
                needed = f"{model.id} predicts from {', '.join(inputs)}"
                raise InvalidInputError(f"Stock {index + 1} lacks {name}: {needed}.", place)
            if name in positive and float(stock[name]) <= 0:
                message = f"{name} must be above 0, since {model.id} takes its logarithm."
                raise InvalidInputError(f"Stock {index + 1}: {message}", place)


def predict_stocks(fit: Fit, stocks: Sequence[Stock], level: float) -> list[FitPrediction]:
    if not stocks:
        return []
    model = fit.model
    check_stocks(model, stocks)
    columns = columns_of(
        pd.DataFrame(stocks, index=range(len(stocks))), (*model.inputs, *model.optional)
    )
    found = fit.predict(columns, level)
    rows = np.column_stack([found.m, found.low, found.high])
    predictions = []
    for stock, (m, low, high) in zip(stocks, rows.tolist(), strict=True):
        warnings = fit.cautions_for(stock)
        if not 0 < low <= m <= high < np.inf:
            m = low = high = None
            warnings.append("The fitted equation gives no positive, finite M for these inputs.")
        elif m in (low, high):
            warnings.append(
                "The fitted equation strays from the records here: this M is beyond what they "
                "support, and the interval was widened to reach it. Prefer another model."
            )
        predictions.append(FitPrediction(inputs=stock, m=m, low=low, high=high, warnings=warnings))
    if isinstance(fit, TaxonomicFit):
        for prediction, answer in zip(predictions, fit.answers(columns), strict=True):
            prediction.taxonomic = answer if prediction.m else None
    return predictions
