"""Prescan an Excel 97-2003 workbook, following Microsoft's [MS-CFB] and [MS-XLS].

No library does this safely; docs/architecture.md says why.
"""

import struct
from collections.abc import Iterator, Sequence
from itertools import dropwhile, takewhile

from db.errors import InvalidInputError
from db.spreadsheets.options import Limits
from db.spreadsheets.workbook import prescan
from db.spreadsheets.workbook.prescan import Sheet
from db.spreadsheets.workbook.xls_strings import rich_strings

_END_OF_CHAIN = 0xFFFFFFFA
_SMALL_STREAM, _SMALL_SECTOR = 4096, 64

_BOF, _EOF, _FILE_PASS, _BOUND_SHEET, _FORMAT, _XF = 0x809, 0x0A, 0x2F, 0x85, 0x41E, 0xE0
_FORMULA, _BOOL_OR_ERROR, _NUMBER_RUN, _MERGED = 0x06, 0x205, 0xBD, 0xE5
_VALUE_RECORDS = frozenset([_FORMULA, _BOOL_OR_ERROR, _NUMBER_RUN, 0x203, 0x27E, 0xFD, 0x204, 0xD6])
_STRINGS, _CONTINUE, _SHARED_TEXT, _RICH_TEXT = 0xFC, 0x3C, 0xFD, 0xD6
_BIFF8 = b"\x00\x06"
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


def prescan_xls(data: bytes, wanted: str | None, limits: Limits) -> list[Sheet]:
    """Measure the sheets. All count against the limits, as calamine reads all on opening."""
    stream = _workbook_stream(data)
    if stream[4:6] != _BIFF8:
        raise InvalidInputError("The workbook is from Excel 95 or earlier. Save it as XLSX.")
    percent_formats = set(prescan.BUILT_IN_PERCENT_FORMATS)
    format_of_style, sheet_at = [], {}
    for kind, body in _records(stream):
        if kind == _FILE_PASS:
            raise _protected()
        if kind == _FORMAT and prescan.is_percent_format(_string(body[4:])):
            percent_formats.add(int.from_bytes(body[:2], "little"))
        elif kind == _XF:
            format_of_style.append(int.from_bytes(body[2:4], "little"))
        elif kind == _BOUND_SHEET and body[5] == 0:
            sheet_at[int.from_bytes(body[:4], "little")] = Sheet(_string(body[7:]), body[4] & 3 > 0)
    chosen = prescan.choose_sheets(list(sheet_at.values()), wanted)
    styles = {style for style, code in enumerate(format_of_style) if code in percent_formats}
    starts = sorted(sheet_at)
    rich = rich_strings(_string_records(stream))
    for start, end in zip(starts, [*starts[1:], len(stream)], strict=False):
        _prescan_sheet(sheet_at[start], stream[start:end], styles, rich, limits)
    limits.check_cells(sum(sheet.height * sheet.width for sheet in sheet_at.values()))
    return chosen


def _string_records(stream: bytes) -> list[bytes]:
    """The table of shared strings, in the records that it is split into."""
    records = dropwhile(lambda record: record[0] != _STRINGS, _records(stream))
    return [body for _, body in takewhile(lambda each: each[0] in (_STRINGS, _CONTINUE), records)]


def _prescan_sheet(
    sheet: Sheet, stream: bytes, percent_styles: set[int], rich: set[int], limits: Limits
) -> None:
    for kind, body in _records(stream):
        if kind == _MERGED:
            for top, bottom, left, _ in struct.iter_unpack("<4H", body[2:]):
                if bottom > top:
                    sheet.merged_down.append(((top, left), bottom))
        if kind not in _VALUE_RECORDS:
            continue
        row, column = struct.unpack_from("<2H", body)
        for offset, at in enumerate(range(4, len(body) - 2, 6) if kind == _NUMBER_RUN else [4]):
            sheet.reach(row, column + offset, limits)
            if int.from_bytes(body[at : at + 2], "little") in percent_styles:
                sheet.percentages.add((row, column + offset))
        is_shared = kind == _SHARED_TEXT and int.from_bytes(body[6:10], "little") in rich
        if is_shared or kind == _RICH_TEXT:
            sheet.rich.add((row, column))
        if error := _error_in(kind, body):
            sheet.errors[row, column] = error


def _error_in(kind: int, body: bytes) -> str | None:
    if kind == _BOOL_OR_ERROR and body[7]:
        return _ERRORS.get(body[6], "#VALUE!")
    if kind == _FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff":
        return _ERRORS.get(body[8], "#VALUE!")
    return None


def _records(stream: bytes) -> Iterator[tuple[int, bytes]]:
    """The records of the first substream, without those of charts nested in it."""
    position = depth = 0
    while True:
        kind, size = struct.unpack_from("<2H", stream, position)
        depth += (kind == _BOF) - (kind == _EOF)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[position + 4 : position + 4 + size]
        position += 4 + size


def _string(flag_and_text: bytes) -> str:
    return flag_and_text[1:].decode("utf-16-le" if flag_and_text[0] & 1 else "latin-1", "replace")


def _protected() -> InvalidInputError:
    return InvalidInputError("The workbook is protected by a password. Save it without one.")


def _integers(data: bytes) -> list[int]:
    return [number for (number,) in struct.iter_unpack("<I", data)]


def _chain(sectors: bytes, size: int, following: Sequence[int], first: int) -> bytes:
    pieces: list[bytes] = []
    while first < _END_OF_CHAIN:
        if len(pieces) * size > len(sectors):
            raise ValueError("a chain of sectors loops")
        pieces.append(sectors[first * size : (first + 1) * size])
        first = following[first]
    return b"".join(pieces)


def _workbook_stream(data: bytes) -> bytes:
    size = {9: 512, 12: 4096}[data[30]]
    sectors = data[size:]
    directory_at, _, _, small_table_at, _, more_at = struct.unpack_from("<6I", data, 48)
    table_sectors = _integers(data[76:512])
    while more_at < _END_OF_CHAIN:
        *listed, more_at = _integers(sectors[more_at * size : (more_at + 1) * size])
        table_sectors += listed
        if len(table_sectors) > len(data) // size + size:
            raise ValueError("the sector table loops")
    # Each entry of the table stands for one sector, so a longer table says nothing more.
    table_sectors = table_sectors[: len(data) * 4 // size**2 + 1]
    table = _integers(b"".join(sectors[at * size : (at + 1) * size] for at in table_sectors))
    directory = _chain(sectors, size, table, directory_at)
    entries = {
        name.decode("utf-16-le", "replace").partition("\0")[0].lower(): (first, length)
        for name, first, length in struct.iter_unpack("<64s52xII4x", directory)
    }
    if "encryptedpackage" in entries:
        raise _protected()
    first, length = entries.get("workbook") or entries["book"]
    if length < _SMALL_STREAM:
        small_sectors = _chain(sectors, size, table, struct.unpack_from("<I", directory, 116)[0])
        small_table = _integers(_chain(sectors, size, table, small_table_at))
        return _chain(small_sectors, _SMALL_SECTOR, small_table, first)[:length]
    return _chain(sectors, size, table, first)[:length]
