"""What predictions and the taxonomic model read from the database, all at one revision."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd
from pydantic import Field

from db.names.checklists import labels_in_force
from db.records import queries
from db.records.filters import Filter, Term
from db.records.flags import FISH_CLASSES
from db.versioning.snapshot import Snapshot
from estimators.predictor import Predictor
from estimators.taxonomic.recorded import RECORDED_TRAITS
from estimators.taxonomy import Background
from service.context import Context
from service.usecases.names import Placements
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
    """Read the records and studies that predictions learn from, now or at a release."""

    def read() -> ReferenceData:
        with context.reading(release) as snapshot:
            selection = select_from(snapshot, Filter(), include=["duplicates"])
            background = read_background(snapshot)
            records = _placed(snapshot, selection.frame)
        summary = EvidenceSummary(
            n_records=len(records),
            n_species=records["group"].nunique(),
            release=selection.release,
            revision=selection.revision,
            data_hash=selection.data_hash,
            advice=None if "then2015" in selection.compilations_held else _ADVICE,
        )
        return ReferenceData(Predictor(records, background), summary)

    return context.cached(("reference data",), Filter(release=release), read, _STATES_KEPT)


def background_at(context: Context, revision: int) -> Background:
    """Read the background for a refit whose records were selected at this revision."""

    def read() -> Background:
        with context.reading(revision=revision) as snapshot:
            return read_background(snapshot)

    return context.cached(("background",), Filter(revision=revision), read, _STATES_KEPT)


def read_background(snapshot: Snapshot) -> Background:
    """Read the studies of wild fishes that give no M, and every maximum age of a wild animal."""
    studies = queries.life_history_frame(snapshot, RECORDED_TRAITS)
    with_age = Filter((Term("tmax", "isnull", (False,)),))
    records = queries.frame(snapshot, with_age, ["species", "tmax", "environment"])
    studies, records = (each[each["environment"] != "captive"] for each in (studies, records))
    ages: dict[str, list[float]] = defaultdict(list)
    for aged in (studies[studies["tmax"].notna()], records):
        for species, tmax in zip(aged["species"], aged["tmax"], strict=True):
            ages[species].append(tmax)
    if labels_in_force(snapshot):
        studies = studies[studies["class"].isin(FISH_CLASSES)]
    return Background(studies, dict(ages))


def _placed(snapshot: Snapshot, records: pd.DataFrame) -> pd.DataFrame:
    """A species of unknown class is not taken for a fish.

    A state from before the checklists had no means to tell, and must answer as it did.
    """
    if not labels_in_force(snapshot):
        return records
    return records[records["class"].notna()].reset_index(drop=True)


def reference_for(
    context: Context, release: str | None, stocks: Iterable[object]
) -> tuple[ReferenceData, Placements]:
    """Read all that predictions for these stocks need. They need the database no further."""
    reference = reference_data(context, release)
    return reference, Placements(context, reference.summary.revision, stocks)
