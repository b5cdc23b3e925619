"""The whole database as one zip file that either kind of database can be filled from.

Each table is a file of JSON lines, since CSV cannot tell empty text from none. The caller gives the
tables as they are in the database's own format, which may be older than `db.schema`.
"""

import base64
import json
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from db import schema
from db.engine.database import batches, insert_many, stream
from db.errors import ConflictError, InvalidInputError
from db.exports.archive import ZipStream, checksum_of
from db.schema import Row

# Raise it when the layout of the zip changes, and keep reading every earlier one.
LAYOUT = 1
MANIFEST = "natmort-backup.json"
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, TypeError),
    *(NotImplementedError, sa.exc.IntegrityError, sa.exc.DataError),
)
_READERS: dict[type, Callable[[str], Any]] = {
    sa.DateTime: datetime.fromisoformat,
    sa.LargeBinary: base64.b64decode,
}


def chunks(connection: sa.Connection, tables: sa.MetaData, about: Row) -> Iterator[bytes]:
    """Write a backup, with `about` in its manifest. The connection must be `frozen`."""
    made = schema.now()
    archive = ZipStream(made)
    for table in tables.sorted_tables:
        yield from archive.add(_path_of(table), _lines(connection, table))
    manifest = {"layout": LAYOUT, "created_at": made.isoformat(), **about, "files": archive.files}
    yield from archive.add_json(MANIFEST, manifest)
    yield archive.finish()


def _path_of(table: sa.Table) -> str:
    return f"tables/{table.name}.jsonl"


def _lines(connection: sa.Connection, table: sa.Table) -> Iterator[bytes]:
    encode = json.JSONEncoder(separators=(",", ":"), default=_as_text).encode
    query = sa.select(table).order_by(*table.primary_key)
    for batch in batches(stream(connection, query, _rows_at_once(table)), _rows_at_once(table)):
        known = ({name: value for name, value in row.items() if value is not None} for row in batch)
        yield "".join(encode(row) + "\n" for row in known).encode()


def _rows_at_once(table: sa.Table) -> int:
    holds_files = any(isinstance(column.type, sa.LargeBinary) for column in table.c)
    return 1 if holds_files else 2000


def _as_text(value: datetime | bytes) -> str:
    return value.isoformat() if isinstance(value, datetime) else base64.b64encode(value).decode()


class Backup:
    """An open backup file, whose checksums have been found right."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        if MANIFEST not in archive.namelist():
            raise ValueError("it has no manifest; for an exported release, use `natmort import`")
        self.manifest: Row = json.loads(archive.read(MANIFEST))
        if self.manifest["layout"] > LAYOUT:
            raise ConflictError("The backup was made by a newer natmort. Upgrade natmort.")
        for path, described in self.manifest["files"].items():
            if checksum_of(archive, path) != described["hash"]:
                raise ValueError(f"{path} has been altered")

    def load(self, connection: sa.Connection, tables: sa.MetaData) -> None:
        """Fill empty tables of the backup's own format."""
        if set(self.manifest["files"]) != set(map(_path_of, tables.sorted_tables)):
            raise ValueError("its tables are not those of its format")
        for table in tables.sorted_tables:
            for batch in batches(self._rows(table), _rows_at_once(table)):
                insert_many(connection, table, batch)

    def _rows(self, table: sa.Table) -> Iterator[Row]:
        readers = {
            column.name: read
            for column in table.c
            for kind, read in _READERS.items()
            if isinstance(column.type, kind)
        }
        columns = set(table.c.keys())
        with self._archive.open(_path_of(table)) as lines:
            for line in lines:
                row = json.loads(line)
                if not columns.issuperset(row):
                    raise ValueError(f"{table.name} has columns that its format lacks")
                yield row | {name: read(row[name]) for name, read in readers.items() if name in row}


@contextmanager
def opened(path: Path) -> Iterator[Backup]:
    """Open a backup. Damage, whenever it comes to light, is refused in the same words."""
    try:
        with zipfile.ZipFile(path) as archive:
            yield Backup(archive)
    except _DAMAGE as error:
        cause = getattr(error, "orig", error)
        raise InvalidInputError(
            f"{path.name} is not a whole natmort backup, so nothing was restored ({cause})."
        ) from None
