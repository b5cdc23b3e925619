"""Listing records."""

from collections.abc import Generator
from dataclasses import replace
from typing import Annotated, Any
from urllib.parse import urlencode

from pydantic import Field, WithJsonSchema

from db import records
from db.fields import FIELDS, PARAMETERS
from db.filters import Filter
from db.schema import Row
from service.context import Context
from service.usecases.csv_text import csv_chunks, started
from service.usecases.schema import Download, Paging, Reply, Request
from service.usecases.selection import filter_warnings

CSV_COLUMNS = (*FIELDS, *(f"{name}_source" for name in PARAMETERS))
FACETS = ("class", "order", "family", "habitat", "method", "compilation", "quality", "sex")


def _record_schema() -> dict[str, Any]:
    properties: dict[str, Any] = {}
    for name, field in FIELDS.items():
        kind = "string" if field.kind == "text" else field.kind
        unit = f" ({field.unit})" if field.unit else ""
        properties[name] = {"type": [kind, "null"], "description": field.description + unit}
    properties["flags"] |= {"type": "array", "items": {"type": "string"}}
    properties["value_sources"] = {
        "type": "object",
        "additionalProperties": {"type": "string"},
        "description": "The source of each life-history value, where it is known",
    }
    properties["retracted"] = {"type": "boolean"}
    properties["version"] = {"type": "integer", "description": "Send it back with an edit"}
    return {"type": "object", "properties": properties, "required": list(properties)}


Record = Annotated[dict[str, Any], WithJsonSchema(_record_schema())]


class Sorting(Request):
    sort: str = Field("id", description="Fields separated by commas; `-m` sorts downwards.")


class RecordsRequest(Sorting, Paging):
    pass


class RecordPage(Reply):
    total: int
    items: list[Record]
    next: str | None = Field(description="The next page of this same state of the database.")
    description: str
    release: str | None
    revision: int
    warnings: list[str]


class Count(Reply):
    value: str | None
    count: int


class Facets(Reply):
    facets: dict[str, list[Count]] = Field(
        description="For each field, the counts under the rest of the filter."
    )


def list_records(context: Context, wanted: Filter, request: RecordsRequest) -> RecordPage:
    context.limits.check("page_size", request.limit, "limit")
    with context.reading_for(wanted) as snapshot:
        total = records.total(snapshot, wanted)
        items = records.page(snapshot, wanted, request.sort, request.limit, request.offset)
        warnings = filter_warnings(snapshot, wanted)
    following = None
    if items and request.offset + len(items) < total:
        # Pinned, so that an edit between two pages cannot skip or repeat a record.
        pinned = wanted if wanted.release else replace(wanted, revision=snapshot.revision)
        paging = request.model_dump() | {"offset": request.offset + len(items)}
        following = "/api/v1/records?" + urlencode([*pinned.pairs(), *paging.items()])
    return RecordPage(
        total=total,
        items=items,
        next=following,
        description=wanted.sentence(),
        release=snapshot.release,
        revision=snapshot.revision,
        warnings=warnings,
    )


def records_csv(context: Context, wanted: Filter, request: Sorting) -> Download:
    """Every matching record, streamed."""

    def chunks() -> Generator[bytes]:
        with context.reading_for(wanted) as snapshot:
            rows = records.each(snapshot, wanted, request.sort)
            yield from csv_chunks(CSV_COLUMNS, map(flattened, rows))

    return Download("records.csv", "text/csv", started(chunks()))


def flattened(record: Row) -> Row:
    return record | {f"{name}_source": label for name, label in record["value_sources"].items()}


def facets(context: Context, wanted: Filter) -> Facets:
    counted = {}
    with context.reading_for(wanted) as snapshot:
        for field in FACETS:
            others = tuple(term for term in wanted.terms if term.key != field)
            counts = records.counts_by(snapshot, replace(wanted, terms=others), field)
            counted[field] = [Count(value=value, count=number) for value, number in counts]
    return Facets(facets=counted)
