"""What the taxonomic model reads from the database."""

from itertools import pairwise

import pandas as pd

from db import schema
from db.records import queries
from db.records.filters import Filter
from db.versioning.snapshot import Snapshot
from estimators.published.accuracy import JUVENILE_LENGTH_FRACTION
from estimators.taxonomic.background import Background, Taxonomy, spelt
from service.context import FEW_STATES, Context
from service.usecases.selection import select_from

_UPWARDS = ("species", "genus", "family", "order")


def background_of(context: Context, revision: int) -> Background:
    with context.reading(revision=revision) as snapshot:
        key = ("background", snapshot.stamp())
        return context.cached(key, lambda: _background(snapshot), FEW_STATES)


def _background(snapshot: Snapshot) -> Background:
    studies = queries.life_history_frame(snapshot)
    return Background(_taxonomy(snapshot), studies[studies["environment"] != "captive"])


def _taxonomy(snapshot: Snapshot) -> Taxonomy:
    rows = snapshot.rows(schema.species, schema.species.c.merged_into.is_(None))
    parents: dict[str, dict[str, str]] = {rank: {} for rank in _UPWARDS[:-1]}
    for row in rows:
        names = row | {"species": row["name"]}
        for rank, above in pairwise(_UPWARDS):
            if (name := spelt(names[rank])) and (parent := spelt(names[above])):
                parents[rank].setdefault(name, parent)
    species = {row["id"]: spelt(row["name"]) for row in rows}
    accepted = {
        spelling: name
        for alias in snapshot.rows(schema.alias)
        if (spelling := spelt(alias["spelling"]))
        and (name := species.get(alias["species_id"]))
        and spelling != name
    }
    return Taxonomy(parents, accepted)


def adult_records(snapshot: Snapshot, wanted: Filter) -> pd.DataFrame:
    """The records fit to advise on an adult fish, linked as a `Pool` expects.

    The published formulas give adult M. With juveniles among the records the model would beat
    them merely by being higher, and would then be too high for the user's stock.
    """
    frame = select_from(snapshot, wanted, include=["duplicates"]).frame
    small = frame["length_cm"] < JUVENILE_LENGTH_FRACTION * frame["linf_cm"]
    unsuited = small | (frame["life_stage"] == "juvenile")
    unsuited |= frame["flags"].fillna("").map(lambda flags: "not_a_fish" in flags).astype(bool)
    # A compilation that gives no length may repeat a measurement that another shows is juvenile.
    unsuited |= frame["same_measurement"].isin(frame["same_measurement"][unsuited].dropna())
    return frame[~unsuited].rename(columns={"same_measurement": "link"}).reset_index(drop=True)
