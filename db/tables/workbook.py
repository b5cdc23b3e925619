"""XLSX, XLS and ODS."""

from db.errors import InvalidInputError
from db.tables.grid import Grid
from db.tables.options import Limits


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0"))


def read_workbook(data: bytes, sheet: str | None, limits: Limits) -> list[Grid]:
    raise InvalidInputError("Workbooks cannot be read yet. Save the sheet as CSV.")
