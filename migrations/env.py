"""Alembic's entry point. `migrations.runner` hands it a connection that holds the write lock."""

import os

from alembic import context
from sqlalchemy import Connection

from db.engine.database import Database
from db.schema import metadata


def _migrate(connection: Connection) -> None:
    context.configure(
        connection=connection,
        target_metadata=metadata,
        render_as_batch=True,
        transactional_ddl=True,
    )
    with context.begin_transaction():
        context.run_migrations()


if given := context.config.attributes.get("connection"):
    _migrate(given)
else:  # the `alembic` command, when writing a migration
    with Database(os.environ["NATMORT_DATABASE_URL"]).write() as own:
        _migrate(own)
