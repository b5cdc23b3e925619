"""Warnings about the records that a fit rests on, and about its uncertainty."""

from collections.abc import Collection, Iterable, Iterator, Sequence

import pandas as pd

from estimators.refit.bootstrap import Bootstrap
from estimators.refit.model import Fit
from service.usecases.fits.replies import Influential
from service.usecases.selection import Selection

FEW_RECORDS = 30
FEW_REPLICATES = 1000
MANY_RECORDS_A_SPECIES = 1.25
# A fish below this share of Linf is taken for a juvenile, where nothing better is known.
JUVENILE_SHARE_OF_LINF = 0.5
SIZE_FIELDS = frozenset({"length_cm", "weight_g", "age"})
_NAMED = 5


def then_advice(selection: Selection, needs: Collection[str]) -> list[str]:
    if "tmax" not in needs or "then2015" in selection.compilations_held:
        return []
    if any("natmort import then2015" in warning for warning in selection.warnings):
        return []
    count = selection.frame["tmax"].count()
    return [
        f"{f'Only {count}' if count else 'None'} of the usable records here have tmax. The "
        "database of Then et al. (2015) has over 200 that do: run `natmort import then2015`."
    ]


def about_records(
    selection: Selection, needs: Collection[str], pools_species: bool = False
) -> list[str]:
    frame = selection.frame
    warnings = then_advice(selection, needs)
    if len(frame) < FEW_RECORDS:
        warnings.append(
            f"This rests on only {len(frame)} records, so estimates and intervals are uncertain."
        )
    warnings += [
        f"Left out {each.count} of the records: {each.reason}."
        for each in selection.left_out
        if each.code.startswith("not_positive")
    ]
    if SIZE_FIELDS.isdisjoint(needs):
        warnings += _about_life_stages(frame)
    if "temperature_c" in needs:
        warnings += _about_temperatures(frame)
    return warnings if pools_species else [*warnings, *_about_repeated_species(frame)]


def _about_life_stages(frame: pd.DataFrame) -> Iterator[str]:
    stated = frame["life_stage"] == "juvenile"
    maturity = frame["lmat_cm"].fillna(JUVENILE_SHARE_OF_LINF * frame["linf_cm"])
    small = frame["life_stage"].isna() & (frame["length_cm"] < maturity)
    juveniles = int((stated | small).sum())
    if 0 < juveniles < len(frame):
        basis = f" ({small.sum()} judged by length: below Lmat, or else half of Linf)"
        yield (
            f"The selection mixes juvenile with adult M: {juveniles} of {len(frame)} records are "
            f"of juveniles{basis * bool(small.any())}. M falls with size, so filter on "
            "life_stage or length_cm, or fit a model with length in it."
        )


def _about_temperatures(frame: pd.DataFrame) -> Iterator[str]:
    kinds = frame["temperature_kind"]
    ambient, sure = (kinds == "ambient").sum(), (kinds == "physiological").sum()
    replaced = sure + (kinds == "possibly_physiological").sum()
    if ambient and replaced:
        yield (
            f"The selection mixes ambient temperatures ({ambient} records) with ones that "
            f"{'are' if sure == replaced else 'may be'} physiological ({replaced}), where "
            "Pauly's substitute replaces values below 4 °C. Filter on temperature_kind."
        )


def _about_repeated_species(frame: pd.DataFrame) -> Iterator[str]:
    counts = frame["group"].value_counts()
    if len(frame) >= MANY_RECORDS_A_SPECIES * len(counts) or counts.max() > max(2, len(frame) / 4):
        yield (
            f"The selection holds many records of few species: {len(frame)} records of "
            f"{len(counts)} species, with {counts.max()} of {counts.idxmax()}. They are not "
            "independent, so model standard errors and tests overstate the evidence. The "
            "bootstrap and cross-validation allow for this; one_per_species=true avoids it."
        )


def named(records: Iterable[Influential]) -> str:
    return ", ".join(dict.fromkeys(f"{each.species} (record {each.id})" for each in records))


def about_influence(fit: Fit, records: Sequence[Influential]) -> Iterator[str]:
    for record in records[:_NAMED]:
        if record.without is None:
            yield f"The fit depends wholly on {named([record])}: it fails without that record."
            continue
        changes = ", ".join(
            f"{each.name} goes from {each.estimate:.4g} to {record.without[each.name]:.4g}"
            for each in fit.coefficients
        )
        yield (
            f"{named([record])} moves the fit by itself: without it, {changes}. "
            f"Add id__ne={record.id} to the filter to leave it out."
        )
    if others := records[_NAMED:]:
        yield f"These also move the fit by themselves: {named(others)}."


def about_uncertainty(fit: Fit, resampled: Bootstrap | None) -> Iterator[str]:
    if resampled is None:
        if fit.se_method is None:
            yield "This fit has no standard errors by formula. Ask for a bootstrap to get them."
        elif fit.scale == "raw":
            yield (
                "Scatter grows with M, so the standard errors of a fit on the raw scale can be far "
                "too small. Ask for a bootstrap to get sound ones, and confidence intervals."
            )
        return
    if resampled.failed:
        yield (
            f"{resampled.failed} of {resampled.replicates} bootstrap replicates could not be "
            "fitted. They are left out, so the intervals may be too narrow."
        )
    if resampled.replicates < FEW_REPLICATES:
        yield f"BCa intervals from fewer than {FEW_REPLICATES} replicates depend on the seed."
    elif resampled.at_edge:
        yield "A BCa limit rests on the most extreme replicates, so it depends on the seed."
