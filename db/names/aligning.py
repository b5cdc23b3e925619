"""Bringing the stored species into line with a checklist that has just been added."""

from collections import defaultdict
from collections.abc import Collection

from db import schema
from db.names.matches import Match, Taxon
from db.names.placing import place
from db.names.resolver import Resolver
from db.names.species import add_aliases, add_listed_facts, fill_gaps, species_spelt
from db.names.spelling import fold
from db.schema import Row
from db.versioning.revisions import Revision
from db.versioning.snapshot import Snapshot
from db.vocabulary import HIGHER_RANKS, MODEL_LABELLED


def _live_species(snapshot: Snapshot) -> tuple[list[Row], Resolver]:
    """The species, and a resolver that knows only the checklists."""
    species = snapshot.rows(schema.species, schema.species.c.merged_into.is_(None))
    listed = Resolver(snapshot, stored=False, suggests=False)
    listed.expect([row["name"] for row in species])
    return species, listed


def _accepted_name(match: Match) -> str | None:
    is_species = match.is_known and match.taxon and match.taxon.rank == "species"
    return match.taxon.name if match.taxon and is_species else None


def complete_species(revision: Revision) -> None:
    """Add the higher taxa and the accepted names that stored species lack. Nothing is replaced."""
    species, listed = _live_species(revision)
    everything, spellings = Resolver(revision, suggests=False), []
    for row in species:
        if not row["class"]:
            fill_gaps(row, everything.lineage(Taxon("species", row["name"])), {})
        match = listed.match(row["name"])
        if (name := _accepted_name(match)) and match.kind == "synonym" and not match.is_opinion:
            spellings.append((name, row["id"], MODEL_LABELLED))
    revision.update(schema.species, {row["id"]: row for row in species})
    add_aliases(revision, spellings)


def reclassify_species(revision: Revision) -> list[str]:
    """Give stored species the checklists' names and higher taxa, and describe each change.

    A name or a classification that a curator gave stands. Two species are never merged.
    """
    species, listed = _live_species(revision)
    curated = {
        row["folded"] for row in revision.rows(schema.alias, schema.alias.c.basis == "curator")
    }
    names = {row["id"]: _accepted_name(listed.match(row["name"])) for row in species}
    owners = species_spelt(revision, filter(None, names.values()))
    changes, spellings = [], []
    for row in species:
        name, was = names[row["id"]], dict(row)
        is_new_name = name and name != row["name"] and not listed.match(row["name"]).is_opinion
        if name and is_new_name and owners.setdefault(fold(name), row["id"]) == row["id"]:
            spellings.append((name, row["id"], "source"))
            if fold(row["name"]) not in curated:
                row |= {"name": name, "genus": name.split()[0]}
                changes.append(f"{was['name']} is now {name}")
        placed = place(listed, {rank: row[rank] for rank in HIGHER_RANKS}).names
        if row["taxonomy_basis"] != "curator" and "class" in placed:
            moved = {r: placed[r] for r in HIGHER_RANKS[1:] if placed.get(r, row[r]) != row[r]}
            row |= moved | ({"taxonomy_basis": MODEL_LABELLED} if moved else {})
            changes += [
                f"{row['name']} moves from {was[r]} to {n}" for r, n in moved.items() if was[r]
            ][:1]
        fill_gaps(row, placed, {})
    add_listed_facts(listed, species)
    revision.update(schema.species, {row["id"]: row for row in species})
    add_aliases(revision, spellings)
    return changes


def under_two_names(snapshot: Snapshot, among: Collection[int]) -> list[tuple[Row, Row]]:
    """Find the stored species that a checklist has as one: each as (synonym, species to keep).

    One of each pair is in `among`.
    """
    species, listed = _live_species(snapshot)
    groups: dict[str, list[Row]] = defaultdict(list)
    for row in species:
        groups[_accepted_name(listed.match(row["name"])) or row["name"]].append(row)
    pairs = []
    for name, group in groups.items():
        kept, *others = sorted(group, key=lambda row: row["name"] != name)
        pairs += [(each, kept) for each in others if each["id"] in among or kept["id"] in among]
    return pairs
