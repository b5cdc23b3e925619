"""The records that the model learns from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from estimators.errors import FitError, InputError
from estimators.taxonomic.designs import Settings, variance_settings
from estimators.taxonomic.elimination import Problem
from estimators.taxonomic.relatives import UsualValue
from estimators.taxonomic.traits import ordered_traits, trait_columns
from estimators.taxonomic.tree import Floats, Indices, Lineage, Tree, level_of

# Beyond one for each fixed effect. Fewer leave the size of the error itself too uncertain.
SPARE_SPECIES = 6
# Several times all the direct estimates ever compiled. It bounds time and memory.
MOST_RECORDS = 5000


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

    def rows(self, chosen: Indices) -> "Training":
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
        self._require_species(len(tree.names[-1]), "the selection has")
        columns = predictor_columns(self.traits, self.usual, self.lineages, self.values)
        return Problem(tree, np.column_stack([columns, np.log(self.m)]), 1 + len(self.traits))

    def require_holdout(self, rank: str) -> None:
        """Enough species must be left whichever taxon of this rank is held out."""
        nodes = self.problem.tree.nodes
        pairs = np.unique(np.column_stack([nodes[level_of(rank)], nodes[-1]]), axis=0)
        left = len(pairs) - int(np.bincount(pairs[:, 0]).max())
        self._require_species(left, f"holding out one {rank} leaves")

    def _require_species(self, found: int, situation: str) -> None:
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
    return np.column_stack(
        [
            trait_columns(traits, values, len(lineages)),
            *(value.departures[value.census.nodes(lineages)] for value in usual),
        ]
    )
