"""Species that may be one and the same under two names, and so could leak into a test.

Compilations differ in genus, subspecies and Latin ending. The same stem of the epithet, within a
genus or family, is therefore taken as enough. That errs towards yes.
"""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from estimators.taxonomic.tree import Lineage


def same_species(lineages: Sequence[Lineage], others: Sequence[Lineage]) -> NDArray[np.bool_]:
    """Which of `lineages` may be one of `others`."""
    taken = {key for lineage in set(others) for key in _keys(lineage)}
    verdict = {lineage: not taken.isdisjoint(_keys(lineage)) for lineage in set(lineages)}
    return np.array([verdict[lineage] for lineage in lineages], dtype=bool)


def possible_synonyms(lineages: Sequence[Lineage]) -> list[tuple[str, ...]]:
    """The sets of names among `lineages` that may each be one species."""
    names = defaultdict(set)
    for lineage in set(lineages):
        for key in _keys(lineage):
            names[key].add(lineage.species or "")
    return sorted({tuple(sorted(group)) for group in names.values() if len(group) > 1})


def has_one_name(lineages: Sequence[Lineage]) -> NDArray[np.bool_]:
    """False where holding the species out might leave it in under another name."""
    doubtful = {name for group in possible_synonyms(lineages) for name in group}
    return np.array([lineage.species not in doubtful for lineage in lineages], dtype=bool)


def _keys(lineage: Lineage) -> list[tuple[str, str]]:
    genus, *epithets = (lineage.species or "?").lower().split()
    if not epithets or epithets[0].rstrip(".") in ("sp", "spp"):
        return [(genus, " ".join(epithets))]
    stem = re.sub(r"(.)\1", r"\1", re.sub(r"(ae|[iu]s|um|i+|[ae])$", "", epithets[0]))
    return [(parent, stem) for parent in (genus, lineage.family) if parent]
