"""Filling an unused database from an exported release."""

import csv
import json
import zipfile
import zlib
from pathlib import Path

import sqlalchemy as sa

from db import schema
from db.engine.database import batches, fetch, insert_many
from db.errors import ConflictError, InvalidInputError
from db.exports.archive import checksum_of, table_rows
from db.releases import export
from db.releases.content import content_hash
from db.schema import Row, Versioned
from db.versioning.revisions import SEED_PREFIX
from db.versioning.snapshot import Snapshot

_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, csv.Error, KeyError, ValueError, TypeError, EOFError),
    *(sa.exc.IntegrityError, sa.exc.DataError),
)
_IN_USE = (
    "An export brings its own history, so it needs a database that nobody has changed. "
    "Point NATMORT_DATABASE_URL at a new one, or import its records.csv as a table."
)


def is_package(path: Path) -> bool:
    """Tell whether a file is an exported release."""
    if not zipfile.is_zipfile(path):
        return False
    try:
        with zipfile.ZipFile(path) as archive:
            return export.DESCRIPTOR in archive.namelist()
    except zipfile.BadZipFile:
        return False


def import_package(connection: sa.Connection, path: Path) -> str:
    """Fill the database from an export, and return its release's name. Needs `Database.write`."""
    try:
        with zipfile.ZipFile(path) as archive:
            about = _verified_description(archive)
            if not _holds(connection, about):
                if not is_unused(connection):
                    raise ConflictError(_IN_USE)
                _replace_content(connection, archive)
                _verify_releases(connection, about)
            return str(about["release"])
    except _DAMAGE as error:
        cause = getattr(error, "orig", error)
        raise InvalidInputError(
            f"{path.name} is not a whole natmort export, so nothing was imported ({cause})."
        ) from None


def _verified_description(archive: zipfile.ZipFile) -> Row:
    package = json.loads(archive.read(export.DESCRIPTOR))
    about: Row = package["natmort"]
    if about["format"] > export.FORMAT:
        raise ConflictError(
            f"The export has format {about['format']}, but this version of natmort reads formats "
            f"up to {export.FORMAT}. Upgrade natmort."
        )
    for resource in package["resources"]:
        if checksum_of(archive, resource["path"]) != resource["hash"]:
            raise ValueError(f"{resource['path']} has been altered")
    return about


def _holds(connection: sa.Connection, about: Row) -> bool:
    release = schema.release
    stored = sa.select(release.c.content_hash).where(release.c.name == about["release"])
    return bool(connection.scalar(stored) == about["content_hash"])


def is_unused(connection: sa.Connection) -> bool:
    """Tell whether the database holds only seeds, which can be made again and so replaced."""
    by_users = ~schema.revision.c.action.startswith(SEED_PREFIX)
    in_use = [
        sa.select(schema.revision).where(by_users),
        *(sa.select(table) for table in (schema.release, schema.proposal, schema.saved_fit)),
    ]
    return not any(connection.scalar(sa.select(query.exists())) for query in in_use)


def _replace_content(connection: sa.Connection, archive: zipfile.ZipFile) -> None:
    for kind in reversed(schema.VERSIONED):
        connection.execute(kind.versions.delete())
        if kind.identities is not None:
            connection.execute(kind.identities.delete())
    connection.execute(schema.revision.delete())
    for table in (schema.revision, schema.release):
        insert_many(connection, table, table_rows(archive, export.path_of(table), table))
    for kind in schema.VERSIONED:
        # An earlier format has fewer kinds. Any other gap shows in the hash.
        if export.path_of(kind.versions) in archive.namelist():
            _load(connection, archive, kind)


def _load(connection: sa.Connection, archive: zipfile.ZipFile, kind: Versioned) -> None:
    rows = table_rows(archive, export.path_of(kind.versions), kind.versions)
    # A species may point at a later one, so all must exist first; other kinds can stream.
    size = 10**9 if kind is schema.species else 2000
    highest = 0
    for batch in batches(rows, size):
        if kind.identities is not None:
            new = sorted({row["id"] for row in batch if row["id"] > highest})
            insert_many(connection, kind.identities, ({"id": each} for each in new))
            highest = max([highest, *new])
        insert_many(connection, kind.versions, batch)


def _verify_releases(connection: sa.Connection, about: Row) -> None:
    for release in fetch(connection, sa.select(schema.release)):
        if content_hash(Snapshot(connection, release["revision_id"])) != release["content_hash"]:
            raise ValueError(f"the content of release {release['name']} does not match its hash")
    if not _holds(connection, about):
        raise ValueError(f"it lacks its own release, {about['release']}")
