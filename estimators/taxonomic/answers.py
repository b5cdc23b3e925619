"""Predictions for stocks, each with the relatives that informed it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from estimators.taxonomic.model import TaxonomicModel
from estimators.taxonomic.traits import TRAITS
from estimators.taxonomic.tree import RANKS, Floats, Lineage


@dataclass(frozen=True, slots=True)
class Relatives:
    """The records of M in one of the stock's taxa, those of lower taxa included.

    `factor` is what they multiply M by, beyond the taxa above. `species` names up to ten.
    """

    rank: str
    name: str
    n_records: int
    n_species: int
    species: tuple[str, ...]
    factor: float


@dataclass(frozen=True, slots=True)
class StudiedRelatives:
    """The stock's closest taxon with studies of `trait` but not of M."""

    trait: str
    rank: str
    name: str
    n_species: int


@dataclass(frozen=True, slots=True)
class Answer:
    """A lognormal prior for M. `relatives` starts with the closest; empty if there are none."""

    log_mean: float
    log_sd: float
    traits: tuple[str, ...]
    relatives: list[Relatives]
    studied_relatives: list[StudiedRelatives]
    summary: str


def answers(
    model: TaxonomicModel, lineages: Sequence[Lineage], values: Mapping[str, Floats]
) -> list[Answer]:
    log_means, log_sds = (each.tolist() for each in model.predict(lineages, values))
    factors = model.factors(lineages, values).tolist()
    taxa = {lineage: model.census.taxa(lineage) for lineage in set(lineages)}
    studied = {lineage: _studied(model, lineage) for lineage in taxa}
    found = []
    for lineage, log_mean, log_sd, factor in zip(
        lineages, log_means, log_sds, factors, strict=True
    ):
        relatives = [
            Relatives(
                t.rank, t.name, t.n_records, t.n_species, t.species, factor[RANKS.index(t.rank)]
            )
            for t in taxa[lineage]
        ]
        summary = _summary(relatives)
        found.append(Answer(log_mean, log_sd, model.traits, relatives, studied[lineage], summary))
    return found


def _studied(model: TaxonomicModel, lineage: Lineage) -> list[StudiedRelatives]:
    return [
        StudiedRelatives(value.trait, taxon.rank, taxon.name, taxon.n_species)
        for value in model.usual
        for taxon in value.census.taxa(lineage._replace(species=None))[:1]
    ]


def _summary(relatives: list[Relatives]) -> str:
    if not relatives:
        return "No relative has a record of M, so this is the answer for fishes in general."
    parts = [
        f"{each.n_records} record{'s' * (each.n_records > 1)} of {each.name} itself"
        if each.rank == "species"
        else f"{each.n_species} species of {each.name}"
        for each in relatives
    ]
    return f"Informed by {', '.join(parts)}."


def cautions(
    model: TaxonomicModel, lineage: Lineage, stock: Mapping[str, float], offered: Collection[str]
) -> list[str]:
    """What a user should know about one answer. `offered` are the traits it might have used."""
    warnings = [
        f"{name} = {stock[name]:.4g} is outside the fitted range ({low:.4g} to {high:.4g}), "
        "so this is an extrapolation."
        for name, (low, high) in model.ranges.items()
        if not low <= stock[name] <= high
    ]
    if unused := [name for name in TRAITS if name in offered and name not in model.traits]:
        warnings.append(f"Not used, as too few of the records have it: {', '.join(unused)}.")
    if any(lineage) and not model.census.node(lineage):
        name = next(name for name in reversed(lineage) if name)
        advice = "" if lineage.order else " Check the spelling, or give its family and order."
        warnings.append(f"No record of M is from a known relative of {name}.{advice}")
    return warnings
