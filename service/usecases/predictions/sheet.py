"""Stocks from a user's spreadsheet."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from db.errors import Fault, quoted
from db.importers.table_terms import says_unknown, term_for
from db.spreadsheets import Column, Limits, ReadOptions, Row, Table, standard_columns
from db.spreadsheets.columns import column_for
from db.spreadsheets.unread import refuse_possible_inputs
from db.vocabulary import TERMS
from estimators.published.inputs import INPUTS, SPREAD_FIELDS
from estimators.taxonomy import RANKS, TAXON_FIELDS
from estimators.warnings import CodedWarning
from service.usecases.sheets import headers_named, read_sheet

# What the recommendation rests on: the first of these sets that a stock has.
_BASES = (("tmax",), ("k", "linf_cm"))


def _spread_column(name: str) -> Column:
    base, _, end = name.rpartition("_")
    dimension = "fraction" if end == "cv" else column_for(base, INPUTS[base].unit).dimension
    return Column(name, dimension=dimension)


COLUMNS = (
    *(
        replace(column_for(name, spec.unit, ranges=True), decisive=name == "tmax")
        for name, spec in INPUTS.items()
    ),
    *standard_columns(*TAXON_FIELDS),
    *map(_spread_column, SPREAD_FIELDS),
    Column("name", "text", spellings=("stock", "stock name")),
    Column("id", "text", spellings=("stock id",)),
)


@dataclass(frozen=True)
class Entry:
    """One stock as JSON would give it, with what stops it or was left out of it."""

    row: int
    data: object
    fault: Fault | None = None
    warnings: Sequence[str] = ()
    kept: dict[str, str] = field(default_factory=dict)


def read_stocks(
    data: bytes | pd.DataFrame, options: ReadOptions, keep: Sequence[str], limits: Limits
) -> tuple[Table, list[str]]:
    """Read a sheet of stocks, and find the headers of the columns to pass through.

    Those are the ones in `keep`, and any that tell apart the rows that reshaping made.
    """
    table = read_sheet(data, COLUMNS, options, limits)
    shown = [table.fields.get("name") or table.fields.get("id"), table.fields.get("species")]
    keys = [header for header in table.keys if header not in shown]
    kept = list(dict.fromkeys([*keys, *headers_named(table, keep, "keep")]))
    refuse_possible_inputs(table, COLUMNS, settled=kept)
    return table.with_use(kept, "kept"), kept


def with_species_from_names(
    table: Table, options: ReadOptions, scientific: Callable[[set[str]], set[str]]
) -> Table:
    """Take each stock's name for its species too, if it is a scientific name that can be placed."""
    header = table.fields.get("name")
    if header is None or header in options.columns or not table.fields.keys().isdisjoint(RANKS[:2]):
        return table
    names = {name for row in table.rows if (name := row.text("name"))}
    placed = scientific(names)
    if not placed:
        return table
    # Among scientific names, another is likely misspelt, and must be questioned as a species is.
    is_mostly = 2 * len(placed) > len(names)
    placed = names if is_mostly else placed
    rows = [
        replace(row, values={**row.values, "species": row.values["name"]})
        if row.text("name") in placed
        else row
        for row in table.rows
    ]
    which = "as most are scientific names" if is_mostly else "where it holds a scientific name"
    note = f"Read {quoted(header)} as species too, {which}."
    return replace(table, rows=tuple(rows), notes=(*table.notes, note))


def entry_of(row: Row, table: Table, kept: Sequence[str]) -> Entry:
    """Make a stock of a row. A cell such as 20-30 is a range.

    A cell that cannot be read is left out with a warning, unless the recommendation needs it.
    """
    stock: dict[str, object] = {}
    needed = _needed_headers(row, table) if row.faults else ()
    faults = [each for each in row.faults if each.field is None or each.field in needed]
    left_out = [each for each in row.faults if each not in faults]
    for name, value in row.values.items():
        if value.low is None:
            stock[name] = value.text if value.number is None else value.number
        elif f"{name}_low" in row.values or f"{name}_high" in row.values:
            faults.append(Fault(f"{name} has a range both in its cell and in columns.", name))
        else:
            stock |= {f"{name}_low": value.low, f"{name}_high": value.high}
    if habitat := row.text("habitat"):
        stock["habitat"] = term_for("habitat", habitat)
        if stock["habitat"] is None and not says_unknown(habitat):
            cause = f"{quoted(habitat)} is not one of {', '.join(TERMS['habitat'])}"
            left_out.append(Fault(cause, table.fields["habitat"]))
    warnings = [
        CodedWarning("input_not_used", f"{quoted(each.field or '')} was left out: {each.message}.")
        for each in left_out
    ]
    data = {"name": stock.pop("id", None)} | stock
    cells = {header: row.cells[header].strip() for header in kept}
    return Entry(row.number, data, faults[0] if faults else None, warnings, cells)


def _needed_headers(row: Row, table: Table) -> list[str]:
    """The headers of the inputs that would decide this row's recommendation, if all were read."""
    needed: set[str] = set()
    for basis in _BASES:
        needed.update(basis)
        if all(name in row.values for name in basis):
            names = {name + end for name in needed for end in ("", "_cv", "_low", "_high")}
            return [header for name, header in table.fields.items() if name in names]
    return list(table.fields.values())
