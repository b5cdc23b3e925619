"""The bases of replies, and uploads and downloads. The API's description is made from them."""

import codecs
from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import pandas as pd
from pydantic import BaseModel, ConfigDict, Field, SkipValidation, computed_field

from db.exports.csv_output import csv_chunks
from db.validation import Request
from db.vocabulary.fields import LARGEST_ID
from estimators.warnings import code_of

# A filter in a JSON body; read it with `Filter.from_mapping`.
FilterJson = Annotated[
    dict[str, bool | int | float | str | list[bool | int | float | str]],
    Field(description='The filter language as an object: {"family": ["Lutjanidae", "Serranidae"]}'),
]


class Reply(BaseModel):
    model_config = ConfigDict(
        ser_json_inf_nan="null",
        json_schema_serialization_defaults_required=True,
        serialize_by_alias=True,
        validate_by_name=True,
    )

    def as_json(self) -> str:
        """The one text that both a route and `--json` give."""
        return self.model_dump_json()


class WithWarnings(Reply):
    # Validation would turn each warning into plain text, and lose its code.
    warnings: SkipValidation[list[str]]

    @computed_field  # type: ignore[prop-decorator]
    @property
    def warning_codes(self) -> list[str]:
        """The code of each warning, in the same order."""
        return [code_of(warning) for warning in self.warnings]


def rows_of(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Turn a table into the fields of replies, with None for unknown."""
    known = table.astype(object).where(table.notna(), None)
    return [dict(zip(table.columns, row, strict=True)) for row in known.to_numpy().tolist()]


class AsOf(Request):
    release: str | None = Field(None, description="Read the database as of this release.")


class Paging(Request):
    limit: int = Field(1000, ge=0, le=LARGEST_ID, description="Items in a page.")
    offset: int = Field(0, ge=0, le=LARGEST_ID, description="Items to skip.")


@dataclass(frozen=True)
class Download:
    filename: str
    media_type: str
    chunks: Iterable[bytes]


@dataclass(frozen=True)
class Upload:
    filename: str
    data: bytes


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
