"""What the database adds to a prediction: the estimators' measured errors, and taxonomy."""

from dataclasses import dataclass
from itertools import pairwise

from pydantic import Field

from db import schema
from db.names.spelling import binomial, fold, genus_of
from db.names.taxonomy import RANKS
from db.records.filters import Filter
from db.versioning.snapshot import Snapshot
from db.vocabulary import CLASS_OF_ORDER
from estimators.published.accuracy import Evidence
from service.context import FEW_STATES, Context
from service.usecases.schema import Reply
from service.usecases.selection import select_from

_ADVICE = "Run `natmort import then2015` to measure the errors of the estimators from tmax."


class EvidenceSummary(Reply):
    """The records on which errors were measured: direct, wild and not rejected."""

    n_records: int
    n_species: int
    release: str | None
    revision: int
    data_hash: str
    advice: str | None = Field(description="How to get more records, where that would help.")


class Lineages:
    """The database's taxonomy, held in memory so that many stocks need no query each."""

    def __init__(self, snapshot: Snapshot) -> None:
        species = snapshot.rows(schema.species, schema.species.c.merged_into.is_(None))
        names = {row["id"]: row["name"] for row in species}
        self._species = {
            alias["folded"]: names[alias["species_id"]]
            for alias in snapshot.rows(schema.alias)
            if alias["species_id"] in names
        }
        self._parent = {("order", fold(order)): name for order, name in CLASS_OF_ORDER.items()}
        for row in reversed(species):
            for rank, above in pairwise(RANKS):
                if row[rank] and row[above]:
                    self._parent[rank, fold(row[rank])] = row[above]

    def complete(self, given: dict[str, str]) -> tuple[dict[str, str], list[str]]:
        """The taxonomy with its gaps filled, and any warnings. What the user gave stands."""
        taxonomy, warnings = dict(given), []
        if printed := given.get("species"):
            name = binomial(printed)
            name = self._species.get(fold(printed)) or self._species.get(fold(name)) or name
            taxonomy = {"genus": genus_of(name or printed)} | taxonomy | {"species": name}
        for rank, above in pairwise(RANKS):
            known = self._parent.get((rank, fold(taxonomy.get(rank, ""))))
            if known and fold(taxonomy.setdefault(above, known)) != fold(known):
                warnings.append(
                    f"The database has {taxonomy[rank]} in {known}, not in {taxonomy[above]}."
                )
        named = [taxonomy[rank] for rank in RANKS if rank in taxonomy]
        if named and "class" not in taxonomy:
            warnings.append(
                f"The database does not know {named[-1]}. Check the spelling, or give the higher "
                "ranks, so that estimators made for other animals can be pointed out."
            )
        return taxonomy, warnings


@dataclass(frozen=True)
class Knowledge:
    evidence: Evidence
    summary: EvidenceSummary
    lineages: Lineages


def knowledge_of(context: Context, release: str | None) -> Knowledge:
    if release is None:
        return context.of_the_present("knowledge", _learn)
    with context.reading(release) as snapshot:
        key = ("knowledge", snapshot.stamp(), release)
        return context.cached(key, lambda: _learn(snapshot), FEW_STATES)


def _learn(snapshot: Snapshot) -> Knowledge:
    selection = select_from(snapshot, Filter.parse([]), include=["duplicates"])
    summary = EvidenceSummary(
        n_records=len(selection.frame),
        n_species=selection.frame["group"].nunique(),
        release=selection.release,
        revision=selection.revision,
        data_hash=selection.data_hash,
        advice=None if "then2015" in selection.compilations_held else _ADVICE,
    )
    return Knowledge(Evidence(selection.frame), summary, Lineages(snapshot))
