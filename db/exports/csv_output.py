"""CSV that R reads as it is, and that a spreadsheet opens without running anything."""

import csv
import io
import json
import math
from collections.abc import Generator, Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

from db.engine.database import batches
from db.spreadsheets.formula_guard import protect


def cell(value: object) -> object:
    """Write a value as a cell of CSV, in which text can never be a formula."""
    # The commonest kinds come first: an export has millions of cells.
    if type(value) is int:
        return value
    if isinstance(value, str):
        return protect(value)
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0") if math.isfinite(value) else None
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, dict):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, list | tuple):
        return protect("; ".join(map(str, value)))
    if isinstance(value, bool):
        return str(value).upper()
    return value


def csv_chunks(columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> Generator[bytes]:
    """Write rows as UTF-8, with no byte-order mark: base R takes one for part of a name."""
    yield _encoded([[protect(name) for name in columns]])
    for batch in batches(rows, 500):
        yield _encoded(
            [None if value is None else cell(value) for value in map(row.get, columns)]
            for row in batch
        )


def _encoded(lines: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(lines)
    return text.getvalue().encode("utf-8", "replace")
