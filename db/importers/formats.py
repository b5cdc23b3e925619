"""The formats that can be imported. A new one is a module with `read`, and a line here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from db.errors import InvalidInputError
from db.importers import fishbase, gislason2010, published, table, then2015
from db.importers.request import ImportFile
from db.importers.rows import Batch
from db.spreadsheets.reader import read_first_row


@dataclass(frozen=True)
class Format:
    read: Callable[[ImportFile], Batch]
    # The header by which a published file is recognised.
    columns: Sequence[str] = ()


FORMATS = {
    "then2015": Format(then2015.read, then2015.COLUMNS),
    "gislason2010": Format(gislason2010.read, gislason2010.COLUMNS),
    "fishbase": Format(fishbase.read, fishbase.COLUMNS),
    "table": Format(table.read),
}
# A published file fixes these itself, and ignoring them would mislead.
_ONLY_FOR_TABLES = (
    *("columns", "decimal", "length_unit", "weight_unit"),
    *("method", "citation", "licence", "reuse"),
    *("layout", "skip_bad_rows"),
)


def read_batch(file: ImportFile) -> Batch:
    """Read a file in the format that is named, or else recognised."""
    options = file.options
    name = options.format or _recognise(file)
    if name not in FORMATS:
        raise InvalidInputError(f"The format is one of {', '.join(FORMATS)}.", "format")
    for option in _ONLY_FOR_TABLES:
        if name != "table" and getattr(options, option):
            raise InvalidInputError(
                f"{option} applies to the format 'table', not {name!r}.", option
            )
    if file.taxa is not None and name != "fishbase":
        raise InvalidInputError("A taxa file goes only with the format 'fishbase'.", "taxa")
    batch = FORMATS[name].read(file)
    if options.compilation:
        batch.compilation = replace(batch.compilation, name=options.compilation)
    return batch


def _recognise(file: ImportFile) -> str:
    if published.checksum(file.data) == then2015.SHA256:
        return "then2015"
    try:
        first_row = read_first_row(file.data, file.options, file.limits)
    except InvalidInputError:
        return "table"  # whose reader knows more ways to open a file, and else says what is wrong
    header = {cell.strip() for cell in first_row}
    known = (name for name, each in FORMATS.items() if each.columns and header >= set(each.columns))
    return next(known, "table")
