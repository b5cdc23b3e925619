"""Results as DataFrames, and as text that also shows well in a notebook."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

import pandas as pd

from db.spreadsheets.reading import Reading
from estimators.warnings import CodedWarning
from natmort.errors import warn, warn_of_rows

_NUMBERS = ("m", "low", "high", "log_sd")


def frame_of(rows: Iterable[Mapping[str, Any]], columns: Sequence[str]) -> pd.DataFrame:
    """Make a table in which each list of texts is one text, and M is a number even if unknown."""
    cells = [[_joined(row.get(name), name) for name in columns] for row in rows]
    table = pd.DataFrame(cells, columns=list(columns))
    return table.astype({name: float for name in _NUMBERS if name in table})


def _joined(value: object, column: str) -> object:
    is_sentences = column.endswith(("warnings", "_notes"))
    return (" " if is_sentences else ", ").join(value) if isinstance(value, list) else value


def stock_results(
    rows: Sequence[Mapping[str, Any]],
    columns: Sequence[str],
    index: pd.Index,
    notes: Sequence[str],
    reading: Reading | None,
) -> pd.DataFrame:
    """Make the table for a DataFrame of stocks, and warn of whatever needs a look."""
    warn(CodedWarning("reading", note) for note in notes)
    errors = [[CodedWarning("row_error", row["error"])] if row["error"] else [] for row in rows]
    warn_of_rows(list(index), errors, "Stock")
    warn_of_rows(list(index), (row["warnings"] for row in rows), "Stock")
    return with_reading(frame_of(rows, columns).set_axis(index), reading)


def with_reading(table: pd.DataFrame, reading: Reading | None) -> pd.DataFrame:
    """Put what each of the user's columns became into the table's `attrs`."""
    if reading:
        table.attrs["reading"] = reading.model_dump()
    return table


@dataclass(frozen=True, repr=False)
class Summary:
    """A title, then sentences and tables. It prints as text, and as HTML in a notebook."""

    title: str
    parts: Sequence[str | pd.DataFrame]

    def __repr__(self) -> str:
        parts = (
            part if isinstance(part, str) else part.to_string(float_format=_short, na_rep="")
            for part in self.parts
        )
        return "\n\n".join([self.title, *parts])

    def _repr_html_(self) -> str:
        parts = (
            f"<p>{escape(part)}</p>"
            if isinstance(part, str)
            else part.to_html(float_format=_short, na_rep="")
            for part in self.parts
        )
        return "".join([f"<p><b>{escape(self.title)}</b></p>", *parts])


def _short(number: float) -> str:
    return f"{number:.4g}"
