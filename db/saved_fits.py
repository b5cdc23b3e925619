"""Named fits. Each is a JSON document that never changes once stored."""

import sqlalchemy as sa

from db import schema
from db.engine.database import fetch, insert_one
from db.errors import ConflictError, NotFoundError
from db.schema import Row
from db.vocabulary.fields import is_identifier, require_identifier

_saved = schema.saved_fit


def store(connection: sa.Connection, name: str, author: str, document: Row) -> Row:
    """Store a fit under a new name, and return its row. Needs `Database.write`."""
    if _find(connection, require_identifier(name, "name")):
        raise ConflictError(f"A saved fit named {name!r} exists, and cannot be replaced.", "name")
    insert_one(
        connection, _saved, name=name, author=author, created_at=schema.now(), document=document
    )
    return get(connection, name)


def get(connection: sa.Connection, name: str) -> Row:
    """Find a saved fit by its name."""
    for row in _find(connection, name):
        return row
    raise NotFoundError(f"There is no saved fit named {name[:80]!r}.", "name")


def listing(connection: sa.Connection) -> list[Row]:
    """List the saved fits, oldest first."""
    return fetch(connection, sa.select(_saved).order_by(_saved.c.id))


def _find(connection: sa.Connection, name: str) -> list[Row]:
    query = sa.select(_saved).where(_saved.c.name == name)
    return fetch(connection, query) if is_identifier(name) else []
