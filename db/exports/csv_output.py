"""CSV that R reads as it is, and that a spreadsheet opens without running anything."""

import csv
import io
import json
import math
from collections.abc import Generator, Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd
from pydantic_core import to_json

from db.engine.database import batches
from db.spreadsheets.formula_guard import protect


def cell(value: object) -> object:
    """Write a value as a cell of CSV, in which text can never be a formula."""
    # The commonest kinds come first: an export has millions of cells.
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
            [v if v is None or type(v) is int else cell(v) for v in map(row.get, columns)]
            for row in batch
        )


def csv_of_tables(columns: Sequence[str], tables: Iterable[pd.DataFrame]) -> Generator[bytes]:
    """Write what `csv_chunks` would for the rows of these tables, but a column at a time."""
    yield from csv_chunks(columns, [])
    for table in tables:
        lines = map(",".join, zip(*(_cells(table[name]) for name in columns), strict=True))
        yield "\r\n".join([*lines, ""]).encode("utf-8", "replace")


def _cells(column: pd.Series) -> list[str]:
    if column.dtype.kind != "f":
        values = column.tolist()
        written = {value: _quoted(cell(value)) for value in set(values)}
        return list(map(written.__getitem__, values))
    numbers = column.to_numpy()
    # Pydantic writes the same digits as repr, ten times as fast. Its exponents differ.
    cells = to_json(numbers.tolist(), inf_nan_mode="null").decode()[1:-1]
    written_numbers = cells.replace("null", "").split(",")
    with np.errstate(invalid="ignore"):
        others = (abs(numbers) < 1e-4) | (numbers % 1 == 0)
    for at in np.flatnonzero(others).tolist():
        written_numbers[at] = _quoted(cell(numbers.item(at)))
    return written_numbers[: len(numbers)]


def _quoted(value: object) -> str:
    text = "" if value is None else str(value)
    needs_quotes = "," in text or '"' in text or "\n" in text or "\r" in text
    return '"' + text.replace('"', '""') + '"' if needs_quotes else text


def _encoded(lines: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(lines)
    return text.getvalue().encode("utf-8", "replace")
