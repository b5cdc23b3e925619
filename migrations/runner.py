"""Bringing a database up to this version's format."""

import sqlite3
from contextlib import closing, suppress
from functools import cache
from pathlib import Path

import sqlalchemy as sa

from db.errors import ConflictError, UnavailableError
from db.schema import Row, metadata
from db.versioning.snapshot import latest_revision

_VERSION_TABLE = "alembic_version"


@cache
def known_formats() -> tuple[str, ...]:
    """Every format that this version can open, oldest first. A script's name starts with it."""
    scripts = Path(__file__).with_name("versions").glob("[0-9]*_*.py")
    return tuple(sorted(script.name.partition("_")[0] for script in scripts))


def stored_format(connection: sa.Connection) -> str | None:
    """Give the database's format, or None if it is empty. A newer or foreign one is refused."""
    tables, found = set(sa.inspect(connection).get_table_names()), None
    if _VERSION_TABLE in tables:
        found = connection.exec_driver_sql(f"SELECT version_num FROM {_VERSION_TABLE}").scalar()
    if found is None and tables & set(metadata.tables):
        raise ConflictError(
            "The database holds tables that natmort did not make. Give natmort one of its own."
        )
    if found is not None and found not in known_formats():
        raise ConflictError(
            f"The database has format {found}, but this version of natmort knows formats up to "
            f"{known_formats()[-1]}. Upgrade natmort. The database was not changed."
        )
    return found


def upgrade(connection: sa.Connection, to: str | None = None) -> None:
    """Migrate inside the caller's write transaction, so that a failure leaves no trace."""
    to = to or known_formats()[-1]
    if stored_format(connection) != to:
        # Imported here, as few commands need it and every one would wait for it.
        from alembic import command
        from alembic.config import Config

        config = Config()
        config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
        config.attributes["connection"] = connection
        command.upgrade(config, to)


def copy_before_upgrade(connection: sa.Connection, file: Path) -> Path | None:
    """Copy a SQLite file of an older format. The caller's write lock keeps it still meanwhile."""
    found = stored_format(connection)
    if found in (None, known_formats()[-1]):
        return None
    # Named for its state, so that an upgrade that keeps failing does not fill the disk.
    copy = file.with_stem(f"{file.stem}.format-{found}.revision-{latest_revision(connection)}")
    partial = copy.with_name(f"{copy.name}.partial")
    try:
        partial.unlink(missing_ok=True)
        partial.touch(file.stat().st_mode & 0o777)
        with closing(sqlite3.connect(file)) as source, closing(sqlite3.connect(partial)) as target:
            source.backup(target)
        return partial.replace(copy)
    except (OSError, sqlite3.Error) as error:
        with suppress(OSError):
            partial.unlink()
        raise UnavailableError(
            f"The database must be copied before it is upgraded, but {copy} could not be written "
            f"({error}). The database was not changed."
        ) from None


def tables_of(known_format: str) -> sa.MetaData:
    """The tables as that format had them, found by making them in memory."""
    tables = sa.MetaData()
    sa.event.listen(tables, "column_reflect", _for_either_database)
    with sa.create_engine("sqlite://", poolclass=sa.NullPool).connect() as scratch:
        upgrade(scratch, known_format)
        tables.reflect(scratch, only=lambda name, _: name != _VERSION_TABLE)
    return tables


def _for_either_database(_inspector: sa.Inspector, _table: sa.Table, column: Row) -> None:
    is_json = isinstance(column["type"], sa.JSON)
    column["type"] = sa.JSON(none_as_null=True) if is_json else column["type"].as_generic()


def drop_everything(connection: sa.Connection) -> None:
    """Remove natmort's tables from a database of the present format."""
    metadata.drop_all(connection)
    connection.exec_driver_sql(f"DROP TABLE {_VERSION_TABLE}")
