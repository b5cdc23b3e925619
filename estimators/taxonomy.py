"""The ranks, and what is known of a stock's relatives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

RANKS = ("species", "genus", "family", "order", "class")
# All that can be said of a stock in words.
TAXON_FIELDS = (*RANKS, "habitat")
ELASMOBRANCH_CLASSES = ("Elasmobranchii", "Chondrichthyes")


def normalised(name: object) -> str | None:
    """Put a name in the one form in which names are compared. Anything but text is unknown."""
    words = name.replace("_", " ").split() if isinstance(name, str) else []
    return " ".join(words).capitalize() or None


@dataclass(frozen=True, eq=False)
class Background:
    """What is known of fishes besides their M: how they live and grow."""

    studies: pd.DataFrame = field(default_factory=pd.DataFrame)
    """One row for each study without M: its taxa, any tmax, k, linf_cm and tmat, and sources."""
    ages: Mapping[str, Sequence[float]] = field(default_factory=dict)
    """By species, every maximum age on record, from studies with an M or without."""
