"""Making a release: a permanent name for the present state."""

import sqlalchemy as sa

from db import schema
from db.engine.database import insert_one
from db.errors import ConflictError, InvalidInputError
from db.releases.content import content_hash
from db.versioning.snapshot import open_snapshot
from db.vocabulary.fields import require_identifier

# In a diff, this stands for the state that is not yet released.
CURRENT = "current"


def create(connection: sa.Connection, name: str, author: str, notes: str | None) -> None:
    """Needs a connection from `Database.write`."""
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
