"""Warnings about the records that a fit rests on, and about its uncertainty."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

import pandas as pd

from estimators.published.inputs import SIZE_FIELDS
from estimators.published.scoring import Scorer
from estimators.refit.bootstrap import Bootstrap
from estimators.refit.model import Fit
from estimators.refit.result import FitResult
from estimators.warnings import CodedWarning

FEW_RECORDS = 30
FEW_REPLICATES = 1000
MANY_RECORDS_A_SPECIES = 1.25
_NAMED = 5


def about_records(
    records: pd.DataFrame, needs: Collection[str], pools_species: bool = False
) -> Iterator[str]:
    """Warn of records that are too few, or a poor mix for a model that `needs` these fields."""
    n, counts = len(records), records["group"].value_counts()
    if n < FEW_RECORDS:
        text = f"This rests on only {n} records, so estimates and intervals are uncertain."
        yield CodedWarning("few_records", text)
    juveniles = Scorer(records).juveniles().sum()
    if 0 < juveniles < n and set(SIZE_FIELDS).isdisjoint(needs):
        yield CodedWarning(
            "juveniles",
            f"The selection mixes juvenile with adult M: {juveniles} of {n} records are of "
            "juveniles, or of fish below half of Linf. M falls with size, so filter on "
            "life_stage or length_cm, or fit a model with length in it.",
        )
    kinds = records["temperature_kind"]
    ambient, sure = (kinds == "ambient").sum(), (kinds == "physiological").sum()
    replaced = sure + (kinds == "possibly_physiological").sum()
    if "temperature_c" in needs and ambient and replaced:
        yield CodedWarning(
            "mixed_temperatures",
            f"The selection mixes ambient temperatures ({ambient} records) with ones that "
            f"{'are' if sure == replaced else 'may be'} physiological ({replaced}), where "
            "Pauly's substitute replaces values below 4 °C. Filter on temperature_kind.",
        )
    is_repetitive = n >= MANY_RECORDS_A_SPECIES * len(counts) or counts.max() > max(2, n / 4)
    if is_repetitive and not pools_species:
        yield CodedWarning(
            "repeated_species",
            f"The selection holds many records of few species: {n} records of "
            f"{len(counts)} species, with {counts.max()} of {counts.idxmax()}. They are not "
            "independent, so model standard errors and tests overstate the evidence. The "
            "bootstrap and cross-validation allow for this; one_per_species=true avoids it.",
        )


def named(records: Iterable[Mapping[Any, Any]]) -> str:
    """Name each of these records once, by its species and id."""
    return ", ".join(dict.fromkeys(f"{each['species']} (record {each['id']})" for each in records))


def about_fit(result: FitResult) -> Iterator[str]:
    """Give the model's own warnings, and name the records that move the fit by themselves."""
    yield from result.fit.cautions()
    records = result.influential().to_dict("records")
    for record in records[:_NAMED]:
        name, without = named([record]), record["without"]
        if without is None:
            text = f"The fit depends wholly on {name}: it fails without that record."
            yield CodedWarning("influential_record", text)
            continue
        changes = ", ".join(
            f"{each.name} goes from {each.estimate:.4g} to {without[each.name]:.4g}"
            for each in result.fit.coefficients
        )
        text = f"{name} moves the fit by itself: without it, {changes}."
        advice = f"Add id__ne={record['id']} to the filter to leave it out."
        yield CodedWarning("influential_record", text, advice, record["id"])
    if others := named(records[_NAMED:]):
        yield CodedWarning(
            "influential_record", f"These also move the fit by themselves: {others}."
        )


def about_uncertainty(fit: Fit, resampled: Bootstrap | None) -> Iterator[str]:
    """Warn of standard errors and intervals that are missing or cannot be relied on."""
    if resampled is None:
        if fit.se_method is None:
            text = "This fit has no standard errors by formula. Ask for a bootstrap to get them."
            yield CodedWarning("no_standard_error", text)
        elif fit.scale == "raw":
            yield CodedWarning(
                "raw_scale",
                "Scatter grows with M, so the standard errors of a fit on the raw scale can be far "
                "too small. Ask for a bootstrap to get sound ones, and confidence intervals.",
            )
        return
    if resampled.failed:
        yield CodedWarning(
            "failed_replicates",
            f"{resampled.failed} of {resampled.replicates} bootstrap replicates could not be "
            "fitted. They are left out, so the intervals may be too narrow.",
        )
    if resampled.replicates < FEW_REPLICATES:
        text = f"BCa intervals from fewer than {FEW_REPLICATES} replicates depend on the seed."
        yield CodedWarning("depends_on_seed", text)
    elif resampled.at_edge:
        text = "A BCa limit rests on the most extreme replicates, so it depends on the seed."
        yield CodedWarning("depends_on_seed", text)
