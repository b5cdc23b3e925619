"""Stocks from a user's spreadsheet."""

from collections.abc import Sequence

import pandas as pd
from rapidfuzz.distance import OSA

from db.errors import Fault, InvalidInputError
from db.spreadsheets import Column, Limits, ReadOptions, Row, Table, read_table, standard_columns
from db.spreadsheets.columns import column_for
from db.spreadsheets.headers import Vocabulary
from db.spreadsheets.reader import read_frame
from db.spreadsheets.units import spelling_key, words
from estimators.published.inputs import INPUTS, SPREAD_FIELDS
from estimators.taxonomy import TAXON_FIELDS

COLUMNS = (
    *(column_for(name, spec.unit, ranges=True) for name, spec in INPUTS.items()),
    *standard_columns(*TAXON_FIELDS),
    *(Column(f, dimension="fraction" if f.endswith("_cv") else None) for f in SPREAD_FIELDS),
    Column("name", "text", spellings=("stock", "stock name")),
    Column("id", "text", spellings=("stock id",)),
)


def read_sheet(
    data: bytes | pd.DataFrame, columns: Sequence[Column], options: ReadOptions, limits: Limits
) -> Table:
    """Read a file or a DataFrame, and refuse a header that looks like a slip for a known one."""
    if isinstance(data, pd.DataFrame):
        table = read_frame(data, columns, options, limits)
    else:
        table = read_table(data, columns, options, limits)
    vocabulary = Vocabulary(columns)
    settled = {spelling_key(header) for header in (*options.columns, *table.fields.values())}
    for header in table.headers:
        if spelling_key(header) in settled or vocabulary.meaning(header):
            continue
        if meant := _probably_meant(header, columns):
            raise InvalidInputError(
                f"The column {header[:80]!r} is not known, but looks like {meant}. Rename it, or "
                f"map it, as in '{header[:80]}={meant}' or '{header[:80]}=ignore'.",
                header,
            )
    return table


def _probably_meant(header: str, columns: Sequence[Column]) -> str | None:
    """A name with a letter or two wrong, as `tmx`, or with a word added, as `tmax_obs`."""
    parts = words(header[:100].partition("(")[0])
    whole = "".join(parts)
    if {"ref", "reference", "source", "method", "type", "notes"} & set(parts):
        return None
    for column in (each for each in columns if each.kind == "number"):
        for key in map(spelling_key, (column.name, *column.spellings)):
            slips = 0 if len(key) < 4 else 1 if len(key) < 8 else 2
            if OSA.distance(whole, key) <= slips or (key in parts and key not in ("to", "age")):
                return column.name
    return None


def stock_of(row: Row) -> tuple[dict[str, object], Fault | None]:
    """The row as a JSON stock would be, and its first fault. A cell such as 20-30 is a range."""
    stock: dict[str, object] = {}
    fault = row.faults[0] if row.faults else None
    for name, value in row.values.items():
        if value.low is None:
            stock[name] = value.text if value.number is None else value.number
        elif f"{name}_low" in row.values or f"{name}_high" in row.values:
            fault = fault or Fault(f"{name} has a range both in its cell and in columns.", name)
        else:
            stock |= {f"{name}_low": value.low, f"{name}_high": value.high}
    identifier = stock.pop("id", None)
    return {"name": identifier} | stock, fault
