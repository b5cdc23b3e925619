"""Applying published estimators to stocks: check, derive, evaluate, then qualify each result."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from estimators.errors import InputError
from estimators.published import checks, max_age
from estimators.published.accuracy import Accuracy, Evidence
from estimators.published.derivations import Derivation, derive, trace
from estimators.published.estimator import LARGEST_M, SMALLEST_M, Array, Estimator
from estimators.published.inputs import INPUTS, Columns, as_columns
from estimators.published.propagation import InputSpread, propagate, uncertain_inputs
from estimators.published.results import Derived, Estimate, Skipped, StockResult
from estimators.published.taxa import Taxonomy
from estimators.taxonomy import RANKS
from estimators.warnings import CodedWarning

_NOTABLE_LOSS = 0.05
ONLY_A_SHAPE = "It is only a shape, which M at age scales to an adult M."


@dataclass(frozen=True, slots=True)
class Stock:
    """A stock. `values` holds its known inputs and their spreads, such as `tmax` and `tmax_cv`."""

    values: Mapping[str, float]
    taxonomy: Taxonomy
    taxonomy_warnings: Sequence[str] = ()
    presumed_fish: bool = False  # if its class is unknown
    recorded_ages: Sequence[float] = ()  # the maximum ages on record for its species

    @property
    def names_a_taxon(self) -> bool:
        """Whether it names an order or a lower taxon, and so can have relatives."""
        return not self.taxonomy.keys().isdisjoint(RANKS[:-1])


@dataclass(frozen=True, slots=True)
class _Row:
    index: int
    values: dict[str, float]
    taxonomy: Taxonomy
    applied: list[Derivation]
    doubts: dict[str, list[str]]
    uncertain: set[str]
    accuracy: Mapping[str, Accuracy]


def predict_stocks(
    stocks: Sequence[Stock], estimators: Sequence[Estimator], evidence: Evidence, seed: int
) -> list[StockResult | InputError]:
    """Apply the estimators to each stock. One with impossible inputs gets the error instead."""
    given = as_columns([stock.values for stock in stocks])
    midpoints = _fill_midpoints(given)
    errors = checks.find_errors(given)
    for values in given.values():
        values[list(errors)] = np.nan
    columns, filled = derive(given)
    doubts = stock_doubts(stocks, columns)
    uncertain = uncertain_inputs(given)
    spreads = propagate(given, sorted(uncertain), estimators, seed)
    evaluations = [_Evaluation(e, columns, spreads) for e in estimators]
    table = np.column_stack([columns[name] for name in INPUTS]).tolist()

    results: list[StockResult | InputError] = []
    for index, stock in enumerate(stocks):
        if index in errors:
            results.append(errors[index])
            continue
        row = _Row(
            index,
            {n: value for n, value in zip(INPUTS, table[index], strict=True) if value == value},
            stock.taxonomy,
            [rule for rule, rows in filled if rows[index]],
            doubts.get(index, {}),
            uncertain.get(index, set()),
            evidence.accuracy_for(stock.taxonomy),
        )
        results.append(_result(row, evaluations, midpoints.get(index, [])))
    return results


def predict_stock(
    stock: Stock, estimators: Sequence[Estimator], evidence: Evidence, seed: int
) -> StockResult:
    """Apply the estimators to one stock, and raise the error of impossible inputs."""
    (result,) = predict_stocks([stock], estimators, evidence, seed)
    if isinstance(result, InputError):
        raise result
    return result


def stock_doubts(stocks: Sequence[Stock], columns: Columns) -> dict[int, dict[str, list[str]]]:
    """Find the doubts about each stock's inputs, by field. `columns` holds those inputs."""
    doubts = checks.find_doubts(columns)
    for row, stock in enumerate(stocks):
        if found := max_age.against_records(columns["tmax"][row], stock.recorded_ages):
            doubts.setdefault(row, {}).setdefault("tmax", []).append(found)
    return doubts


def lacking(estimator: Estimator, missing: list[str]) -> Skipped:
    """Say that an estimator was skipped for want of these inputs."""
    return Skipped(estimator.id, f"Needs {', '.join(missing)}.", missing)


def why_withheld(m: float) -> str:
    """Say why a formula's value is not given as an M."""
    if not math.isfinite(m):
        return "The formula is undefined for these inputs."
    if m < 0:
        return f"The formula gives a negative M ({m:.3g}) for these inputs."
    if m < SMALLEST_M:
        return "The formula gives an M of practically zero for these inputs."
    return f"The formula gives an impossibly high M ({m:.3g}) for these inputs."


def with_midpoints(stock: Stock) -> Stock:
    """Give each input that has only a range the middle of that range as its value."""
    given = as_columns([stock.values])
    middles = {name: float(given[name][0]) for name in _fill_midpoints(given).get(0, [])}
    return replace(stock, values={**stock.values, **middles})


def _fill_midpoints(given: dict[str, Array]) -> dict[int, list[str]]:
    filled: dict[int, list[str]] = {}
    for name in INPUTS:
        with np.errstate(all="ignore"):
            middle = (given[f"{name}_low"] + given[f"{name}_high"]) / 2
        rows = np.isnan(given[name]) & ~np.isnan(middle)
        given[name] = np.where(rows, middle, given[name])
        for row in np.flatnonzero(rows).tolist():
            filled.setdefault(row, []).append(name)
    return filled


def _result(row: _Row, evaluations: list["_Evaluation"], midpoints: list[str]) -> StockResult:
    outcomes = [evaluation.outcome(row) for evaluation in evaluations]
    derived = [Derived(n, row.values[n], f"({n}_low + {n}_high)/2") for n in midpoints]
    derived += [Derived(rule.field, row.values[rule.field], rule.formula) for rule in row.applied]
    return StockResult(
        estimates={o.estimator: o for o in outcomes if isinstance(o, Estimate)},
        skipped={o.estimator: o for o in outcomes if isinstance(o, Skipped)},
        derived=derived,
        doubts=row.doubts,
        uncertain=row.uncertain,
    )


class _Evaluation:
    """One estimator evaluated on all stocks at once, and then read off stock by stock."""

    def __init__(
        self,
        estimator: Estimator,
        columns: Columns,
        spreads: Mapping[tuple[int, str], InputSpread],
    ) -> None:
        self.estimator = estimator
        self.spreads = spreads
        self.m = estimator.evaluate_unscreened(columns).tolist()
        self.limits = list(checks.outside_valid_range(estimator, columns))

    def outcome(self, row: _Row) -> Estimate | Skipped:
        estimator, m = self.estimator, self.m[row.index]
        if missing := [name for name in estimator.inputs if name not in row.values]:
            return lacking(estimator, missing)
        if estimator.is_shape:
            return Skipped(estimator.id, ONLY_A_SHAPE, [])
        if not SMALLEST_M <= m <= LARGEST_M:
            return Skipped(estimator.id, why_withheld(m), [])

        traced = trace(estimator.uses, row.applied)
        used = [name for name in row.values if name in traced]
        derived = [rule.field for rule in row.applied if rule.field in traced]
        spread = self.spreads[row.index, estimator.id] if traced & row.uncertain else None
        # An M for one size does not hold throughout life.
        tmax = None if estimator.by_size else row.values.get("tmax")
        return Estimate.of(
            m,
            row.accuracy[estimator.id].log_sd,
            spread,
            tmax,
            estimator=estimator.id,
            family=estimator.family,
            quantity=estimator.quantity,
            interval_basis=row.accuracy[estimator.id].basis,
            based_on=[name for name in used if name not in derived],
            derived=derived,
            warnings=self._warnings(row, used, spread),
        )

    def _warnings(self, row: _Row, used: list[str], spread: InputSpread | None) -> list[str]:
        warnings = [text for name in used for text in row.doubts.get(name, ())]
        for name, rows, limits in self.limits:
            if rows[row.index]:
                text = f"{name} = {row.values[name]:.4g} is outside the range it was fitted to"
                warnings.append(CodedWarning("extrapolation", f"{text} ({limits})."))
        warnings += checks.standing_warnings(self.estimator, row.taxonomy)
        warnings += checks.default_warnings(self.estimator, row.values)
        if spread and spread.lost > _NOTABLE_LOSS:
            text = f"{spread.lost:.0%} of the simulated inputs were impossible or gave no M."
            warnings.append(CodedWarning("draws_lost", f"{text} The interval leaves them out."))
        if measured := row.accuracy[self.estimator.id].warning:
            warnings.append(measured)
        return warnings
