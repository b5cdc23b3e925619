"""Every estimate for one stock, and the one to use."""

from collections.abc import Sequence
from dataclasses import asdict

from pydantic import Field

from db.errors import InvalidInputError
from estimators.published import ESTIMATORS, Estimator
from estimators.published.accuracy import Accuracy
from estimators.published.prediction import Stock, predict_stock
from estimators.published.recommendation import (
    CANDIDATES,
    HEADLINE,
    Recommendation,
    StudyChoice,
    compare_studies,
)
from estimators.published.results import Derived, Estimate, Skipped
from service.context import Context
from service.usecases.csv_text import csv_download
from service.usecases.predictions.reference_data import EvidenceSummary, Knowledge, knowledge_of
from service.usecases.predictions.requests import (
    Choice,
    LifeHistory,
    Simulation,
    StockInputs,
    numbers_of,
    taxon_of,
)
from service.usecases.schema import Download, Reply
from service.usecases.taxonomic.estimates import (
    TAXONOMIC,
    Advised,
    TaxonomicReport,
    advise,
    names_a_taxon,
)

NOTHING_APPLIES = "These inputs give no estimate to recommend. Give tmax, or k and linf_cm."
_CSV_COLUMNS = (
    *("estimator", "recommended", "family", "quantity", "m", "low", "high", "log_sd"),
    *("interval_basis", "annual_mortality", "survival_to_tmax", "based_on", "derived"),
    *("warnings", "skipped"),
)


class PredictionRequest(Simulation, StockInputs):
    estimator: list[str] = Field(
        default_factory=list,
        max_length=200,
        description="Ids of estimators, taxonomic, or all (the default), headline or recommended.",
    )


class StockPrediction(Reply):
    recommended: Recommendation | None = Field(description="Chosen from all the estimators.")
    items: list[Estimate]
    skipped: list[Skipped]
    derived: list[Derived] = Field(description="Inputs worked out from the given ones.")
    warnings: list[str] = Field(description="About the inputs and the taxonomy.")
    taxonomic: TaxonomicReport | None = Field(
        None, description="What is behind the taxonomic model's estimate, if it gave one."
    )


class Prediction(StockPrediction):
    studies: list[StudyChoice] = Field(description="What each of the three recent studies advises.")
    inputs: dict[str, float]
    input_warnings: dict[str, list[str]] = Field(description="By the input that they concern.")
    taxonomy: dict[str, str] = Field(description="As given, and completed from the database.")
    accuracy: dict[str, Accuracy] = Field(description="Where each interval's SD comes from.")
    evidence: EvidenceSummary
    seed: int


def predict(context: Context, request: PredictionRequest) -> Prediction:
    chosen = Choice.of(request.estimator, default="all")
    knowledge = knowledge_of(context, request.release)
    stock, warnings = as_stock(request, knowledge, taxon_suffices=True)
    advised = advise_one(context, knowledge, stock, chosen.published, request.seed)
    core, result = summarise(stock, advised, chosen, warnings), advised.result
    best = core.recommended
    shown = [each.estimator for each in core.items] + ([best.estimator] if best else [])
    return Prediction(
        **dict(core),
        studies=compare_studies(result.estimates, best.m) if best else [],
        inputs=dict(stock.values),
        input_warnings=result.doubts,
        taxonomy=dict(stock.taxonomy),
        accuracy={name: accuracy_of(name, knowledge, advised) for name in shown},
        evidence=knowledge.summary,
        seed=request.seed,
    )


def predict_csv(context: Context, request: PredictionRequest) -> Download:
    """A row for each estimator asked for, and always one for the recommended estimator."""
    prediction = predict(context, request)
    best = prediction.recommended and prediction.recommended.estimator
    rows = [asdict(item) for item in prediction.items]
    if prediction.recommended and best not in (row["estimator"] for row in rows):
        rows.insert(0, asdict(prediction.recommended))
    for row in rows:
        row["recommended"] = row["estimator"] == best
    rows += [
        {"estimator": each.estimator, "recommended": False, "skipped": each.reason}
        for each in prediction.skipped
    ]
    return csv_download("predictions.csv", _CSV_COLUMNS, rows)


def advise_one(
    context: Context, knowledge: Knowledge, stock: Stock, chosen: Sequence[Estimator], seed: int
) -> Advised:
    result = predict_stock(stock, with_candidates(chosen), knowledge.evidence, seed)
    return advise(context, knowledge.summary.revision, [(stock, result)], seed)[0]


def accuracy_of(name: str, knowledge: Knowledge, advised: Advised) -> Accuracy:
    if name == TAXONOMIC and advised.report:
        return advised.report.accuracy
    return knowledge.evidence.accuracy[name]


def as_stock(
    given: LifeHistory, knowledge: Knowledge, taxon_suffices: bool = False
) -> tuple[Stock, list[str]]:
    """The stock with its taxonomy completed, and the warnings from completing it."""
    taxonomy, warnings = knowledge.lineages.complete(taxon_of(given))
    stock = Stock(numbers_of(given), taxonomy)
    if not stock.values and not (taxon_suffices and names_a_taxon(stock)):
        raise InvalidInputError("Give at least one input, such as tmax, or k and linf_cm.")
    return stock, warnings


def with_candidates(chosen: Sequence[Estimator]) -> list[Estimator]:
    """The recommendation does not depend on which estimators are shown."""
    return list(dict.fromkeys([*chosen, *(ESTIMATORS[name] for name in CANDIDATES + HEADLINE)]))


def summarise(
    stock: Stock, advised: Advised, chosen: Choice, warnings: list[str]
) -> StockPrediction:
    result, recommended = advised.result, advised.recommended
    shown = chosen.ids(names_a_taxon(stock))
    doubts = [text for texts in result.doubts.values() for text in texts]
    return StockPrediction(
        recommended=recommended,
        items=[result.estimates[name] for name in shown if name in result.estimates],
        skipped=[result.skipped[name] for name in shown if name in result.skipped],
        derived=result.derived,
        warnings=doubts + warnings + ([] if recommended else [NOTHING_APPLIES]),
        taxonomic=advised.report,
    )
