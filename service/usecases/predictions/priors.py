"""A lognormal prior for M, from one estimator or pooled from several."""

from dataclasses import replace

from pydantic import Field

from db.errors import InvalidInputError
from estimators.priors import Prior
from estimators.published import ESTIMATORS
from estimators.published.accuracy import Accuracy
from estimators.published.pooling import Correlation, Pooled, pool_estimates
from estimators.published.results import Derived, Estimate
from estimators.stock_synthesis import parameter_line
from service.context import Context
from service.usecases.csv_text import csv_download
from service.usecases.predictions.reference_data import EvidenceSummary, knowledge_of
from service.usecases.predictions.requests import (
    Simulation,
    StockInputs,
    find_estimator,
    listed_names,
)
from service.usecases.predictions.single import NOTHING_APPLIES, accuracy_of, advise_one, as_stock
from service.usecases.schema import Download, Reply
from service.usecases.taxonomic.estimates import TAXONOMIC, Advised, TaxonomicReport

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
    taxonomic: TaxonomicReport | None = Field(
        None, description="What is behind the prior, if it is the taxonomic model's."
    )


def make_prior(context: Context, request: PriorRequest) -> PriorReply:
    names = listed_names(request.estimator)
    chosen = [find_estimator(name) for name in names if name != TAXONOMIC]
    if TAXONOMIC in names and len(names) > 1:
        message = f"{TAXONOMIC} already weighs the traits together, so it cannot be pooled."
        raise InvalidInputError(message, "estimator")
    if len(chosen) > _MOST_POOLED:
        raise InvalidInputError(f"Pool at most {_MOST_POOLED} estimators.", "estimator")
    knowledge = knowledge_of(context, request.release)
    stock, warnings = as_stock(request, knowledge, taxon_suffices=True)
    advised = advise_one(context, knowledge, stock, chosen, request.seed)
    result, members = advised.result, _members(names, advised)

    is_taxonomic = members[0].estimator == TAXONOMIC
    if is_taxonomic and len(request.weight) > 1:
        raise InvalidInputError(f"{TAXONOMIC} stands alone, so it takes no weights.", "weight")
    own_sd = request.log_sd or (members[0].log_sd if is_taxonomic else None)
    if own_sd and len(members) == 1 and len(request.weight) <= 1:
        pooled = Pooled(Prior(members[0].m, own_sd), [1.0], [], [])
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
                accuracy=accuracy_of(each.estimator, knowledge, advised),
            )
            for each, weight in zip(members, pooled.weights, strict=True)
        ],
        correlations=pooled.correlations,
        derived=result.derived,
        warnings=list(dict.fromkeys(warnings + pooled.warnings)),
        evidence=knowledge.summary,
        taxonomic=advised.report if is_taxonomic else None,
    )


def prior_csv(context: Context, request: PriorRequest) -> Download:
    prior = make_prior(context, request)
    members = {
        "estimators": [each.estimator for each in prior.members],
        "weights": [each.weight for each in prior.members],
    }
    return csv_download("prior.csv", _CSV_COLUMNS, [dict(prior) | members])


def _members(names: list[str], advised: Advised) -> list[Estimate]:
    result = advised.result
    if not names:
        if not (best := advised.recommended):
            raise InvalidInputError(NOTHING_APPLIES)
        names = [best.estimator]
    for name in names:
        if skipped := result.skipped.get(name):
            field = skipped.missing[0] if skipped.missing else "estimator"
            raise InvalidInputError(f"{name} gives no estimate. {skipped.reason}", field)
    return [result.estimates[name] for name in names]
