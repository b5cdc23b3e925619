"""From stocks to recommended estimates and priors, given the records of a database."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from estimators.errors import InputError
from estimators.published import ESTIMATORS, Estimator, max_age
from estimators.published.accuracy import Accuracy, Evidence
from estimators.published.inputs import INPUTS, SPREAD_FIELDS
from estimators.published.prediction import Stock, predict_stocks
from estimators.published.recommendation import CANDIDATES, HEADLINE, Recommendation, recommend
from estimators.published.results import Estimate, Skipped, StockResult
from estimators.published.taxa import FISH
from estimators.taxonomic import TAXONOMIC
from estimators.taxonomic.recommendation import Outcome, Recommender, TaxonomicReport
from estimators.taxonomy import RANKS, TAXON_FIELDS, Background, normalised
from estimators.warnings import CodedWarning

NO_INPUT = "Give at least one input, such as tmax, or k and linf_cm."
_NOTHING_APPLIES = CodedWarning(
    "no_estimate", "These inputs give no estimate to recommend. Give tmax, or k and linf_cm."
)
_NO_FISH = CodedWarning(
    "other_taxa",
    "This stock is not a fish, and natmort recommends only for fishes.",
    "Name an estimator that suits it, such as hoenig1983_molluscs or hoenig1983_combined.",
)
_NUMBERS = frozenset((*INPUTS, *SPREAD_FIELDS))
_COLUMNS = ("recommended", "m", "low", "high", "log_sd", "warnings", "error", "advice")


@dataclass(frozen=True, slots=True)
class Advice:
    """Every estimate for one stock, the one to use, and the warnings about the stock itself."""

    stock: Stock
    result: StockResult
    recommended: Recommendation | None
    taxonomic: TaxonomicReport | None
    warnings: list[str]


class Predictor:
    """Predicts M. `records` are the direct estimates that errors are measured and learnt from."""

    def __init__(self, records: pd.DataFrame, background: Background) -> None:
        self.evidence = Evidence(records)
        self._taxonomic = Recommender(records, background.studies)
        self._ages = background.ages

    def stock(self, given: Mapping[Any, Any]) -> Stock:
        """Make a stock of these fields. Its names must be complete, with any `name_warnings`."""
        taxonomy = {rank: name for rank in RANKS if (name := normalised(given.get(rank)))}
        if isinstance(habitat := given.get("habitat"), str):
            taxonomy["habitat"] = habitat
        warnings = found if isinstance(found := given.get("name_warnings"), list) else []
        values = {n: float(v) for n, v in given.items() if n in _NUMBERS and not pd.isna(v)}
        ages = self._ages.get(taxonomy.get("species", ""), ())
        return Stock(values, taxonomy, warnings, given.get("presumed_fish") is True, ages)

    def predict(
        self, stocks: pd.DataFrame, estimators: Sequence[Estimator] = (), seed: int = 1
    ) -> pd.DataFrame:
        """Choose each stock's recommended estimate. No stock affects another.

        `stocks` has a column for any of the inputs, their spreads and the taxa. The result has
        its index, and the columns `recommended`, `m`, `low`, `high`, `log_sd` and `warnings`.
        A stock with impossible inputs has an `error`; any other has its full `advice`, which
        holds the estimates of `estimators` too.
        """
        fields = stocks.reindex(columns=list(dict.fromkeys([*stocks, *TAXON_FIELDS])))
        rows = map(_summary, self._advise_each(fields.to_dict("records"), estimators, seed))
        return pd.DataFrame(rows, index=stocks.index, columns=list(_COLUMNS))

    def advise(
        self, given: Mapping[str, Any], estimators: Sequence[Estimator], seed: int
    ) -> Advice:
        """Predict for one stock, and raise the error of impossible inputs."""
        (advice,) = self._advise_each([given], estimators, seed)
        if isinstance(advice, InputError):
            raise advice
        return advice

    def _advise_each(
        self, given: Sequence[Mapping[Any, Any]], estimators: Sequence[Estimator], seed: int
    ) -> list[Advice | InputError]:
        stocks = [self.stock(each) for each in given]
        results = predict_stocks(stocks, with_candidates(estimators), self.evidence, seed)
        found: dict[int, Advice | InputError] = {}
        sound = {}
        for row, (stock, result) in enumerate(zip(stocks, results, strict=True)):
            if isinstance(result, InputError):
                found[row] = result
            elif not (stock.values or stock.names_a_taxon or stock.taxonomy_warnings):
                found[row] = InputError(NO_INPUT)
            else:
                sound[row] = stock, result
        outcomes = self._taxonomic.estimate(list(sound.values()), seed)
        for (row, (stock, result)), outcome in zip(sound.items(), outcomes, strict=True):
            found[row] = _advice(stock, result, outcome)
        return [found[row] for row in range(len(stocks))]

    def accuracy(self, name: str, advice: Advice) -> Accuracy:
        """Say where the SD of this estimate of the stock's comes from."""
        if name == TAXONOMIC and advice.taxonomic:
            return advice.taxonomic.accuracy
        return self.evidence.accuracy_for(advice.stock.taxonomy)[name]


def with_candidates(chosen: Sequence[Estimator]) -> list[Estimator]:
    """Add the estimators that may be recommended, so that the choice does not depend on these."""
    return list(dict.fromkeys([*chosen, *(ESTIMATORS[name] for name in CANDIDATES + HEADLINE)]))


def _advice(stock: Stock, result: StockResult, outcome: Outcome) -> Advice:
    best, report = recommend(result.estimates, stock.taxonomy), None
    if isinstance(outcome, Skipped):
        result.skipped[TAXONOMIC] = outcome
    else:
        estimate, report = outcome
        result.estimates[TAXONOMIC] = estimate
        if report.recommended:
            best = Recommendation.of(estimate, f"{report.reason} {report.summary}")
    warnings = [text for texts in result.doubts.values() for text in texts]
    warnings += stock.taxonomy_warnings
    if not best:
        warnings.append(_why_no_recommendation(stock))
    elif doubt := max_age.against_sample_size(best.m, stock.values):
        warnings.append(doubt)
    return Advice(stock, result, best, report, warnings)


def _summary(advice: Advice | InputError) -> dict[str, Any]:
    if isinstance(advice, InputError):
        return {"error": advice}
    if not (best := advice.recommended):
        return {"advice": advice, "warnings": advice.warnings}
    numbers = {name: getattr(best, name) for name in ("m", "low", "high", "log_sd")}
    warnings = list(dict.fromkeys(advice.warnings + best.warnings))
    return {"advice": advice, "recommended": best.estimator, "warnings": warnings, **numbers}


def _why_no_recommendation(stock: Stock) -> str:
    return _NOTHING_APPLIES if FISH.includes(stock.taxonomy) else _NO_FISH


def estimates_named(advice: Advice, names: Sequence[str]) -> list[Estimate]:
    """Pick the named estimates, or else the recommended one. Refuse any that is missing."""
    if not names:
        if not advice.recommended:
            raise InputError(_why_no_recommendation(advice.stock))
        names = [advice.recommended.estimator]
    for name in names:
        if skipped := advice.result.skipped.get(name):
            field = skipped.missing[0] if skipped.missing else "estimator"
            raise InputError(f"{name} gives no estimate. {skipped.reason}", field)
    return [advice.result.estimates[name] for name in names]
