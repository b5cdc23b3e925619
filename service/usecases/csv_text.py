"""Tables as CSV downloads."""

import codecs
from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from typing import Any

from db.exports.csv_output import cell, csv_chunks
from service.usecases.schema import Download

__all__ = ["cell", "csv_chunks", "csv_download", "for_excel", "started"]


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
