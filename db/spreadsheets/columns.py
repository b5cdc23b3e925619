"""The columns that a caller understands."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Literal

from db.spreadsheets.units import Dimension, data_file, dimension_of


@dataclass(frozen=True)
class Column:
    """A field to look for. Its name is always one of its spellings."""

    name: str
    kind: Literal["number", "text"] = "number"
    dimension: Dimension | None = None
    ranges: bool = False
    spellings: tuple[str, ...] = ()
    required: bool = False
    """Whether a file without this column is refused."""
    counts: bool = False
    """It holds numbers of fish, so `1.064` is no plain decimal and `(kg)` is no harmless remark."""
    open_ended: bool = False
    """A cell may be `11+`."""
    decisive: bool = False
    """Without it a row gets another answer, so an unread column that could hold it is a doubt."""
    once: bool = False
    """One of its values is one measurement, which reshaping must not copy to several rows."""
    never_read: bool = False


FIELD_DATA = data_file("fields.toml")
STANDARD_COLUMNS = {
    name: Column(name, **{**entry, "spellings": tuple(entry.get("spellings", ()))})
    for name, entry in FIELD_DATA["fields"].items()
}
OTHER_COLUMNS = {
    name: Column(name, **{**entry, "spellings": tuple(entry["spellings"])}, never_read=True)
    for name, entry in FIELD_DATA["others"].items()
}


def standard_columns(
    *names: str, ranges: Collection[str] = (), required: Collection[str] = ()
) -> list[Column]:
    """The named fields of `fields.toml`, or all of them. Those in `ranges` may hold `1.2-2.0`."""
    return [
        replace(STANDARD_COLUMNS[name], ranges=name in ranges, required=name in required)
        for name in names or STANDARD_COLUMNS
    ]


def column_for(name: str, unit: str, ranges: bool = False) -> Column:
    """Make the column of a number kept in `unit`, with the spellings that `fields.toml` has."""
    plain = Column(name, dimension=dimension_of(unit))
    return replace(STANDARD_COLUMNS.get(name, plain), ranges=ranges)
