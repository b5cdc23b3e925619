"""Loading a batch into its compilation: all of it or none, and never twice."""

from collections import Counter
from dataclasses import asdict
from typing import Literal

from pydantic import BaseModel, Field

from db import schema
from db.curation.duplicates import link_new_records
from db.errors import ConflictError, Fault, InvalidInputError, listed, refuse_if_any
from db.importers import editions
from db.importers.rows import Batch, ambiguous_sources, faults_of
from db.importers.storing import Located, accept_all, compilation_id, locate, row_keys, store_rows
from db.records.flags import SUSPICIOUS
from db.schema import Row, Versioned
from db.spreadsheets.reading import Reading
from db.versioning.revisions import Revision
from db.vocabulary import METHODS, TERMS
from db.vocabulary.fields import text_fault

# What to do when the compilation holds rows that the file lacks.
Existing = Literal["refuse", "append", "replace"]


class ImportSummary(BaseModel):
    compilation: str
    added: int = Field(description="Records added")
    updated: int = Field(0, description="Rows that a newer edition of the file changed")
    unchanged: int = Field(description="Rows that the compilation already held")
    retracted: int = Field(description="Rows retracted because the file no longer has them")
    life_history_only: int = Field(description="Rows without M, kept for their life history")
    new_species: int
    linked: int = Field(description="Added records that repeat a measurement already held")
    by_method_kind: dict[str, int]
    names_taken_as: dict[str, str] = Field({}, description="Printed names that meant another")
    notes: list[str]
    reading: Reading | None = Field(None, description="What each column of a table became.")
    skipped: list[Fault] = Field([], description="Why `skip_bad_rows` left each row.")


def load(revision: Revision, batch: Batch, existing: Existing = "refuse") -> ImportSummary:
    """Store the rows that the compilation lacks, link their duplicates, and say what was done."""
    _refuse_faults(batch)
    compilation = compilation_id(revision, batch.compilation)
    compare = editions.Edition if all(row.identity for row in batch.rows) else _SameContent
    held = compare(revision, compilation, batch)
    if held.absent and existing == "refuse" and not held.is_superseded:
        raise ConflictError(
            f"The compilation {batch.compilation.name!r} holds {len(held.absent)} rows that this "
            "file lacks or gives differently. Import under another compilation name, or set "
            "'existing' to 'replace' (retract those rows) or 'append' (keep them).",
            "existing",
        )

    located = locate(revision, compilation, held.to_locate, batch.naming)
    retracted = held.retract_absent() if existing != "append" else 0
    updated = held.update(located)
    record_ids = store_rows(revision, compilation, held.new, located)
    if batch.accepted_by:
        accept_all(revision, record_ids.values(), batch.accepted_by)
    if revision.changed:
        described = asdict(batch.compilation)
        stated = {name: fact for name, fact in described.items() if fact not in (None, "unstated")}
        revision.update(schema.compilation, {compilation: stated})
    revision.refresh_records()
    linked = link_new_records(revision, batch.compilation.name, set(record_ids.values()))

    lines = {record_id: held.new[key].line for key, record_id in record_ids.items()}
    methods = (held.new[key].fields.get("method") or "unknown" for key in record_ids)
    return ImportSummary(
        compilation=batch.compilation.name,
        added=len(record_ids),
        updated=updated,
        unchanged=len(batch.rows) - len(held.new) - updated,
        retracted=retracted,
        life_history_only=len(held.new) - len(record_ids),
        new_species=located.resolved.added,
        linked=linked,
        by_method_kind=dict(Counter(METHODS[method].kind for method in methods)),
        names_taken_as=located.resolved.taken_as,
        notes=[*batch.notes, *located.resolved.notes(), *_flag_notes(revision, lines), *held.notes],
        reading=batch.reading,
        skipped=batch.skipped,
    )


def _refuse_faults(batch: Batch) -> None:
    if not batch.rows:
        raise InvalidInputError("The file has no rows to import.", "file")
    for name, fact in asdict(batch.compilation).items():
        if fault := text_fault(fact or ""):
            raise InvalidInputError(f"{name}: {fault}.", name)
    needs_m = not batch.keeps_rows_without_m
    faults = [fault for row in batch.rows for fault in faults_of(row, needs_m)]
    refuse_if_any([*faults, *ambiguous_sources(batch.rows)])


class _SameContent:
    """Compares a file with its compilation where rows are known only by what they say."""

    is_superseded = False

    def __init__(self, revision: Revision, compilation: int, batch: Batch) -> None:
        self._revision = revision
        rows = dict(zip(row_keys(batch.rows), batch.rows, strict=True))
        stored = _stored_rows(revision, compilation)
        self.new = self.to_locate = {key: row for key, row in rows.items() if key not in stored}
        self.absent = [
            parts for key, parts in stored.items() if key not in rows and _is_live(parts)
        ]
        self.notes = []
        if still_retracted := sum(not _is_live(stored[key]) for key in rows if key in stored):
            self.notes.append(f"{still_retracted} rows were retracted earlier, and stay so.")

    def retract_absent(self) -> int:
        for kind in (schema.estimate, schema.life_history):
            ids = [row["id"] for parts in self.absent for owner, row in parts if owner is kind]
            self._revision.update(kind, {row_id: {"retracted": True} for row_id in ids})
        return len(self.absent)

    def update(self, located: Located) -> int:
        return 0


def _stored_rows(revision: Revision, compilation: int) -> dict[str, list[tuple[Versioned, Row]]]:
    """For each row key, its estimate or, if it had no M, its life-history values."""
    stored: dict[str, list[tuple[Versioned, Row]]] = {}
    for kind in (schema.estimate, schema.life_history):
        query = revision.select(kind, kind.c.row_key, kind.c.id, kind.c.retracted).where(
            kind.c.compilation_id == compilation, kind.c.row_key.is_not(None)
        )
        for key, row_id, retracted in revision.connection.execute(query):
            stored.setdefault(key, []).append((kind, {"id": row_id, "retracted": retracted}))
    return stored


def _is_live(parts: list[tuple[Versioned, Row]]) -> bool:
    return not all(row["retracted"] for _, row in parts)


def _flag_notes(revision: Revision, lines: dict[int, int | None]) -> list[str]:
    if not lines:
        return []
    record = schema.record
    query = revision.select(record, record.c.id, record.c.flags).order_by(record.c.id)
    query = query.where(record.c.id >= min(lines), record.c.flags.is_not(None))
    flagged = revision.connection.execute(query).all()
    notes = []
    for flag in (*SUSPICIOUS, "m_range_only"):
        if found := [str(lines[record_id]) for record_id, flags in flagged if flag in flags]:
            label = "Rows" if len(found) > 1 else "Row"
            notes.append(f"{label} {listed(found)}: {TERMS['flags'][flag]}.")
    return notes
