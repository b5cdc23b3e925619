"""Tables as CSV files in a zip archive, written as a stream and read back without loss."""

import base64
import csv
import hashlib
import io
import json
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import TYPE_CHECKING, Any

import sqlalchemy as sa

from db.exports.csv_output import csv_chunks
from db.schema import Row
from db.spreadsheets.formula_guard import restore

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

# Table Schema type, and how to read it, for each kind of column.
_TYPES: dict[type, tuple[str, Callable[[str], Any]]] = {
    sa.Text: ("string", restore),
    sa.Integer: ("integer", int),
    sa.Float: ("number", float),
    sa.Boolean: ("boolean", {"TRUE": True, "FALSE": False}.__getitem__),
    sa.DateTime: ("datetime", datetime.fromisoformat),
    sa.JSON: ("object", json.loads),
    sa.LargeBinary: ("string", lambda text: base64.b64decode(restore(text))),
}
_LARGEST_CELL = 2**31 - 1


def _kind_of(column: sa.Column[Any]) -> tuple[str, Callable[[str], Any]]:
    stored = getattr(column.type, "impl", column.type)
    return next(kind for base, kind in _TYPES.items() if isinstance(stored, base))


def table_schema_type(column: sa.Column[Any]) -> str:
    """Name a column's type as Table Schema does."""
    return _kind_of(column)[0]


def table_chunks(table: sa.Table, rows: Iterable[Row]) -> Iterator[bytes]:
    """Write a table's rows as CSV, with binary columns in base64."""
    for name in (column.name for column in table.c if isinstance(column.type, sa.LargeBinary)):
        rows = (row | {name: base64.b64encode(row[name]).decode()} for row in rows)
    return csv_chunks(table.c.keys(), rows)


@contextmanager
def _any_size_of_cell() -> Iterator[None]:
    """The limit is the whole process's, and the reader of users' files relies on it."""
    usual = csv.field_size_limit(_LARGEST_CELL)
    try:
        yield
    finally:
        csv.field_size_limit(usual)


def table_rows(archive: zipfile.ZipFile, path: str, table: sa.Table) -> Iterator[Row]:
    """Read what `table_chunks` wrote. Damage raises KeyError, ValueError or csv.Error."""
    with _any_size_of_cell(), io.TextIOWrapper(archive.open(path), "utf-8", newline="") as text:
        lines = csv.reader(text)
        readers = [(name, _kind_of(table.c[name])[1]) for name in next(lines, [])]
        for cells in lines:
            yield {
                name: read(cell) if cell else None
                for (name, read), cell in zip(readers, cells, strict=True)
            }


def checksum_of(archive: zipfile.ZipFile, path: str) -> str:
    """Hash one file of an archive."""
    digest = hashlib.sha256()
    with archive.open(path) as file:
        while chunk := file.read(1 << 20):
            digest.update(chunk)
    return f"sha256:{digest.hexdigest()}"


class _Spool(io.RawIOBase):
    """Holds what the zip writer has produced until it is sent."""

    def __init__(self) -> None:
        self._pending = bytearray()

    def write(self, data: "ReadableBuffer") -> int:
        self._pending += data
        return memoryview(data).nbytes

    def take(self) -> bytes:
        data, self._pending = bytes(self._pending), bytearray()
        return data


class ZipStream:
    """A zip archive whose bytes are yielded as its files are added."""

    def __init__(self, made: datetime) -> None:
        self._spool = _Spool()
        self._zip = zipfile.ZipFile(self._spool, "w")
        self._made = (made.year, made.month, made.day, made.hour, made.minute, made.second)
        self.files: dict[str, Row] = {}  # path -> its "bytes" and "hash"

    def add(self, path: str, chunks: Iterable[bytes]) -> Iterator[bytes]:
        """Add a file, and yield the archive's new bytes."""
        entry = zipfile.ZipInfo(path, self._made)
        entry.compress_type, entry.external_attr = zipfile.ZIP_DEFLATED, 0o644 << 16
        digest, size = hashlib.sha256(), 0
        with self._zip.open(entry, "w", force_zip64=True) as file:
            for chunk in chunks:
                digest.update(chunk)
                size += file.write(chunk)
                if data := self._spool.take():
                    yield data
        self.files[path] = {"bytes": size, "hash": f"sha256:{digest.hexdigest()}"}

    def add_json(self, path: str, document: Row) -> Iterator[bytes]:
        """Add a JSON file, and yield the archive's new bytes."""
        return self.add(path, [json.dumps(document, indent=1, ensure_ascii=False).encode()])

    def finish(self) -> bytes:
        """End the archive, and return its last bytes."""
        self._zip.close()
        return self._spool.take()
