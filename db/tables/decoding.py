"""Bytes to text."""

import codecs
import re

import charset_normalizer

from db.errors import InvalidInputError
from db.tables.grid import quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SAMPLE = 65_536
_NOT_WESTERN = re.compile(rb"[\x80-\x9f\xa1-\xff]{4}")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_WORD_BEYOND_ASCII = re.compile(r"[A-Za-z]{0,20}[^\x00-\x7f\xa0]\w{0,20}")
_UTF8_READ_AS_WESTERN = re.compile(r"[\xc2\xc3][\xa0-\xbf]|\xe2[\u20ac\u02c6]")


def decode(data: bytes, encoding: str | None) -> tuple[str, str, list[str]]:
    """The text, its encoding, and notes. A byte-order mark outranks the `encoding` option."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_utf16(data)
    notes = []
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeError as error:
        if encoding:
            raise _undecodable(data, encoding, error) from None
        text, encoding = _legacy_text(data), "cp1252"
        sample = _WORD_BEYOND_ASCII.search(text[:1_000_000])
        notes.append(
            "The file is not UTF-8, so it was read as Windows-1252."
            + (f" If {quoted(sample[0])} looks wrong, give the encoding option." if sample else "")
        )
    # Old Windows programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if (
        "\0" in text
        or len(_CONTROL.findall(text[:1000])) > 10
        or re.search("[\ud800-\udfff]", text)
    ):
        raise _not_a_table()
    return text, encoding or "utf-8", notes


def _unmarked_utf16(data: bytes) -> str | None:
    sample = data[:2000]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 and min(even, odd) < len(sample) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _legacy_text(data: bytes) -> str:
    if b"\0" in data:
        raise _not_a_table()
    try:
        text = data.decode("cp1252")
    except UnicodeDecodeError:
        text = None
    if (
        text
        and (mixed := _UTF8_READ_AS_WESTERN.search(text))
        and _is_utf8_line(data, mixed.start())
    ):
        line = data.count(b"\n", 0, mixed.start()) + 1
        raise InvalidInputError(
            f"The file mixes UTF-8 (line {line}) with another encoding. Save all of it as UTF-8.",
            "encoding",
        )
    if text is None or _NOT_WESTERN.search(data):
        # Detection from a few words is unreliable, so it is offered and never applied.
        guess = charset_normalizer.from_bytes(data[:_SAMPLE]).best()
        raise InvalidInputError(
            "The file is neither UTF-8 nor Windows-1252. Save it as 'CSV UTF-8', or give the "
            f"encoding option{f' (it may be {guess.encoding})' if guess else ''}.",
            "encoding",
        )
    return text


def _is_utf8_line(data: bytes, position: int) -> bool:
    line = data[data.rfind(b"\n", 0, position) + 1 :].partition(b"\n")[0]
    return "\ufffd" not in line.decode("utf-8", "replace")


def _undecodable(data: bytes, encoding: str, error: UnicodeError) -> InvalidInputError:
    line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
    return InvalidInputError(f"Line {line} of the file is not valid {encoding} text.", "encoding")


def _not_a_table() -> InvalidInputError:
    return InvalidInputError("The file is not a CSV, TSV, XLSX, XLS or ODS table.")
