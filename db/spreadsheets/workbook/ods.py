"""Prescan an ODS workbook."""

from collections.abc import Iterator
from itertools import product
from zipfile import ZipFile

from db.errors import TooLargeError
from db.spreadsheets.options import Limits
from db.spreadsheets.workbook import prescan
from db.spreadsheets.workbook.prescan import Attributes, Sheet

_CELLS = ("table-cell", "covered-table-cell")


def prescan_ods(archive: ZipFile, wanted: str | None, limits: Limits) -> list[Sheet]:
    """Measure the sheets. All count against the limits, as calamine reads all on opening."""
    walker = _Walker(limits)
    prescan.walk_xml(archive.open("content.xml"), walker.start, walker.end, walker.text)
    limits.check_cells(sum(sheet.height * sheet.width for sheet in walker.sheets))
    return prescan.choose_sheets(walker.sheets, wanted)


def _count(attributes: Attributes, name: str) -> int:
    count = int(attributes.get(name, 1))
    if count < 0:
        raise ValueError("a negative count")
    return count


class _Walker:
    def __init__(self, limits: Limits) -> None:
        self.sheets: list[Sheet] = []
        self._limits = limits
        self._hidden_styles: set[str | None] = set()
        self._style: str | None = None
        self._row = self._column = self._characters = 0
        self._rows = self._columns = 1
        self._error: str | None = None
        # The runs of text in the present cell. None outside a cell of text.
        self._runs: int | None = None
        self._in_run = self._in_comment = False

    def start(self, name: str, attributes: Attributes) -> None:
        self._note_edge(name, opens=True)
        if name in _CELLS:
            self._start_cell(attributes)
        elif name == "table-row":
            self._column, self._rows = 0, _count(attributes, "table:number-rows-repeated")
        elif name == "s":
            self._add_characters(_count(attributes, "text:c"))
        elif name == "table":
            hidden = attributes.get("table:style-name", "") in self._hidden_styles
            self.sheets.append(Sheet(attributes.get("table:name", ""), hidden))
            self._row = 0
            if len(self.sheets) > 10_000:
                raise TooLargeError("The workbook has too many sheets.")
        elif name == "style":
            self._style = attributes.get("style:name")
        elif name == "table-properties" and attributes.get("table:display") == "false":
            self._hidden_styles.add(self._style)

    def _start_cell(self, attributes: Attributes) -> None:
        sheet = self.sheets[-1]
        self._columns = _count(attributes, "table:number-columns-repeated")
        if (spanned := _count(attributes, "table:number-rows-spanned")) > 1:
            sheet.merged_down.append(((self._row, self._column), self._row + spanned - 1))
        kind = attributes.get("office:value-type")
        if not any("value" in name or name == "table:formula" for name in attributes):
            return
        sheet.reach(self._row + self._rows - 1, self._column + self._columns - 1, self._limits)
        self._add_characters(len(attributes.get("office:string-value", "")))
        self._runs = 0 if kind == "string" else None
        if kind == "percentage":
            sheet.percentages.update(self._places())
        elif attributes.get("calcext:value-type") == "error":
            self._error = ""

    def _note_edge(self, name: str, opens: bool) -> None:
        if name in ("span", "p"):
            self._in_run = False
        elif name == "annotation":
            self._in_comment = opens

    def _places(self) -> Iterator[prescan.Place]:
        rows = range(self._row, self._row + self._rows)
        return product(rows, range(self._column, self._column + self._columns))

    def _add_characters(self, count: int) -> None:
        self._characters += count * self._rows * self._columns
        self._limits.check_bytes(self._characters)

    def text(self, content: str) -> None:
        if not content.isspace():
            self._add_characters(len(content))
            if self._runs is not None and not self._in_comment:
                self._runs, self._in_run = self._runs + (not self._in_run), True
        if self._error == "":
            self._error = content.strip()

    def end(self, name: str) -> None:
        self._note_edge(name, opens=False)
        if name in _CELLS:
            if self._runs and self._runs > 1:
                self.sheets[-1].rich.update(self._places())
            self._runs = None
            if self._error is not None:
                self.sheets[-1].errors.update(
                    dict.fromkeys(self._places(), self._error or "#VALUE!")
                )
            self._column, self._columns, self._error = self._column + self._columns, 1, None
        elif name == "table-row":
            self._row, self._rows = self._row + self._rows, 1
