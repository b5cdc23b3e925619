"""Species: finding one, and all that is recorded of it."""

from collections import defaultdict
from typing import Any

import sqlalchemy as sa
from pydantic import Field

from db import schema
from db.errors import NotFoundError, nearest
from db.names import taxonomy
from db.names.spelling import fold
from db.records import queries
from db.records.filters import Filter, Term
from db.schema import Row
from db.versioning.snapshot import Snapshot
from db.vocabulary.fields import LONGEST_NAME
from service.context import Context
from service.usecases import record_detail
from service.usecases.record_detail import HistoryEntry, LifeHistoryValue
from service.usecases.records import Record
from service.usecases.schema import AsOf, Listing, Paging, Reply, page_of


class Species(Reply):
    id: int
    version: int
    name: str
    genus: str | None
    family: str | None
    order: str | None
    class_: str | None = Field(alias="class")
    common_name: str | None
    taxonomy_basis: str | None
    merged_into: int | None
    n_records: int


class SpeciesList(Listing[Species]):
    pass


class SpeciesRequest(AsOf, Paging):
    q: str | None = Field(
        None, max_length=LONGEST_NAME, description="Part of any spelling, common name or family."
    )


class Spelling(Reply):
    spelling: str
    basis: str


class Study(Reply):
    """Life history from a study that gave no M."""

    compilation: str
    locality: str | None
    environment: str | None
    values: list[LifeHistoryValue]


class SpeciesDetail(Species):
    spellings: list[Spelling]
    records: list[Record] = Field(description="Up to a page of them; see `n_records`.")
    studies: list[Study]
    history: list[HistoryEntry]


def list_species(context: Context, request: SpeciesRequest) -> SpeciesList:
    """List the species, by name."""
    species, alias = schema.species, schema.alias
    with context.reading(request.release) as snapshot:
        query = _with_counts(snapshot).where(species.c.merged_into.is_(None))
        if request.q:
            spelt = alias.c.folded.contains(fold(request.q), autoescape=True)
            query = query.where(
                species.c.id.in_(snapshot.select(alias, alias.c.species_id).where(spelt))
                | species.c.common_name.icontains(request.q, autoescape=True)
                | species.c.family.icontains(request.q, autoescape=True)
            )
        query = query.order_by(species.c.name, species.c.id)
        return SpeciesList(**page_of(context, snapshot.connection, query, request, "species"))


def _with_counts(snapshot: Snapshot) -> sa.Select[*tuple[Any, ...]]:
    species = schema.species
    counted = queries.matching(snapshot, Filter(), sa.func.count())
    counted = counted.where(schema.record.c.species_id == species.c.id)
    version, total = species.c.valid_from.label("version"), counted.scalar_subquery()
    return snapshot.select(species, species.versions, version, total.label("n_records"))


def species_id_for(context: Context, name: str, release: str | None = None) -> int:
    """Find the species that has this name, in any spelling met."""
    with context.reading(release) as snapshot:
        if found := taxonomy.find_species(snapshot, name):
            return int(found["id"])
        names = snapshot.connection.scalars(snapshot.select(schema.species, schema.species.c.name))
        raise NotFoundError(
            f"There is no species {name[:80]!r}. The nearest is {nearest(name, names)}.", "species"
        )


def get_species(context: Context, species_id: int, request: AsOf) -> SpeciesDetail:
    """Show one species, with its spellings, records and other life history."""
    with context.reading(request.release) as snapshot:
        row = snapshot.get(schema.species, species_id)
        own = Filter((Term("species_id", "", (species_id,)),))
        return SpeciesDetail(
            **row,
            version=row["valid_from"],
            n_records=queries.total(snapshot, own),
            records=queries.page(snapshot, own, "id", context.limits.page_size, 0),
            spellings=[
                Spelling(**alias)
                for alias in snapshot.rows_with(schema.alias, "species_id", [species_id])
            ],
            studies=_studies(snapshot, species_id),
            history=record_detail.history_entries(snapshot, schema.species, species_id),
        )


def _studies(snapshot: Snapshot, species_id: int) -> list[Study]:
    found = snapshot.rows_with(schema.population, "species_id", [species_id])
    populations = {row["id"]: row for row in found}
    compilations = snapshot.by_id(schema.compilation, (row["compilation_id"] for row in found))
    values = snapshot.rows_with(schema.life_history, "population_id", populations)
    described = {value.id: value for value in record_detail.described_values(snapshot, values)}
    by_study: dict[tuple[int, str], list[Row]] = defaultdict(list)
    for value in values:
        by_study[value["population_id"], value["row_key"]].append(value)
    return [
        Study(
            **populations[population_id],
            compilation=compilations[rows[0]["compilation_id"]]["name"],
            values=[described[row["id"]] for row in rows],
        )
        for (population_id, _), rows in by_study.items()
    ]
