"""What is known of fishes besides their M: where they belong, and how they live and grow."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import pandas as pd

from estimators.taxonomic.tree import RANKS, Lineage


def spelt(name: object) -> str | None:
    """The one form in which names are compared. Anything but text is unknown."""
    words = name.replace("_", " ").split() if isinstance(name, str) else []
    return " ".join(words).capitalize() or None


def lineages_in(frame: pd.DataFrame) -> list[Lineage]:
    rows = frame.reindex(columns=list(RANKS)).itertuples(index=False)
    return [Lineage(*map(spelt, row)) for row in rows]


@dataclass(frozen=True)
class Taxonomy:
    """Every name is as `spelt` gives it."""

    parents: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """By rank, the taxon above each name."""
    accepted: Mapping[str, str] = field(default_factory=dict)
    """The accepted name for each other spelling of a species."""

    def place(self, stock: Mapping[str, Any]) -> tuple[Lineage, list[str]]:
        """The stock's lineage with its gaps filled, and a warning for each name overruled."""
        names = {rank: spelt(stock.get(rank)) for rank in RANKS}
        if printed := names["species"]:
            names["species"] = self._species(printed)
        warnings = []
        for rank, above in pairwise(reversed(RANKS)):
            if not (name := names[rank]):
                continue
            parent = self.parents.get(rank, {}).get(name)
            if rank == "species" and not parent and not names[above]:
                parent = name.split()[0]
            if parent and names[above] not in (None, parent):
                warnings.append(f"{name} is taken to be in {parent}, not in {names[above]}.")
            names[above] = parent or names[above]
        return Lineage(**names), warnings

    def _species(self, printed: str) -> str:
        """A subspecies or an author's name may follow the binomial."""
        for name in (printed, " ".join(printed.split()[:2])):
            if name in self.accepted or name in self.parents.get("species", {}):
                return self.accepted.get(name, name)
        return printed


@dataclass(frozen=True, eq=False)
class Background:
    taxonomy: Taxonomy = field(default_factory=Taxonomy)
    studies: pd.DataFrame = field(default_factory=pd.DataFrame)
    """One row for each study without M: its taxa, and any of tmax, k and linf_cm."""
