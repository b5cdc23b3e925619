"""Read every data row through its columns' readers, and say what was done to the numbers."""

from collections.abc import Iterable, Sequence
from itertools import chain, compress
from operator import itemgetter

from db.errors import Fault, quoted, refuse_if_any
from db.spreadsheets.binding import Binding, unique_headers
from db.spreadsheets.cells import CellReader, NoUnitError
from db.spreadsheets.formula_guard import restore
from db.spreadsheets.grid import GridRow, rows_named
from db.spreadsheets.layout import filled, misalignment
from db.spreadsheets.numbers import MARK_NAMES, NumberStyle, marks_shown
from db.spreadsheets.options import ReadOptions
from db.spreadsheets.table import UNREADABLE, Row
from db.spreadsheets.units import standard_unit


def type_rows(
    header: GridRow,
    body: Sequence[GridRow],
    bindings: Sequence[Binding],
    delimiter: str | None,
    options: ReadOptions,
) -> tuple[list[Row], list[str]]:
    """Read each row's values in standard units, with notes on what was converted."""
    headers = unique_headers(header.cells)
    width = len(headers)
    misaligned = _misaligned(body, width, delimiter) if delimiter else {}
    fitted = [
        cells if len(cells) == width else [*cells[:width], *[""] * (width - len(cells))]
        for _, cells in body
    ]

    def column(index: int) -> list[str]:
        cells = list(map(itemgetter(index), fitted))
        for position in misaligned:
            cells[position] = ""
        return cells

    numeric = (column(each.index) for each in bindings if each.meaning.column.kind == "number")
    style, notes = _number_style(chain.from_iterable(numeric), delimiter, options)
    faults = {at: [Fault(cause, row=body[at].number)] for at, cause in misaligned.items()}
    readers = [CellReader(binding, style, options) for binding in bindings]
    columns, unitless = [], []
    for reader in readers:
        binding = reader.binding
        units = None if binding.unit_index is None else column(binding.unit_index)
        values, errors = reader.read_column(column(binding.index), units)
        columns.append(values)
        for at, error in errors.items():
            faults.setdefault(at, []).append(Fault(str(error), binding.header, body[at].number))
        # A column in which no value has a unit is one fault of the header, not one of each row.
        lacking = next((each for each in errors.values() if isinstance(each, NoUnitError)), None)
        if lacking and not reader.units_met:
            unitless.append(Fault(str(lacking), binding.header, header.number))
    refuse_if_any(unitless, UNREADABLE)

    names = [reader.column.name for reader in readers]
    rows = [
        Row(
            body[at].number,
            _printed(headers, fitted[at], is_workbook=delimiter is None),
            dict(compress(zip(names, values, strict=True), values)),
            tuple(faults.get(at, ())),
        )
        for at, values in enumerate(zip(*columns, strict=True))
    ]
    named = len(filled(header.cells))
    if short := [row.number for row in body if len(row.cells) < named]:
        notes.append(f"Took the cells missing at the end of {rows_named(short)} as blank.")
    return rows, notes + _notes_on_columns(readers)


def _printed(headers: Sequence[str], cells: Sequence[str], is_workbook: bool) -> dict[str, str]:
    if is_workbook or "'" in "".join(cells):
        cells = [str(restore(cell)) for cell in cells]
    return dict(zip(headers, cells, strict=True))


def _misaligned(body: Sequence[GridRow], width: int, delimiter: str) -> dict[int, str]:
    """The cause, by position in `body`, for each row whose cells are not under their headers."""
    if _all_end_with_delimiters(body, width):
        width = len(body[0].cells)
    causes = (misalignment(row.cells, width, delimiter) for row in body)
    return {position: cause for position, cause in enumerate(causes) if cause}


def _all_end_with_delimiters(body: Sequence[GridRow], width: int) -> bool:
    """Whether the rows, unlike the header, all end in the same run of empty cells."""
    lengths = {len(row.cells) for row in body}
    if len(lengths) > 1 or len(body[0].cells) <= width:
        return False
    return not any(filled(row.cells[width:]) for row in body)


def _number_style(
    cells: Iterable[str], delimiter: str | None, options: ReadOptions
) -> tuple[NumberStyle, list[str]]:
    if options.decimal:
        return NumberStyle(options.decimal, stated=True), []
    shown = marks_shown(cells)
    if len(shown) == 2:
        examples = " and ".join(f"{MARK_NAMES[mark]}s ({quoted(shown[mark])})" for mark in ".,")
        return NumberStyle(None), [f"The file mixes decimal {examples}; both were read."]
    if "," in shown:
        return NumberStyle(","), [f"Read numbers with a decimal comma, as in {quoted(shown[','])}."]
    # With no other evidence 1.234 is a decimal, unless semicolons suggest a continental file.
    return NumberStyle("." if shown else None, lone_point_is_decimal=delimiter != ";"), []


def _notes_on_columns(readers: Sequence[CellReader]) -> list[str]:
    notes = []
    rescaled = False
    for reader in readers:
        column, header = reader.column, quoted(reader.binding.header)
        units = " and ".join(reader.units_met)
        if column.dimension and not all(unit.is_standard for unit in reader.units_met.values()):
            standard = standard_unit(column.dimension).name
            notes.append(f"Read {header} as {column.name}, converted from {units} to {standard}.")
            rescaled = rescaled or column.dimension in ("length", "weight")
        elif reader.binding.meaning.by_convention:
            notes.append(f"Read {header} as {column.name}{f', in {units}' if units else ''}.")
        if reader.thousands_example:
            example = quoted(reader.thousands_example)
            notes.append(f"Read {example} in {header} as having a thousands separator.")
    if rescaled and any(reader.column.name == "lw_a" for reader in readers):
        notes.append("lw_a was not converted: it must be for weight in g and length in cm.")
    return notes
