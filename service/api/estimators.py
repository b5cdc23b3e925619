"""Routes that describe the published estimators."""

from flask import Blueprint

from service.api.routing import route
from service.context import Context
from service.usecases.predictions import catalogue
from service.usecases.predictions.catalogue import Catalogue, EstimatorInfo
from service.usecases.schema import AsOf, Download

blueprint = Blueprint("estimators", __name__)


@route(blueprint, "GET", "/estimators")
def list_estimators(context: Context, query: AsOf) -> Catalogue:
    """Every published estimator, with its error on this database."""
    return catalogue.list_estimators(context, query)


@route(blueprint, "GET", "/estimators.csv")
def estimators_csv(context: Context, query: AsOf) -> Download:
    """The catalogue as CSV."""
    return catalogue.estimators_csv(context, query)


@route(blueprint, "GET", "/estimators/<estimator>")
def get_estimator(context: Context, estimator: str, query: AsOf) -> EstimatorInfo:
    """One published estimator."""
    return catalogue.get_estimator(context, estimator, query)
