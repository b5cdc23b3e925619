"""The longevity and growth usual in a taxon, from studies that did not measure M."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from estimators.taxonomic.census import Census
from estimators.taxonomic.elimination import Problem, climb, means_by_level
from estimators.taxonomic.namesakes import same_species
from estimators.taxonomic.traits import standardised
from estimators.taxonomic.tree import LEVELS, Floats, Lineage, Tree

RELATIVES_TRAITS = ("tmax", "k", "linf_cm")
FEWEST_SPECIES = 20


@dataclass(frozen=True)
class UsualValue:
    """One trait's mean in each order, family and genus, as a departure from that of all."""

    trait: str
    census: Census
    departures: Floats


def relatives_help(traits: Collection[str]) -> bool:
    """They gain nothing in cross-validation once the stock's own longevity is known."""
    return "tmax" not in traits


def usual_values(
    lineages: Sequence[Lineage], values: Mapping[str, Floats], without: Sequence[Lineage]
) -> tuple[UsualValue, ...]:
    """Summarise the studies, leaving out every species of `without`.

    Pass the species whose M is fitted or tested. Their own studies then reach no prediction,
    which keeps cross-validation honest, and teaches the model what mere relatives are worth.
    """
    allowed = ~same_species(lineages, without)
    found = []
    for trait in RELATIVES_TRAITS:
        column = np.asarray(values.get(trait, np.full(len(lineages), np.nan)), dtype=float)
        rows = np.flatnonzero(allowed & (column > 0)).tolist()
        studied = [lineages[row] for row in rows]
        if len({lineage.species for lineage in studied}) >= FEWEST_SPECIES:
            found.append(_usual_value(trait, studied, standardised(trait, column[rows])))
    return tuple(found)


def _usual_value(trait: str, lineages: list[Lineage], values: Floats) -> UsualValue:
    tree = Tree.of(lineages)
    # Equal variance at every rank: the means only serve as predictors, so this need not be fitted.
    ratios = np.ones((LEVELS, 1, 1))
    ratios[0] = np.inf
    problem = Problem(tree, np.column_stack([np.ones(len(values)), values]), fixed=1)
    means = [mean[:, 0, 0] for mean in means_by_level(tree, climb(problem, ratios))]
    # A species stands for its genus: the model is only ever trained on the means of relatives.
    means[-1] = means[-2][tree.parents[-1]]
    return UsualValue(trait, Census.of(tree), np.concatenate(means) - means[0])
