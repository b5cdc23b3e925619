"""Parameters in rows, beside a column for each stock or the two ends of one stock's ranges."""

from collections.abc import Sequence

from db.errors import quoted
from db.spreadsheets import layout
from db.spreadsheets.binding import Binder, first_cells
from db.spreadsheets.cells import is_missing
from db.spreadsheets.grid import (
    Grid,
    GridRow,
    NumberCell,
    RichCell,
    cell_at,
    column_letters,
    rows_named,
)
from db.spreadsheets.headers import has_word
from db.spreadsheets.numbers import looks_numeric
from db.spreadsheets.options import Limits
from db.spreadsheets.reading import Layout
from db.spreadsheets.reshaping.shape import SAMPLE_ROWS, TOP_ROWS, Shape, has_numbers, refuse_layout
from db.spreadsheets.reshaping.side_by_side import sex_named
from db.spreadsheets.units import is_any_unit, spelling_key

_NAME = "parameters in rows"


def reshape(grid: Grid, binder: Binder, limits: Limits) -> Shape | None:
    """Turn the table on its side, if its first column is what names the parameters."""
    left = min(_first_filled(row) for row in grid.rows[:SAMPLE_ROWS])
    rows = [GridRow(number, cells[left:]) for number, cells in grid.rows[:SAMPLE_ROWS]]
    if not _is_transposed(rows, binder):
        return None
    rows = [GridRow(number, cells[left:]) for number, cells in grid.rows]
    remarks = [row for row in rows if _is_remark(row, binder)]
    rows = [row for row in rows if not _is_remark(row, binder)]
    inputs = [row for row in rows if binder.number_named(row.cells[0])]
    top = None if binder.number_named(rows[0].cells[0]) else rows[0]
    titles = top.cells if top else ()
    used = sorted(
        {at for row in inputs for at, c in enumerate(row.cells) if at and not is_missing(c)}
    )
    unit = next((at for at in used if spelling_key(cell_at(titles, at)) in ("unit", "units")), None)
    columns = [at for at in used if at != unit and not _is_aside(at, titles, inputs)]
    if not columns:
        refuse_layout(_NAME, "none of the parameters that are read has a value")
    limits.check_rows(len(columns), spare=0)
    limits.check_cells(len(rows) * len(columns))
    kind = _kind(binder, [cell_at(titles, at).strip() for at in columns], columns)

    labels = [_label(row, unit, binder) for row in rows]
    if top:
        labels[0] = _label_of_names(top, columns, kind, binder)
    notes = [*grid.notes]
    if remarks:
        notes.append(f"Ignored {rows_named([row.number for row in remarks])}, without values.")
    if aside := [column_letters(left + at) for at in used if at not in (unit, *columns)]:
        notes.append(f"Ignored the remarks in column {', '.join(aside[:8])}.")
    if kind == "stocks_in_columns":
        body = [GridRow(left + at + 1, [cell_at(row.cells, at) for row in rows]) for at in columns]
        notes.append("Each stock has a column, whose number stands for its row: B is 2.")
    else:
        body = [GridRow(rows[0].number, [_one_cell(row, columns, binder) for row in rows])]
        ranges = " Two values are the ends of a range." if len(columns) > 1 else ""
        notes.append(f"The parameters are in rows, for one stock.{ranges}")
    origins = {at: row.number for at, row in enumerate(rows)}
    return Shape(
        GridRow(0, labels),
        body,
        grid.delimiter,
        notes,
        remarks,
        kind,
        keys=[0] if top and kind == "stocks_in_columns" else [],
        cell_rows=[origins] * len(body),
    )


def _first_filled(row: GridRow) -> int:
    return next(at for at, cell in enumerate(row.cells) if cell.strip())


def _is_transposed(rows: Sequence[GridRow], binder: Binder) -> bool:
    labels = first_cells(rows, 0)
    if 2 * sum(map(looks_numeric, labels)) > len(labels) - 1:
        return False
    if any(_is_header_of_inputs(row.cells, binder) for row in rows[:TOP_ROWS]):
        return False
    for row in rows:
        if not row.cells:
            continue
        beside = [cell for cell in row.cells[1:1000] if not sex_named(cell)]
        if binder.number_named(row.cells[0]) and has_numbers(beside):
            return True
        if binder.number_named(row.cells[0]) and not all(map(is_missing, beside)):
            return binder.options.layout is not None
    return len({each.column.name for label in labels if (each := binder.number_named(label))}) > 2


def _is_header_of_inputs(cells: Sequence[str], binder: Binder) -> bool:
    beside = [cell for cell in cells[1:1000] if not sex_named(cell)]
    return not has_numbers(beside) and any(map(binder.number_named, beside))


def _is_remark(row: GridRow, binder: Binder) -> bool:
    if not row.cells or not layout.filled(row.cells):
        return True
    return not layout.filled(row.cells[1:]) and not binder.vocabulary.meaning(row.cells[0])


def _is_aside(at: int, titles: Sequence[str], inputs: Sequence[GridRow]) -> bool:
    """Whether a column holds sources or descriptions."""
    title = cell_at(titles, at).strip()
    cells = [cell for row in inputs if not is_missing(cell := cell_at(row.cells, at))]
    if has_word(title, "about", "provenance") and len(title.split()) == 1 and title.isalpha():
        return True
    is_text = not any(cell.strip()[:1] in "0123456789-.<>~" or is_any_unit(cell) for cell in cells)
    return is_text and not title


def _kind(binder: Binder, titles: Sequence[str], columns: Sequence[int]) -> Layout:
    wanted = binder.options.layout
    is_range = len(titles) == 2 and has_word(titles[0], "low") and has_word(titles[1], "high")
    for title in titles:
        if not is_range and len(title.split()) == 1 and has_word(title, "spread", "low", "high"):
            cause = f"{quoted(title)} is not a stock. Name the column of values 'value'"
            refuse_layout(_NAME, cause)
    has_one_name = bool(titles and titles[0]) and not any(titles[1:])
    if wanted is None and len(columns) == 2 and not any(titles):
        refuse_layout(
            _NAME,
            "its two values may be two stocks or the ends of a range. Give the layout option as "
            "stocks_in_columns or parameters_in_rows",
        )
    if wanted == "parameters_in_rows" or (
        not wanted and (is_range or has_one_name or len(titles) < 2)
    ):
        if len(columns) > 2:
            cause = "more than two values of some. If they are stocks, name each in the first row"
            refuse_layout(_NAME, f"{cause}, or give the layout option as stocks_in_columns")
        return "parameters_in_rows"
    return "stocks_in_columns"


def _label(row: GridRow, unit: int | None, binder: Binder) -> str:
    label, text = row.cells[0].strip(), cell_at(row.cells, unit).strip()
    meaning = binder.number_named(label)
    if not meaning or is_missing(text) or (meaning.unit and meaning.unit.name == text):
        return label
    return f"{label} ({text})"


def _label_of_names(top: GridRow, columns: Sequence[int], kind: Layout, binder: Binder) -> str:
    """The corner cell, such as `parameter`, is seldom the header of the names beside it."""
    titles = [cell_at(top.cells, at) for at in columns]
    corner = top.cells[0].strip()
    if binder.vocabulary.meaning(corner) or has_word(corner, "group") or binder.targets([corner]):
        return corner
    if all(map(sex_named, titles)):
        return "sex"
    if kind == "parameters_in_rows" and len(titles) > 1 and all(titles):
        return "range"
    return "name" if "name" in binder.vocabulary.wanted else "stock"


def _one_cell(row: GridRow, columns: Sequence[int], binder: Binder) -> str:
    cells = [cell for at in columns if not is_missing(cell := cell_at(row.cells, at))]
    if len(set(cells)) < 2 or not binder.number_named(row.cells[0]):
        return cells[0] if cells else ""
    ends = " to ".join(cell.strip() for cell in cells)
    if any(isinstance(cell, RichCell) for cell in cells):
        return RichCell(ends)
    return NumberCell(ends) if all(isinstance(cell, NumberCell) for cell in cells) else ends
