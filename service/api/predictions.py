"""Routes that predict M from the published estimators."""

from flask import Blueprint

from db.errors import InvalidInputError
from service.api.routing import route
from service.context import Context
from service.usecases.predictions import batch, curves, priors, single
from service.usecases.predictions.batch import Batch, BatchPrediction, BatchRequest, SheetRequest
from service.usecases.predictions.curves import AtAgeRequest, AtLengthRequest, Curves
from service.usecases.predictions.priors import PriorReply, PriorRequest
from service.usecases.predictions.single import Prediction, PredictionRequest
from service.usecases.schema import Download, Upload

blueprint = Blueprint("predictions", __name__)


@route(blueprint, "GET", "/predictions")
def predict(context: Context, query: PredictionRequest) -> Prediction:
    """Every estimate that applies to a stock, which one to use, and why."""
    return single.predict(context, query)


@route(blueprint, "GET", "/predictions.csv")
def predict_csv(context: Context, query: PredictionRequest) -> Download:
    """The estimates for a stock as CSV, one row an estimator."""
    return single.predict_csv(context, query)


@route(blueprint, "POST", "/predictions", costly=True)
def predict_many(
    context: Context, body: BatchRequest | None, form: SheetRequest | None, file: Upload | None
) -> BatchPrediction | Download:
    """Estimates for many stocks, from JSON or an uploaded sheet.

    A bad stock gets an `error` and does not stop the others.
    """
    return _batch(context, body, form, file).as_json()


@route(blueprint, "POST", "/predictions.csv", costly=True)
def predict_many_csv(
    context: Context, body: BatchRequest | None, form: SheetRequest | None, file: Upload | None
) -> Download:
    """Estimates for many stocks as CSV, one row a stock."""
    return _batch(context, body, form, file).as_csv()


@route(blueprint, "GET", "/priors")
def prior(context: Context, query: PriorRequest) -> PriorReply:
    """A lognormal prior for M, with its Stock Synthesis line.

    Several estimators are pooled with allowance for the correlation of their errors.
    """
    return priors.make_prior(context, query)


@route(blueprint, "GET", "/priors.csv")
def prior_csv(context: Context, query: PriorRequest) -> Download:
    """The prior as one row of CSV."""
    return priors.prior_csv(context, query)


@route(blueprint, "GET", "/m-at-age")
def m_at_age(context: Context, query: AtAgeRequest) -> Curves:
    """M and survivorship at each age, with Stock Synthesis rows."""
    return curves.m_at_age(context, query)


@route(blueprint, "GET", "/m-at-age.csv")
def m_at_age_csv(context: Context, query: AtAgeRequest) -> Download:
    """M and survivorship at each age, as CSV."""
    return curves.curves_csv(curves.m_at_age(context, query), "age")


@route(blueprint, "GET", "/m-at-length")
def m_at_length(context: Context, query: AtLengthRequest) -> Curves:
    """M at each of a series of lengths."""
    return curves.m_at_length(context, query)


@route(blueprint, "GET", "/m-at-length.csv")
def m_at_length_csv(context: Context, query: AtLengthRequest) -> Download:
    """M at each of a series of lengths, as CSV."""
    return curves.curves_csv(curves.m_at_length(context, query), "length_cm")


def _batch(
    context: Context, body: BatchRequest | None, form: SheetRequest | None, file: Upload | None
) -> Batch:
    if body:
        return batch.predict_many(context, body)
    if form and file:
        return batch.predict_sheet(context, form, file)
    raise InvalidInputError(
        'Send JSON such as {"stocks": [{"tmax": 30}]}, or a sheet as the part "file" of a form.'
    )
