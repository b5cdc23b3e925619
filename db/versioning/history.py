"""What differs between two states, and how one thing came to be as it is."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache
from typing import Any, Literal, NamedTuple

import sqlalchemy as sa
from pydantic import BaseModel, Field

from db import schema
from db.engine.database import batches, count, fetch, stream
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
    for batch in batches(stream(connection, _newer(later, kind, earlier.revision))):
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
    connection: sa.Connection,
    revision: int,
    limit: int,
    offset: int = 0,
    touched: Collection[Versioned] = _REVIEWED,
) -> Differences:
    """What one revision did, as a reviewer would want to see it. It `touched` only these kinds."""
    found = Differences(records={}, total=0, items=[])
    for kind in filter(touched.__contains__, _REVIEWED):
        room = limit - len(found.items)
        # An import adds values by the ten thousand, and past the page they need only be counted.
        if (
            not room
            and kind is schema.life_history
            and not has_ended(connection, kind, revision - 1, revision)
        ):
            found.total += count(
                connection, _newer(Snapshot(connection, revision), kind, revision - 1)
            )
            continue
        pairs = differences(connection, kind, revision - 1, revision)
        part = summarise(pairs, room, max(offset - found.total, 0))
        found.records |= part.records
        found.total += part.total
        found.items += part.items
    return found


def has_ended(connection: sa.Connection, kind: Versioned, before: int, after: int) -> bool:
    """Tell whether anything of one kind was changed or removed between two revisions."""
    ended = sa.select(kind.c.id).where(kind.c.valid_to > before, kind.c.valid_to <= after)
    return connection.scalar(ended.limit(1)) is not None


def _newer(later: Snapshot, kind: Versioned, since: int) -> sa.Select[*tuple[Any, ...]]:
    newer = later.select(kind).where(kind.c.valid_from > since).order_by(kind.c.id)
    # The values of an estimate show in its record.
    return newer.where(kind.c.estimate_id.is_(None)) if kind is schema.life_history else newer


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
    """Tell whether anything of one kind has had other values in these columns since a revision."""
    query = _first_change(kind, tuple(columns), or_added)
    return snapshot.connection.scalar(query, {"since": since, "now": snapshot.revision}) is not None


@cache
def _first_change(kind: Versioned, columns: tuple[str, ...], or_added: bool) -> sa.Select[int]:
    old, new = kind.versions.alias(), kind.c
    since, now = sa.bindparam("since", type_=sa.Integer), sa.bindparam("now", type_=sa.Integer)
    held = sa.and_(old.c.id == new.id, old.c.valid_from <= since, old.c.valid_to > since)
    differs = sa.or_(*(old.c[name].is_distinct_from(new[name]) for name in columns))
    query = (
        sa.select(new.id)
        .select_from(kind.versions.join(old, held, isouter=or_added))
        .where(new.valid_from > since, new.valid_from <= now, sa.or_(old.c.id.is_(None), differs))
    )
    if kind is schema.life_history:
        # A value of an estimate shows in its record.
        was_a_study = sa.and_(old.c.id.is_not(None), old.c.estimate_id.is_(None))
        query = query.where(sa.or_(new.estimate_id.is_(None), was_a_study))
    return query.limit(1)
