"""Resolving printed names to species, and keeping the higher taxonomy consistent."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise

import sqlalchemy as sa

from db import schema
from db.names.spelling import binomial, fold, genus_of
from db.schema import Row
from db.versioning.revisions import Revision
from db.versioning.snapshot import Snapshot
from db.vocabulary import CLASS_OF_ORDER, HIGHER_RANKS, MODEL_LABELLED, SPELLING_FIXES


@dataclass
class Resolved:
    ids: dict[str, int] = field(default_factory=dict)  # by printed name
    added: int = 0
    # Where the file's taxonomy gave way to the database's, in words.
    overruled: set[str] = field(default_factory=set)


def species_spelt(snapshot: Snapshot, spellings: Iterable[str]) -> dict[str, int]:
    """The species id for each known spelling, by its folded form."""
    aliases = snapshot.rows_with(schema.alias, "folded", map(fold, spellings))
    return {row["folded"]: row["species_id"] for row in aliases}


def find_species(snapshot: Snapshot, name: str) -> Row | None:
    """Find the species with this name, in any spelling met."""
    known = species_spelt(snapshot, [name, binomial(name)])
    species_id = known.get(fold(name)) or known.get(fold(binomial(name)))
    return None if species_id is None else snapshot.get(schema.species, species_id)


def add_aliases(revision: Revision, spellings: Iterable[tuple[str, int, str]]) -> None:
    """Record each (spelling, species id, basis) whose spelling is new."""
    first: dict[str, Row] = {}
    for spelling, species_id, basis in spellings:
        row = {"species_id": species_id, "spelling": spelling, "basis": basis}
        first.setdefault(fold(spelling), row | {"folded": fold(spelling)})
    known = species_spelt(revision, first)
    revision.add(schema.alias, [row for folded, row in first.items() if folded not in known])


def resolve(revision: Revision, given: dict[str, Row]) -> Resolved:
    """Find or add a species for each printed name.

    `given` holds what the file says of each: family, order, class, common_name and
    taxonomy_basis. It fills gaps, but what the database knows of a genus or family stands, so
    that one genus never ends up in two families.
    """
    accepted = {printed: binomial(printed) for printed in given}
    known = species_spelt(revision, [*accepted, *accepted.values()])
    found = {
        printed: known.get(fold(printed)) or known.get(fold(name))
        for printed, name in accepted.items()
    }
    stored = revision.by_id(schema.species, found.values())
    hierarchy = _Hierarchy(revision)
    new: dict[str, Row] = {}
    for printed, name in accepted.items():
        blank = {"name": name, "genus": genus_of(name)}
        species = stored.get(found[printed] or 0) or new.setdefault(fold(name), blank)
        hierarchy.complete(species, given[printed])

    revision.update(schema.species, stored)
    new_ids = dict(zip(new, revision.add(schema.species, list(new.values())), strict=True))
    ids = {printed: found[printed] or new_ids[fold(name)] for printed, name in accepted.items()}
    spellings = []
    for printed, name in accepted.items():
        basis = given[printed]["taxonomy_basis"]
        if fold(genus_of(printed)) != fold(genus_of(name)):
            basis = MODEL_LABELLED  # a spelling fix was applied
        spellings += [(name, ids[printed], basis), (printed, ids[printed], basis)]
    add_aliases(revision, spellings)
    return Resolved(ids, len(new), hierarchy.overruled)


class _Hierarchy:
    """The parent of each genus, family and order met so far."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.overruled: set[str] = set()
        self._parent: dict[tuple[str, str], str] = {}
        species = schema.species
        ranks = [species.c[rank] for rank in HIGHER_RANKS]
        query = snapshot.select(species, *ranks).where(species.c.merged_into.is_(None))
        query = query.group_by(*ranks).order_by(sa.func.min(species.c.id))
        for names in snapshot.connection.execute(query):
            for rank, name, parent in zip(HIGHER_RANKS, names, names[1:], strict=False):
                if name and parent:
                    self._parent.setdefault((rank, name), parent)

    def complete(self, species: Row, given: Row) -> None:
        species["common_name"] = species.get("common_name") or given.get("common_name")
        for below, rank in pairwise(HIGHER_RANKS):
            child, printed = species.get(below) or "", _capitalised(given.get(rank))
            stated = SPELLING_FIXES.get((rank, printed or ""), printed)
            inherited = species.get(rank) or self._parent.get((below, child))
            name = inherited or stated or (CLASS_OF_ORDER.get(child) if rank == "class" else None)
            if stated and name != stated:
                self.overruled.add(f"{child or species['name']} is in {name}, not {stated}")
            if name and not species.get(rank):
                species[rank] = name
                if name != printed:
                    species["taxonomy_basis"] = MODEL_LABELLED
                elif not species.get("taxonomy_basis"):
                    species["taxonomy_basis"] = given["taxonomy_basis"]
            if name and child:
                self._parent.setdefault((below, child), name)


def _capitalised(name: str | None) -> str | None:
    return name.capitalize() if name and name.isalpha() else name
