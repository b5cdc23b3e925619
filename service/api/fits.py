"""Routes that refit a model."""

from flask import Blueprint

from db.records.filters import Filter
from service.api.routing import route
from service.context import Context
from service.usecases.fits import models, report, reproduce, tables
from service.usecases.fits.replies import FitReply
from service.usecases.fits.requests import FitBody, FitRequest, FitTableRequest
from service.usecases.schema import Download

blueprint = Blueprint("fits", __name__)


@route(blueprint, "GET", "/models")
def list_models() -> models.ModelList:
    """The models that can be refitted."""
    return models.list_models()


@route(blueprint, "GET", "/models.csv")
def models_csv() -> Download:
    """The models that can be refitted, as CSV."""
    return tables.models_table(models.list_models())


@route(blueprint, "GET", "/fits/<model>", costly=True)
def get_fit(context: Context, model: str, wanted: Filter, query: FitRequest) -> FitReply:
    """Fit a model to the records that pass the filter.

    The result depends only on the URL and the data, so with `release=` the URL is a citation.
    """
    return report.fit_model(context, model, wanted, query)


@route(blueprint, "GET", "/fits/<model>.csv", costly=True)
def fit_csv(context: Context, model: str, wanted: Filter, query: FitTableRequest) -> Download:
    """A fit's coefficients, predictions, residuals or curves, as CSV."""
    return tables.fit_csv(context, model, wanted, query)


@route(blueprint, "POST", "/fits", costly=True)
def post_fit(context: Context, body: FitBody) -> FitReply:
    """Fit a model, and predict M for many stocks from that fit. Nothing is stored."""
    return report.fit_from_body(context, body)


@route(blueprint, "GET", "/reproduction", costly=True)
def reproduction(context: Context, query: reproduce.ReproductionRequest) -> reproduce.Reproduction:
    """The tables of Then et al. and Gislason et al., as printed and as recomputed."""
    return reproduce.reproduce(context, query)
