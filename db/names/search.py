"""Suggesting names for what has been typed so far."""

from collections.abc import Iterable
from typing import NamedTuple

import sqlalchemy as sa

from db import schema
from db.names.matches import Taxon
from db.names.resolver import Resolver
from db.names.spelling import cleaned, fold, search_key
from db.versioning.snapshot import Snapshot

_listed = schema.listed_name
_KINDS = ("accepted", "synonym", "english")
_LAST_CHARACTER = "\U0010ffff"


class Suggestion(NamedTuple):
    """A taxon, the one of its names that holds the text, and its English name if at hand."""

    taxon: Taxon
    spelling: str
    english: str | None = None


Searchable = list[tuple[str, Suggestion]]  # each with its words, and a space before every word


def searchable_names(snapshot: Snapshot, rank: str) -> Searchable:
    """List the names of a rank in natmort's own checklist, and then the stored ones."""
    resolver = Resolver(snapshot, suggests=False)
    own = [e for e in resolver.lookup.word_lists.own if e.rank == rank and e.kind in _KINDS]
    resolver.lookup.load([entry.taxon for entry in own] if rank == "species" else [])
    english = {entry.taxon: entry.spelling for entry in reversed(own) if entry.kind == "english"}
    names = [Suggestion(resolver.taxon_of(e), e.spelling, english.get(e.taxon)) for e in own]
    return [(f" {search_key(each.spelling)}", each) for each in names + _stored(snapshot, rank)]


def suggest(
    resolver: Resolver, names: Searchable, text: str, rank: str, most: int
) -> list[Suggestion]:
    """List the taxa of a rank with a word that starts with the text.

    The `searchable_names` come first. Of the many other names in the checklists, only those that
    start with the text are looked for.
    """
    key, lookup = search_key(cleaned(text)), resolver.lookup
    word = f" {key}"
    holding = [pair for pair in names if word in pair[0]]
    holding.sort(key=lambda pair: not pair[0].startswith(word))
    found = _first_of_each((each for _, each in holding), most)
    if key and len(found) < most:
        starts = (_listed.c.key >= key, _listed.c.key < key + _LAST_CHARACTER)
        kinds = (_listed.c.rank == rank, _listed.c.kind.in_(_KINDS))
        others = lookup.select(*kinds, *starts, limit=2 * most)
        lookup.load_species(entry.taxon for entry in others)
        found += [Suggestion(resolver.taxon_of(entry), entry.spelling) for entry in others]
    return _first_of_each(found, most)


def _first_of_each(found: Iterable[Suggestion], most: int) -> list[Suggestion]:
    first: dict[Taxon, Suggestion] = {}
    for each in found:
        first.setdefault(each.taxon, each)
        if len(first) == most:
            break
    return list(first.values())


def holds_text(snapshot: Snapshot, text: str) -> sa.ColumnElement[bool]:
    """Make the condition for stored species with a spelling or common name that holds a text."""
    species, alias = schema.species, schema.alias
    spelt = alias.c.folded.contains(fold(text), autoescape=True)
    named = species.c.id.in_(snapshot.select(alias, alias.c.species_id).where(spelt))
    return named | species.c.common_name.icontains(text, autoescape=True)


def _stored(snapshot: Snapshot, rank: str) -> list[Suggestion]:
    species, alias = schema.species, schema.alias
    column = species.c["name" if rank == "species" else rank]
    query = snapshot.select(species, species.c.id, column, species.c.common_name)
    query = query.where(species.c.merged_into.is_(None), column.is_not(None)).order_by(column)
    rows = snapshot.connection.execute(query).all()
    taxa = {number: Taxon(rank, name) for number, name, _ in rows}
    if rank != "species":
        return [Suggestion(taxon, taxon.name) for taxon in dict.fromkeys(taxa.values())]
    spellings = snapshot.select(alias, alias.c.species_id, alias.c.spelling).order_by(alias.c.id)
    return [
        *(Suggestion(taxa[number], name, english) for number, name, english in rows),
        *(Suggestion(taxa[number], english) for number, _, english in rows if english),
        *(
            Suggestion(taxa[number], spelling)
            for number, spelling in snapshot.connection.execute(spellings)
            if number in taxa and spelling != taxa[number].name
        ),
    ]
