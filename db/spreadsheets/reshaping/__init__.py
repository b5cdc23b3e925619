"""Bring the layouts that people use to one header, and one row for each stock or age."""

from collections.abc import Sequence
from dataclasses import replace

from db.errors import InvalidInputError
from db.spreadsheets import layout
from db.spreadsheets.binding import Binder
from db.spreadsheets.grid import Grid, GridRow, rows_named
from db.spreadsheets.options import Limits
from db.spreadsheets.reshaping import ages, long, side_by_side, transposed, two_row_header
from db.spreadsheets.reshaping.shape import Shape


def arrange(grid: Grid, binder: Binder, limits: Limits) -> Shape:
    """Find the table on a sheet, and reshape it unless it has a row for each stock already."""
    wanted = binder.options.layout
    position, _ = layout.find_header(grid, binder.count_known)
    shape = None
    if wanted is None and (at := ages.find_header(grid, binder)) is not None:
        shape = ages.reshape(_split_at(grid, at, limits), binder, limits)
    if not shape and wanted in (None, "long"):
        at = long.find_header(grid, binder, position)
        shape = long.reshape(_split_at(grid, at, limits), binder, limits)
    if not shape and wanted in (None, "parameters_in_rows", "stocks_in_columns"):
        shape = transposed.reshape(grid, binder, limits)
    if not shape and wanted not in (None, "rows"):
        raise InvalidInputError(
            f"The layout is not {wanted}: no column holds the names of parameters.", "layout"
        )
    if not shape:
        joined, position, doubts = two_row_header.join(grid, position, binder)
        shape = replace(_split_at(joined, position, limits), doubts=doubts)
    return shape if wanted == "rows" else side_by_side.reshape(shape, binder, limits) or shape


def _split_at(grid: Grid, position: int, limits: Limits) -> Shape:
    header, notes = grid.rows[position], list(grid.notes)
    titles: Sequence[GridRow] = grid.rows[:position]
    body = grid.rows[position + 1 :]
    if titles:
        named = rows_named([row.number for row in titles])
        notes.append(f"The header is row {header.number}; ignored {named} above it.")
    if grid.delimiter is None:
        width = max(len(row.cells) for row in grid.rows[position:])
        padding = [""] * (width - len(header.cells))
        header = GridRow(header.number, [*header.cells, *padding])
    elif layout.has_unheaded_row_names(header, body):
        header = GridRow(header.number, ["", *header.cells])
    limits.check_cells(len(body) * len(header.cells))
    return Shape(header, body, grid.delimiter, notes, titles)
