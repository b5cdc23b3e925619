"""Finding the listed names that a slip of the pen, or a part of a name, may have been meant for."""

from collections.abc import Iterable

from rapidfuzz import process
from rapidfuzz.distance import OSA

from db.names.checklists import Entry
from db.names.lookup import Lookup
from db.names.spelling import search_key, slips_allowed

_SHORTEST = 4


def near_misses(lookup: Lookup, name: str, rank: str) -> list[Entry]:
    """List the entries that differ from a name of this rank by a letter or two."""
    key = search_key(name)
    first, _, rest = key.partition(" ")
    if len(key) < _SHORTEST or "x" in key.split():  # a hybrid is neither of its parents
        return []
    if rank == "species" and rest:
        found = _species(lookup, first.capitalize(), rest.split()[0])
        if found or lookup.parent("genus", first.capitalize()):
            return found
    ranks = ("genus", "family") if rank == "species" else (rank,)
    spellings = _close(
        key.capitalize(), (n for each in ranks for n in lookup.word_lists.higher_taxa[each])
    )
    if rank == "species":
        spellings += _close(key, lookup.word_lists.english_keys)
    entries = (entry for spelling in spellings for entry in lookup.entries(spelling))
    return [entry for entry in entries if entry.kind in ("accepted", "english")]


def _species(lookup: Lookup, genus: str, epithet: str) -> list[Entry]:
    """The slip is in the epithet if the genus is known, and otherwise in the genus or both."""
    if len(genus) == 1:  # as in G. morhua
        names = [
            f"{n} {epithet}" for n in lookup.word_lists.higher_taxa["genus"] if n.startswith(genus)
        ]
        lookup.load(names)
        return [entry for name in names for entry in lookup.entries(name)]
    genera = (
        [genus] if lookup.in_genus(genus) else _close(genus, lookup.word_lists.higher_taxa["genus"])
    )
    entries = [entry for each in genera for entry in lookup.in_genus(each)]
    epithets = _close(epithet, (entry.spelling.partition(" ")[2] for entry in entries))
    if epithet in epithets:
        epithets = [epithet]
    return [entry for entry in entries if entry.spelling.partition(" ")[2] in epithets]


def _close(word: str, others: Iterable[str]) -> list[str]:
    cutoff = slips_allowed(word)
    found = process.extract(word, list(others), scorer=OSA.distance, score_cutoff=cutoff, limit=8)
    return [other for other, _, _ in found]


def ending_in(lookup: Lookup, name: str) -> list[Entry]:
    """List the species whose English name ends in these words, such as every kind of rockfish."""
    ending = f" {search_key(name)}"
    keys = [key for key in lookup.word_lists.english_keys if key.endswith(ending)]
    lookup.load(keys)
    entries = (entry for key in keys for entry in lookup.entries(key))
    return [entry for entry in entries if (entry.kind, entry.rank) == ("english", "species")]
