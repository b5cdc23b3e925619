"""The taxonomy of a set of records, as a tree of numbered nodes."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

RANKS = ("order", "family", "genus", "species")
# Level 0 is the root, which holds what all the records share.
LEVELS = len(RANKS) + 1
_UNNAMED = "?"


class Lineage(NamedTuple):
    """Where a stock or a record stands. None is unknown."""

    order: str | None = None
    family: str | None = None
    genus: str | None = None
    species: str | None = None


def level_of(rank: str) -> int:
    return RANKS.index(rank) + 1


def is_named(taxon: str) -> bool:
    """False for the stand-in that the tree gives to an unknown taxon."""
    return not taxon.startswith(_UNNAMED)


@dataclass(frozen=True)
class Tree:
    names: list[list[str]]
    """By level, the name of each node."""
    parents: list[Indices]
    """By level, each node's parent in the level above."""
    nodes: list[Indices]
    """By level, the node of each record."""
    totals: list[sparse.csr_array]
    """By level, the matrix that sums over each node's children (for species, its records)."""

    @classmethod
    def of(cls, lineages: Sequence[Lineage]) -> "Tree":
        names: list[list[str]] = []
        nodes: list[Indices] = []
        for column in [[""] * len(lineages), *_nested_names(lineages)]:
            names.append(sorted(set(column)))
            number = {name: position for position, name in enumerate(names[-1])}
            nodes.append(np.array([number[name] for name in column], dtype=np.intp))
        parents = [np.zeros(len(level), dtype=np.intp) for level in names]
        for level in range(1, LEVELS):
            parents[level][nodes[level]] = nodes[level - 1]
        totals = [
            sparse.csr_array(
                (np.ones(len(owner)), (owner, np.arange(len(owner)))),
                shape=(len(level), len(owner)),
            )
            for level, owner in zip(names, [*parents[1:], nodes[-1]], strict=True)
        ]
        return cls(names, parents, nodes, totals)


def _nested_names(lineages: Sequence[Lineage]) -> list[list[str]]:
    """One column of names a rank, in which every taxon has exactly one parent.

    A taxon placed in two parents goes to the commoner. One with no known parent gets a parent
    of its own, because two fishes of unknown family are not relatives.
    """
    columns = [[row.species or f"{_UNNAMED}{number}" for number, row in enumerate(lineages)]]
    for position in reversed(range(len(RANKS) - 1)):
        votes: dict[str, Counter[str]] = defaultdict(Counter)
        for child, lineage in zip(columns[0], lineages, strict=True):
            if name := lineage[position]:
                votes[child][name] += 1
        parent = {
            child: max(sorted(tally), key=tally.__getitem__) for child, tally in votes.items()
        }
        columns.insert(0, [parent.get(child, _UNNAMED + child) for child in columns[0]])
    return columns
