"""Updating a compilation from another edition of its file, whose rows keep their identity.

Whatever a curator changed stands. Where the edition disagrees with that, the import says so.
"""

import math
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field

import sqlalchemy as sa

from db import schema
from db.engine.database import fetch
from db.errors import listed
from db.importers.rows import Batch, RecordRow
from db.importers.storing import Located, estimate_row, value_rows
from db.schema import Row, Versioned
from db.versioning.revisions import Revision

IMPORT_ACTION = "import"
# A file with at least this share of the stored rows is a new edition, and not an extract.
_SHARE_OF_AN_EDITION = 0.9
_BOOKKEEPING = ("valid_from", "valid_to", "corrected", "same_measurement", "link_basis")
# That these differ is no change to the row's meaning.
_WORDING = ("row_key", "printed", "printed_value")


@dataclass
class _Stored:
    """One row of an earlier edition: a record or a study, with its values by parameter."""

    estimate: Row | None = None
    values: dict[str, Row] = field(default_factory=dict)

    @property
    def parts(self) -> list[tuple[Versioned, Row]]:
        own = [(schema.estimate, self.estimate)] if self.estimate else []
        return own + [(schema.life_history, value) for value in self.values.values()]

    @property
    def is_live(self) -> bool:
        return any(not row["retracted"] for _, row in self.parts[: 1 if self.estimate else None])


class Edition:
    """Compares a file with its compilation, row by row, and then updates the compilation."""

    def __init__(self, revision: Revision, compilation: int, batch: Batch) -> None:
        self._revision, self._compilation = revision, compilation
        self.to_locate = {row.identity or "": row for row in batch.rows}
        self.notes: list[str] = []
        stored = _stored_rows(revision, compilation)
        if batch.identity_column:
            stored = self._with_identities(stored, batch.identity_column)
        self._matched = {
            key: stored.pop((key, row.has_m))
            for key, row in self.to_locate.items()
            if (key, row.has_m) in stored
        }
        self.new = {key: row for key, row in self.to_locate.items() if key not in self._matched}
        # The compilation may also hold other tables, of which this file says nothing.
        tables = {key.partition(":")[0] for key in self.to_locate}
        self.absent = [
            row
            for (key, _), row in stored.items()
            if row.is_live
            and (key.partition(":")[0] in tables if ":" in key else batch.identity_column)
        ]
        held = len(self._matched) + len(self.absent)
        self.is_superseded = len(self._matched) >= _SHARE_OF_AN_EDITION * held
        self._curated = {
            kind: _curated(revision, kind, compilation)
            for kind in (schema.estimate, schema.life_history)
        }

    def _with_identities(
        self, stored: dict[tuple[str, bool], _Stored], column: str
    ) -> dict[tuple[str, bool], _Stored]:
        """Recognise rows that were stored under a hash of their content.

        A record kept its number among its printed cells. A study is known by its growth curve.
        """
        table = next(iter(self.to_locate)).partition(":")[0]
        studies: dict[Hashable, list[str]] = defaultdict(list)
        if any(":" not in key for key, _ in stored):
            for key, row in reversed(self.to_locate.items()):
                if not row.has_m and key.startswith(f"{table}:") and (key, False) not in stored:
                    studies[_curve({n: v.value for n, v in row.values.items()})].append(key)
        known = {}
        for (key, has_m), earlier in stored.items():
            identity = None
            if ":" not in key and earlier.estimate:
                number = (earlier.estimate["printed"] or {}).get(column)
                identity = number and f"{table}:{number.strip()}"
            elif ":" not in key:
                alike = studies[_curve(self._as_imported(earlier))]
                identity = alike.pop() if alike else None
            is_free = (
                identity and (identity, has_m) not in stored and (identity, has_m) not in known
            )
            known[identity if identity and is_free else key, has_m] = earlier
        return known

    @staticmethod
    def _as_imported(study: _Stored) -> dict[str, float | None]:
        printed = {name: row["printed_value"] for name, row in study.values.items()}
        return {name: float(text) for name, text in printed.items() if text and name in _CURVE}

    def retract_absent(self) -> int:
        """Retract the rows that the edition lacks, except those that a curator has worked on."""
        verdicts = self._revision.select(schema.assessment, schema.assessment.c.estimate_id)
        judged = set(self._revision.connection.scalars(verdicts))
        changes: dict[Versioned, dict[int, Row]] = defaultdict(dict)
        kept = []
        for row in self.absent:
            is_judged = row.estimate is not None and row.estimate["id"] in judged
            if is_judged or any(part["id"] in self._curated[kind] for kind, part in row.parts):
                kind, part = row.parts[0]
                kept.append(f"{'record' if row.estimate else 'value'} {part['id']}")
                continue
            for kind, part in row.parts[: 1 if row.estimate else None]:
                changes[kind][part["id"]] = {"retracted": True}
        for kind, by_id in changes.items():
            self._revision.update(kind, by_id)
        if kept:
            self.notes.append(
                f"This edition lacks {listed(kept, 30)}. They stay, as they have been curated."
            )
        return len(self.absent) - len(kept)

    def update(self, located: Located) -> int:
        """Give each stored row what the edition says of it, and count those that changed."""
        changes: dict[Versioned, dict[int, Row]] = defaultdict(dict)
        added, conflicts, updated = [], [], 0
        for key, earlier in self._matched.items():
            pairs, new_values = self._wanted(key, earlier, located)
            added += new_values
            is_changed = bool(new_values)
            for kind, stored, wanted in pairs:
                by_curator = self._curated[kind].get(stored["id"], {})
                differing = {n: v for n, v in wanted.items() if not _same(v, stored[n])}
                conflicts += [
                    f"{_label(earlier, stored, name)} is now {differing[name]} in the file"
                    for name, imported in by_curator.items()
                    if name in differing and not _same(differing[name], imported)
                    if name not in ("retracted", "printed")
                ]
                allowed = {n: v for n, v in differing.items() if n not in by_curator}
                if "value" in by_curator:
                    allowed.pop("retracted", None)
                if allowed:
                    changes[kind][stored["id"]] = allowed
                is_changed |= bool(allowed.keys() - _WORDING)
            updated += is_changed
        for kind, by_id in changes.items():
            self._revision.update(kind, by_id)
        owner = {"compilation_id": self._compilation}
        self._revision.add(schema.life_history, [value | owner for value in added])
        if conflicts:
            self.notes.append(f"A curator's value stands, though {listed(conflicts, 30, '; ')}.")
        return updated

    def _wanted(
        self, key: str, earlier: _Stored, located: Located
    ) -> tuple[list[tuple[Versioned, Row, Row]], list[Row]]:
        """Each stored part beside what it should be, and the values that are not yet stored."""
        row: RecordRow = self.to_locate[key]
        pairs, record_id = [], earlier.estimate["id"] if earlier.estimate else None
        if earlier.estimate:
            wanted = estimate_row(key, row, located)
            del wanted["corrected"]
            pairs.append((schema.estimate, earlier.estimate, wanted))
        values = {each["parameter"]: each for each in value_rows(key, row, located, record_id)}
        for name, stored in earlier.values.items():
            dropped = {"retracted": True} | ({} if record_id else {"row_key": key})
            pairs.append((schema.life_history, stored, values.pop(name, dropped)))
        return pairs, list(values.values())


_CURVE = ("linf_cm", "k", "t0")


def _curve(values: dict[str, float | None]) -> Hashable:
    return tuple(None if (v := values.get(name)) is None else f"{v:.7g}" for name in _CURVE)


def _same(one: object, other: object) -> bool:
    """Two forms of one file differ in the last digits of their numbers."""
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=1e-7)
    return one == other


def _label(earlier: _Stored, part: Row, column: str) -> str:
    name = part.get("parameter", "") if column == "value" else column
    return (
        f"{name} of record {earlier.estimate['id']}" if earlier.estimate else f"value {part['id']}"
    )


def _stored_rows(revision: Revision, compilation: int) -> dict[tuple[str, bool], _Stored]:
    """By key, and whether the row has M."""
    estimates = revision.rows(schema.estimate, schema.estimate.c.compilation_id == compilation)
    records = {row["id"]: _Stored(row) for row in estimates}
    stored = {(row["row_key"], True): records[row["id"]] for row in estimates}
    values = schema.life_history
    for value in revision.rows(values, values.c.compilation_id == compilation):
        owner = records.get(value["estimate_id"]) or stored.setdefault(
            (value["row_key"], False), _Stored()
        )
        # A curator may have retracted a value and then entered another.
        if value["parameter"] not in owner.values or not value["retracted"]:
            owner.values[value["parameter"]] = value
    return stored


def _curated(revision: Revision, kind: Versioned, compilation: int) -> dict[int, Row]:
    """For each row that a person changed, those columns as they were before that."""
    history = schema.revision
    by_people = sa.select(history.c.id).where(history.c.action != IMPORT_ACTION)
    touched = sa.select(kind.c.id).where(
        kind.c.compilation_id == compilation, kind.c.valid_from.in_(by_people)
    )
    query = sa.select(kind.versions, history.c.action).join(
        history, history.c.id == kind.c.valid_from
    )
    query = query.where(kind.c.id.in_(touched)).order_by(kind.c.id, kind.c.valid_from)
    before: dict[int, Row] = {}
    curated: dict[int, Row] = defaultdict(dict)
    for version in fetch(revision.connection, query):
        previous = before.get(version["id"])
        if version.pop("action") != IMPORT_ACTION:
            for name, value in version.items():
                if name not in _BOOKKEEPING and (previous is None or previous[name] != value):
                    curated[version["id"]].setdefault(name, previous and previous[name])
        before[version["id"]] = version
    return dict(curated)
