"""A file as numbered rows of text cells, before any meaning is given to them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from db.errors import listed


class NumberCell(str):
    """A workbook's number, which has a decimal point whatever the file's text cells use."""

    __slots__ = ()


class PercentCell(str):
    """A workbook's number that is shown as a percentage: 0.12 is the text `12%`."""

    __slots__ = ()


class RichCell(str):
    """A workbook's text in several styles, such as a number with a raised footnote mark."""

    __slots__ = ()


WORKBOOK_NUMBERS = (NumberCell, PercentCell)


def as_cell(value: object) -> str:
    """Write a value of a workbook or a DataFrame as a cell, in which a number stays a number."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return NumberCell(str(value).removesuffix(".0"))
    return str(value)


class GridRow(NamedTuple):
    number: int
    cells: Sequence[str]


@dataclass(frozen=True)
class Grid:
    """Rows that hold anything, with cells untrimmed. Rows may differ in length."""

    rows: Sequence[GridRow]
    notes: tuple[str, ...] = ()
    delimiter: str | None = None
    encoding: str | None = None
    sheet: str | None = None


def cell_at(cells: Sequence[str], index: int | None) -> str:
    """Give the cell at an index, or a blank if the row does not reach it."""
    return cells[index] if index is not None and index < len(cells) else ""


def column_letters(index: int) -> str:
    """A spreadsheet's name for the column at `index`, which counts from 0."""
    before, last = divmod(index, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def rows_named(numbers: Sequence[int]) -> str:
    """Name rows for a message, as in "rows 3, 7"."""
    return f"row{'s' if len(numbers) > 1 else ''} {listed(numbers)}"
