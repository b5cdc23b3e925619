"""CSV that R reads as it is, and that a spreadsheet opens without running anything."""

import codecs
import csv
import io
import math
from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from typing import Any

from db.database import batches
from db.tables.formula_guard import protect
from service.usecases.schema import Download


def cell(value: object) -> object:
    if isinstance(value, list | tuple):
        value = "; ".join(map(str, value))
    if isinstance(value, str):
        return protect(value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0") if math.isfinite(value) else None
    return value


def csv_chunks(columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> Generator[bytes]:
    """UTF-8 without a byte-order mark, which base R would take for part of the first name."""
    yield _encoded([[protect(name) for name in columns]])
    for batch in batches(rows, 500):
        yield _encoded([cell(row.get(name)) for name in columns] for row in batch)


def _encoded(lines: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(lines)
    return text.getvalue().encode("utf-8", "replace")


def csv_download(
    filename: str, columns: Sequence[str], rows: Iterable[Mapping[str, Any]]
) -> Download:
    return Download(filename, "text/csv", csv_chunks(columns, rows))


def for_excel(download: Download) -> Download:
    """Excel needs the byte-order mark to read UTF-8."""

    def marked() -> Iterator[bytes]:
        yield codecs.BOM_UTF8
        yield from download.chunks

    return Download(download.filename, download.media_type, marked())


def started(chunks: Generator[bytes]) -> Iterator[bytes]:
    """Run a stream to its first chunk now, so that a refusal comes before any of it is sent."""
    first = next(chunks)

    def resumed() -> Iterator[bytes]:
        try:
            yield first
            yield from chunks
        finally:
            chunks.close()

    return resumed()
