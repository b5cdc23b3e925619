"""Records with any mix of traits, and the model that they give for each mix."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cached_property
from itertools import compress

import numpy as np
import pandas as pd

from estimators.taxonomic.background import lineages_in
from estimators.taxonomic.relatives import UsualValue, relatives_help, usual_values
from estimators.taxonomic.training import SPARE_SPECIES, Training
from estimators.taxonomic.traits import TRAITS
from estimators.taxonomic.tree import Floats, Indices, Lineage

Traits = tuple[str, ...]

ENOUGH_SPECIES = 20
# One more than the fullest model needs, so that a species can still be held out.
_FEWEST_SPECIES = 2 + len(TRAITS) + SPARE_SPECIES


def trait_values(frame: pd.DataFrame) -> dict[str, Floats]:
    known = frame.reindex(columns=list(TRAITS))
    return {name: known[name].to_numpy(dtype=float, na_value=np.nan) for name in TRAITS}


class Pool:
    """`records` has m, the taxa and any traits. Those with the same `link` count once.

    No study of a species in `records` or in `tested` is used.
    """

    def __init__(
        self, records: pd.DataFrame, studies: pd.DataFrame, tested: Sequence[Lineage] = ()
    ) -> None:
        self.records = records
        self.lineages = lineages_in(records)
        self.values = trait_values(records)
        self._species = pd.factorize(records["species"])[0]
        self._studies = studies
        self._tested = tested

    @cached_property
    def usual(self) -> tuple[UsualValue, ...]:
        without = [*self.lineages, *self._tested]
        return usual_values(lineages_in(self._studies), trait_values(self._studies), without)

    def rows(self, traits: Traits) -> Indices:
        """Repeats are dropped last, as only one of them may have the traits."""
        known = np.ones(len(self.records), dtype=bool)
        for name in traits:
            known &= ~np.isnan(self.values[name])
        if "link" in self.records:
            links = self.records["link"].where(known)
            known &= ~(links.notna() & links.duplicated()).to_numpy()
        return np.flatnonzero(known)

    def training(self, traits: Traits) -> Training:
        return Training(
            self.lineages,
            self.records["m"].to_numpy(dtype=float),
            {name: self.values[name] for name in traits},
            self.usual if relatives_help(traits) else (),
        ).rows(self.rows(traits))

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

    def _count(self, rows: Indices) -> int:
        return len(np.unique(self._species[rows]))


def rows_by_traits(
    values: Mapping[str, Floats], choose: Callable[[Traits], Traits]
) -> dict[Traits, Indices]:
    """Sort rows by the traits that `choose` picks from those that each has."""
    known = np.column_stack([~np.isnan(values[name]) for name in TRAITS])
    mixes, index = np.unique(known, axis=0, return_inverse=True)
    chosen = [choose(tuple(compress(TRAITS, mix))) for mix in mixes]
    return {
        traits: np.flatnonzero(np.array([each == traits for each in chosen])[index])
        for traits in dict.fromkeys(chosen)
    }
