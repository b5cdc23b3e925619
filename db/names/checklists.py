"""Storing a checklist: the accepted names of fishes, their other names, and where they belong."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import sqlalchemy as sa

from db import schema
from db.engine.database import insert_many, insert_one, next_id
from db.names.spelling import search_key
from db.versioning.revisions import Revision
from db.versioning.snapshot import Snapshot

# `within`: a family of another classification, which natmort keeps inside `taxon`.
# `may_include`: one of natmort's families, which in another classification also covers `taxon`.
NameKind = Literal["accepted", "synonym", "english", "fao_code", "within", "may_include"]


class Entry(NamedTuple):
    """One name, and the accepted `taxon` that it stands for."""

    spelling: str
    kind: NameKind
    rank: str
    taxon: str
    parent: str | None = None
    realm: str | None = None
    checklist_id: int = 0


def accepted(rank: str, name: str, parent: str | None, realm: str | None = None) -> Entry:
    """Make the entry of an accepted name."""
    return Entry(name, "accepted", rank, name, parent, realm)


def is_stored(connection: sa.Connection, action: str) -> bool:
    """Tell whether the names of the checklist that this action brings are in the database."""
    checklist = schema.checklist
    return (
        connection.scalar(sa.select(checklist.c.id).where(checklist.c.action == action)) is not None
    )


def add(revision: Revision, label: str, entries: Iterable[Entry]) -> None:
    """Make a checklist hold from this revision on. The revision's action must be its own."""
    connection = revision.connection
    revision.record()
    # Importing a release replaces the history, and leaves the names.
    if is_stored(connection, revision.action):
        return
    checklist = insert_one(connection, schema.checklist, action=revision.action, label=label)
    rows = (
        entry._asdict()
        | {"id": number, "checklist_id": checklist, "key": search_key(entry.spelling)}
        for number, entry in enumerate(
            dict.fromkeys(entries), next_id(connection, schema.listed_name)
        )
    )
    insert_many(connection, schema.listed_name, rows)


def in_force(snapshot: Snapshot) -> sa.Select[int]:
    """Make the query for the ids of the checklists that hold in this state."""
    checklist, revision = schema.checklist, schema.revision
    brought = (revision.c.action == checklist.c.action, revision.c.id <= snapshot.revision)
    return sa.select(checklist.c.id).where(sa.exists().where(*brought))


def labels_in_force(snapshot: Snapshot) -> dict[int, str]:
    """Give the label of each checklist that holds in this state, by id. The first is natmort's."""
    query = in_force(snapshot).add_columns(schema.checklist.c.label).order_by(schema.checklist.c.id)
    return {row.id: row.label for row in snapshot.connection.execute(query)}
