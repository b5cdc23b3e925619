"""The model's estimate for a stock, and whether it has earned the recommendation."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from threading import Lock

import numpy as np
import pandas as pd

from estimators.errors import FitError
from estimators.published import ESTIMATORS
from estimators.published.accuracy import Accuracy
from estimators.published.estimator import LARGEST_M, SMALLEST_M, Family
from estimators.published.prediction import Stock, why_withheld
from estimators.published.propagation import InputSpread
from estimators.published.recommendation import PREFERENCES, recommend
from estimators.published.results import Estimate, Skipped, StockResult
from estimators.published.taxa import FISH
from estimators.refit.sample import Floats
from estimators.taxonomic import TAXONOMIC, validation
from estimators.taxonomic.dataset import ENOUGH_SPECIES, Dataset, Traits, adult_fishes
from estimators.taxonomic.model import TaxonomicModel, fit
from estimators.taxonomic.prediction import Answer, answers, input_spreads, stock_warnings
from estimators.taxonomic.synonyms import has_one_name
from estimators.taxonomic.traits import TRAITS
from estimators.taxonomic.tree import Lineage
from estimators.warnings import CodedWarning

# A stock whose closest records are in its family is like a genus that the model has not seen.
RANK_HELD_OUT = {"species": "species", "genus": "species", "family": "genus", "order": "family"}
_NO_TAXON = Skipped(TAXONOMIC, "Needs a species, genus or family.", ["species"])
_NOT_PLACED = Skipped(
    TAXONOMIC, "It is trained on fishes, and this stock is not known to be one.", []
)
_NO_FISH = Skipped(TAXONOMIC, "It is trained on fishes, and this stock is not one.", [])
_ROUGH = CodedWarning(
    "rough_guide", "It uses neither longevity nor growth, so it is only a rough guide."
)


@dataclass(frozen=True, slots=True)
class Trial:
    """Cross-validated errors of ln M on the database, with every species weighing the same.

    `rival` is the published estimator otherwise recommended, or `mean` if there is none. A win
    is a lead of more than `se`, the standard error of the difference.
    """

    rival: str
    held_out: str
    n_records: int
    n_species: int
    rmse_log: float
    rival_rmse_log: float
    se: float
    verdict: validation.Verdict

    @property
    def sentence(self) -> str:
        baseline = "the mean of all fishes" if self.rival == validation.THE_MEAN else self.rival
        outcome = {"win": "beats", "tie": "is no clear gain on", "loss": "is worse than"}
        return (
            f"On {self.n_species} species in this database, with each {self.held_out} held out in "
            f"turn, the taxonomic model {outcome[self.verdict]} {baseline}: its error in ln M is "
            f"{self.rmse_log:.2f} against {self.rival_rmse_log:.2f}."
        )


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


Outcome = tuple[Estimate, TaxonomicReport] | Skipped


class Recommender:
    """Applies the model to stocks. It is fitted and tested once for each mix of traits."""

    def __init__(self, records: pd.DataFrame, studies: pd.DataFrame) -> None:
        self._records, self._studies = records, studies
        # Requests that want the same fit at once wait for the first to make it.
        self._lock = Lock()
        self._usable = cache(lambda given: self._dataset.usable(given))
        self._model = cache(self._fit)
        self._errors = cache(self._held_out_errors)
        self._trial = cache(self._run_trial)

    @cached_property
    def _dataset(self) -> Dataset:
        return Dataset(adult_fishes(self._records), self._studies)

    def estimate(self, stocks: Sequence[tuple[Stock, StockResult]], seed: int) -> list[Outcome]:
        """Give the model's estimate and report for each stock, or the reason why there is none."""
        outcomes: dict[int, Outcome] = {}
        groups: dict[Traits, list[int]] = defaultdict(list)
        for row, (stock, result) in enumerate(stocks):
            if not stock.names_a_taxon:
                outcomes[row] = _NO_TAXON
            elif "class" not in stock.taxonomy and not stock.presumed_fish:
                outcomes[row] = _NOT_PLACED
            elif not FISH.includes(stock.taxonomy):
                outcomes[row] = _NO_FISH
            else:
                groups[self._usable(tuple(_traits_of(stock, result)))].append(row)
        for traits, rows in groups.items():
            found = self._estimate_group(traits, [stocks[row] for row in rows], seed)
            outcomes.update(zip(rows, found, strict=True))
        return [outcomes[row] for row in range(len(stocks))]

    def _estimate_group(
        self, traits: Traits, stocks: list[tuple[Stock, StockResult]], seed: int
    ) -> list[Outcome]:
        with self._lock:
            model = self._model(traits)
        if isinstance(model, Skipped):
            return [model] * len(stocks)
        lineages = [Lineage.of(stock.taxonomy) for stock, _ in stocks]
        known = [_traits_of(*each) for each in stocks]
        values = {name: np.array([each[name] for each in known]) for name in traits}
        uncertain = {
            row: stock.values
            for row, (stock, result) in enumerate(stocks)
            if not result.uncertain.isdisjoint(traits)
        }
        spreads = input_spreads(model, lineages, values, uncertain, seed)
        return [
            self._outcome(model, *stocks[row], answer, spreads.get(row))
            for row, answer in enumerate(answers(model, lineages, values))
        ]

    def _outcome(
        self,
        model: TaxonomicModel,
        stock: Stock,
        result: StockResult,
        answer: Answer,
        spread: InputSpread | None,
    ) -> Outcome:
        m, known = math.exp(answer.log_mean), _traits_of(stock, result)
        if not SMALLEST_M <= m <= LARGEST_M:
            return Skipped(TAXONOMIC, why_withheld(m), [])
        family = _family(model.traits)
        warnings = [text for name in model.traits for text in result.doubts.get(name, ())]
        warnings += stock.taxonomy_warnings
        warnings += stock_warnings(model, Lineage.of(stock.taxonomy), known, known)
        if family == "taxonomy":
            warnings.append(_ROUGH)
        estimate = Estimate.of(
            m,
            answer.log_sd,
            spread,
            known.get("tmax"),
            estimator=TAXONOMIC,
            family=family,
            quantity="M",
            interval_basis="database",
            based_on=list(model.traits),
            derived=[],
            warnings=warnings,
        )
        trial = None
        if answer.relatives:
            best = recommend(result.estimates, stock.taxonomy)
            rank = RANK_HELD_OUT[answer.relatives[0].rank]
            with self._lock:
                trial = self._trial(
                    model.traits, rank, best.estimator if best else validation.THE_MEAN
                )
        wins, reason = _judgement(model, known, answer, trial)
        return estimate, TaxonomicReport(
            **{name: getattr(answer, name) for name in Answer.__slots__},
            n_records=model.taxon_index.n_records,
            n_species=len(model.taxon_index.records),
            trial=trial,
            recommended=wins,
            reason=reason,
        )

    def _fit(self, traits: Traits) -> TaxonomicModel | Skipped:
        try:
            return fit(self._dataset.training(traits))
        except FitError as error:
            return Skipped(TAXONOMIC, str(error), [])

    def _held_out_errors(self, traits: Traits, rank: str) -> Floats:
        training = self._dataset.training(traits)
        return np.log(training.m) - validation.leave_out(training, rank).log_mean

    def _run_trial(self, traits: Traits, rank: str, baseline: str) -> Trial | None:
        """A formula is tried only on the taxa that it is recommended for. None if too few."""
        training = self._dataset.training(traits)
        try:
            if baseline == validation.THE_MEAN:
                theirs = validation.errors_of_the_mean(training, rank)
            else:
                taxa = next(each.taxa for each in PREFERENCES if each.estimator == baseline)
                theirs = self._dataset.errors_of(ESTIMATORS[baseline], traits, taxa)
            both = np.flatnonzero(~np.isnan(theirs) & has_one_name(training.lineages)).tolist()
            species = [training.lineages[row].species for row in both]
            if len(set(species)) < ENOUGH_SPECIES:
                return None
            result = validation.compare_errors(
                self._errors(traits, rank)[both], theirs[both], species
            )
        except FitError:
            return None
        return Trial(baseline, rank, *result, result.verdict)


def _traits_of(stock: Stock, result: StockResult) -> dict[str, float]:
    """Given traits and the midpoints of ranges. One worked out from another adds nothing."""
    values = {each.field: each.value for each in result.derived} | dict(stock.values)
    return {n: values[n] for n in TRAITS if n in stock.values or f"{n}_low" in stock.values}


def _judgement(
    model: TaxonomicModel, known: dict[str, float], answer: Answer, trial: Trial | None
) -> tuple[bool, str]:
    if not answer.relatives:
        return False, "The taxonomic model has no relative of this stock to learn from."
    if trial is None:
        return False, (
            f"Testing the taxonomic model takes {ENOUGH_SPECIES} species on which it and the "
            "published formula can both be tried, and the database has too few."
        )
    beyond = [n for n, (low, high) in model.ranges.items() if not low <= known[n] <= high]
    if trial.verdict == "win" and beyond:
        return False, f"{trial.sentence} But this {beyond[0]} is beyond those it was tested on."
    return trial.verdict == "win", trial.sentence


def _family(traits: Traits) -> Family:
    if "tmax" in traits:
        return "longevity"
    return "growth" if "k" in traits or "linf_cm" in traits else "taxonomy"
