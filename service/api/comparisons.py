"""Routes that set fits side by side."""

from flask import Blueprint

from db.records.filters import Filter
from service.api.routing import route
from service.context import Context
from service.usecases.fits import tables
from service.usecases.fits.comparisons import Comparison, ComparisonRequest, compare
from service.usecases.fits.nested import NestedReply, NestedRequest, compare_nested
from service.usecases.fits.robustness import Robustness, RobustnessRequest, check_robustness
from service.usecases.schema import Download

blueprint = Blueprint("comparisons", __name__)


@route(blueprint, "GET", "/comparisons", costly=True)
def comparison(context: Context, wanted: Filter, query: ComparisonRequest) -> Comparison:
    """Refitted models and published estimators, ranked on the records that all can use."""
    return compare(context, wanted, query)


@route(blueprint, "GET", "/comparisons.csv", costly=True)
def comparison_csv(context: Context, wanted: Filter, query: ComparisonRequest) -> Download:
    """The ranking, as CSV."""
    return tables.comparison_table(compare(context, wanted, query))


@route(blueprint, "GET", "/nested-tests", costly=True)
def nested_test(context: Context, wanted: Filter, query: NestedRequest) -> NestedReply:
    """The likelihood-ratio test of a model against a special case of it."""
    return compare_nested(context, wanted, query)


@route(blueprint, "GET", "/nested-tests.csv", costly=True)
def nested_test_csv(context: Context, wanted: Filter, query: NestedRequest) -> Download:
    """The likelihood-ratio test, as CSV."""
    return tables.nested_table(compare_nested(context, wanted, query))


@route(blueprint, "GET", "/robustness/<model>", costly=True)
def robustness(
    context: Context, model: str, wanted: Filter, query: RobustnessRequest
) -> Robustness:
    """One model refitted by group or under several filters, with its coefficients side by side."""
    return check_robustness(context, model, wanted, query)


@route(blueprint, "GET", "/robustness/<model>.csv", costly=True)
def robustness_csv(
    context: Context, model: str, wanted: Filter, query: RobustnessRequest
) -> Download:
    """The coefficients of each refit, as CSV."""
    return tables.robustness_table(check_robustness(context, model, wanted, query))
