"""The datapackage.json of an export, after the Frictionless Data Package specification."""

import re
from collections.abc import Mapping, Sequence

import sqlalchemy as sa

from db import schema
from db.exports.archive import table_schema_type
from db.records import queries
from db.schema import Row
from db.vocabulary.fields import FIELDS

# Raised when an older natmort could not read a package whole.
FORMAT = 1
DESCRIPTOR = "datapackage.json"
RECORDS = "records.csv"
CITATIONS = "citations.bib"
LICENCES = "licences.csv"
LICENCE_COLUMNS = ("name", "licence", "reuse", "citation", "doi", "file_sha256", "notes")
HISTORY_TABLES = (schema.revision, schema.release, *(kind.versions for kind in schema.VERSIONED))

_TYPES = {"text": "string", "number": "number", "integer": "integer"}
# Stated, so that no reader guesses from a sample.
_DIALECT = {"delimiter": ",", "quoteChar": '"', "doubleQuote": True, "skipInitialSpace": False}


def path_of(table: sa.Table) -> str:
    return f"history/{table.name}.csv"


def describe(
    release: Row, compilations: Sequence[Row], left_out: Sequence[str], files: Mapping[str, Row]
) -> Row:
    resources = [
        _tabular("records", RECORDS, [_record_field(name) for name in queries.CSV_COLUMNS], ["id"]),
        _tabular(
            "licences",
            LICENCES,
            [{"name": name, "type": "string"} for name in LICENCE_COLUMNS],
            ["name"],
        ),
        {"name": "citations", "path": CITATIONS, "mediatype": "application/x-bibtex"},
        *(_history(table) for table in HISTORY_TABLES),
    ]
    return {
        "name": f"natmort-{release['name']}".lower(),
        "title": f"natmort release {release['name']}",
        "description": release["notes"] or "Direct estimates of fish natural mortality.",
        "version": release["name"],
        "created": release["created_at"].isoformat(timespec="seconds"),
        "licenses": [_licence(row) for row in compilations],
        "sources": [{"title": row["citation"] or row["name"]} for row in compilations],
        "natmort": {
            "format": FORMAT,
            "release": release["name"],
            "content_hash": release["content_hash"],
            "left_out": list(left_out),
        },
        "resources": [resource | files[resource["path"]] for resource in resources],
    }


def _licence(compilation: Row) -> Row:
    text = compilation["licence"] or "no licence stated"
    is_id = re.fullmatch(r"[-a-zA-Z0-9._]+", text)
    return {"name": text if is_id else "other", "title": f"{compilation['name']}: {text}"}


def _record_field(name: str) -> Row:
    if field := FIELDS.get(name):
        return {
            "name": name,
            "type": _TYPES[field.kind],
            "description": field.description_with_unit,
        }
    return {
        "name": name,
        "type": "string",
        "description": f"Source of {name.removesuffix('_source')}",
    }


def _history(table: sa.Table) -> Row:
    fields = [{"name": column.name, "type": table_schema_type(column)} for column in table.c]
    return _tabular(
        table.name, path_of(table), fields, [column.name for column in table.primary_key]
    )


def _tabular(name: str, path: str, fields: list[Row], key: list[str]) -> Row:
    return {
        "name": name,
        "path": path,
        "profile": "tabular-data-resource",
        "format": "csv",
        "encoding": "utf-8",
        "dialect": _DIALECT,
        "schema": {"fields": fields, "primaryKey": key},
    }
