"""Loading a batch into its compilation: all of it or none, and never twice."""

from collections import Counter
from dataclasses import asdict
from typing import Literal

from pydantic import BaseModel, Field

from db import schema
from db.curation.duplicates import link_new_records
from db.errors import ConflictError, Fault, InvalidInputError, listed, refuse_if_any
from db.importers.rows import Batch, ambiguous_sources, faults_of
from db.importers.storing import accept_all, compilation_id, row_keys, store_rows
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
    unchanged: int = Field(description="Rows that the compilation already held")
    retracted: int = Field(description="Rows retracted because the file no longer has them")
    life_history_only: int = Field(description="Rows without M, kept for their life history")
    new_species: int
    linked: int = Field(description="Added records that repeat a measurement already held")
    by_method_kind: dict[str, int]
    notes: list[str]
    reading: Reading | None = Field(None, description="What each column of a table became.")
    skipped: list[Fault] = Field([], description="Why `skip_bad_rows` left each row.")


def load(revision: Revision, batch: Batch, existing: Existing = "refuse") -> ImportSummary:
    """Store the rows that the compilation lacks, link their duplicates, and say what was done."""
    if not batch.rows:
        raise InvalidInputError("The file has no rows to import.", "file")
    described = asdict(batch.compilation)
    for name, fact in described.items():
        if fault := text_fault(fact or ""):
            raise InvalidInputError(f"{name}: {fault}.", name)
    needs_m = not batch.keeps_rows_without_m
    faults = [fault for row in batch.rows for fault in faults_of(row, needs_m)]
    refuse_if_any([*faults, *ambiguous_sources(batch.rows)])

    compilation = compilation_id(revision, batch.compilation)
    rows = dict(zip(row_keys(batch.rows), batch.rows, strict=True))
    stored = _stored_rows(revision, compilation)
    new = {key: row for key, row in rows.items() if key not in stored}
    absent = [key for key, parts in stored.items() if key not in rows and _is_live(parts)]
    if absent and existing == "refuse":
        raise ConflictError(
            f"The compilation {batch.compilation.name!r} holds {len(absent)} rows that this file "
            "lacks or gives differently. Import under another compilation name, or set "
            "'existing' to 'replace' (retract those rows) or 'append' (keep them).",
            "existing",
        )
    retracted = absent if existing == "replace" else []
    for kind in (schema.estimate, schema.life_history):
        ids = [row["id"] for key in retracted for owner, row in stored[key] if owner is kind]
        revision.update(kind, {row_id: {"retracted": True} for row_id in ids})

    record_ids, resolved = store_rows(revision, compilation, new)
    if batch.accepted_by:
        accept_all(revision, record_ids.values(), batch.accepted_by)
    if revision.changed:
        stated = {name: fact for name, fact in described.items() if fact not in (None, "unstated")}
        revision.update(schema.compilation, {compilation: stated})
    revision.refresh_records()
    linked = link_new_records(revision, batch.compilation.name, set(record_ids.values()))

    notes = list(batch.notes)
    if overruled := sorted(resolved.overruled):
        notes.append(f"The taxonomy already held was kept: {listed(overruled, separator='; ')}.")
    notes += _flag_notes(revision, {record_ids[key]: new[key].line for key in record_ids})
    if still_retracted := sum(not _is_live(stored[key]) for key in rows if key in stored):
        notes.append(f"{still_retracted} rows were retracted earlier, and stay so.")
    kinds = Counter(METHODS[new[key].fields.get("method") or "unknown"].kind for key in record_ids)
    return ImportSummary(
        compilation=batch.compilation.name,
        added=len(record_ids),
        unchanged=len(rows) - len(new),
        retracted=len(retracted),
        life_history_only=len(new) - len(record_ids),
        new_species=resolved.added,
        linked=linked,
        by_method_kind=dict(kinds),
        notes=notes,
        reading=batch.reading,
        skipped=batch.skipped,
    )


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
