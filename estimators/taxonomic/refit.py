"""The taxonomic model as one of the refit models."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations
from string import ascii_lowercase
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from estimators.errors import FitError, InputError
from estimators.refit.model import Coefficient, Fit, Model, Options, Predicted
from estimators.refit.sample import Columns, Floats, Integers, Progress, Sample, columns_of
from estimators.taxonomic import TAXONOMIC, serialization
from estimators.taxonomic.dataset import Dataset, Traits, rows_by_traits
from estimators.taxonomic.model import LogNormal, TaxonomicModel, fit
from estimators.taxonomic.prediction import Answer, answers, stock_warnings
from estimators.taxonomic.reml import fit_random_intercepts
from estimators.taxonomic.synonyms import possible_synonyms
from estimators.taxonomic.traits import TRAITS, ordered_traits
from estimators.taxonomic.tree import TREE_RANKS, Lineage, lineages_in
from estimators.taxonomic.validation import coverage, leave_out, log_means_without
from estimators.taxonomy import Background
from estimators.warnings import CodedWarning

NO_TRAITS = "none"
_NAMED = 5
_TAXA = "effects of order, family, genus and species"


@dataclass(frozen=True, kw_only=True)
class TaxonomicRefit(Model):
    """With no `traits` fixed, each record and stock is predicted from the traits that it has."""

    id: str = TAXONOMIC
    name: str = "Taxonomic mixed model"
    options: Options = field(default_factory=lambda: {"traits": ()})
    background: Background = field(default_factory=Background)
    # Each fold is hundreds of fits. `cv=loo` is exact, needs no repeats, and is as quick.
    most_repeats: int | None = 1
    pools_species: bool = True
    uses_background: bool = True

    def with_background(self, background: Background) -> Model:
        return replace(self, background=background)

    def limited_to(self, inputs: Sequence[str]) -> Model:
        traits = tuple(name for name in inputs if name in TRAITS) or (NO_TRAITS,)
        return self if self.is_fixed else self.with_options({"traits": traits})

    def _configured(self, options: Options) -> Model:
        names = options["traits"]
        if NO_TRAITS in names and len(set(names)) > 1:
            raise InputError(f"traits={NO_TRAITS} cannot be combined with a trait.", "traits")
        traits = (NO_TRAITS,) if NO_TRAITS in names else ordered_traits(names)
        return replace(self, options={"traits": traits})

    @property
    def is_fixed(self) -> bool:
        return bool(self.options["traits"])

    @property
    def formula(self) -> str:
        if not self.is_fixed:
            return f"ln M = a + terms in any of ln tmax, ln K, ln Linf and T + {_TAXA}"
        terms = zip(ascii_lowercase[1:], self.inputs, strict=False)
        return " + ".join(["ln M = a", *(f"{b} {TRAITS[name].term}" for b, name in terms), _TAXA])

    @property
    def fitting(self) -> str:
        return "averaging mixed models by their restricted likelihood"

    @property
    def inputs(self) -> Traits:
        return tuple(name for name in self.options["traits"] if name != NO_TRAITS)

    @property
    def optional(self) -> tuple[str, ...]:
        return (*(() if self.is_fixed else TRAITS), *TREE_RANKS)

    @property
    def positive(self) -> tuple[str, ...]:
        used = (*self.inputs, *self.optional)
        return tuple(name for name, trait in TRAITS.items() if trait.logarithmic and name in used)

    def fit(self, sample: Sample) -> "TaxonomicFit":
        if sample.n > 1 and np.ptp(sample.m) == 0:
            raise FitError(f"M is the same in all {sample.n} records, so there is nothing to fit.")
        dataset = Dataset(sample.records, self.background.studies)
        choices = {
            given: self.inputs if self.is_fixed else dataset.usable(given)
            for size in range(len(TRAITS) + 1)
            for given in combinations(TRAITS, size)
        }
        groups = rows_by_traits(dataset.values, choices.__getitem__)
        commonest = max(groups, key=lambda traits: len(groups[traits]), default=self.inputs)
        return TaxonomicFit(self, serialization.SavedNames(), choices, commonest, {}, dataset)

    def restore(self, saved: Mapping[str, Any]) -> "TaxonomicFit":
        usual = serialization.usual_from_document(saved["usual"])
        models = [serialization.model_from_document(each, usual) for each in saved["models"]]
        return TaxonomicFit(
            self,
            serialization.SavedNames(**saved["taxonomy"]),
            {tuple(given): tuple(used) for given, used in saved["choices"]},
            tuple(saved["shown"]),
            {each.traits: each for each in models},
        )


class TaxonomicFit(Fit):
    """One model for each mix of traits, fitted when first needed.

    `choices` gives the traits to use for each mix that a stock may have. The coefficients and
    the equation are those of `shown`, the mix that most records have.
    """

    model: TaxonomicRefit
    scale = "log"
    se_method = "the posterior distribution, which allows for the relatedness of the records"
    interval_method = "the posterior predictive distribution of ln M, taken as normal"

    def __init__(
        self,
        model: TaxonomicRefit,
        names: serialization.SavedNames,
        choices: Mapping[Traits, Traits],
        shown: Traits,
        models: dict[Traits, TaxonomicModel],
        dataset: Dataset | None = None,
    ) -> None:
        self.model, self.names, self.choices = model, names, choices
        self._models, self._dataset = models, dataset
        self.shown = self._model_for(shown)
        self.ranges = self.shown.ranges
        if self.shown.usual:
            self.method_notes = (
                "The usual traits of relatives come from the database's studies of other species "
                "that give no M, which the data hash does not cover.",
            )

    @property
    def dataset(self) -> Dataset:
        if self._dataset is None:
            raise FitError("A saved fit holds no records, so it cannot be refitted.")
        return self._dataset

    def _model_for(self, traits: Traits) -> TaxonomicModel:
        if traits not in self._models:
            self._models[traits] = fit(self.dataset.training(traits))
        return self._models[traits]

    def _terms(self) -> list[str]:
        usual = (f"(usual {TRAITS[each.trait].term} of relatives)" for each in self.shown.usual)
        return [*(TRAITS[name].term for name in self.shown.traits), *usual]

    @property
    def coefficients(self) -> list[Coefficient]:
        meanings = ["intercept", *(f"slope on {term.strip('()')}" for term in self._terms())]
        estimates, errors = (each.tolist() for each in self.shown.overall())
        rows = zip(ascii_lowercase, meanings, estimates, errors, strict=False)
        return [Coefficient(*row) for row in rows]

    @property
    def equation(self) -> str:
        intercept, *slopes = self.shown.overall()[0].tolist()
        terms = (
            f"{'-' if slope < 0 else '+'} {abs(slope):.4g} {term}"
            for slope, term in zip(slopes, self._terms(), strict=True)
        )
        return " ".join([f"ln M = {intercept:.4g}", *terms, f"+ {_TAXA}"])

    def _by_model(
        self, stocks: pd.DataFrame
    ) -> Iterator[tuple[Integers, TaxonomicModel, list[Lineage], dict[str, Floats]]]:
        values = columns_of(stocks, TRAITS)
        lineages = [self.names.place(each._asdict())[0] for each in lineages_in(stocks)]
        for traits, rows in rows_by_traits(values, self.choices.__getitem__).items():
            chosen = {name: values[name][rows] for name in traits}
            yield rows, self._model_for(traits), [lineages[row] for row in rows], chosen

    def predict(self, columns: Columns, level: float = 0.95) -> Predicted:
        stocks = pd.DataFrame(dict(columns))
        found = LogNormal(np.empty(len(stocks)), np.empty(len(stocks)))
        for rows, model, lineages, values in self._by_model(stocks):
            found.log_mean[rows], found.log_sd[rows] = model.predict(lineages, values)
        reach = ndtri(0.5 + level / 2) * found.log_sd
        with np.errstate(over="ignore"):
            return Predicted(*(np.exp(found.log_mean + shift) for shift in (0, -reach, reach)))

    def details(self) -> dict[str, Any]:
        """Report the weights of the designs, and the plain form as R's lmer gives it."""
        plain = fit_random_intercepts(self.dataset.training(self.shown.traits))
        names = ("intercept", *self.shown.traits)
        return {
            "traits": list(self.shown.traits),
            "n_records": self.shown.taxon_index.n_records,
            "design_weights": self.shown.design_weights,
            "random_intercepts": {
                "coefficients": dict(zip(names, plain.model.overall()[0].tolist(), strict=True)),
                "se": dict(zip(names, plain.standard_errors.tolist(), strict=True)),
                "sd": plain.sd,
                "reml_criterion": plain.criterion,
            },
        }

    def details_for(self, columns: Columns) -> list[Answer]:
        """Report each stock's prior, and the relatives that informed it."""
        stocks = pd.DataFrame(dict(columns))
        found: dict[int, Answer] = {}
        for rows, model, lineages, values in self._by_model(stocks):
            found.update(zip(rows.tolist(), answers(model, lineages, values), strict=True))
        return [found[row] for row in range(len(stocks))]

    @cached_property
    def _without_own_species(self) -> LogNormal:
        """Each record as predicted without its species."""
        found = LogNormal(*np.full((2, len(self.dataset.records)), np.nan))
        for traits, rows in rows_by_traits(self.dataset.values, self.choices.__getitem__).items():
            within = np.searchsorted(self.dataset.rows(traits), rows)
            log_mean, log_sd = leave_out(self.dataset.training(traits))
            found.log_mean[rows], found.log_sd[rows] = log_mean[within], log_sd[within]
        return found

    def held_out(self, sample: Sample, folds: Integers, progress: Progress) -> Floats:
        if np.array_equal(folds, sample.groups[None]):
            return np.exp(self._without_own_species.log_mean)[None]
        # Forms of one species may have been put in different folds. Here they stay together.
        _, first, species = np.unique(
            sample.columns["species"], return_index=True, return_inverse=True
        )
        log_m = np.full(folds.shape, np.nan)
        groups = rows_by_traits(self.dataset.values, self.choices.__getitem__)
        for done, (traits, rows) in enumerate(groups.items(), 1):
            training, known = self.dataset.training(traits), self.dataset.rows(traits)
            for predicted, assigned in zip(log_m, folds[:, first[species]], strict=True):
                for fold in np.unique(assigned[rows]):
                    held = np.flatnonzero(assigned[known] == fold)
                    wanted = np.isin(known[held], rows)
                    predicted[known[held][wanted]] = log_means_without(training, held)[wanted]
            progress("Cross-validation", done, len(groups))
        return np.asarray(np.exp(log_m))

    def held_out_coverage(self, sample: Sample, folds: Integers) -> float | None:
        is_loo = np.array_equal(folds, sample.groups[None])
        return coverage(sample.m, self._without_own_species) if is_loo else None

    def to_document(self) -> dict[str, Any]:
        models = [self._model_for(traits) for traits in dict.fromkeys(self.choices.values())]
        return {
            "taxonomy": vars(self.names),
            "choices": [[list(given), list(used)] for given, used in self.choices.items()],
            "shown": list(self.shown.traits),
            "usual": serialization.usual_to_document(max((each.usual for each in models), key=len)),
            "models": [serialization.model_to_document(each) for each in models],
        }

    def cautions(self) -> list[str]:
        warnings: list[str] = []
        if len(rows_by_traits(self.dataset.values, self.choices.__getitem__)) > 1:
            text = (
                "Each record is predicted from the traits that it has, so the errors are those of "
                f"a mixture. The equation is for {', '.join(self.shown.traits) or 'taxon alone'}. "
                "Give `traits` to fix the traits used."
            )
            warnings.append(CodedWarning("mixed_traits", text))
        if groups := possible_synonyms(self.dataset.lineages):
            text = (
                "These may be one species under two names, which would flatter the "
                f"cross-validation a little: {'; '.join(map(' and '.join, groups[:_NAMED]))}. "
                "If so, a curator can merge them."
            )
            warnings.append(CodedWarning("possible_synonyms", text))
        return warnings

    def cautions_for(self, stock: Mapping[str, Any]) -> list[str]:
        lineage, warnings = self.names.place(stock)
        given = tuple(name for name in TRAITS if name in stock)
        offered = () if self.model.is_fixed else given
        model = self._model_for(self.choices[given])
        return warnings + stock_warnings(model, lineage, stock, offered)
