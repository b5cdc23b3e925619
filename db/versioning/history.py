"""What differs between two states, and how one thing came to be as it is."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any, Literal, NamedTuple

import sqlalchemy as sa
from pydantic import BaseModel, Field

from db import schema
from db.engine.database import batches, fetch, stream
from db.schema import Row, Versioned
from db.versioning.snapshot import Snapshot

Status = Literal["added", "changed", "retracted", "restored", "absent"]

_NOT_SHOWN = {
    *("id", "valid_from", "valid_to", "retracted", "preference", "row_key", "folded"),
    *("population_id", "compilation_id"),
}
# A record shows these by name.
_NOT_SHOWN_IN_RECORDS = {*_NOT_SHOWN, "species_id", "source_id"}
_REVIEWED = (
    *(schema.record, schema.species, schema.source),
    *(schema.life_history, schema.compilation, schema.saved_filter, schema.dismissal),
)
_LABELS = ("species", "name", "label", "parameter", "finding")


class FieldChange(BaseModel):
    field: str
    before: Any
    after: Any


class Difference(BaseModel):
    kind: str = Field(description="record, source, species, life_history and so on")
    id: int
    label: str
    status: Status = Field(description="`absent`: the second state does not have the thing.")
    fields: list[FieldChange]


class Differences(BaseModel):
    records: dict[Status, int] = Field(description="How many records have each status.")
    total: int
    items: list[Difference] = Field(description="The first of them, records first.")


class Pair(NamedTuple):
    """One thing in two states; None where it did not exist."""

    kind: Versioned
    before: Row | None
    after: Row | None

    @property
    def status(self) -> Status:
        if self.after is None:
            return "absent"
        was_retracted = self.before is not None and self.before.get("retracted")
        if self.after.get("retracted") and not was_retracted:
            return "retracted"
        if self.before is None:
            return "added"
        return "restored" if was_retracted and not self.after["retracted"] else "changed"

    def fields(self) -> list[FieldChange]:
        """List the fields that differ."""
        old, new = self.before or {}, self.after or {}
        hidden = _NOT_SHOWN_IN_RECORDS if self.kind is schema.record else _NOT_SHOWN
        return [
            FieldChange(field=name, before=old.get(name), after=new.get(name))
            for name in new or old
            if name not in hidden and _known(old.get(name)) != _known(new.get(name))
        ]

    def described(self) -> Difference:
        """Describe the difference for a reader."""
        row = self.after or self.before or {}
        label = next(str(row[name]) for name in _LABELS if name in row)
        return Difference(
            kind=self.kind.name, id=row["id"], label=label, status=self.status, fields=self.fields()
        )


def differences(
    connection: sa.Connection, kind: Versioned, before: int, after: int
) -> Iterator[Pair]:
    """Each thing of one kind that differs between two revisions, given in either order."""
    earlier, later = (Snapshot(connection, number) for number in sorted((before, after)))
    newer = later.select(kind).where(kind.c.valid_from > earlier.revision).order_by(kind.c.id)
    if kind is schema.life_history:
        newer = newer.where(kind.c.estimate_id.is_(None))  # the others show in their records
    for batch in batches(stream(connection, newer)):
        older = earlier.by_id(kind, (row["id"] for row in batch))
        for row in batch:
            old = older.get(row["id"])
            pair = Pair(kind, old, row) if before <= after else Pair(kind, row, old)
            if pair.status != "changed" or pair.fields():
                yield pair
    if kind in (schema.saved_filter, schema.dismissal):  # a revert removes these
        ended = earlier.rows(kind, kind.c.valid_to <= later.revision)
        kept = later.by_id(kind, (row["id"] for row in ended))
        for row in (row for row in ended if row["id"] not in kept):
            yield Pair(kind, row, None) if before <= after else Pair(kind, None, row)


def summarise(pairs: Iterable[Pair], limit: int, offset: int = 0) -> Differences:
    """Count all the differences, and describe one page of them."""
    counts: Counter[Status] = Counter()
    items, total = [], 0
    for total, pair in enumerate(pairs, start=1):
        if pair.kind is schema.record:
            counts[pair.status] += 1
        if offset < total <= offset + limit:
            items.append(pair.described())
    return Differences(records=dict(counts), total=total, items=items)


def changes_in(
    connection: sa.Connection, revision: int, limit: int, offset: int = 0
) -> Differences:
    """What one revision did, as a reviewer would want to see it."""
    pairs = (differences(connection, kind, revision - 1, revision) for kind in _REVIEWED)
    return summarise(chain.from_iterable(pairs), limit, offset)


def history_of(snapshot: Snapshot, kind: Versioned, row_id: int) -> list[tuple[Row, Difference]]:
    """Each revision that touched the thing, oldest first, with what it changed."""
    query = sa.select(kind.versions).where(kind.c.id == row_id)
    query = query.where(kind.c.valid_from <= snapshot.revision).order_by(kind.c.valid_from)
    versions = fetch(snapshot.connection, query)
    made_in = schema.revision.c.id.in_([row["valid_from"] for row in versions])
    query = sa.select(schema.revision).where(made_in).order_by(schema.revision.c.id)
    return [
        (revision, Pair(kind, before, after).described())
        for revision, before, after in zip(
            fetch(snapshot.connection, query), [None, *versions], versions, strict=False
        )
    ]


def _known(value: object) -> object:
    return None if value == {} else value


def has_changed(
    snapshot: Snapshot, kind: Versioned, since: int, columns: Sequence[str], *, or_added: bool
) -> bool:
    """Tell whether anything of one kind has other values in these columns than at that revision."""
    old, new = kind.versions.alias(), kind.c
    held = sa.and_(old.c.id == new.id, old.c.valid_from <= since, old.c.valid_to > since)
    differs = sa.or_(*(old.c[name].is_distinct_from(new[name]) for name in columns))
    query = (
        snapshot.select(kind, new.id)
        .select_from(kind.versions.join(old, held, isouter=or_added))
        .where(new.valid_from > since, sa.or_(old.c.id.is_(None), differs))
    )
    if kind is schema.life_history:
        # A value of an estimate shows in its record.
        was_a_study = sa.and_(old.c.id.is_not(None), old.c.estimate_id.is_(None))
        query = query.where(sa.or_(new.estimate_id.is_(None), was_a_study))
    return snapshot.connection.scalar(query.limit(1)) is not None
