"""The taxonomy of a set of records: a tree of numbered nodes, and an index for placing stocks."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from estimators.refit.sample import Integers
from estimators.taxonomy import normalised

_UNNAMED = "?"
SPECIES_NAMED = 10


class Lineage(NamedTuple):
    """Where a stock or a record stands. None is unknown."""

    order: str | None = None
    family: str | None = None
    genus: str | None = None
    species: str | None = None

    @classmethod
    def of(cls, names: Mapping[str, str]) -> "Lineage":
        """Take the lineage from a stock's names by rank."""
        return cls(*map(names.get, cls._fields))


# All the records are fishes, so the tree has no classes. Level 0 is its root.
TREE_RANKS = Lineage._fields
LEVELS = len(TREE_RANKS) + 1


def level_of(rank: str) -> int:
    """Give the depth of a rank in the tree, whose root is 0."""
    return TREE_RANKS.index(rank) + 1


def is_named(taxon: str) -> bool:
    """False for the stand-in that the tree gives to an unknown taxon."""
    return not taxon.startswith(_UNNAMED)


@dataclass(frozen=True)
class Tree:
    names: list[list[str]]
    """By level, the name of each node."""
    parents: list[Integers]
    """By level, each node's parent in the level above."""
    nodes: list[Integers]
    """By level, the node of each record."""
    totals: list["scipy.sparse.csr_array"]
    """By level, the matrix that sums over each node's children (for species, its records)."""

    @classmethod
    def of(cls, lineages: Sequence[Lineage]) -> "Tree":
        """Build the tree that holds these lineages."""
        names: list[list[str]] = []
        nodes: list[Integers] = []
        for column in [[""] * len(lineages), *_nested_names(lineages)]:
            names.append(sorted(set(column)))
            number = {name: position for position, name in enumerate(names[-1])}
            nodes.append(np.array([number[name] for name in column], dtype=np.intp))
        parents = [np.zeros(len(level), dtype=np.intp) for level in names]
        for level in range(1, LEVELS):
            parents[level][nodes[level]] = nodes[level - 1]
        totals = [
            summing(owner, len(level))
            for level, owner in zip(names, [*parents[1:], nodes[-1]], strict=True)
        ]
        return cls(names, parents, nodes, totals)


def summing(owner: Integers, owners: int) -> "scipy.sparse.csr_array":
    """Make the matrix that sums the rows of each owner."""
    starts = np.concatenate([[0], np.cumsum(np.bincount(owner, minlength=owners))])
    members = np.argsort(owner, kind="stable")
    return scipy.sparse.csr_array((np.ones(len(owner)), members, starts), (owners, len(owner)))


def agree_on_parents(lineages: Sequence[Lineage]) -> bool:
    """Tell whether each taxon has the same higher taxa wherever it is named."""
    for rank in range(1, len(TREE_RANKS)):
        named = {lineage[: rank + 1] for lineage in lineages if lineage[rank]}
        if len(named) > len({each[rank] for each in named}):
            return False
    return True


def _nested_names(lineages: Sequence[Lineage]) -> list[list[str]]:
    """One column of names a rank, in which every taxon has exactly one parent.

    A taxon placed in two parents goes to the commoner. One with no known parent gets a parent
    of its own, because two fishes of unknown family are not relatives.
    """
    columns = [[row.species or f"{_UNNAMED}{number}" for number, row in enumerate(lineages)]]
    for position in reversed(range(len(TREE_RANKS) - 1)):
        votes: dict[str, Counter[str]] = defaultdict(Counter)
        for child, lineage in zip(columns[0], lineages, strict=True):
            if name := lineage[position]:
                votes[child][name] += 1
        parent = {
            child: max(sorted(tally), key=tally.__getitem__) for child, tally in votes.items()
        }
        columns.insert(0, [parent.get(child, _UNNAMED + child) for child in columns[0]])
    return columns


def lineages_in(frame: pd.DataFrame) -> list[Lineage]:
    """Read the lineage of each row of a table."""
    columns = (each.tolist() for _, each in frame.reindex(columns=list(TREE_RANKS)).items())
    lineage_of = cache(lambda *names: Lineage(*map(normalised, names)))
    return list(map(lineage_of, *columns))


@dataclass(frozen=True, slots=True)
class Taxon:
    """`species` names up to ten of them, those with the most records first."""

    rank: str
    name: str
    n_records: int
    n_species: int
    species: tuple[str, ...]


@dataclass(frozen=True)
class TaxonIndex:
    """Nodes are numbered from the root, 0, through the orders and on to the species."""

    names: list[list[str]]
    parents: list[list[int]]
    records: list[int]
    """Of each species."""

    @classmethod
    def of(cls, tree: Tree) -> "TaxonIndex":
        """Index the taxa of a tree, with how many records each species has."""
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

    def nodes(self, lineages: Sequence[Lineage]) -> Integers:
        """Give the `node` of each lineage."""
        nodes = {lineage: self.node(lineage) for lineage in set(lineages)}
        return np.fromiter(map(nodes.__getitem__, lineages), dtype=np.intp, count=len(lineages))

    @cached_property
    def paths(self) -> Integers:
        """[node, level]: the way down to each node, which then repeats to fill the row."""
        blocks = [np.zeros((1, LEVELS), dtype=np.intp)]
        for level in range(1, LEVELS):
            block = blocks[-1][self.parents[level]]
            block[:, level:] = self._starts[level] + np.arange(len(block))[:, None]
            blocks.append(block)
        return np.vstack(blocks)

    @cached_property
    def _taxa(self) -> dict[int, Taxon]:
        return {}

    def _taxon(self, node: int, level: int) -> Taxon:
        if node not in self._taxa:
            below = np.flatnonzero(self.paths[self._starts[-1] :, level] == node).tolist()
            members = sorted(below, key=lambda species: -self.records[species])
            self._taxa[node] = Taxon(
                TREE_RANKS[level - 1],
                self.names[level][node - self._starts[level]],
                sum(self.records[species] for species in members),
                len(members),
                tuple(self.names[-1][species] for species in members[:SPECIES_NAMED]),
            )
        return self._taxa[node]

    def taxa(self, lineage: Lineage) -> list[Taxon]:
        """The stock's taxa that have records, the closest first."""
        path = enumerate(dict.fromkeys(self.paths[self.node(lineage)].tolist()))
        return [
            self._taxon(node, level)
            for level, node in reversed(list(path))
            if level and is_named(self.names[level][node - self._starts[level]])
        ]
