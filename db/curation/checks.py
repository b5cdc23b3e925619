"""What deserves a curator's second look: odd values, likely misspellings and likely duplicates."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Literal, TypeVar

from pydantic import BaseModel
from rapidfuzz import process
from rapidfuzz.distance import OSA

from db import schema
from db.curation.duplicates import COMPARED, likely_pairs, same_study
from db.engine.database import fetch
from db.names.aligning import under_two_names
from db.names.spelling import slips_allowed
from db.records import queries
from db.records.filters import Filter
from db.records.flags import SUSPICIOUS
from db.schema import Row
from db.versioning.snapshot import Snapshot
from db.vocabulary import TERMS

T = TypeVar("T")
Kind = Literal["suspicious_value", "misspelling", "duplicate", "same_study", "synonym"]

_VALUES = ("m", "sex", "locality", "length_cm", "age", "tmax", "k", "linf_cm", "temperature_c")
_BEHIND_FLAG = {
    "length_above_linf": ("length_cm", "lmat_cm", "linf_cm"),
    "tmat_above_tmax": ("tmat", "tmax"),
    "length_may_be_mm": ("linf_cm", "winf_g"),
    "extreme_m_tmax": ("m", "tmax"),
    "extreme_m_k": ("m", "k"),
}
_COLUMNS = {
    *(*COMPARED, *_VALUES, "flags", "genus", "family", "order", "source_id"),
    *(name for names in _BEHIND_FLAG.values() for name in names),
}


class Finding(BaseModel):
    kind: Kind
    message: str
    record_ids: list[int]
    species_ids: list[int] = []


def findings(snapshot: Snapshot, wanted: Filter) -> list[Finding]:
    """Run every check on the records that pass the filter."""
    columns = [schema.record.c[name] for name in sorted(_COLUMNS)]
    query = queries.matching(snapshot, wanted, *columns).order_by(schema.record.c.id)
    rows = fetch(snapshot.connection, query)
    return [
        *_suspicious_values(rows),
        *_similar_species(rows),
        *_synonyms(snapshot, rows),
        *_similar_taxa(rows),
        *_damaged_sources(rows),
        *_duplicates(rows),
        *_shared_studies(rows),
    ]


def _grouped(items: Iterable[T], key: Callable[[T], Hashable]) -> list[list[T]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return list(groups.values())


def _suspicious_values(rows: list[Row]) -> Iterator[Finding]:
    for row in rows:
        for flag in (flag for flag in SUSPICIOUS if flag in (row["flags"] or "")):
            values = ", ".join(
                f"{name} = {row[name]:g}" for name in _BEHIND_FLAG[flag] if row[name]
            )
            message = f"{row['species']} ({values}). {TERMS['flags'][flag]}."
            yield Finding(kind="suspicious_value", message=message, record_ids=[row["id"]])


def _alike(names: list[str]) -> Iterator[tuple[int, int]]:
    """The positions of names that differ by a slip: one letter, or two in a long word."""
    for position, name in enumerate(names):
        later = names[position + 1 :]
        for _, _, index in process.extract(
            name, later, scorer=OSA.distance, score_cutoff=slips_allowed(name), limit=3
        ):
            yield position, position + 1 + index


def _similar_species(rows: list[Row]) -> Iterator[Finding]:
    species = [group[0] for group in _grouped(rows, lambda row: row["species_id"])]
    for same, differing in ((_genus, _epithet), (_epithet, _genus)):
        for group in _grouped(species, same):
            for pair in _alike([differing(row) for row in group]):
                one, other = (group[position] for position in pair)
                yield Finding(
                    kind="misspelling",
                    message=f"{one['species']} and {other['species']} may be one species.",
                    record_ids=[one["id"], other["id"]],
                    species_ids=[one["species_id"], other["species_id"]],
                )


def _synonyms(snapshot: Snapshot, rows: list[Row]) -> Iterator[Finding]:
    examples = {row["species_id"]: row["id"] for row in reversed(rows)}
    for pair in under_two_names(snapshot, examples):
        ids = [each["id"] for each in pair]
        yield Finding(
            kind="synonym",
            message=f"A checklist has {pair[0]['name']} and {pair[1]['name']} as one species.",
            record_ids=[examples[each] for each in ids if each in examples],
            species_ids=ids,
        )


def _genus(row: Row) -> str:
    return str(row["genus"])


def _epithet(row: Row) -> str:
    return str(row["species"].partition(" ")[2])


def _similar_taxa(rows: list[Row]) -> Iterator[Finding]:
    for rank in ("family", "order"):
        examples = {row[rank]: row for row in reversed(rows) if row[rank]}
        names = sorted(examples)
        for pair in _alike(names):
            one, other = (names[position] for position in pair)
            # Real families often differ by a letter (Sparidae, Scaridae), but not in their ending.
            ending = "idae" if rank == "family" else "formes"
            if not (one.endswith(ending) and other.endswith(ending)):
                yield Finding(
                    kind="misspelling",
                    message=f"{one} and {other} may be one {rank}.",
                    record_ids=[examples[one]["id"], examples[other]["id"]],
                )


def _damaged_sources(rows: list[Row]) -> Iterator[Finding]:
    damaged = (row for row in rows if {"?", "\ufffd"} & set(row["source"] or ""))
    for group in _grouped(damaged, lambda row: row["source_id"]):
        message = (
            f"Source {group[0]['source_id']}, {group[0]['source']}, seems to have lost letters."
        )
        yield Finding(kind="misspelling", message=message, record_ids=[row["id"] for row in group])


def _are_linked(one: Row, other: Row) -> bool:
    return (
        one["same_measurement"] is not None and one["same_measurement"] == other["same_measurement"]
    )


def _duplicates(rows: list[Row]) -> Iterator[Finding]:
    def values(row: Row) -> Hashable:
        return tuple(row[name] for name in ("compilation", "species_id", "source", *_VALUES))

    for group in _grouped(rows, values):
        if not all(_are_linked(group[0], row) for row in group[1:]):
            message = (
                f"{len(group)} records of {group[0]['species']} in {group[0]['compilation']} "
                "agree in source, M and life history."
            )
            yield Finding(
                kind="duplicate", message=message, record_ids=[row["id"] for row in group]
            )
    unlinked = [row for row in rows if row["same_measurement"] is None]
    for one, other, basis in likely_pairs(unlinked, rows):
        is_mirror = other["same_measurement"] is None and other["id"] < one["id"]
        if one["compilation"] != other["compilation"] and not is_mirror:
            message = (
                f"{one['species']} in {one['compilation']} and in {other['compilation']}: "
                f"{basis.partition(': ')[2]}, but not linked."
            )
            yield Finding(kind="duplicate", message=message, record_ids=[one["id"], other["id"]])


def _shared_studies(rows: list[Row]) -> Iterator[Finding]:
    """One compilation often averages what another lists by size or sex."""
    for of_species in _grouped(
        (row for row in rows if row["source"]), lambda row: row["species_id"]
    ):
        studies = _grouped(of_species, lambda row: row["source_id"])
        for position, one in enumerate(studies):
            for other in studies[position + 1 :]:
                first, second = one[0], other[0]
                if first["compilation"] == second["compilation"] or not same_study(
                    first["source"], second["source"]
                ):
                    continue
                measurements = [
                    {row["same_measurement"] for row in each} - {None} for each in (one, other)
                ]
                if not measurements[0] & measurements[1]:
                    yield Finding(
                        kind="same_study",
                        message=f"{first['species']}: {first['compilation']} and "
                        f"{second['compilation']} both cite {first['source']}, but differ in M.",
                        record_ids=[row["id"] for row in one + other],
                    )
