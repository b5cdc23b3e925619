"""From bytes to a grid, and from a grid to typed rows."""

import gzip
import io
import zlib
from collections.abc import Sequence

import pandas as pd

from db.errors import Fault, InvalidInputError, listed, quoted, refuse_if_any
from db.spreadsheets import layout
from db.spreadsheets.binding import Binder, Binding, unique_headers
from db.spreadsheets.columns import Column
from db.spreadsheets.delimited import HeaderScore, read_delimited
from db.spreadsheets.grid import Grid, GridRow, as_cell, rows_named
from db.spreadsheets.headers import Vocabulary
from db.spreadsheets.numbers import looks_numeric
from db.spreadsheets.options import Limits, ReadOptions
from db.spreadsheets.table import UNREADABLE, Row, Table
from db.spreadsheets.typed_rows import type_rows
from db.spreadsheets.workbook import is_workbook, read_workbook

_CHUNK = 1 << 20


def read_grid(
    data: bytes, options: ReadOptions | None = None, limits: Limits | None = None
) -> Grid:
    """The file's rows as text, header included. Blank rows are counted but left out."""
    return _read_grid(data, options or ReadOptions(), limits or Limits(), lambda cells: 0)


def read_first_row(data: bytes, options: ReadOptions, limits: Limits) -> Sequence[str]:
    """The first row of `read_grid`, without splitting the rest of a text file."""
    return _read_grid(data, options, limits, lambda cells: 0, most=1).rows[0].cells


def read_table(
    data: bytes,
    columns: Sequence[Column],
    options: ReadOptions | None = None,
    limits: Limits | None = None,
) -> Table:
    """The file's rows, with a value in standard units for each of `columns` that a row gives."""
    options, limits = options or ReadOptions(), limits or Limits()
    binder = Binder(Vocabulary(columns), options)
    grid = _read_grid(data, options, limits, binder.count_known)
    position, _ = layout.find_header(grid, binder.count_known)
    header, body, notes = _split_at_header(grid, position)

    bindings, binding_notes, faults = _bind(binder, header, columns)
    if body and (with_units := layout.apply_unit_row(body[0], bindings)):
        notes.append(f"Took units from row {body[0].number}.")
        bindings, faults, body = with_units[0], faults + with_units[1], body[1:]
    refuse_if_any(faults, UNREADABLE)

    body, footer_notes = layout.data_rows(header, body, bindings)
    if not body:
        raise InvalidInputError(f"The table has a header (row {header.number}) but no rows.")
    limits.check_rows(len(body), spare=0)
    limits.check_cells(len(body) * len(header.cells))
    headers = unique_headers(header.cells)
    rows, value_notes = type_rows(header, body, bindings, grid.delimiter, options)
    _refuse_second_table(rows, bindings, binder.count_known)
    notes += [*binding_notes, *_unheaded(header, headers, body, bindings), *footer_notes]
    fields = {each.meaning.column.name: each.header for each in bindings}
    return Table(tuple(rows), tuple(headers), fields, (*notes, *value_notes))


def read_frame(
    frame: pd.DataFrame,
    columns: Sequence[Column],
    options: ReadOptions,
    limits: Limits,
    note_unread: bool = True,
) -> Table:
    """Read a DataFrame by the same headers and units as a file. Every row is kept."""
    limits.check_rows(len(frame), spare=0)
    header = GridRow(0, [str(name) for name in frame.columns])
    bindings, notes, faults = _bind(Binder(Vocabulary(columns), options), header, columns)
    refuse_if_any(faults, UNREADABLE)
    cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    body = [GridRow(number, list(map(as_cell, row))) for number, row in enumerate(cells, 1)]
    rows, value_notes = type_rows(header, body, bindings, None, options)
    fields = {each.meaning.column.name: each.header for each in bindings}
    notes = [*notes, *value_notes] if note_unread else value_notes
    return Table(tuple(rows), tuple(unique_headers(header.cells)), fields, tuple(notes))


def _bind(
    binder: Binder, header: GridRow, columns: Sequence[Column]
) -> tuple[list[Binding], list[str], list[Fault]]:
    bindings, notes, faults = binder.bind(header.cells, header.number)
    if not bindings:
        raise InvalidInputError(
            f"No header names a known column. {f'Row {header.number}' if header.number else 'It'} "
            f"has {listed([quoted(cell) for cell in layout.filled(header.cells)])}. Use names such "
            f"as {listed([column.name for column in columns], 12)}, or give a column mapping."
        )
    return bindings, notes, faults


def _refuse_second_table(
    rows: Sequence[Row], bindings: Sequence[Binding], score: HeaderScore
) -> None:
    """A new header or unit row is no fault of one row: all below it would be misread."""
    for row in rows[:-1]:
        if row.faults and not row.numbers():
            cells = list(row.cells.values())
            is_header = score(cells) > 1 and not any(map(looks_numeric, cells))
            if is_header or layout.apply_unit_row(GridRow(row.number, cells), bindings):
                message = "new headers or units start here. Give each table a file or sheet."
                refuse_if_any([Fault(message, row=row.number)], UNREADABLE)


def _split_at_header(grid: Grid, position: int) -> tuple[GridRow, Sequence[GridRow], list[str]]:
    header, body, notes = grid.rows[position], grid.rows[position + 1 :], list(grid.notes)
    if position:
        titles = rows_named([row.number for row in grid.rows[:position]])
        notes.append(f"The header is row {header.number}; ignored {titles} above it.")
    if grid.delimiter is None:
        width = max(len(row.cells) for row in grid.rows[position:])
        padding = [""] * (width - len(header.cells))
        header = GridRow(header.number, [*header.cells, *padding])
    elif layout.has_unheaded_row_names(header, body):
        header = GridRow(header.number, ["", *header.cells])
    return header, body, notes


def _unheaded(
    header: GridRow, headers: Sequence[str], body: Sequence[GridRow], bindings: Sequence[Binding]
) -> list[str]:
    blank = {index for index, cell in enumerate(header.cells) if not cell.strip()}
    blank -= {each.index for each in bindings}
    names = [
        headers[index]
        for index in sorted(blank)
        if any(index < len(row.cells) and row.cells[index].strip() for row in body)
    ]
    return [f"Ignored for want of a header, as row names are: {listed(names)}."] if names else []


def _read_grid(
    data: bytes, options: ReadOptions, limits: Limits, score: HeaderScore, most: int | None = None
) -> Grid:
    if data.startswith(b"\x1f\x8b"):
        data = _gunzip(data, limits)
    limits.check_bytes(len(data))
    if is_workbook(data):
        grids = read_workbook(data, options.sheet, limits)
    else:
        grids = [read_delimited(data, options, limits, score, most)]
    grids = [grid for grid in grids if grid.rows]
    if not grids:
        raise InvalidInputError(f"The {'sheet' if options.sheet else 'file'} is empty.")
    return grids[0] if len(grids) == 1 else _choose_sheet(grids, score)


def _choose_sheet(grids: Sequence[Grid], score: HeaderScore) -> Grid:
    known = [layout.find_header(grid, score)[1] for grid in grids]
    # One known word is enough only when no sheet has more: a sheet of notes may well hold one.
    tables = [grid for grid, count in zip(grids, known, strict=True) if count >= min(max(known), 2)]
    if len(tables) > 1:
        names = listed([quoted(grid.sheet or "") for grid in tables], 20)
        raise InvalidInputError(
            f"Several sheets could hold the table: {names}. Name one with the sheet option.",
            "sheet",
        )
    chosen = tables[0]
    others = listed([quoted(grid.sheet or "") for grid in grids if grid is not chosen])
    note = f"Read the sheet {quoted(chosen.sheet or '')} and ignored {others}."
    return Grid(chosen.rows, (note, *chosen.notes), sheet=chosen.sheet)


def _gunzip(data: bytes, limits: Limits) -> bytes:
    try:
        # Measured before it is kept, so that a bomb costs no memory.
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            while stream.read(_CHUNK):
                limits.check_bytes(stream.tell())
            stream.seek(0)
            return stream.read()
    except (OSError, EOFError, zlib.error):
        raise InvalidInputError("The gzip file is damaged or incomplete.") from None
