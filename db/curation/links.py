"""Saying that records are, or are not, the same measurement."""

from db import schema
from db.errors import InvalidInputError
from db.schema import Row
from db.versioning.revisions import Revision


def link(revision: Revision, record_id: int, other_id: int, basis: str) -> None:
    pair = [revision.get(schema.estimate, each) for each in (record_id, other_id)]
    if record_id == other_id:
        raise InvalidInputError("A record cannot be linked to itself.", "other_id")
    species = {revision.get(schema.population, row["population_id"])["species_id"] for row in pair}
    if len(species) > 1:
        raise InvalidInputError(
            "The records are of different species. Correct one, or merge the species, first.",
            "other_id",
        )
    _group(revision, [member for row in pair for member in _members(revision, row)], basis)


def unlink(revision: Revision, record_id: int) -> None:
    estimate = revision.get(schema.estimate, record_id)
    _group(revision, [row for row in _members(revision, estimate) if row["id"] != record_id])
    _group(revision, [estimate])


def _members(revision: Revision, estimate: Row) -> list[Row]:
    number = estimate["same_measurement"]
    return revision.rows_with(schema.estimate, "same_measurement", [number]) or [estimate]


def _group(revision: Revision, members: list[Row], basis: str | None = None) -> None:
    """A measurement takes the number of its first record, so no two can share a number."""
    ids = {row["id"] for row in members}
    number = min(ids) if len(ids) > 1 else None
    revision.update(
        schema.estimate,
        {
            row["id"]: {
                "same_measurement": number,
                "link_basis": number and (row["link_basis"] or basis),
            }
            for row in members
        },
    )
