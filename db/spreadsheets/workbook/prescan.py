"""What is learnt of a workbook before its values are read."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import IO
from xml.parsers import expat

from db.errors import InvalidInputError, TooLargeError, listed, quoted
from db.spreadsheets.grid import column_letters
from db.spreadsheets.options import SPARE_ROWS, Limits

Place = tuple[int, int]
Attributes = dict[str, str]

NOT_CALCULATED = "#NOT CALCULATED!"
BUILT_IN_PERCENT_FORMATS = frozenset([9, 10])
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')
_MOST_SHEETS = 256
_DEEPEST = 100


@dataclass
class Sheet:
    """Places are (row, column), from 0."""

    name: str
    hidden: bool = False
    height: int = 0
    width: int = 0
    errors: dict[Place, str] = field(default_factory=dict)
    percentages: set[Place] = field(default_factory=set)
    rich: set[Place] = field(default_factory=set)
    """The cells whose text is in several styles."""
    merged_down: list[tuple[Place, int]] = field(default_factory=list)
    """The top cell and the last row of each merge that spans rows."""

    def reach(self, row: int, column: int, limits: Limits) -> None:
        """Take in a cell that holds something, refusing if that makes the sheet too large."""
        if row < 0 or column < 0:
            raise ValueError("a cell outside the sheet")
        if row < self.height and column < self.width:
            return
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)
        if self.height > limits.rows + SPARE_ROWS or self.height * self.width > limits.cells:
            raise TooLargeError(
                f"The sheet {quoted(self.name)} reaches cell {column_letters(column)}{row + 1}, "
                f"which is over the limit of {limits.rows:,} rows or {limits.cells:,} cells. "
                "Delete any stray cells, or split the table."
            )


def choose_sheets(sheets: Sequence[Sheet], wanted: str | None) -> list[Sheet]:
    """The sheet that the user named, or else all that can be seen."""
    if len(sheets) > _MOST_SHEETS:
        raise TooLargeError(f"The workbook is over the limit of {_MOST_SHEETS} sheets.")
    if wanted is None:
        return [sheet for sheet in sheets if not sheet.hidden]
    key = wanted.strip().casefold()
    named = [sheet for sheet in sheets if sheet.name.strip().casefold() == key]
    numbered = [sheet for number, sheet in enumerate(sheets, 1) if str(number) == key]
    if not named and not numbered:
        names = listed([quoted(sheet.name) for sheet in sheets], 20)
        raise InvalidInputError(f"There is no sheet {quoted(wanted)}, only {names}.", "sheet")
    return (named or numbered)[:1]


def is_percent_format(code: str) -> bool:
    """Tell whether a number format shows a percentage."""
    return "%" in _LITERAL.sub("", code[:500])


def walk_xml(
    stream: IO[bytes],
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> None:
    """Stream the elements to the handlers, by their names without a prefix."""
    depth = 0

    def on_start(name: str, attributes: Attributes) -> None:
        nonlocal depth
        depth += 1
        if depth > _DEEPEST:
            raise ValueError("elements are nested too deeply")
        start(name.rpartition(":")[2] if ":" in name else name, attributes)

    def on_end(name: str) -> None:
        nonlocal depth
        depth -= 1
        if end:
            end(name.rpartition(":")[2] if ":" in name else name)

    def on_doctype(*declaration: object) -> None:
        raise ValueError("a workbook has no document type, which could define entities")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = on_start, on_end
    parser.StartDoctypeDeclHandler = on_doctype
    parser.CharacterDataHandler = text
    # Large pieces, because expat scans an unfinished tag afresh with each one.
    while piece := stream.read(1 << 22):
        parser.Parse(piece)
    parser.Parse(b"", True)


def unprefixed(attributes: Attributes) -> Attributes:
    """Drop the namespace prefix from each attribute's name."""
    return {name.rpartition(":")[2]: value for name, value in attributes.items()}
