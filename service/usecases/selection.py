"""Choosing the records for a fit, and saying what was left out and why."""

import hashlib
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import Field

from db import schema
from db.errors import listed
from db.records import queries
from db.records.filters import Filter
from db.versioning.snapshot import Snapshot
from db.vocabulary import TERMS
from db.vocabulary.fields import FIELDS
from service.context import Context
from service.usecases.schema import Reply

# What a fit leaves out by default, and can be told to keep.
Include = Literal["indirect", "unknown_method", "captive", "rejected", "duplicates"]

_IDS_SHOWN = 200
_LONG_TEXT = ("citation", "doi", "notes", "doubt", "common_name", "species_printed")
_COLUMNS = [
    *(name for name in FIELDS if name not in _LONG_TEXT and not name.startswith("criterion_")),
    "preference",
]
# Data hashes are cited, so this recipe must not change when fields are added.
_HASHED_TEXT = ("group", "genus", "family", "order", "class")
_HASHED_NUMBERS = (
    *("m", "tmax", "tmat", "k", "t0", "linf_cm", "winf_g", "lmat_cm", "length_cm", "weight_g"),
    *("age", "temperature_c", "gsi", "lw_a", "lw_b", "n_effective", "tc"),
)


class LeftOut(Reply):
    code: str = Field(description="Where `include` takes this code, it keeps these records.")
    reason: str
    count: int
    ids: list[int] = Field(description=f"The first {_IDS_SHOWN} of them.")


@dataclass(frozen=True)
class Selection:
    """`frame` is in order of id. Its `group` is the species, or a form that counts as one."""

    frame: pd.DataFrame
    left_out: list[LeftOut]
    warnings: list[str]
    data_hash: str
    description: str
    release: str | None
    revision: int
    stamp: str  # `Snapshot.stamp()`, a cache key
    citations: dict[str, str | None]  # of the compilations in `frame`
    compilations_held: frozenset[str]  # all that the database has


def select_for_fit(
    context: Context,
    wanted: Filter,
    needs: Sequence[str] = (),
    include: Collection[str] = (),
    positive: Sequence[str] = (),
) -> Selection:
    """The usable records that have M and each field of `needs`, above zero if in `positive`."""
    with context.reading_for(wanted) as snapshot:
        return select_from(snapshot, wanted, needs, include, positive)


def select_from(
    snapshot: Snapshot,
    wanted: Filter,
    needs: Sequence[str] = (),
    include: Collection[str] = (),
    positive: Sequence[str] = (),
) -> Selection:
    expanded = wanted.expanded(snapshot)
    # A species' one record is picked last, so that it is one that the model can use.
    frame = queries.frame(snapshot, Filter(expanded.terms), _COLUMNS)
    left_out: list[LeftOut] = []

    def leave_out(code: str, reason: str, unwanted: "pd.Series[bool]") -> None:
        nonlocal frame
        ids = frame["id"][unwanted.loc[frame.index]].tolist()
        if ids and code not in include:
            left_out.append(LeftOut(code=code, reason=reason, count=len(ids), ids=ids[:_IDS_SHOWN]))
            frame = frame[~unwanted.loc[frame.index]]

    for exclusion in _exclusions(snapshot, frame, needs, positive):
        leave_out(*exclusion)
    repeats = frame["same_measurement"].notna() & frame.duplicated("same_measurement")
    leave_out("duplicates", "the same measurement as an earlier record", repeats)
    frame = frame.assign(group=_species_groups(frame))
    if expanded.one_per_species:
        best_first = frame.sort_values(["preference", "id"], ascending=[False, True])
        leave_out(
            "one_per_species",
            "another record stands for the species",
            best_first.duplicated("group"),
        )

    frame = frame.drop(columns="preference").reset_index(drop=True)
    held = {row["name"]: row["citation"] for row in snapshot.rows(schema.compilation)}
    return Selection(
        frame=frame,
        left_out=left_out,
        warnings=[*filter_warnings(snapshot, wanted), *_flag_warnings(frame)],
        data_hash=data_hash(frame),
        description=wanted.sentence(),
        release=snapshot.release,
        revision=snapshot.revision,
        stamp=snapshot.stamp(),
        citations={name: held[name] for name in frame["compilation"].unique()},
        compilations_held=frozenset(held),
    )


def _exclusions(
    snapshot: Snapshot, frame: pd.DataFrame, needs: Sequence[str], positive: Sequence[str]
) -> Iterator[tuple[str, str, "pd.Series[bool]"]]:
    kind, assessment = frame["method_kind"], schema.assessment
    yield "indirect", "M is an indirect estimate (criterion 1 or 2)", kind == "indirect"
    yield "unknown_method", "the method is unknown, so M may be indirect", kind == "unknown"
    yield "captive", "the fish were captive", frame["environment"] == "captive"
    # Whoever asks for indirect estimates accepts that they fail by their method.
    failed = snapshot.select(assessment, assessment.c.estimate_id)
    judged = snapshot.connection.scalars(failed.where(assessment.c.verdict == "fail")).all()
    rejected = (frame["quality"] == "rejected") & ((kind != "indirect") | frame["id"].isin(judged))
    yield "rejected", "rejected under the quality criteria", rejected
    measurement = frame["same_measurement"]
    tainted = measurement.notna() & measurement.isin(measurement[rejected])
    yield "rejected", "the same measurement as a rejected record", tainted
    yield "missing_m", "M is known only as a range", frame["m"].isna()
    for name in needs:
        yield f"missing_{name}", f"{name} is unknown", frame[name].isna()
    for name in positive:
        yield (
            f"not_positive_{name}",
            f"{name} is zero or less, so has no logarithm",
            frame[name] <= 0,
        )


def _species_groups(frame: pd.DataFrame) -> "pd.Series[str]":
    """Forms count as species only where every selected record of the species names its form."""
    has_forms = ~frame["species"].isin(frame["species"][frame["form"].isna()])
    groups = frame["species"].copy()
    groups[has_forms] += " (" + frame["form"][has_forms] + ")"
    return groups


def data_hash(frame: pd.DataFrame) -> str:
    digest = hashlib.sha256()
    for name in _HASHED_TEXT:
        digest.update("\x1f".join(text or "" for text in frame[name]).encode() + b"\x1e")
    numbers = frame[list(_HASHED_NUMBERS)].to_numpy(dtype="<f8")
    # NaN has many bit patterns, and zero has two.
    digest.update(np.nan_to_num(numbers + 0.0, nan=-np.inf).tobytes(order="C"))
    return digest.hexdigest()


def filter_warnings(snapshot: Snapshot, wanted: Filter) -> list[str]:
    warnings = []
    for field, text in queries.unmatched_names(snapshot, wanted):
        is_then = (field, text.lower()) == ("compilation", "then2015")
        advice = "Run `natmort import then2015` to add it." if is_then else "Check the spelling."
        warnings.append(f"No record in the database has {field} = {text}. {advice}")
    return warnings


def _flag_warnings(frame: pd.DataFrame) -> list[str]:
    flags = frame["flags"].dropna()
    warnings = []
    for flag in ("not_a_fish", "source_retracted", "length_may_be_mm"):
        flagged = frame.loc[flags.index[[flag in text for text in flags]]]
        if len(flagged):
            named = [f"{row.id} ({row.species})" for row in flagged[["id", "species"]].itertuples()]
            warnings.append(f"{TERMS['flags'][flag]}: record {listed(named, most=5)}.")
    return warnings
