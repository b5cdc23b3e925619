"""What predictions and the taxonomic model read from the database, all at one revision."""

from dataclasses import dataclass
from itertools import pairwise

from pydantic import Field

from db import schema
from db.records import queries
from db.records.filters import Filter
from db.versioning.snapshot import Snapshot
from db.vocabulary import CLASS_OF_ORDER, SPELLING_FIXES
from estimators.predictor import Predictor
from estimators.taxonomy import RANKS, Background, Classification, normalised
from service.context import Context
from service.usecases.schema import Reply
from service.usecases.selection import select_from

# These are as large as the database, so only the present state and a few releases are kept.
_STATES_KEPT = 4
_ADVICE = "Run `natmort import then2015` to measure the errors of the estimators from tmax."


class EvidenceSummary(Reply):
    """The records on which errors were measured: direct, wild and not rejected."""

    n_records: int
    n_species: int
    release: str | None
    revision: int
    data_hash: str
    advice: str | None = Field(description="How to get more records, where that would help.")


@dataclass(frozen=True)
class ReferenceData:
    predictor: Predictor
    summary: EvidenceSummary


def reference_data(context: Context, release: str | None) -> ReferenceData:
    """Read all that a prediction needs, now or at a release. It needs the database no further."""

    def read() -> ReferenceData:
        with context.reading(release) as snapshot:
            selection = select_from(snapshot, Filter(), include=["duplicates"])
            background = read_background(snapshot)
        summary = EvidenceSummary(
            n_records=len(selection.frame),
            n_species=selection.frame["group"].nunique(),
            release=selection.release,
            revision=selection.revision,
            data_hash=selection.data_hash,
            advice=None if "then2015" in selection.compilations_held else _ADVICE,
        )
        return ReferenceData(Predictor(selection.frame, background), summary)

    return context.cached(("reference data",), Filter(release=release), read, _STATES_KEPT)


def background_at(context: Context, revision: int) -> Background:
    """Read the background for a refit whose records were selected at this revision."""

    def read() -> Background:
        with context.reading(revision=revision) as snapshot:
            return read_background(snapshot)

    return context.cached(("background",), Filter(revision=revision), read, _STATES_KEPT)


def read_background(snapshot: Snapshot) -> Background:
    """Read the classification, and the studies of wild fish that give no M."""
    rows = snapshot.rows(schema.species, schema.species.c.merged_into.is_(None))
    lineages = [row | {"species": row["name"]} for row in rows]
    lineages += [{"order": order, "class": name} for order, name in CLASS_OF_ORDER.items()]
    parents: dict[str, dict[str, str]] = {rank: {} for rank in RANKS[:-1]}
    for names in lineages:
        for rank, above in pairwise(RANKS):
            if (name := normalised(names.get(rank))) and (parent := normalised(names.get(above))):
                parents[rank].setdefault(name, parent)
    species = {row["id"]: normalised(row["name"]) for row in rows}
    accepted = {
        spelling: name
        for alias in snapshot.rows(schema.alias)
        if (spelling := normalised(alias["spelling"]))
        and (name := species.get(alias["species_id"]))
        and spelling != name
    }
    genera = {wrong: right for (rank, wrong), right in SPELLING_FIXES.items() if rank == "genus"}
    studies = queries.life_history_frame(snapshot)
    wild = studies[studies["environment"] != "captive"]
    return Background(Classification(parents, accepted, genera), wild)
