"""The taxonomic model's part in a prediction, for one stock or a block of them."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from db.records.filters import Filter
from estimators.priors import interval
from estimators.published.accuracy import Accuracy
from estimators.published.estimator import LARGEST_M, SMALLEST_M, Family
from estimators.published.prediction import Stock, why_withheld
from estimators.published.propagation import InputSpread
from estimators.published.recommendation import Recommendation, recommend
from estimators.published.results import Estimate, Skipped, StockResult
from estimators.published.taxa import FISH
from estimators.taxonomic.advice import THE_MEAN, Adviser, Trial
from estimators.taxonomic.answers import Answer, answers, cautions
from estimators.taxonomic.background import Taxonomy
from estimators.taxonomic.model import TaxonomicModel
from estimators.taxonomic.pool import ENOUGH_SPECIES, Pool, Traits
from estimators.taxonomic.spreads import input_spreads
from estimators.taxonomic.traits import TRAITS
from estimators.taxonomic.tree import RANKS, Lineage
from service.context import FEW_STATES, Context
from service.usecases.taxonomic.sources import adult_records, background_of

TAXONOMIC = "taxonomic"
_NO_TAXON = Skipped(TAXONOMIC, "Needs a species, genus or family.", ["species"])
_NO_FISH = Skipped(TAXONOMIC, "It is trained on fishes, and this stock is not one.", [])


@dataclass(frozen=True, slots=True)
class TaxonomicReport(Answer):
    """`log_sd` is the model's alone. `reason` says why it is recommended, or why it is not."""

    n_records: int
    n_species: int
    trial: Trial | None
    recommended: bool
    reason: str

    @property
    def accuracy(self) -> Accuracy:
        description = (
            f"From the taxonomic model, fitted to {self.n_records} adult records of "
            f"{self.n_species} species in the database."
        )
        return Accuracy("database", self.log_sd, self.log_sd, description, None, None)


@dataclass(frozen=True, slots=True)
class Advised:
    """A stock's results with the model's among them, and the estimate to use."""

    result: StockResult
    recommended: Recommendation | None
    report: TaxonomicReport | None = None


@dataclass(frozen=True, slots=True)
class _Case:
    stock: Stock
    result: StockResult
    known: dict[str, float]
    lineage: Lineage
    warnings: list[str]


def names_a_taxon(stock: Stock) -> bool:
    return not stock.taxonomy.keys().isdisjoint(RANKS)


def advise(
    context: Context,
    revision: int,
    stocks: Sequence[tuple[Stock, StockResult]],
    seed: int,
) -> list[Advised]:
    """No stock affects another. Without a taxon among them, the model is never fitted."""
    advised: dict[int, Advised] = {}
    groups: dict[Traits, dict[int, _Case]] = defaultdict(dict)
    source = None
    for index, (stock, result) in enumerate(stocks):
        if not names_a_taxon(stock):
            advised[index] = _without(stock, result, _NO_TAXON)
        elif not FISH.includes(stock.taxonomy):
            advised[index] = _without(stock, result, _NO_FISH)
        else:
            adviser, taxonomy = source = source or _source(context, revision)
            case = _Case(stock, result, _known(stock, result), *taxonomy.place(stock.taxonomy))
            groups[adviser.usable(tuple(case.known))][index] = case
    for traits, cases in groups.items():
        found = _advise_group(adviser, traits, list(cases.values()), seed)
        advised.update(zip(cases, found, strict=True))
    return [advised[index] for index in range(len(stocks))]


def _source(context: Context, revision: int) -> tuple[Adviser, Taxonomy]:
    background = background_of(context, revision)
    with context.reading(revision=revision) as snapshot:
        adviser = context.cached(
            ("adviser", snapshot.stamp()),
            lambda: Adviser(Pool(adult_records(snapshot, Filter()), background.studies)),
            FEW_STATES,
        )
    return adviser, background.taxonomy


def _known(stock: Stock, result: StockResult) -> dict[str, float]:
    """Given traits and the midpoints of ranges. One worked out from another adds nothing."""
    values = {each.field: each.value for each in result.derived} | dict(stock.values)
    return {n: values[n] for n in TRAITS if n in stock.values or f"{n}_low" in stock.values}


def _without(stock: Stock, result: StockResult, skipped: Skipped) -> Advised:
    return Advised(
        replace(result, skipped=result.skipped | {TAXONOMIC: skipped}),
        recommend(result.estimates, stock.taxonomy),
    )


def _advise_group(adviser: Adviser, traits: Traits, cases: list[_Case], seed: int) -> list[Advised]:
    model = adviser.model(traits)
    if isinstance(model, str):
        return [_without(case.stock, case.result, Skipped(TAXONOMIC, model, [])) for case in cases]
    lineages = [case.lineage for case in cases]
    values = {name: np.array([case.known[name] for case in cases]) for name in traits}
    uncertain = {
        row: case.stock.values
        for row, case in enumerate(cases)
        if not case.result.uncertain.isdisjoint(traits)
    }
    spreads = input_spreads(model, lineages, values, uncertain, seed)
    return [
        _advise_one(adviser, model, case, answer, spreads.get(row))
        for row, (case, answer) in enumerate(
            zip(cases, answers(model, lineages, values), strict=True)
        )
    ]


def _advise_one(
    adviser: Adviser, model: TaxonomicModel, case: _Case, answer: Answer, spread: InputSpread | None
) -> Advised:
    m = math.exp(answer.log_mean)
    if not SMALLEST_M <= m <= LARGEST_M:
        return _without(case.stock, case.result, Skipped(TAXONOMIC, why_withheld(m), []))
    estimate = _estimate(model, case, answer, spread)
    best = recommend(case.result.estimates, case.stock.taxonomy)
    trial = None
    if answer.relatives:
        rival = best.estimator if best else THE_MEAN
        trial = adviser.trial(model.traits, answer.relatives[0].rank, rival)
    wins, reason = _judgement(model, case, answer, trial)
    if wins:
        best = Recommendation(
            *(TAXONOMIC, m, estimate.low, estimate.high, estimate.log_sd),
            reason=f"{reason} {answer.summary}",
            warnings=estimate.warnings,
        )
    report = TaxonomicReport(
        **{name: getattr(answer, name) for name in Answer.__slots__},
        n_records=model.census.n_records,
        n_species=len(model.census.records),
        trial=trial,
        recommended=wins,
        reason=reason,
    )
    estimates = case.result.estimates | {TAXONOMIC: estimate}
    return Advised(replace(case.result, estimates=estimates), best, report)


def _judgement(
    model: TaxonomicModel, case: _Case, answer: Answer, trial: Trial | None
) -> tuple[bool, str]:
    if not answer.relatives:
        return False, "The taxonomic model has no relative of this stock to learn from."
    if trial is None:
        return False, (
            f"Testing the taxonomic model takes {ENOUGH_SPECIES} species on which it and the "
            "published formula can both be tried, and the database has too few."
        )
    beyond = [n for n, (low, high) in model.ranges.items() if not low <= case.known[n] <= high]
    if trial.verdict == "win" and beyond:
        return False, f"{trial.sentence} But this {beyond[0]} is beyond those it was tested on."
    return trial.verdict == "win", trial.sentence


def _estimate(
    model: TaxonomicModel, case: _Case, answer: Answer, spread: InputSpread | None
) -> Estimate:
    m, tmax = math.exp(answer.log_mean), case.known.get("tmax")
    log_sd = math.hypot(answer.log_sd, spread.log_sd) if spread else answer.log_sd
    low, high = interval(m, log_sd)
    warnings = [text for name in model.traits for text in case.result.doubts.get(name, ())]
    warnings += [*case.warnings, *cautions(model, case.lineage, case.known, case.known)]
    if _family(model.traits) == "taxonomy":
        warnings.append("It uses neither longevity nor growth, so it is only a rough guide.")
    return Estimate(
        estimator=TAXONOMIC,
        family=_family(model.traits),
        quantity="M",
        m=m,
        low=low,
        high=high,
        log_sd=log_sd,
        interval_basis="database",
        input_spread=spread,
        annual_mortality=-math.expm1(-m),
        survival_to_tmax=None if tmax is None else math.exp(-m * tmax),
        based_on=list(model.traits),
        derived=[],
        warnings=warnings,
    )


def _family(traits: Traits) -> Family:
    if "tmax" in traits:
        return "longevity"
    return "growth" if "k" in traits or "linf_cm" in traits else "taxonomy"
