"""Finding and linking the records that report one measurement."""

import math
import re
import unicodedata
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from functools import lru_cache

from rapidfuzz import fuzz

from db import schema
from db.engine.database import batches, fetch
from db.errors import InvalidInputError
from db.records import queries
from db.records.filters import Filter, Term
from db.schema import Row
from db.versioning.revisions import Revision
from db.versioning.snapshot import Snapshot

COMPARED = (
    *("id", "species", "species_id", "compilation", "same_measurement", "source", "sex"),
    *("m", "length_cm", "linf_cm", "k", "form", "environment"),
)
# Compilers round, truncate and average, so two readings of one study differ a little.
_SAME_STUDY_TOLERANCE = (0.0101, 0.05)  # absolute, relative
_ROUNDING = 0.0051
_MOST_CANDIDATES = 50


def link_new_records(revision: Revision, compilation: str, new_ids: Set[int]) -> int:
    """Link each new record to the one earlier measurement, if any, that it repeats."""
    new = [row for batch in batches(sorted(new_ids)) for row in _compared(revision, "id", batch)]
    others = [
        row
        for batch in batches(sorted({row["species_id"] for row in new}))
        for row in _compared(revision, "species_id", batch)
        if row["id"] not in new_ids
    ]
    # A measurement takes at most one record from each compilation.
    taken = {_measurement(row) for row in others if row["compilation"] == compilation}
    links: dict[int, Row] = {}
    linked = 0
    candidates = likely_pairs(new, [row for row in others if _measurement(row) not in taken])
    for row, other, basis in sorted(candidates, key=_distance):
        number = _measurement(other)
        if row["id"] not in links and number not in taken:
            taken.add(number)
            linked += 1
            links[row["id"]] = {"same_measurement": number, "link_basis": basis}
            if other["same_measurement"] is None:
                links[other["id"]] = links[row["id"]]
    revision.update(schema.estimate, links)
    return linked


def _compared(snapshot: Snapshot, field: str, values: Sequence[int]) -> list[Row]:
    wanted = Filter((Term(field, "", tuple(values)),))
    columns = [schema.record.c[name] for name in COMPARED]
    return fetch(snapshot.connection, queries.matching(snapshot, wanted, *columns))


def _measurement(row: Row) -> int:
    return int(row["same_measurement"] or row["id"])


def likely_pairs(rows: Sequence[Row], others: Sequence[Row]) -> Iterator[tuple[Row, Row, str]]:
    """Each (row, other, why) that looks like one measurement."""
    by_species: dict[int, list[Row]] = defaultdict(list)
    for other in sorted((row for row in others if row["m"]), key=lambda row: (row["m"], row["id"])):
        by_species[other["species_id"]].append(other)
    absolute, relative = _SAME_STUDY_TOLERANCE
    for row in (row for row in rows if row["m"]):
        near = by_species[row["species_id"]]
        reach = max(absolute, 1.1 * relative * row["m"])
        start = bisect_left(near, row["m"] - reach, key=lambda other: other["m"])
        end = bisect_right(near, row["m"] + reach, key=lambda other: other["m"])
        if end - start > _MOST_CANDIDATES:  # keeps a crowded species from taking quadratic time
            middle = bisect_left(near, row["m"], key=lambda other: other["m"])
            start = max(start, middle - _MOST_CANDIDATES // 4)
            end = min(end, start + _MOST_CANDIDATES)
        for other in near[start:end]:
            if other["id"] != row["id"] and (basis := _why_same(row, other)):
                yield row, other, basis


def _why_same(one: Row, other: Row) -> str | None:
    if {one["sex"], other["sex"]} == {"female", "male"}:
        return None
    if any(
        one[name] and other[name] and one[name] != other[name] for name in ("form", "environment")
    ):
        return None
    if _agree(one, other, "length_cm", 0, 0.25) is False:
        return None
    if same_study(one["source"], other["source"]) and _agree(
        one, other, "m", *_SAME_STUDY_TOLERANCE
    ):
        return "automatic: same species, study and M"
    if (
        _agree(one, other, "m", _ROUNDING, 0)
        and _agree(one, other, "linf_cm", 0, 0.02)
        and _agree(one, other, "k", 2 * _ROUNDING, 0.02)
    ):
        return "automatic: same species, M, Linf and K"
    return None


def _agree(one: Row, other: Row, name: str, absolute: float, relative: float) -> bool | None:
    if one[name] is None or other[name] is None:
        return None
    return math.isclose(one[name], other[name], abs_tol=absolute, rel_tol=relative)


def _distance(pair: tuple[Row, Row, str]) -> tuple[float, int, int]:
    """Closest pairs are linked first; M weighs most."""
    one, other, _ = pair
    weights = {"m": 5, "length_cm": 1, "linf_cm": 1, "k": 0.5}
    apart = sum(
        weight * abs(math.log(one[name]) - math.log(other[name]))
        for name, weight in weights.items()
        if one[name] and other[name]
    )
    return apart + 0.01 * (one["sex"] != other["sex"]), one["id"], other["id"]


def same_study(one: str | None, other: str | None) -> bool:
    """Whether two short citations share first author and year, allowing for slips."""
    first, second = _author_and_year(one or ""), _author_and_year(other or "")
    if first is None or second is None:
        return False
    return abs(first[1] - second[1]) <= 1 and fuzz.ratio(first[0], second[0]) >= 80


@lru_cache(maxsize=4096)
def _author_and_year(label: str) -> tuple[str, int] | None:
    plain = unicodedata.normalize("NFKD", label.casefold().replace("æ", "ae").replace("ø", "o"))
    plain = plain.encode("ascii", "ignore").decode()
    author = re.match(r"[^a-z]*([a-z' -]+?)\s*(?:et al|&| and |[,(\d])", plain[:200])
    year = re.search(r"(?<!\d)(?:(?:18|19|20)\d\d|(?<=\()\d\d(?=\)))(?!\d)", plain)
    if not author or not year or author[1].startswith("fishbase"):
        return None
    number = int(year[0])
    return author[1], number + 1900 if number < 100 else number


def link(revision: Revision, record_id: int, other_id: int, basis: str) -> None:
    """Mark two records, and any that are linked to them, as one measurement."""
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
    """Make a record a measurement of its own."""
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
