"""CSV, TSV and their kin."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice

from db.errors import InvalidInputError, TooLargeError
from db.spreadsheets.decoding import decode
from db.spreadsheets.grid import Grid, GridRow
from db.spreadsheets.options import DELIMITERS, Limits, ReadOptions

HeaderScore = Callable[[Sequence[str]], int]

_LINE = re.compile(r"[^\r\n]*(?:\r\r\n|\r\n|\r|\n)|[^\r\n]+")
_DECLARED = re.compile(r'"?sep=([^\r\n"\w])"?[,;\t ]*(?:\r\n|\r|\n)', re.IGNORECASE)
_OTHER_FORMAT = re.compile(r'\s*(?:<[?!a-zA-Z][^\n]*>|%PDF|\{\\rtf|\{\s*"|\[\s*[{\[])')
_DECIMAL_COMMA = re.compile(r"\s*-?\d+,\d+\s*")
_SAMPLE_CHARACTERS = 200_000
_SAMPLE_ROWS = 100
# Excel writes a line for each row of the sheet once a whole column has been formatted.
_SHEET_ROWS = 1_048_576


def read_delimited(
    data: bytes, options: ReadOptions, limits: Limits, score: HeaderScore, most: int | None = None
) -> Grid:
    """Split text into rows and cells, by the delimiter that is given or that fits best."""
    text, encoding, notes = decode(data, options.encoding)
    if _OTHER_FORMAT.match(text[:500]):
        raise InvalidInputError(
            "The file is a web page, XML, JSON or a document, not a table. Save it as CSV or XLSX."
        )
    delimiter = options.delimiter
    if declared := _DECLARED.match(text):
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    delimiter = delimiter or _detect_delimiter(text[:_SAMPLE_CHARACTERS], score)
    # Counted first, so that one endless line is refused before it is split. Halved, because
    # delimiters inside quotes make no cells.
    limits.check_cells(text.count(delimiter) // 2)
    limits.check_rows(max(text.count("\n"), text.count("\r")) // 2, spare=_SHEET_ROWS // 2)
    rows = []
    cells = 0
    for row in islice(_rows(text, delimiter), most):
        rows.append(row)
        cells += len(row.cells)
        limits.check_rows(len(rows))
        limits.check_cells(cells)
    return Grid(rows, tuple(notes), delimiter, encoding)


def _rows(text: str, delimiter: str) -> Iterator[GridRow]:
    record_lines: list[str] = []

    def lines() -> Iterator[str]:
        for match in _LINE.finditer(text, position):
            record_lines.append(match[0])
            yield match[0]

    position = number = 0
    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True, strict=True)
    while True:
        number += 1
        try:
            cells = next(reader)
        except StopIteration:
            return
        except csv.Error:
            del record_lines[1:]
            cells = _loosely_quoted(record_lines[0], delimiter, number)
            reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True, strict=True)
        position += sum(map(len, record_lines))
        record_lines.clear()
        if any(map(str.strip, cells)):
            yield GridRow(number, cells)


def _loosely_quoted(line: str, delimiter: str, number: int) -> list[str]:
    """Split a line that breaks CSV's rules for quotes, provided no later row can be lost by it."""
    if len(line) > csv.field_size_limit():
        raise TooLargeError(f"Row {number} is over {csv.field_size_limit():,} characters long.")
    line = line.rstrip("\r\n")
    cells = next(csv.reader([line + "\n"], delimiter=delimiter, skipinitialspace=True))
    if not cells[-1].endswith("\n"):
        return cells
    if delimiter == "\t":  # Many programs write TSV with no quoting at all.
        return line.split("\t")
    raise InvalidInputError(
        f'Row {number} opens a quotation mark (") that is not closed where its cell ends.'
    )


def _detect_delimiter(sample: str, score: HeaderScore) -> str:
    """The delimiter that reveals most known headers, and then gives the most regular rows."""
    splits = {each: _sample_rows(sample, each) for each in DELIMITERS.values() if each in sample}
    commas = splits.get(",", [])
    if commas and len(commas[0]) == 1:
        split_rows = [",".join(cells) for cells in commas if len(cells) > 1]
        if all(map(_DECIMAL_COMMA.fullmatch, split_rows)) and not splits.keys() - {",", " "}:
            return ";" if split_rows else _space_or_comma(splits, score)
    merits = {
        each: (max(map(score, rows), default=0), _regular_rows(rows))
        for each, rows in splits.items()
        if each != " "
    }
    best = max(merits, key=merits.__getitem__, default=",")
    if best in merits and merits[best][1] * 2 > len(splits[best]):
        return best
    return " " if _space_or_comma(splits, score) == " " else best


def _space_or_comma(splits: dict[str, list[Sequence[str]]], score: HeaderScore) -> str:
    """Spaces separate cells, as in R's write.table, only if they do so in every row."""
    rows = splits.get(" ", [])
    if len(rows) < 2 or min(map(len, rows)) < 2 or score(rows[0]) < 2:
        return ","
    others = (cells for each, split in splits.items() if each != " " for cells in split)
    return " " if score(rows[0]) > max(map(score, others), default=0) else ","


def _sample_rows(sample: str, delimiter: str) -> list[Sequence[str]]:
    rows = []
    with suppress(InvalidInputError, TooLargeError):
        for row in islice(_rows(sample, delimiter), _SAMPLE_ROWS):
            rows.append(row.cells)
    return rows


def _regular_rows(rows: Sequence[Sequence[str]]) -> int:
    return max(Counter(len(cells) for cells in rows if len(cells) > 1).values(), default=0)
