"""Finding the cells that someone changed in a downloaded table of records."""

import math
from collections.abc import Iterable

import sqlalchemy as sa

from db import schema
from db.engine.database import batches, fetch
from db.records import queries
from db.records.sharing import grouped_by
from db.schema import Row
from db.spreadsheets import Row as TableRow
from db.spreadsheets import Table
from db.spreadsheets.cells import is_missing
from db.spreadsheets.formula_guard import restore
from db.validation import finite_number
from db.versioning.snapshot import Snapshot
from db.vocabulary.fields import LARGEST_ID

# A spreadsheet saves a number as it shows it: with six digits or more, or as 1.23E-05.
_SHOWN_DIGITS, _SHOWN_IN_SCIENTIFIC = 5e-6, 5e-3


def whole_number(row: TableRow, field: str) -> int | None:
    """Read a row's id or version, if it is one."""
    number = finite_number(row.text(field) or "")
    return int(number) if number and number.is_integer() and 0 < number <= LARGEST_ID else None


def versions_of(snapshot: Snapshot, ids: Iterable[int | None]) -> dict[int, list[Row]]:
    """Read every version of these records, oldest first, as a download has them."""
    record, found = schema.record, []
    for batch in batches(sorted(set(filter(None, ids)))):
        query = sa.select(record.versions).where(record.c.id.in_(batch))
        found += fetch(snapshot.connection, query.order_by(record.c.valid_from))
    rows = (queries.flattened(queries.shown(row)) | {"version": row["valid_from"]} for row in found)
    return grouped_by("id", rows)


def edited_fields(table: Table, row: TableRow, record: Row) -> list[str]:
    """List the fields whose cells are not as a download of this record had them."""
    return [
        field
        for field, header in table.fields.items()
        if field not in ("id", "version")
        and not _is_unedited(row, field, header, record.get(field))
    ]


def _is_unedited(row: TableRow, field: str, header: str, stored: object) -> bool:
    cell, value = restore(row.cells[header]), row.values.get(field)
    if isinstance(stored, bool):
        return cell.strip().lower() == str(stored).lower() or (is_missing(cell) and not stored)
    if stored is None or stored == []:
        return is_missing(cell)
    if isinstance(stored, float | int):
        number = value and (finite_number(value.text) if value.text else value.number)
        tolerance = _SHOWN_DIGITS if isinstance(stored, float) else 0
        if number is not None and "E" in cell and float(f"{stored:.2e}") == number:
            tolerance = _SHOWN_IN_SCIENTIFIC
        return number is not None and math.isclose(number, stored, rel_tol=tolerance)
    text = "; ".join(stored) if isinstance(stored, list) else str(stored)
    return _spaced(cell) in map(_spaced, _as_saved(text))


def _as_saved(text: str) -> Iterable[str]:
    """The text, and what Excel on Windows makes of it when it takes it for its own code page."""
    yield text
    yield text.encode("cp1252", "replace").decode("cp1252")
    yield "".join(bytes([b]).decode("cp1252", "ignore") or chr(b) for b in text.encode())


def _spaced(text: str) -> str:
    return " ".join(text.split())
