"""The records that the model learns from, and those that serve each mix of traits."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress

import numpy as np
import pandas as pd

from estimators.errors import FitError, InputError
from estimators.published import Estimator
from estimators.published.scoring import Scorer, without_repeats
from estimators.published.taxa import ANY, FISH, Taxa
from estimators.refit.sample import Floats, Integers, columns_of
from estimators.taxonomic.elimination import Problem, Settings, variance_settings
from estimators.taxonomic.traits import (
    TRAITS,
    UsualValue,
    ordered_traits,
    relatives_help,
    trait_columns,
    usual_values,
)
from estimators.taxonomic.tree import Lineage, Tree, level_of, lineages_in

# Beyond one for each fixed effect. Fewer leave the size of the error itself too uncertain.
SPARE_SPECIES = 6
# Several times all the direct estimates ever compiled. It bounds time and memory.
MOST_RECORDS = 5000
ENOUGH_SPECIES = 20
# One more than the fullest model needs, so that a species can still be held out.
_FEWEST_SPECIES = 2 + len(TRAITS) + SPARE_SPECIES

Traits = tuple[str, ...]


@dataclass(frozen=True)
class Training:
    """M with its taxonomy. Every trait in `values` is used, and must be known for every record."""

    lineages: Sequence[Lineage]
    m: Floats
    values: Mapping[str, Floats] = field(default_factory=dict)
    usual: tuple[UsualValue, ...] = ()
    slopes: bool = True
    """Whether the designs in which slopes vary between taxa compete."""

    @property
    def traits(self) -> tuple[str, ...]:
        return ordered_traits(self.values)

    @property
    def ranges(self) -> dict[str, tuple[float, float]]:
        return {n: (float(self.values[n].min()), float(self.values[n].max())) for n in self.traits}

    @property
    def settings(self) -> Settings:
        return variance_settings(len(self.traits), len(self.usual), self.slopes)

    def rows(self, chosen: Integers) -> "Training":
        """Keep only the chosen records."""
        return replace(
            self,
            lineages=[self.lineages[row] for row in chosen],
            m=self.m[chosen],
            values={name: column[chosen] for name, column in self.values.items()},
        )

    @cached_property
    def problem(self) -> Problem:
        if not (np.isfinite(self.m) & (self.m > 0)).all():
            raise InputError("Every M must be a number greater than 0.", "m")
        if len(self.m) > MOST_RECORDS:
            raise FitError(
                f"The taxonomic model takes at most {MOST_RECORDS:,} records, and the selection "
                f"has {len(self.m):,}."
            )
        tree = Tree.of(self.lineages)
        self.require_species(len(tree.names[-1]))
        columns = predictor_columns(self.traits, self.usual, self.lineages, self.values)
        return Problem(tree, np.column_stack([columns, np.log(self.m)]), 1 + len(self.traits))

    def require_holdout(self, rank: str) -> None:
        """Refuse records that leave too few species when a taxon of this rank is held out."""
        nodes = self.problem.tree.nodes
        pairs = np.unique(np.column_stack([nodes[level_of(rank)], nodes[-1]]), axis=0)
        left = len(pairs) - int(np.bincount(pairs[:, 0]).max())
        self.require_species(left, f"holding out one {rank} leaves")

    def require_species(self, found: int, situation: str = "the selection has") -> None:
        """Refuse to fit these traits to so few species."""
        needed = 1 + len(self.traits) + SPARE_SPECIES
        if found < needed:
            having = f" with {', '.join(self.traits)}" if self.traits else ""
            raise FitError(
                f"The taxonomic model needs at least {needed} species{having}; {situation} {found}."
            )


def predictor_columns(
    traits: tuple[str, ...],
    usual: Sequence[UsualValue],
    lineages: Sequence[Lineage],
    values: Mapping[str, Floats],
) -> Floats:
    """Build the model's columns: ones, the traits, and what is usual among relatives."""
    return np.column_stack(
        [
            trait_columns(traits, values, len(lineages)),
            *(value.at(lineages, values) for value in usual),
        ]
    )


class Dataset:
    """`records` has m, the taxa and any traits. Those with the same `link` count once.

    No study of a species in `records` goes into the `usual` values.
    """

    def __init__(self, records: pd.DataFrame, studies: pd.DataFrame) -> None:
        self.records = records
        self.values = columns_of(records, TRAITS)
        self._species = pd.factorize(records["species"])[0]
        self._links = pd.factorize(records.reindex(columns=["link"])["link"])[0]
        self._studies = studies

    @cached_property
    def lineages(self) -> list[Lineage]:
        return lineages_in(self.records)

    @cached_property
    def usual(self) -> tuple[UsualValue, ...]:
        return usual_values(
            lineages_in(self._studies), columns_of(self._studies, TRAITS), self.lineages
        )

    def rows(self, traits: Traits) -> Integers:
        """Find the records that have these traits, each measurement once."""
        known = np.ones(len(self.records), dtype=bool)
        for name in traits:
            known &= ~np.isnan(self.values[name])
        return np.flatnonzero(without_repeats(known, self._links))

    def training(self, traits: Traits) -> Training:
        """Gather the records that have these traits, with their relatives' traits, ready to fit."""
        usual = self.usual if relatives_help(traits) else ()
        return replace(self.plain_training(traits), usual=usual)

    def plain_training(self, traits: Traits) -> Training:
        """Gather the records that have these traits."""
        values = {name: self.values[name] for name in traits}
        every = Training(self.lineages, self.records["m"].to_numpy(dtype=float), values)
        return every.rows(self.rows(traits))

    def errors_of(self, estimator: Estimator, traits: Traits, taxa: Taxa = ANY) -> Floats:
        """Score a published formula on the records that have these traits; see `Scorer`."""
        return Scorer(self.records).errors(estimator, taxa)[self.rows(traits)]

    def usable(self, given: Collection[str]) -> Traits:
        """Those of a stock's traits that enough records have, the most telling first.

        A further trait must not cost more than half of the species that are left.
        """
        floor = max(_FEWEST_SPECIES, min(ENOUGH_SPECIES, self._count(self.rows(())) / 2))
        traits: Traits = ()
        needed = floor
        for name in (name for name in TRAITS if name in given):
            rows = self.rows((*traits, name))
            if self._count(rows) >= needed and len(np.unique(self.values[name][rows])) > 2:
                traits += (name,)
                needed = max(floor, self._count(rows) / 2)
        return traits

    def _count(self, rows: Integers) -> int:
        return len(np.unique(self._species[rows]))


def rows_by_traits(
    values: Mapping[str, Floats], choose: Callable[[Traits], Traits]
) -> dict[Traits, Integers]:
    """Sort rows by the traits that `choose` picks from those that each has."""
    known = np.column_stack([~np.isnan(values[name]) for name in TRAITS])
    mixes, index = np.unique(known, axis=0, return_inverse=True)
    chosen = [choose(tuple(compress(TRAITS, mix))) for mix in mixes]
    return {
        traits: np.flatnonzero(np.array([each == traits for each in chosen])[index])
        for traits in dict.fromkeys(chosen)
    }


def adult_fishes(records: pd.DataFrame) -> pd.DataFrame:
    """Keep the records that can advise on an adult fish, with the `link` that `Dataset` expects.

    The published formulas give adult M. With juveniles among the records the model would beat
    them merely by being higher, and would then be too high for the user's stock.
    """
    scorer, links = Scorer(records), records["same_measurement"]
    unsuited = scorer.juveniles() | ~scorer.members(FISH)
    # A compilation that gives no length may repeat a measurement that another shows is juvenile.
    unsuited = unsuited | links.isin(links[unsuited].dropna())
    return records.assign(link=links)[~unsuited].reset_index(drop=True)
