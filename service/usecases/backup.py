"""Backing up and restoring. Only the command line offers these: a backup holds secrets."""

from pathlib import Path

import sqlalchemy as sa

from db import schema
from db.errors import ConflictError
from db.exports import backup
from db.releases.package_import import is_unused
from db.versioning.snapshot import latest_revision
from migrations import runner
from seeds import loader
from service.context import VERSION, Context
from service.usecases.schema import Reply, write_whole


class BackupSummary(Reply):
    file: str
    format: str
    revision: int
    replaced_saved_as: str | None = None


def dated_name(purpose: str = "backup") -> str:
    """Name a backup file after the present time."""
    return f"natmort-{purpose}-{schema.now():%Y%m%d-%H%M%S}.zip"


def is_new(context: Context) -> bool:
    """Tell whether the database has yet to be made."""
    with context.database.read() as connection:
        return runner.stored_format(connection) is None


def back_up(context: Context, path: Path) -> BackupSummary:
    """Save one state, while others go on writing. A database of an older format is left so."""
    with context.database.frozen() as connection:
        return _save(connection, path)


def _save(connection: sa.Connection, path: Path) -> BackupSummary:
    if path.exists():
        raise ConflictError(f"{path} exists, and a backup never replaces a file.")
    found = runner.stored_format(connection)
    assert found, "the caller has checked that there is a database"
    about = {"natmort": VERSION, "format": found, "revision": latest_revision(connection)}
    write_whole(path, backup.chunks(connection, runner.tables_of(found), about), private=True)
    return BackupSummary(file=str(path), format=found, revision=latest_revision(connection))


def restore(context: Context, path: Path, *, replace: bool = False) -> BackupSummary:
    """Rebuild the backup's own format, fill it, and upgrade it: all or nothing."""
    with backup.opened(path) as saved:
        its_format = saved.manifest["format"]
        if its_format not in runner.known_formats():
            raise ConflictError(
                f"The backup has format {its_format}, from natmort {saved.manifest['natmort']}. "
                "Upgrade natmort. The database was not changed."
            )
        with context.database.write() as connection:
            kept = _make_room(connection, path.parent if replace else None)
            runner.upgrade(connection, its_format)
            saved.load(connection, runner.tables_of(its_format))
            runner.upgrade(connection)
            loader.seed(connection)
            revision = latest_revision(connection)
    return BackupSummary(
        file=str(path), format=its_format, revision=revision, replaced_saved_as=kept
    )


def _make_room(connection: sa.Connection, keep_in: Path | None) -> str | None:
    """Empty the database. Anything more than the seeds must first be saved, in `keep_in`."""
    if runner.stored_format(connection) is None:
        return None
    runner.upgrade(connection)
    has_users = connection.scalar(sa.select(sa.select(schema.account).exists()))
    kept = None
    if has_users or not is_unused(connection):
        if keep_in is None:
            raise ConflictError(
                "The database holds work or users of its own. Point NATMORT_DATABASE_URL at a new "
                "one, or give --replace, which first saves this one beside the backup."
            )
        kept = _save(connection, keep_in / dated_name("replaced")).file
    runner.drop_everything(connection)
    return kept
