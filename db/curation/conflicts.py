"""Showing and settling the fields on which an imported file and a curator disagree."""

from typing import Literal

from pydantic import BaseModel, Field

from db import schema
from db.errors import ConflictError, quoted
from db.importers.held_rows import PLACE
from db.importers.merging import same_columns
from db.importers.storing import population_ids
from db.schema import Row, Versioned
from db.versioning.revisions import Revision
from db.versioning.snapshot import Snapshot

Choice = Literal["curator", "file"]


class Conflict(BaseModel):
    id: int
    version: int
    record_id: int | None = Field(description="Null for a value of a study that gave no M.")
    value_id: int | None
    field: str
    curated: str
    in_file: str

    @property
    def sentence(self) -> str:
        thing = f"Record {self.record_id}" if self.record_id else f"Value {self.value_id}"
        if self.field == "retracted":
            return f"{thing} is {self.curated} here, and {self.in_file} in the file."
        return f"{thing} has {self.field} {self.curated} here, and {self.in_file} in the file."


def open_conflicts(snapshot: Snapshot, compilation: int | None = None) -> list[Conflict]:
    """List the conflicts that wait for a curator's choice."""
    kind = schema.conflict
    own = [kind.c.compilation_id == compilation] if compilation else []
    found = []
    for row in snapshot.rows(kind, kind.c.status == "open", *own):
        now, in_file = _disputed(snapshot, row)[1], row["in_file"]
        # The curator may have made the file's value their own meanwhile.
        if same_columns(now, in_file, tuple(in_file)):
            continue
        parameter = now.get("parameter")
        field = parameter if row["field"] == "value" else row["field"]
        found.append(
            Conflict(
                **{name: row[name] for name in ("id", "value_id")},
                version=row["valid_from"],
                record_id=row["estimate_id"],
                field=f"{parameter} {field}" if parameter and field != parameter else field,
                curated=_in_words(snapshot, {name: now[name] for name in in_file}),
                in_file=_in_words(snapshot, in_file),
            )
        )
    return found


def _disputed(snapshot: Snapshot, conflict: Row) -> tuple[Versioned, Row]:
    """The value or estimate that a conflict is about, with the columns of its population."""
    kind = schema.life_history if conflict["value_id"] else schema.estimate
    row = snapshot.get(kind, conflict["value_id"] or conflict["estimate_id"])
    place = snapshot.get(schema.population, row["population_id"]) if row["population_id"] else {}
    return kind, row | {name: place.get(name) for name in PLACE}


def _in_words(snapshot: Snapshot, columns: Row) -> str:
    if list(columns) == ["retracted"]:
        return "absent" if columns["retracted"] else "present"
    if columns.get("species_id"):
        return str(snapshot.get(schema.species, columns["species_id"])["name"])
    if columns.get("source_id"):
        return quoted(snapshot.get(schema.source, columns["source_id"])["label"])
    known = [each for each in columns.values() if each is not None and each is not False]
    if not known or columns.get("retracted"):
        return "unknown"
    if isinstance(known[0], str):
        return quoted(known[0])
    numbers = [f"{each:.10g}" for each in known]
    return f"{numbers[0]} ({numbers[1]} to {numbers[2]})" if numbers[2:] else " to ".join(numbers)


def settle(revision: Revision, conflict: Row, keep: Choice) -> None:
    """Keep the curator's value or take the file's. The same file will not raise it again."""
    if conflict["status"] != "open":
        raise ConflictError(f"Conflict {conflict['id']} is already settled.", "id")
    status = "kept" if keep == "curator" else "taken"
    revision.update(schema.conflict, {conflict["id"]: {"status": status}})
    if keep == "curator":
        return
    (kind, now), changes = _disputed(revision, conflict), dict(conflict["in_file"])
    if species := changes.get("species_id"):
        changes["species_id"] = revision.get(schema.species, species)["merged_into"] or species
    if changes.keys() & set(PLACE):
        place = {name: changes.pop(name, now[name]) for name in PLACE}
        place["compilation_id"] = conflict["compilation_id"]
        changes["population_id"] = population_ids(revision, [place])[0]
    if changes.get("retracted") is False and conflict["value_id"]:
        values = revision.rows_with(kind, "estimate_id", [now["estimate_id"]])
        others = (row["id"] for row in values if row["parameter"] == now["parameter"])
        revision.update(kind, {other: {"retracted": True} for other in others})
    revision.update(kind, {now["id"]: changes})
