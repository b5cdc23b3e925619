"""Releases: making, listing, exporting and importing them."""

from collections.abc import Generator
from datetime import datetime
from pathlib import Path

import sqlalchemy as sa
from pydantic import Field

from db import schema
from db.accounts import User
from db.curation.change import OptionalText
from db.records import queries
from db.records.filters import Filter
from db.releases import bibtex, export, naming, package_import
from db.validation import Request
from db.versioning.snapshot import Snapshot, release_named
from seeds.loader import ACTION_PREFIX
from service.context import Context
from service.usecases.listing import Listing, page_of
from service.usecases.reference import Compilation, list_compilations
from service.usecases.schema import AsOf, Download, Paging, Reply, started


class Release(Reply):
    name: str
    revision_id: int
    created_at: datetime
    author: str
    notes: str | None
    content_hash: str


class ReleaseDetail(Release):
    n_records: int
    previous: str | None = Field(description="The release before this one.")
    compilations: list[Compilation]
    how_to_cite: str


class NewRelease(Request):
    name: str = Field(description="Up to 64 letters, digits, dots, hyphens and underscores.")
    notes: OptionalText = Field(None, description="What is new in it.")


class ExportRequest(Request):
    without: list[str] = Field(
        default_factory=list,
        description="Compilations to leave out: by name, or all that are `non-commercial` or "
        "whose licence is `unstated`.",
    )


def list_releases(context: Context, request: Paging) -> Listing[Release]:
    query = sa.select(schema.release).order_by(schema.release.c.id.desc())
    with context.database.read() as connection:
        return Listing[Release](**page_of(context, connection, query, request, "releases"))


def get_release(context: Context, name: str) -> ReleaseDetail:
    release = schema.release
    with context.database.read() as connection:
        row = release_named(connection, name)
        earlier = sa.select(release.c.name).where(release.c.id < row["id"])
        previous = connection.scalar(earlier.order_by(release.c.id.desc()).limit(1))
        n_records = queries.total(Snapshot(connection, row["revision_id"]), Filter())
    return ReleaseDetail(
        **row,
        n_records=n_records,
        previous=previous,
        compilations=list_compilations(context, AsOf(release=name)).items,
        how_to_cite=f"natmort database of fish natural mortality, release {name} "
        f"({row['created_at']:%Y-%m-%d}), content hash {row['content_hash']}. "
        "Cite also each compilation whose records you use.",
    )


def create_release(context: Context, user: User, request: NewRelease) -> ReleaseDetail:
    user.require("curator")
    with context.database.write() as connection:
        naming.create(connection, request.name, user.name, request.notes)
    return get_release(context, request.name)


def export_release(context: Context, name: str, request: ExportRequest) -> Download:
    with context.reading(name) as snapshot:
        exported = export.exported_name(name, export.left_out_of(snapshot, request.without))

    def chunks() -> Generator[bytes]:
        with context.database.read() as connection:
            yield from export.package_chunks(connection, name, request.without)

    return Download(f"natmort-{exported}.zip", "application/zip", started(chunks()))


def citations(context: Context, request: AsOf) -> Download:
    with context.reading(request.release) as snapshot:
        entries = bibtex.entries(snapshot.rows(schema.compilation), snapshot.rows(schema.source))
    return Download("citations.bib", "application/x-bibtex", (entry.encode() for entry in entries))


def import_release(context: Context, path: Path) -> ReleaseDetail:
    with context.database.write() as connection:
        name = package_import.import_package(connection, path, ACTION_PREFIX)
    return get_release(context, name)
