"""What the reader returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import NamedTuple

from db.errors import Fault, refuse_if_any
from db.spreadsheets.reading import Reading, Use

UNREADABLE = "The table cannot be read"
NO_CELL_ROWS: Mapping[str, int] = MappingProxyType({})


class Value(NamedTuple):
    """One cell. A range has `low` and `high` and no `number`; all three are in standard units."""

    printed: str
    text: str | None = None
    number: float | None = None
    low: float | None = None
    high: float | None = None
    unit: str | None = None
    """The unit of `printed`."""
    length_type: str | None = None
    """total, fork, standard or other, where the header says."""
    or_more: bool = False
    """The cell is open-ended, as `11+` is."""


@dataclass(frozen=True, slots=True)
class Row:
    number: int
    cells: Mapping[str, str]
    values: Mapping[str, Value]
    faults: tuple[Fault, ...] = ()
    cell_rows: Mapping[str, int] = field(default_factory=lambda: NO_CELL_ROWS)
    """By header, the file's row of each cell that reshaping brought from another."""

    def fault(self, message: str, header: str | None) -> Fault:
        """Make the fault of one cell, at the row where the file has it."""
        return Fault(message, header, self.cell_rows.get(header or "", self.number))

    def text(self, field: str) -> str | None:
        """Give a field's text, or None if it is blank."""
        value = self.values.get(field)
        return value.text if value else None

    def numbers(self) -> dict[str, float]:
        """Every single number of the row, by field."""
        return {name: each.number for name, each in self.values.items() if each.number is not None}


@dataclass(frozen=True)
class Table:
    rows: tuple[Row, ...]
    headers: tuple[str, ...]
    """The keys of each row's `cells`: the file's headers, made unique."""
    fields: Mapping[str, str]
    notes: tuple[str, ...]
    reading: Reading = field(default_factory=lambda: Reading(layout="rows", columns=[]))
    keys: tuple[str, ...] = ()
    """The headers that tell apart the rows that reshaping made."""

    @property
    def faults(self) -> list[Fault]:
        return [fault for row in self.rows for fault in row.faults]

    def with_use(self, headers: Sequence[str], use: Use) -> "Table":
        """Copy the table, with a use for those of these columns that were not read."""
        columns = [
            each.model_copy(update={"use": use})
            if each.header in headers and not each.field
            else each
            for each in self.reading.columns
        ]
        reading = Reading(layout=self.reading.layout, columns=columns)
        outdated = self.reading.notes_on_unread()
        notes = [note for note in self.notes if note not in outdated] + reading.notes_on_unread()
        return replace(self, reading=reading, notes=tuple(notes))

    def raise_faults(self) -> None:
        """Refuse the table if any row has a fault."""
        refuse_if_any(self.faults, UNREADABLE)
