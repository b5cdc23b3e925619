"""Read every data row through its columns' readers, and say what was done to the numbers."""

from collections.abc import Sequence
from itertools import zip_longest

from db.errors import Fault
from db.tables.binding import Binding, unique_headers
from db.tables.cells import CellReader, NoUnitError
from db.tables.formula_guard import restore
from db.tables.grid import GridRow, quoted, rows_named
from db.tables.layout import cell_at, filled, misalignment
from db.tables.numbers import MARK_NAMES, CellError, NumberStyle, marks_shown
from db.tables.options import ReadOptions
from db.tables.table import Row, refuse_if_any
from db.tables.units import standard_unit


def type_rows(
    header: GridRow,
    body: Sequence[GridRow],
    bindings: Sequence[Binding],
    delimiter: str | None,
    options: ReadOptions,
) -> tuple[list[Row], list[str]]:
    headers = unique_headers(header.cells)
    style, notes = _number_style(body, bindings, delimiter, options)
    readers = [CellReader(binding, style, options) for binding in bindings]
    unitless: dict[CellReader, str] = {}
    padded = _all_end_with_delimiters(body, len(headers))
    named = len(filled(header.cells))
    rows, short = [], []
    for number, cells in body:
        cells = cells[: len(headers)] if padded else cells
        if delimiter and len(cells) < named:
            short.append(number)
        texts = (restore(cell) if cell[:1] == "'" else cell for cell in cells[: len(headers)])
        printed = dict(zip_longest(headers, map(str, texts), fillvalue=""))
        if delimiter and (cause := misalignment(cells, len(headers), delimiter)):
            rows.append(Row(number, printed, {}, (Fault(cause, row=number),)))
        else:
            rows.append(_typed_row(number, cells, printed, readers, unitless))
    # A column in which no value has a unit is one fault of the header, not one of each row.
    refuse_if_any(
        [
            Fault(cause, reader.binding.header, header.number)
            for reader, cause in unitless.items()
            if not reader.units_met
        ]
    )
    if short:
        notes.append(f"Took the cells missing at the end of {rows_named(short)} as blank.")
    return rows, notes + _notes_on_columns(readers)


def _typed_row(
    number: int,
    cells: Sequence[str],
    printed: dict[str, str],
    readers: Sequence[CellReader],
    unitless: dict[CellReader, str],
) -> Row:
    values, faults = {}, []
    for reader in readers:
        binding = reader.binding
        if binding.index >= len(cells) or not (cell := cells[binding.index]):
            continue
        try:
            if value := reader.read(cell, cell_at(cells, binding.unit_index)):
                values[reader.column.name] = value
        except CellError as error:
            faults.append(Fault(str(error), binding.header, number))
            if isinstance(error, NoUnitError):
                unitless[reader] = str(error)
    return Row(number, printed, values, tuple(faults))


def _all_end_with_delimiters(body: Sequence[GridRow], width: int) -> bool:
    """Whether the rows, unlike the header, all end in the same run of empty cells."""
    lengths = {len(row.cells) for row in body}
    if len(lengths) > 1 or len(body[0].cells) <= width:
        return False
    return not any(filled(row.cells[width:]) for row in body)


def _number_style(
    body: Sequence[GridRow],
    bindings: Sequence[Binding],
    delimiter: str | None,
    options: ReadOptions,
) -> tuple[NumberStyle, list[str]]:
    if options.decimal:
        return NumberStyle(options.decimal, stated=True), []
    numeric = [each.index for each in bindings if each.meaning.column.kind == "number"]
    shown = marks_shown(cell_at(row.cells, index) for row in body for index in numeric)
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
