"""Writing: every change is a revision, and an earlier state is never altered."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

import sqlalchemy as sa

from db import schema
from db.engine.database import batches, insert_many, next_id
from db.records.derive import affected_records, derive_records, linked_to
from db.schema import Row, Versioned
from db.versioning.snapshot import Snapshot, latest_revision

IMPORT_ACTION = "import"
SEED_PREFIX = "seed "

T = TypeVar("T")


@dataclass(frozen=True)
class Signature:
    """Who makes a change, and why."""

    author: str
    reason: str
    approved_by: str | None = None


class Revision(Snapshot):
    """An open revision. Reads through it see its own changes."""

    def __init__(self, connection: sa.Connection, action: str, signature: Signature) -> None:
        super().__init__(connection, latest_revision(connection) + 1)
        self.action = action
        self.signature = signature
        self.changed = False
        self.touched: set[Versioned] = set()
        self.reverts: int | None = None
        self._added: dict[Versioned, set[int]] = defaultdict(set)
        self._updated: dict[Versioned, set[int]] = defaultdict(set)

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Work out an answer anew, as this state is still changing."""
        return compute()

    def add(self, kind: Versioned, rows: Sequence[Row]) -> list[int]:
        """Store new things and return their ids."""
        if not rows:
            return []
        assert kind.identities is not None, "records are derived, not added"
        first = next_id(self.connection, kind.identities)
        ids = list(range(first, first + len(rows)))
        insert_many(self.connection, kind.identities, ({"id": new_id} for new_id in ids))
        self._insert(kind, [row | {"id": new_id} for row, new_id in zip(rows, ids, strict=True)])
        self._added[kind].update(ids)
        return ids

    def update(self, kind: Versioned, changes: Mapping[int, Row]) -> list[int]:
        """Give things new values, and return the ids of those that differ as a result."""
        differing: list[int] = []
        for batch in batches(changes):
            current = self.by_id(kind, batch)
            rows = [current[row_id] | changes[row_id] for row_id in batch]
            differing += self._supersede(kind, current, rows)
        self._updated[kind].update(differing)
        return differing

    def remove(self, kind: Versioned, rows: Sequence[Row]) -> None:
        """Take things that nothing refers to out of the present state. Earlier states keep them."""
        for batch in batches(rows):
            self._end(kind, [row["id"] for row in batch])
        if kind is schema.assessment:
            self._updated[schema.estimate].update(row["estimate_id"] for row in rows)

    def put_back(self, kind: Versioned, rows: Sequence[Row]) -> None:
        """Undo `remove`."""
        self._insert(kind, list(rows))
        self._updated[kind].update(row["id"] for row in rows)

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """Undo what is done inside, and only that, if it raises."""
        changed, added, updated = self.changed, self._added, self._updated
        self._added, self._updated = defaultdict(set), defaultdict(set)
        try:
            with self.connection.begin_nested():
                yield
        except Exception:
            self.changed = changed
            raise
        else:
            for all_so_far, inside in ((added, self._added), (updated, self._updated)):
                for kind, ids in inside.items():
                    all_so_far[kind] |= ids
        finally:
            self._added, self._updated = added, updated

    def refresh_records(self, also: Iterable[int] = ()) -> None:
        """Bring the flat view up to date with the changes so far, and `also` for these records."""
        changed = affected_records(self, self._added, self._updated)
        for batch in batches(sorted({*changed, *linked_to(self, changed), *also})):
            current = self.by_id(schema.record, batch)
            # A record's version must move on even if only a part that it does not show changed.
            rows = [
                row
                for row in derive_records(self, batch)
                if row["id"] in changed or current[row["id"]] | row != current[row["id"]]
            ]
            self._end(schema.record, [row["id"] for row in rows if row["id"] in current])
            self._insert(schema.record, rows)
        self._added.clear()
        self._updated.clear()

    def _supersede(self, kind: Versioned, current: Mapping[int, Row], rows: list[Row]) -> list[int]:
        differing = [row for row in rows if row != current[row["id"]]]
        ids = [row["id"] for row in differing]
        self._end(kind, ids)
        self._insert(kind, differing)
        return ids

    def _end(self, kind: Versioned, ids: list[int]) -> None:
        if not ids:
            return
        self.record()
        self.touched.add(kind)
        live = sa.and_(kind.c.id.in_(ids), kind.c.valid_to.is_(None))
        # A state made earlier in this same revision was never visible to anyone.
        unseen = kind.c.valid_from == self.revision
        self.connection.execute(kind.versions.delete().where(live, unseen))
        self.connection.execute(kind.versions.update().where(live).values(valid_to=self.revision))

    def _insert(self, kind: Versioned, rows: list[Row]) -> None:
        if rows:
            self.record()
            self.touched.add(kind)
            validity = {"valid_from": self.revision, "valid_to": None}
            insert_many(self.connection, kind.versions, (row | validity for row in rows))

    def record(self) -> None:
        """Put the revision in the history. Its first change does so, so a no-op leaves no trace."""
        if not self.changed:
            self.changed = True
            row = {"id": self.revision, "created_at": schema.now(), "action": self.action}
            row |= vars(self.signature) | {"reverts": self.reverts}
            insert_many(self.connection, schema.revision, [row])


@contextmanager
def revise(connection: sa.Connection, action: str, signature: Signature) -> Iterator[Revision]:
    """Open a revision on a connection from `Database.write`."""
    revision = Revision(connection, action, signature)
    yield revision
    revision.refresh_records()
