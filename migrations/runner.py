"""Bringing a database up to this version's format."""

from functools import cache
from pathlib import Path

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

from db.errors import ConflictError
from db.schema import metadata


def _config() -> Config:
    config = Config()
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    return config


@cache
def known_formats() -> tuple[str, ...]:
    """Every format that this version can open, oldest first."""
    scripts = ScriptDirectory.from_config(_config()).walk_revisions()
    return tuple(reversed([script.revision for script in scripts]))


def stored_format(connection: sa.Connection) -> str | None:
    """None for an empty database. One that is newer or not natmort's is refused untouched."""
    found = MigrationContext.configure(connection).get_current_revision()
    if found is None and set(sa.inspect(connection).get_table_names()) & set(metadata.tables):
        raise ConflictError(
            "The database holds tables that natmort did not make. Give natmort one of its own."
        )
    if found is not None and found not in known_formats():
        raise ConflictError(
            f"The database has format {found}, but this version of natmort knows formats up to "
            f"{known_formats()[-1]}. Upgrade natmort. The database was not changed."
        )
    return found


def upgrade(connection: sa.Connection) -> None:
    """Migrate inside the caller's write transaction, so that a failure leaves no trace."""
    if stored_format(connection) != known_formats()[-1]:
        config = _config()
        config.attributes["connection"] = connection
        command.upgrade(config, "head")
