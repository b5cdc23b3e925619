"""A stock's own ages, lengths or series from a sheet, as one sample or one for each group."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import pandas as pd
from pydantic import Field

from db.errors import InvalidInputError, TooLargeError, listed, quoted, refuse_if_any
from db.spreadsheets import Column, Limits, ReadOptions, Row, Table
from db.spreadsheets.cells import is_missing
from db.spreadsheets.grid import rows_named
from db.spreadsheets.headers import has_word, units_named
from db.spreadsheets.numbers import is_row_numbering
from db.spreadsheets.reading import Reading
from db.spreadsheets.table import UNREADABLE
from db.spreadsheets.units import spelling_key
from db.spreadsheets.unread import filled_cells, numbers_in
from db.validation import Request
from service.usecases.sheets import headers_named, read_sheet

_MOST_GROUPS = 2000


class SampleOptions(Request, ReadOptions):
    by: list[str] = Field(
        [], max_length=20, description="A column, such as species, for a result for each value."
    )
    pool: bool = Field(False, description="Pool over every column that splits the data but `by`.")


@dataclass(frozen=True)
class Sample:
    """`data` holds the arrays of a request, and `plus_age` if the oldest age is a plus group."""

    group: dict[str, str]
    data: dict[str, object]


@dataclass(frozen=True)
class Samples:
    items: list[Sample]
    by: list[str]
    notes: list[str]
    reading: Reading


def read_samples(
    data: bytes | pd.DataFrame, columns: Sequence[Column], options: SampleOptions, limits: Limits
) -> Samples:
    """Read a sheet into samples. No row may be bad, and none is pooled unless that is asked for."""
    table = read_sheet(data, columns, options, limits)
    table.raise_faults()
    by = headers_named(table, options.by, "by")
    groups = _grouped([row for row in table.rows if row.values], by)
    _refuse_groups(table, by, len(groups))
    table = table.with_use(by, "grouped")
    unread = table.reading.headers("unknown", "not used")
    notes = list(table.notes)
    # The first column is what is counted, as age is. Series of effort or surveys have no counts.
    measured = columns[0].name if any(column.counts for column in columns) else None
    if measured and "count" not in table.fields:
        _refuse_possible_count(table, unread, measured)
        notes.append("There is no count column, so each row is one fish.")
    elif table.reading.layout == "side_by_side":
        _refuse_possible_count(table, [h for h in unread if spelling_key(h) != "total"], None)

    splitting = [h for h in unread if _splits(table, h, groups.values(), measured)]
    if splitting and not options.pool:
        _refuse_pooling(table, splitting)
    if splitting:
        notes.append(f"Pooled over {listed([quoted(header) for header in splitting])}.")
    if blank := sum(not row.values for row in table.rows):
        notes.append(f"Rows left out for want of any value: {blank}.")
    left_out = _blank_ends(table, [*by, *splitting], measured) if "count" in table.fields else []
    if left_out:
        numbers = sorted({row.number for row in left_out})
        notes.append(f"Left out the blank counts at the ends, in {rows_named(numbers)}.")
    dropped = set(map(id, left_out))
    items = [
        Sample(dict(zip(by, key, strict=True)), _arrays(table, kept))
        for key, rows in groups.items()
        if (kept := [row for row in rows if id(row) not in dropped])
    ]
    if not items:
        raise InvalidInputError("No row of the table has the values that are needed.")
    return Samples(items, by, notes, table.reading)


def _grouped(rows: Sequence[Row], headers: Sequence[str]) -> dict[tuple[str, ...], list[Row]]:
    groups: dict[tuple[str, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(_label(row, header) for header in headers), []).append(row)
    return groups


def _refuse_groups(table: Table, by: Sequence[str], groups: int) -> None:
    if groups > _MOST_GROUPS:
        raise TooLargeError(f"That makes {groups:,} groups; the limit is {_MOST_GROUPS:,}.", "by")
    for header in by:
        if header in table.fields.values():
            raise InvalidInputError(f"{quoted(header)} holds the data, so cannot group them.", "by")
        cells = filled_cells(table, header)
        if len(set(cells)) == len(cells) and 0 < 2 * len(cells) <= len(table.rows):
            message = f"{quoted(header)} names each group only once. Fill it in on every row."
            raise InvalidInputError(message, "by")


def _label(row: Row, header: str) -> str:
    return " ".join(row.cells[header].split())


def _refuse_possible_count(table: Table, unread: Sequence[str], measured: str | None) -> None:
    """Refuse a column of numbers that may be the counts. Beside classes, any may be."""
    values = [cell.number or 0.0 for row in table.rows if (cell := row.values.get(measured or ""))]
    are_classes = len(values) > 2 and values in (sorted(set(values)), sorted(set(values))[::-1])
    for header in unread:
        cells = filled_cells(table, header)
        numbers = numbers_in(cells)
        if not numbers or is_row_numbering(cells, least=2) or _are_years(numbers):
            continue
        is_known = header not in table.reading.headers("unknown") or header in table.keys
        is_other = is_known or has_word(header, "group", "label", "measure", "unrelated")
        is_id = has_word(header, "about") or _rises(numbers)
        if has_word(header, "count") or not (is_other or is_id or units_named(header)):
            raise InvalidInputError(
                f"The rows may be classes, but no column gives their counts. Map {quoted(header)} "
                f"as in '{header}=count', or as in '{header}=ignore' if each row is one fish."
                if measured
                else f"{quoted(header)} may hold more counts. Map it, as in '{header}=ignore'.",
                "count",
            )
    if are_classes and (others := [h for h in unread if numbers_in(filled_cells(table, h))]):
        raise InvalidInputError(
            "The rows look like classes, but no column gives their counts. Map one, as in "
            f"'HEADER=count'. If each row is one fish, map the others, as in '{others[0]}=ignore'.",
            "count",
        )


def _rises(numbers: Sequence[float]) -> bool:
    return len(numbers) > 4 and list(numbers) == sorted(set(numbers))


def _are_years(numbers: Sequence[float]) -> bool:
    return bool(numbers) and all(1900 <= each <= 2100 and each % 1 == 0 for each in numbers)


def _splits(
    table: Table, header: str, groups: Collection[Sequence[Row]], measured: str | None
) -> bool:
    """Whether a column divides the rows of any group into several samples."""
    varied = [
        (rows, labels)
        for rows in groups
        if len(labels := {cell for row in rows if not is_missing(cell := _label(row, header))}) > 1
    ]
    if not varied:
        return False
    is_group = header in table.keys or has_word(header, "group")
    repeats = any(len(labels) < len(rows) for rows, labels in varied)
    if measured is None:
        # In a series, a year or a place that has one row is only that row's name.
        return repeats and (is_group or not numbers_in(filled_cells(table, header)))
    if is_group:
        return True
    numbers = numbers_in(filled_cells(table, header))
    if has_word(header, "measure") or units_named(header):
        return False
    if "count" in table.fields and not has_word(header, "unrelated", "spread"):
        return any(_separates_repeats(rows, header, measured) for rows, _ in varied)
    is_coarse = any(2 * len(labels) <= len(rows) for rows, labels in varied)
    is_remark = has_word(header, "about", "label", "unrelated")
    return is_coarse and not is_remark and (not numbers or _are_years(numbers))


def _separates_repeats(rows: Sequence[Row], header: str, measured: str) -> bool:
    """Whether an age that has several counts has them under several values of this column."""
    pairs = {(row.values.get(measured), _label(row, header)) for row in rows}
    labels = {label for _, label in pairs}
    return len(pairs) > len({value for value, _ in pairs}) and len(labels) < len(rows)


def _refuse_pooling(table: Table, headers: Sequence[str]) -> None:
    values = list(dict.fromkeys(filled_cells(table, headers[0])))
    others = f" So does {listed([quoted(each) for each in headers[1:]])}." if headers[1:] else ""
    flags = " ".join(f"--by {header if header.isalnum() else quoted(header)}" for header in headers)
    raise InvalidInputError(
        f"The column {quoted(headers[0])} splits the data: {listed(values, 5)}.{others} Give "
        f"the by option ({flags}) for a result for each, or the pool option (--pool) for one.",
        "by",
    )


def _blank_ends(table: Table, headers: Sequence[str], measured: str | None) -> list[Row]:
    """The rows without a count outside their sample's range. A gap inside it is a fault."""
    ends = []
    rows = [row for row in table.rows if measured in row.values]
    for sample in _grouped(rows, headers).values():
        sizes = [row.values[measured or ""].number or 0.0 for row in sample]
        counted = [size for size, row in zip(sizes, sample, strict=True) if "count" in row.values]
        low, high = min(counted, default=0.0), max(counted, default=0.0)
        ends += [
            row
            for size, row in zip(sizes, sample, strict=True)
            if "count" not in row.values and not low < size < high
        ]
    return ends


def _arrays(table: Table, rows: Sequence[Row]) -> dict[str, object]:
    faults = [
        row.fault("the cell is blank. Type 0 if there were none", header)
        if name == "count"
        else row.fault("the cell is blank", header)
        for row in rows
        for name, header in table.fields.items()
        if name not in row.values
    ]
    refuse_if_any(faults, UNREADABLE)
    data: dict[str, object] = {
        name: [row.values[name].number for row in rows] for name in table.fields
    }
    ages = [row.values["age"] for row in rows if "age" in row.values]
    if plus := [age.number or 0.0 for age in ages if age.or_more]:
        data["plus_age"] = min(plus)
    return data
