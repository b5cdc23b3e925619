"""What the reader returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from db.errors import Fault, refuse_if_any

UNREADABLE = "The table cannot be read"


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


@dataclass(frozen=True, slots=True)
class Row:
    number: int
    cells: Mapping[str, str]
    values: Mapping[str, Value]
    faults: tuple[Fault, ...] = ()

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

    @property
    def faults(self) -> list[Fault]:
        return [fault for row in self.rows for fault in row.faults]

    def raise_faults(self) -> None:
        """Refuse the table if any row has a fault."""
        refuse_if_any(self.faults, UNREADABLE)
