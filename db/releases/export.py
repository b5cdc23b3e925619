"""A release as a Frictionless Data Package, with its citations, licences and full history."""

from collections.abc import Collection, Generator

import sqlalchemy as sa

from db import schema
from db.engine.database import fetch, stream
from db.errors import InvalidInputError
from db.exports.archive import ZipStream, table_chunks
from db.exports.csv_output import csv_chunks
from db.records import queries
from db.records.filters import Filter
from db.releases import bibtex, descriptor
from db.releases.content import Keeps, content_hash, keep_all, versions_up_to, without_compilations
from db.schema import Row
from db.versioning.snapshot import Snapshot, open_snapshot, release_named

_REUSE_CLASSES = ("non-commercial", "unstated")


def left_out_of(snapshot: Snapshot, without: Collection[str]) -> list[Row]:
    """The compilations that `without` names, singly or by how they may be reused."""
    held = snapshot.rows(schema.compilation)
    known = [*_REUSE_CLASSES, *(row["name"] for row in held)]
    for word in without:
        if word not in known:
            raise InvalidInputError(f"{word[:80]!r} is not one of {', '.join(known)}.", "without")
    left_out = [row for row in held if row["name"] in without or row["reuse"] in without]
    if len(left_out) == len(held):
        raise InvalidInputError("That would leave out every compilation.", "without")
    return left_out


def exported_name(name: str, left_out: Collection[Row]) -> str:
    """Part of a release has another hash, so it must not pass under the release's name."""
    return f"{name[:56]}-partial" if left_out else name


def package_chunks(
    connection: sa.Connection, name: str, without: Collection[str] = ()
) -> Generator[bytes]:
    snapshot = open_snapshot(connection, name)
    release = release_named(connection, name)
    earlier = sa.select(schema.release).where(schema.release.c.id <= release["id"])
    releases = fetch(connection, earlier.order_by(schema.release.c.id))
    keeps: Keeps = keep_all
    left_out = left_out_of(snapshot, without)
    if left_out:
        keeps = without_compilations(snapshot, [row["id"] for row in left_out])
        partial = {
            "name": exported_name(name, left_out),
            "content_hash": content_hash(snapshot, keeps),
        }
        releases = [release | partial]
    compilations = [
        row for row in snapshot.rows(schema.compilation) if keeps(schema.compilation, row)
    ]

    archive = ZipStream(release["created_at"])
    kept = (row for row in queries.each(snapshot, Filter()) if keeps(schema.record, row))
    yield from archive.add(
        descriptor.RECORDS, csv_chunks(queries.CSV_COLUMNS, map(queries.flattened, kept))
    )
    yield from archive.add(
        descriptor.LICENCES, csv_chunks(descriptor.LICENCE_COLUMNS, compilations)
    )
    sources = (row for row in snapshot.rows(schema.source) if keeps(schema.source, row))
    entries = bibtex.entries(compilations, sources)
    yield from archive.add(descriptor.CITATIONS, (entry.encode() for entry in entries))

    revisions = sa.select(schema.revision).where(schema.revision.c.id <= snapshot.revision)
    history = {
        schema.revision: stream(connection, revisions.order_by(schema.revision.c.id)),
        schema.release: iter(releases),
        **{kind.versions: versions_up_to(snapshot, kind, keeps) for kind in schema.VERSIONED},
    }
    for table, rows in history.items():
        yield from archive.add(descriptor.path_of(table), table_chunks(table, rows))

    names = [row["name"] for row in left_out]
    described = descriptor.describe(releases[-1], compilations, names, archive.files)
    yield from archive.add_json(descriptor.DESCRIPTOR, described)
    yield archive.finish()
