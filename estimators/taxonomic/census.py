"""Which taxa have records, so that a stock can be placed and its relatives named."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators.taxonomic.tree import LEVELS, RANKS, Indices, Lineage, Tree, is_named

SPECIES_NAMED = 10


@dataclass(frozen=True, slots=True)
class Taxon:
    """`species` names up to ten of them, those with the most records first."""

    rank: str
    name: str
    n_records: int
    n_species: int
    species: tuple[str, ...]


@dataclass(frozen=True)
class Census:
    """Nodes are numbered from the root, 0, through the orders and on to the species."""

    names: list[list[str]]
    parents: list[list[int]]
    records: list[int]
    """Of each species."""

    @classmethod
    def of(cls, tree: Tree) -> "Census":
        parents = [level.tolist() for level in tree.parents]
        return cls(tree.names, parents, np.bincount(tree.nodes[-1]).tolist())

    @cached_property
    def n_records(self) -> int:
        return sum(self.records)

    @cached_property
    def _starts(self) -> list[int]:
        return [sum(map(len, self.names[:level])) for level in range(LEVELS)]

    @cached_property
    def _numbers(self) -> list[dict[str, int]]:
        return [
            {name: start + position for position, name in enumerate(names) if is_named(name)}
            for start, names in zip(self._starts[1:], self.names[1:], strict=True)
        ]

    def node(self, lineage: Lineage) -> int:
        """The lowest taxon of `lineage` that has records, or else the root."""
        for numbers, name in zip(reversed(self._numbers), reversed(lineage), strict=True):
            if name in numbers:
                return numbers[name]
        return 0

    def nodes(self, lineages: Sequence[Lineage]) -> Indices:
        return np.array([self.node(lineage) for lineage in lineages], dtype=np.intp)

    @cached_property
    def paths(self) -> Indices:
        """[node, level]: the way down to each node, which then repeats to fill the row."""
        blocks = [np.zeros((1, LEVELS), dtype=np.intp)]
        for level in range(1, LEVELS):
            block = blocks[-1][self.parents[level]]
            block[:, level:] = self._starts[level] + np.arange(len(block))[:, None]
            blocks.append(block)
        return np.vstack(blocks)

    @cached_property
    def _taxa(self) -> dict[int, Taxon]:
        members: dict[int, list[int]] = {}
        for species in np.argsort(-np.array(self.records), kind="stable").tolist():
            for node in self.paths[self._starts[-1] + species].tolist():
                members.setdefault(node, []).append(species)
        return {
            node: Taxon(
                rank,
                name,
                sum(self.records[species] for species in members[node]),
                len(members[node]),
                tuple(self.names[-1][species] for species in members[node][:SPECIES_NAMED]),
            )
            for rank, numbers in zip(RANKS, self._numbers, strict=True)
            for name, node in numbers.items()
        }

    def taxa(self, lineage: Lineage) -> list[Taxon]:
        """The stock's taxa that have records, the closest first."""
        path = dict.fromkeys(reversed(self.paths[self.node(lineage)].tolist()))
        return [self._taxa[node] for node in path if node in self._taxa]
