"""The ranks, and placing a stock in a classification."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import pandas as pd

from estimators.warnings import CodedWarning

RANKS = ("species", "genus", "family", "order", "class")
# All that can be said of a stock in words.
TAXON_FIELDS = (*RANKS, "habitat")
ELASMOBRANCH_CLASSES = ("Elasmobranchii", "Chondrichthyes")


def normalised(name: object) -> str | None:
    """Put a name in the one form in which names are compared. Anything but text is unknown."""
    words = name.replace("_", " ").split() if isinstance(name, str) else []
    return " ".join(words).capitalize() or None


@dataclass(frozen=True)
class Classification:
    """Where each taxon belongs. Every name in it is `normalised`."""

    parents: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """By rank, the taxon above each name."""
    accepted: Mapping[str, str] = field(default_factory=dict)
    """The accepted name for each other spelling of a species."""
    accepted_genera: Mapping[str, str] = field(default_factory=dict)
    """The right spelling of each genus that is known to be misspelt in species' names."""

    def resolve(self, stock: Mapping[str, Any]) -> tuple[dict[str, str], list[str]]:
        """Give the stock's name at each known rank, and a warning for each name overruled.

        The lower rank decides, because the records are grouped by this classification: a genus
        keeps its own family, whichever family the stock names.
        """
        names = {rank: name for rank in RANKS if (name := normalised(stock.get(rank)))}
        if printed := names.get("species"):
            names["species"] = self._species(printed)
        warnings: list[str] = []
        for rank, above in pairwise(RANKS):
            name = names.get(rank, "")
            parent = self.parents.get(rank, {}).get(name)
            if name and rank == "species" and not parent and above not in names:
                parent = name.split()[0]
            if parent and names.setdefault(above, parent) != parent:
                text = f"The database has {name} in {parent}, not in {names[above]}."
                warnings.append(CodedWarning("taxon_overruled", f"{text} {parent} is used."))
                names[above] = parent
        return {rank: names[rank] for rank in RANKS if rank in names}, warnings

    def _species(self, printed: str) -> str:
        """A subspecies or an author's name may follow the binomial."""
        genus, *rest = printed.split()
        binomial = " ".join([self.accepted_genera.get(genus, genus), *rest[:1]])
        for name in (printed, binomial):
            if name in self.accepted or name in self.parents.get("species", {}):
                return self.accepted.get(name, name)
        # "Sebastes sp A" is kept whole, as is every name where there is no classification.
        has_epithet = bool(rest) and rest[0].isalpha() and len(rest[0]) > len("spp")
        return binomial if has_epithet and self.parents else printed


@dataclass(frozen=True, eq=False)
class Background:
    """What is known of fishes besides their M: where they belong, and how they live and grow."""

    classification: Classification = field(default_factory=Classification)
    studies: pd.DataFrame = field(default_factory=pd.DataFrame)
    """One row for each study without M: its taxa, and any of tmax, k and linf_cm."""
