"""Routes that estimate mortality from a stock's own data."""

from flask import Blueprint

from service.api.routing import route
from service.context import Context
from service.usecases import direct
from service.usecases.direct import DirectReply

blueprint = Blueprint("direct", __name__)


@route(blueprint, "POST", "/direct/chapman_robson")
def chapman_robson(context: Context, body: direct.ChapmanRobsonRequest) -> DirectReply:
    """Z from a catch curve, by Chapman & Robson's estimator."""
    return direct.estimate(context, "chapman_robson", body)


@route(blueprint, "POST", "/direct/regression")
def regression(context: Context, body: direct.RegressionRequest) -> DirectReply:
    """Z from a catch curve, by regression of ln(count) on age."""
    return direct.estimate(context, "regression", body)


@route(blueprint, "POST", "/direct/beverton_holt")
def beverton_holt(context: Context, body: direct.BevertonHoltRequest) -> DirectReply:
    """Z from mean length, by Beverton & Holt's equation."""
    return direct.estimate(context, "beverton_holt", body)


@route(blueprint, "POST", "/direct/z_against_effort")
def z_against_effort(context: Context, body: direct.EffortRequest) -> DirectReply:
    """M as the intercept of Z against fishing effort."""
    return direct.estimate(context, "z_against_effort", body)


@route(blueprint, "POST", "/direct/abundance_ratio")
def abundance_ratio(context: Context, body: direct.AbundanceRequest) -> DirectReply:
    """M from surveys a year apart and the catch between, by Somerton's method."""
    return direct.estimate(context, "abundance_ratio", body)
