"""A table on its way to being read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NoReturn

from db.errors import Fault, InvalidInputError, refuse_if_any
from db.spreadsheets import layout
from db.spreadsheets.grid import GridRow, cell_at
from db.spreadsheets.numbers import looks_numeric
from db.spreadsheets.reading import Layout
from db.spreadsheets.table import UNREADABLE

# How many rows at the top are searched for a header, or looked at to tell a layout.
TOP_ROWS, SAMPLE_ROWS = 50, 300


@dataclass(frozen=True)
class Shape:
    """A header and its rows. A reshaped row has the number of the row where its values start."""

    header: GridRow
    body: Sequence[GridRow]
    delimiter: str | None
    notes: Sequence[str] = ()
    remarks: Sequence[GridRow] = ()
    """Titles, comments and footnotes, which may state a unit."""
    layout: Layout = "rows"
    doubts: Mapping[int, str] = field(default_factory=dict)
    """Why a column, by its index, cannot be read unless it is mapped."""
    keys: Sequence[int] = ()
    """The columns that tell apart the rows that reshaping made."""
    cell_rows: Sequence[Mapping[int, int]] = ()
    """For each row, the file's row of each cell that came from another."""
    used_up: Sequence[str] = ()
    """The mappings that served the reshaping, and name no column after it."""

    def tidy_rows(self, numeric: Sequence[int]) -> tuple[list[GridRow], list[GridRow], list[str]]:
        """Give the full-width rows of data, the remarks and the notes, ready for reshaping."""
        rows, skipped, notes = layout.data_rows(self.header, self.body, numeric)
        width = len(self.header.cells)
        causes = layout.misaligned(rows, width, self.delimiter) if self.delimiter and rows else {}
        refuse_if_any([Fault(text, row=rows[at].number) for at, text in causes.items()], UNREADABLE)
        full = [GridRow(n, [cell_at(cells, at) for at in range(width)]) for n, cells in rows]
        return full, [*self.remarks, *skipped], [*self.notes, *notes]


def has_numbers(cells: Sequence[str]) -> bool:
    """Tell whether any of the cells is a number."""
    return any(map(looks_numeric, cells[:1000]))


def refuse_layout(name: str, cause: str) -> NoReturn:
    """Refuse a table whose layout can be named but not read."""
    raise InvalidInputError(f"The table seems to have {name}, but {cause}.", "layout")
