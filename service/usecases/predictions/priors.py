"""A lognormal prior for M, from one estimator or pooled from several."""

from dataclasses import replace

from pydantic import Field

from db.errors import InvalidInputError
from estimators.priors import Prior
from estimators.published import ESTIMATORS
from estimators.published.accuracy import Accuracy
from estimators.published.pooling import Correlation, Pooled, pool_estimates
from estimators.published.prediction import Stock, predict_stock
from estimators.published.recommendation import recommend
from estimators.published.results import Derived, Estimate, StockResult
from estimators.stock_synthesis import parameter_line
from service.context import Context
from service.usecases.csv_text import csv_download
from service.usecases.predictions.knowledge import EvidenceSummary, knowledge_of
from service.usecases.predictions.requests import (
    Simulation,
    StockInputs,
    find_estimator,
    listed_names,
)
from service.usecases.predictions.single import NOTHING_APPLIES, as_stock, with_candidates
from service.usecases.schema import Download, Reply

_MOST_POOLED = len(ESTIMATORS)
_CSV_COLUMNS = (
    *("median", "mean", "log_mean", "log_sd", "cv", "low", "high", "estimators", "weights"),
    *("stock_synthesis", "warnings"),
)


class PriorRequest(Simulation, StockInputs):
    estimator: list[str] = Field(
        default_factory=list,
        max_length=_MOST_POOLED,
        description="The estimators to pool. The default is the recommended one alone.",
    )
    weight: list[float] = Field(
        default_factory=list,
        max_length=_MOST_POOLED,
        description="One for each estimator, in order. The default gives the least variance.",
    )
    log_sd: float | None = Field(
        None, ge=0.001, le=5, description="Your own SD of ln M, in place of the computed one."
    )
    phase: int = Field(
        2, ge=-99, le=99, description="The Stock Synthesis phase; a negative one fixes M."
    )


class PriorMember(Reply):
    estimator: str
    m: float
    log_sd: float | None
    weight: float
    accuracy: Accuracy


class PriorReply(Reply):
    median: float
    mean: float
    log_mean: float = Field(description="The mean of ln M, which is ln(median).")
    log_sd: float = Field(description="The SD of ln M.")
    cv: float
    low: float = Field(description="The 2.5% quantile.")
    high: float = Field(description="The 97.5% quantile.")
    stock_synthesis: str = Field(description="A parameter line for Stock Synthesis 3.30.")
    members: list[PriorMember]
    correlations: list[Correlation]
    derived: list[Derived]
    warnings: list[str]
    evidence: EvidenceSummary


def make_prior(context: Context, request: PriorRequest) -> PriorReply:
    chosen = [find_estimator(name) for name in listed_names(request.estimator)]
    if len(chosen) > _MOST_POOLED:
        raise InvalidInputError(f"Pool at most {_MOST_POOLED} estimators.", "estimator")
    knowledge = knowledge_of(context, request.release)
    stock, warnings = as_stock(request, knowledge)
    result = predict_stock(stock, with_candidates(chosen), knowledge.evidence, request.seed)
    members = _members([each.id for each in chosen], stock, result)

    if request.log_sd and len(members) == 1 and len(request.weight) <= 1:
        pooled = Pooled(Prior(members[0].m, request.log_sd), [1.0], [], [])
    else:
        weights = request.weight or None
        pooled = pool_estimates(members, knowledge.evidence, result.uncertain, weights)
    prior = replace(pooled.prior, log_sd=request.log_sd or pooled.prior.log_sd)
    warnings += [f"{each.estimator}: {text}" for each in members for text in each.warnings]
    if request.log_sd and result.uncertain:
        warnings.append("log_sd is used as given: the inputs' uncertainty is not added to it.")
    return PriorReply(
        median=prior.median,
        mean=prior.mean,
        log_mean=prior.log_mean,
        log_sd=prior.log_sd,
        cv=prior.cv,
        low=prior.low,
        high=prior.high,
        stock_synthesis=parameter_line(prior, request.phase),
        members=[
            PriorMember(
                estimator=each.estimator,
                m=each.m,
                log_sd=each.log_sd,
                weight=weight,
                accuracy=knowledge.evidence.accuracy[each.estimator],
            )
            for each, weight in zip(members, pooled.weights, strict=True)
        ],
        correlations=pooled.correlations,
        derived=result.derived,
        warnings=list(dict.fromkeys(warnings + pooled.warnings)),
        evidence=knowledge.summary,
    )


def prior_csv(context: Context, request: PriorRequest) -> Download:
    prior = make_prior(context, request)
    members = {
        "estimators": [each.estimator for each in prior.members],
        "weights": [each.weight for each in prior.members],
    }
    return csv_download("prior.csv", _CSV_COLUMNS, [dict(prior) | members])


def _members(names: list[str], stock: Stock, result: StockResult) -> list[Estimate]:
    if not names:
        if not (best := recommend(result.estimates, stock.taxonomy)):
            raise InvalidInputError(NOTHING_APPLIES)
        names = [best.estimator]
    for name in names:
        if skipped := result.skipped.get(name):
            field = skipped.missing[0] if skipped.missing else "estimator"
            raise InvalidInputError(f"{name} gives no estimate. {skipped.reason}", field)
    return [result.estimates[name] for name in names]
