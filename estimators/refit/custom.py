"""ln M on terms picked from the fixed list, with an optional taxon factor."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from estimators.errors import FitError, InputError
from estimators.refit.form_model import FormFit, FormModel
from estimators.refit.forms.log_linear import LogLinear
from estimators.refit.model import Model, Options
from estimators.refit.sample import Sample
from estimators.refit.terms import TERMS, indicator
from estimators.taxonomy import ELASMOBRANCH_CLASSES
from estimators.warnings import CodedWarning

# The values of `taxon`, and the field that each reads.
TAXON_FIELDS = {"elasmobranch": "class", "class": "class", "order": "order", "family": "family"}
# A taxon with fewer species would be fitted to its own noise, and vanish from many resamples.
LEAST_SPECIES = 3


@dataclass(frozen=True, kw_only=True)
class CustomModel(FormModel):
    @property
    def taxon(self) -> str | None:
        return next(iter(self.options["taxon"]), None)

    @property
    def formula(self) -> str:
        return super().formula + (f" + an effect of {self.taxon}" if self.taxon else "")

    @property
    def inputs(self) -> tuple[str, ...]:
        factor = [TAXON_FIELDS[self.taxon]] if self.taxon else []
        return tuple(dict.fromkeys([*self.form.inputs, *factor]))

    @property
    def needs(self) -> tuple[str, ...]:
        return self.inputs

    def _configured(self, options: Options) -> Model:
        names, taxon = options["terms"], options["taxon"]
        unknown = [name for name in names if name not in TERMS]
        if unknown or not names:
            fault = f"'{unknown[0]}' is not a term" if unknown else "Name at least one term"
            raise InputError(f"{fault}. The terms are {', '.join(TERMS)}.", "terms")
        if len(set(names)) < len(names):
            raise InputError("A term is named twice.", "terms")
        if len(taxon) > 1 or not set(taxon) <= set(TAXON_FIELDS):
            raise InputError(f"taxon must be one of {', '.join(TAXON_FIELDS)}.", "taxon")
        return replace(self, options=options, form=LogLinear(*(TERMS[name] for name in names)))

    def _with_effects(self, taxa: Sequence[str]) -> FormModel:
        """The plain model in which each of `taxa` has an intercept of its own."""
        field = TAXON_FIELDS[str(self.taxon)]
        is_split = self.taxon == "elasmobranch"
        effects = [indicator(field, t, ELASMOBRANCH_CLASSES if is_split else [t]) for t in taxa]
        form = LogLinear(*self.form.terms, *effects)
        return FormModel(
            id=self.id, name=self.name, sources=self.sources, options=self.options, form=form
        )

    def fit(self, sample: Sample) -> FormFit:
        if not self.taxon:
            return super().fit(sample)
        met = pd.Series(sample.columns[TAXON_FIELDS[self.taxon]])
        levels = met
        if self.taxon == "elasmobranch":
            levels = met.isin(ELASMOBRANCH_CLASSES).map({True: "elasmobranch", False: "other"})
        species = pd.Series(sample.groups).groupby(levels).nunique()
        common = species[species >= LEAST_SPECIES]
        if len(common) < 2:
            raise FitError(
                f"Too few taxa: an effect of {self.taxon} needs two groups of at least "
                f"{LEAST_SPECIES} species each, and the selection has {len(common)}.",
                "taxon",
            )
        baseline = "other" if self.taxon == "elasmobranch" else str(common.idxmax())
        factor = Factor(
            TAXON_FIELDS[self.taxon],
            baseline,
            [str(name) for name in common.index if name != baseline],
            [str(name) for name in species.index.difference(common.index)],
            sorted({str(name) for name in met}),
        )
        return FactorFit(self._with_effects(factor.taxa).fit(sample), factor)

    def restore(self, document: Mapping[str, Any]) -> FormFit:
        if not self.taxon:
            return super().restore(document)
        factor = Factor(**document["factor"])
        return FactorFit(self._with_effects(factor.taxa).restore(document), factor)


@dataclass(frozen=True)
class Factor:
    field: str
    baseline: str
    taxa: list[str]
    pooled: list[str]
    met: list[str]


class FactorFit(FormFit):
    def __init__(self, fit: FormFit, factor: Factor) -> None:
        vars(self).update(vars(fit))
        self.factor = factor

    def cautions(self) -> list[str]:
        if not self.factor.pooled:
            return []
        text = (
            f"Taxa with fewer than {LEAST_SPECIES} species share the intercept of "
            f"{self.factor.baseline}: {', '.join(self.factor.pooled)}."
        )
        return [CodedWarning("pooled_taxa", text)]

    def cautions_for(self, stock: Mapping[str, Any]) -> list[str]:
        cautions, factor = super().cautions_for(stock), self.factor
        name = str(stock[factor.field])
        if name.casefold() not in {met.casefold() for met in factor.met}:
            text = (
                f"No fitted record is of the {factor.field} {name}. Check its spelling: "
                f"a name that is not recognised gets the intercept of {factor.baseline}."
            )
            cautions.append(CodedWarning("unknown_taxon", text))
        return cautions

    def to_document(self) -> dict[str, Any]:
        return super().to_document() | {"factor": vars(self.factor)}
