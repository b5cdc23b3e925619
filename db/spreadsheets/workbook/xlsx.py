"""Prescan an XLSX workbook."""

from functools import lru_cache
from typing import IO
from zipfile import ZipFile

from db.spreadsheets.options import Limits
from db.spreadsheets.workbook import prescan
from db.spreadsheets.workbook.prescan import Attributes, Sheet

_STRINGS = "xl/sharedstrings.xml"


def prescan_xlsx(archive: ZipFile, wanted: str | None, limits: Limits) -> list[Sheet]:
    """Measure the wanted sheets against the limits, and find what calamine does not report."""
    members = {name.replace("\\", "/").lower(): name for name in archive.namelist()}

    def part(path: str) -> IO[bytes]:
        return archive.open(members[path.lower()])

    paths = {
        link["Id"]: "xl/" + link["Target"].removeprefix("/").removeprefix("xl/")
        for link in _elements(part("xl/_rels/workbook.xml.rels"), "Relationship")
        if "chartsheet" not in link.get("Type", "")
    }
    entries = [each for each in _elements(part("xl/workbook.xml"), "sheet") if each["id"] in paths]
    path_of = {entry["name"]: paths[entry["id"]] for entry in entries}
    sheets = [Sheet(each["name"], each.get("state", "visible") != "visible") for each in entries]
    sheets = prescan.choose_sheets(sheets, wanted)
    if len({path_of[sheet.name] for sheet in sheets}) < len(sheets):
        raise ValueError("two sheets share their cells")
    styles = _percent_styles(part("xl/styles.xml")) if "xl/styles.xml" in members else set()
    rich = _rich_strings(part(_STRINGS)) if _STRINGS in members else set()
    for sheet in sheets:
        walker = _SheetWalker(sheet, styles, rich, limits)
        prescan.walk_xml(part(path_of[sheet.name]), walker.start, text=walker.text)
        walker.finish_cell()
    return sheets


def _elements(stream: IO[bytes], wanted: str) -> list[Attributes]:
    found = []

    def start(name: str, attributes: Attributes) -> None:
        if name == wanted:
            found.append(prescan.unprefixed(attributes))
            if len(found) > 10_000:
                raise ValueError("too many parts")

    prescan.walk_xml(stream, start)
    return found


def _percent_styles(stream: IO[bytes]) -> set[str]:
    formats = {str(number) for number in prescan.BUILT_IN_PERCENT_FORMATS}
    styles: set[str] = set()
    index = None

    def start(name: str, attributes: Attributes) -> None:
        nonlocal index
        if name == "numFmt" and prescan.is_percent_format(attributes.get("formatCode", "")):
            formats.add(attributes["numFmtId"])
        elif name in ("cellXfs", "cellStyleXfs"):
            index = 0 if name == "cellXfs" else None
        elif name == "xf" and index is not None:
            if attributes.get("numFmtId") in formats:
                styles.add(str(index))
            index += 1

    prescan.walk_xml(stream, start)
    return styles


def _rich_strings(stream: IO[bytes]) -> set[str]:
    """The indices of the shared strings that have more than one run of text."""
    rich = set()
    index, runs, element = -1, 0, ""

    def start(name: str, attributes: Attributes) -> None:
        nonlocal index, runs, element
        if name == "si":
            index, runs = index + 1, 0
        # Text outside any run is a run too. Phonetic text is not.
        runs += name == "r" or (name == "t" and element == "si")
        element = name
        if runs > 1:
            rich.add(str(index))

    prescan.walk_xml(stream, start)
    return rich


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    if not (letters.isascii() and letters.isalpha() and len(letters) < 8):
        raise ValueError("not a cell reference")
    index = 0
    for letter in letters.upper():
        index = index * 26 + ord(letter) - ord("A") + 1
    return index - 1


def _place(reference: str) -> prescan.Place:
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]) - 1, _column(letters)


class _SheetWalker:
    def __init__(
        self, sheet: Sheet, percent_styles: set[str], rich: set[str], limits: Limits
    ) -> None:
        self._rich_strings, self._runs = rich, 0
        self._sheet, self._percent_styles, self._limits = sheet, percent_styles, limits
        self._row = self._column = -1
        self._cell: Attributes = {}
        self._element = ""
        self._awaits_result = False

    def start(self, name: str, attributes: Attributes) -> None:
        before, self._element = self._element, name
        if name == "c":
            self.finish_cell()
            self._cell, self._runs = attributes, 0
            reference = attributes.get("r")
            self._row, self._column = (
                _place(reference) if reference else (self._row, self._column + 1)
            )
        elif name in ("v", "is", "f"):
            self._sheet.reach(self._row, self._column, self._limits)
            if name == "f":
                self._awaits_result = self._cell.get("t") not in ("str", "inlineStr")
            elif self._cell.get("s") in self._percent_styles:
                self._sheet.percentages.add((self._row, self._column))
        elif name in ("r", "t"):
            self._runs += name == "r" or before == "is"
            if self._runs > 1:
                self._sheet.rich.add((self._row, self._column))
        elif name == "row":
            self.finish_cell()
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
        elif name == "mergeCell":
            first, _, last = attributes["ref"].partition(":")
            if (last_row := _place(last or first)[0]) > _place(first)[0]:
                self._sheet.merged_down.append((_place(first), last_row))

    def text(self, content: str) -> None:
        if self._element == "v" and not content.isspace():
            self._awaits_result = False
            if self._cell.get("t") == "e":
                self._sheet.errors[self._row, self._column] = content.strip()
            elif self._cell.get("t") == "s" and content.strip() in self._rich_strings:
                self._sheet.rich.add((self._row, self._column))

    def finish_cell(self) -> None:
        # A program that writes a formula does not always store its result.
        if self._awaits_result:
            self._sheet.errors[self._row, self._column] = prescan.NOT_CALCULATED
            self._awaits_result = False
