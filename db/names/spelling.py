"""Scientific names as text."""

import re

from db.vocabulary import SPELLING_FIXES

_EPITHET = re.compile(r"[a-z][a-z-]+")


def fold(name: str) -> str:
    """The form in which spellings are compared."""
    return " ".join(name.replace("_", " ").casefold().split())


def binomial(printed: str) -> str:
    """`GADUS morhua morhua L.` as `Gadus morhua`. Anything less regular is kept whole."""
    words = printed.replace("_", " ").split()
    if len(words) < 2 or not words[0].isalpha() or not _EPITHET.fullmatch(words[1].lower()):
        return " ".join(words)
    genus, epithet = words[0].capitalize(), words[1].lower()
    # "Sebastes sp A" and "Sebastes sp B" are not one species, and a hybrid is neither parent.
    if epithet in ("sp", "spp", "cf", "aff") or {"x", "×"} & set(words):
        return " ".join([genus, *words[1:]])
    return f"{SPELLING_FIXES.get(('genus', genus), genus)} {epithet}"


def genus_of(name: str) -> str:
    """Give the first word of a name."""
    return name.split()[0]


def with_genus(species: str, genus: str | None) -> str:
    """Join `Gadus` and `morhua` from two columns. A whole name keeps its own genus."""
    name = " ".join(species.split())
    if not genus or not name:
        return name
    first, *rest = name.replace("_", " ").split() or [name]
    is_whole = (first.lower() == genus.lower() or first[0].isupper()) if rest else name == genus
    return name if is_whole else f"{genus} {name}"
