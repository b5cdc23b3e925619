"""A lognormal prior for M, from one estimator or pooled from several."""

from pydantic import Field

from db.errors import InvalidInputError
from estimators.published import ESTIMATORS
from estimators.published.accuracy import Accuracy
from estimators.published.pooling import Correlation
from estimators.published.results import Derived
from estimators.stock_synthesis import parameter_line
from estimators.taxonomic import TAXONOMIC
from estimators.taxonomic.recommendation import TaxonomicReport
from estimators.warnings import CodedWarning, code_of
from service.context import Context
from service.usecases.names import NameMatches
from service.usecases.predictions.requests import (
    Simulation,
    StockInputs,
    find_estimator,
    listed_names,
)
from service.usecases.reference_data import EvidenceSummary, reference_for
from service.usecases.schema import Download, Reply, WithWarnings, csv_download

_MOST_POOLED = len(ESTIMATORS)
PRIOR_NUMBERS = ("median", "mean", "log_mean", "log_sd", "cv", "low", "high")
_CSV_COLUMNS = (*PRIOR_NUMBERS, "estimators", "weights", "stock_synthesis", "warnings")


class PriorRequest(Simulation, StockInputs):
    estimator: list[str] = Field(
        [],
        max_length=_MOST_POOLED,
        description="The estimators to pool. The default is the recommended one alone.",
    )
    weight: list[float] = Field(
        [],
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


class PriorReply(WithWarnings):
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
    evidence: EvidenceSummary
    names: NameMatches
    taxonomic: TaxonomicReport | None = Field(
        None, description="What is behind the prior, if it is the taxonomic model's."
    )


def make_prior(context: Context, request: PriorRequest) -> PriorReply:
    """Make a lognormal prior for M, with its Stock Synthesis line.

    Several estimators are pooled with allowance for the correlation of their errors.
    """
    names = listed_names(request.estimator)
    chosen = [find_estimator(name) for name in names if name != TAXONOMIC]
    if TAXONOMIC in names and len(names) > 1:
        message = f"{TAXONOMIC} already weighs the traits together, so it cannot be pooled."
        raise InvalidInputError(message, "estimator")
    if len(chosen) > _MOST_POOLED:
        raise InvalidInputError(f"Pool at most {_MOST_POOLED} estimators.", "estimator")
    reference, places = reference_for(context, request.release, [vars(request)])
    predictor = reference.predictor
    advice = predictor.advise(places.placed(vars(request)), chosen, request.seed)
    members, pooled = predictor.prior(advice, names, request.weight, request.log_sd)
    prior, warnings = pooled.prior, [*advice.stock.taxonomy_warnings]
    for each in members:
        warnings += [CodedWarning(code_of(w), f"{each.estimator}: {w}") for w in each.warnings]
    return PriorReply(
        **{name: getattr(prior, name) for name in PRIOR_NUMBERS},
        stock_synthesis=parameter_line(prior, request.phase),
        members=[
            PriorMember(
                estimator=each.estimator,
                m=each.m,
                log_sd=each.log_sd,
                weight=weight,
                accuracy=predictor.accuracy(each.estimator, advice),
            )
            for each, weight in zip(members, pooled.weights, strict=True)
        ],
        correlations=pooled.correlations,
        derived=advice.result.derived,
        warnings=list(dict.fromkeys(warnings + pooled.warnings)),
        evidence=reference.summary,
        names=places.matches(vars(request)),
        taxonomic=advice.taxonomic if members[0].estimator == TAXONOMIC else None,
    )


def prior_table(prior: PriorReply) -> Download:
    """Give the prior as one row of CSV."""
    members = {
        "estimators": [each.estimator for each in prior.members],
        "weights": [each.weight for each in prior.members],
    }
    return csv_download("prior.csv", _CSV_COLUMNS, [dict(prior) | members])
