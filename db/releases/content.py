"""A release: the content of a state, the hash of that content, and its permanent name."""

import hashlib
import json
from collections.abc import Callable, Collection, Iterator

import sqlalchemy as sa

from db import schema
from db.engine.database import insert_one, stream
from db.errors import ConflictError, InvalidInputError
from db.schema import Row, Versioned
from db.versioning.snapshot import Snapshot, open_snapshot
from db.vocabulary.fields import require_identifier

# Whether a stored row belongs in an export.
Keeps = Callable[[Versioned, Row], bool]


def keep_all(kind: Versioned, row: Row) -> bool:
    """Keep every row, as a whole release does."""
    return True


def content_hash(snapshot: Snapshot, keeps: Keeps = keep_all) -> str:
    """SHA-256 over every row of the state, alike on both databases.

    Unknown values are left out, so a column added by a later format changes no earlier hash.
    """
    digest = hashlib.sha256()
    encode = json.JSONEncoder(sort_keys=True, separators=(",", ":")).encode
    for kind in schema.VERSIONED:
        columns = [kind.c[name] for name in kind.content_columns]
        for row in stream(snapshot.connection, snapshot.select(kind, *columns).order_by(kind.c.id)):
            if keeps(kind, row):
                # Adding zero turns -0.0, which only PostgreSQL keeps, into 0.0.
                known = {
                    name: value + 0.0 if isinstance(value, float) else value
                    for name, value in row.items()
                    if value is not None and value != ""
                }
                digest.update(f"{kind.name}{encode(known)}\n".encode())
    return digest.hexdigest()


def versions_up_to(snapshot: Snapshot, kind: Versioned, keeps: Keeps) -> Iterator[Row]:
    """The history of one kind as it stood at the snapshot, with no trace of what came later."""
    query = sa.select(kind.versions).where(kind.c.valid_from <= snapshot.revision)
    for row in stream(snapshot.connection, query.order_by(kind.c.id, kind.c.valid_from)):
        if keeps(kind, row):
            ended = row["valid_to"] is not None and row["valid_to"] <= snapshot.revision
            yield row if ended else row | {"valid_to": None}


def without_compilations(snapshot: Snapshot, left_out: Collection[int]) -> Keeps:
    """Keeps all but these compilations and the species that only they have."""

    def ever(kind: Versioned, *columns: str) -> sa.Select[*tuple[int, ...]]:
        query = sa.select(*(kind.c[name] for name in columns)).distinct()
        return query.where(kind.c.valid_from <= snapshot.revision)

    def of_kept(kind: Versioned, column: str) -> set[int]:
        query = ever(kind, column).where(kind.c.compilation_id.not_in(left_out))
        return set(snapshot.connection.scalars(query))

    estimates, species = of_kept(schema.estimate, "id"), of_kept(schema.population, "species_id")
    merges = snapshot.connection.execute(
        ever(schema.species, "id", "merged_into").where(schema.species.c.merged_into.is_not(None))
    ).all()
    while joined := {each for pair in merges if species & set(pair) for each in pair} - species:
        species |= joined

    def keeps(kind: Versioned, row: Row) -> bool:
        if kind is schema.compilation or "compilation_id" in row:
            return row.get("compilation_id", row["id"]) not in left_out
        if kind in (schema.record, schema.assessment):
            return row.get("estimate_id", row["id"]) in estimates
        if kind in (schema.species, schema.alias):
            return row.get("species_id", row["id"]) in species
        return True

    return keeps


# In a diff, this stands for the state that is not yet released.
CURRENT = "current"


def create_release(connection: sa.Connection, name: str, author: str, notes: str | None) -> None:
    """Give the present state a permanent name. Needs `Database.write`."""
    release = schema.release
    if require_identifier(name, "name").lower() == CURRENT:
        raise InvalidInputError(
            f"{CURRENT!r} means the unreleased state; pick another name.", "name"
        )
    # Exports are files, and Windows does not tell V1 from v1.
    taken = sa.select(release.c.name).where(sa.func.lower(release.c.name) == name.lower())
    if existing := connection.scalar(taken):
        raise ConflictError(f"The release {existing!r} exists, and releases never change.", "name")
    snapshot = open_snapshot(connection)
    insert_one(
        connection,
        release,
        name=name,
        revision_id=snapshot.revision,
        created_at=schema.now(),
        author=author,
        notes=notes,
        content_hash=content_hash(snapshot),
    )
