"""What readers see in place of an estimator's id."""

import re

from estimators.published import ESTIMATORS
from estimators.taxonomic import TAXONOMIC

# The ids of the members of a prior that are no estimators.
OWN, FIT = "own_m", "fit"
_ID = re.compile(r"\b[a-z][a-z0-9_]+\b")
_OTHERS = {TAXONOMIC: "Taxonomic model", OWN: "The stock's own estimate", FIT: "Refitted model"}


def name_of(estimator: str) -> str:
    """Name an estimator, or another member of a prior, as in "Then et al. 2015, growth"."""
    published = ESTIMATORS.get(estimator)
    return published.name if published and published.name else _OTHERS.get(estimator, estimator)


def with_names(text: str) -> str:
    """Put names in place of the ids of published estimators in a sentence."""
    return _ID.sub(
        lambda found: f"“{name_of(found[0])}”" if found[0] in ESTIMATORS else found[0], text
    )
