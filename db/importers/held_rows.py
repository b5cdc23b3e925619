"""The rows that a compilation holds: each as it is now, and as its file last gave it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import sqlalchemy as sa

from db import schema
from db.engine.database import batches, fetch
from db.schema import Row, Versioned
from db.versioning.revisions import IMPORT_ACTION, SEED_PREFIX
from db.versioning.snapshot import Snapshot
from db.vocabulary.fields import owned_by

# Of its population. A part has them as its own, so that two edits of one locality can be merged.
PLACE = ("species_id", *owned_by("population"), "habitat_basis")
# What a file says of a part that it does not have.
NOT_IN_FILE: Row = {"retracted": True}


@dataclass(slots=True)
class Part:
    """An estimate or a life-history value. The two states differ where a curator has been."""

    now: Row
    imported: Row


@dataclass(slots=True, eq=False)
class HeldRow:
    """What was stored of one row of a file: a record, or else a study that gave no M."""

    key: str
    estimate: Part | None = None
    values: dict[str, Part] = field(default_factory=dict)  # by parameter
    is_judged: bool = False

    @property
    def main_parts(self) -> list[Part]:
        """Give the parts that are retracted when the row is."""
        return [self.estimate] if self.estimate else list(self.values.values())

    @property
    def is_live(self) -> bool:
        return any(not part.now["retracted"] for part in self.main_parts)

    @property
    def was_in_file(self) -> bool:
        return any(not part.imported["retracted"] for part in self.main_parts)

    @property
    def label(self) -> str:
        return f"{'record' if self.estimate else 'value'} {self.main_parts[0].now['id']}"


def held_rows(snapshot: Snapshot, compilation: int) -> list[HeldRow]:
    """Read every row of a compilation, retracted or not."""
    authors = Authors(snapshot)
    estimates = _parts(snapshot, schema.estimate, compilation, authors)
    records = {part.now["id"]: HeldRow(part.now["row_key"], part) for part in estimates}
    studies: dict[str, HeldRow] = {}
    for part in _parts(snapshot, schema.life_history, compilation, authors):
        key, name = part.now["row_key"], part.now["parameter"]
        owner = records.get(part.now["estimate_id"]) or studies.setdefault(key, HeldRow(key))
        owner.values[name] = _joined(owner.values[name], part) if name in owner.values else part
    verdict = schema.assessment
    judged = snapshot.select(verdict, verdict.c.estimate_id, verdict.c.valid_from)
    for record_id, made_in in snapshot.connection.execute(
        judged.where(verdict.c.verdict != "unknown")
    ):
        if record_id in records and not authors.brings_rows(made_in):
            records[record_id].is_judged = True
    return [*records.values(), *studies.values()]


def _joined(earlier: Part, later: Part) -> Part:
    """A curator may have retracted the file's value of a parameter, and entered another."""
    shown = earlier if later.now["retracted"] and not earlier.now["retracted"] else later
    return Part(shown.now, (earlier if later.imported["retracted"] else later).imported)


class Authors:
    """Tells the revisions that speak for a file from those of a curator."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot, history = snapshot, schema.revision
        self.imports, self._seeds = set[int](), set[int]()
        query = sa.select(history.c.id, history.c.action, history.c.reverts).order_by(history.c.id)
        may_be = history.c.action.startswith(SEED_PREFIX) | history.c.reverts.is_not(None)
        for number, action, reverts in snapshot.connection.execute(
            query.where(may_be | (history.c.action == IMPORT_ACTION))
        ):
            if action == IMPORT_ACTION or reverts in self.imports:
                self.imports.add(number)
            elif action.startswith(SEED_PREFIX):
                self._seeds.add(number)

    def brings_rows(self, revision: int) -> bool:
        """Tell whether what a revision adds is from a file. What a seed changes is a correction."""
        return revision in self.imports or revision in self._seeds

    def as_imported(self, versions: Sequence[Row]) -> Row:
        """Work out what the files have said of one thing, from all its versions in order."""
        first = versions[0]
        imported = dict(first if self.brings_rows(first["valid_from"]) else NOT_IN_FILE)
        for before, after in pairwise(versions):
            if after["valid_from"] in self.imports:
                imported |= {name: value for name, value in after.items() if value != before[name]}
        return imported

    def versions(self, kind: Versioned, ids: Iterable[int]) -> dict[int, list[Row]]:
        """Read every version of these things, oldest first."""
        found = defaultdict(list)
        for batch in batches(sorted(ids)):
            query = sa.select(kind.versions).where(kind.c.id.in_(batch)).order_by(kind.c.valid_from)
            for row in fetch(self._snapshot.connection, query):
                found[row["id"]].append(row)
        return found


def _parts(snapshot: Snapshot, kind: Versioned, compilation: int, authors: Authors) -> list[Part]:
    own, population = kind.c.compilation_id == compilation, schema.population
    rows = snapshot.rows(kind, own)
    if not rows:
        return []
    places = {
        row["id"]: {name: row[name] for name in PLACE}
        for row in snapshot.rows(population, population.c.compilation_id == compilation)
    }

    def placed(row: Row) -> Row:
        return row | places[row["population_id"]] if row["population_id"] else row

    made = snapshot.connection.execute(sa.select(kind.c.id, kind.c.valid_from).where(own))
    histories = authors.versions(kind, {each for each, at in made if at not in authors.imports})
    parts = []
    for row in map(placed, rows):
        versions = [placed(each) for each in histories.get(row["id"], ())]
        parts.append(Part(row, authors.as_imported(versions) if versions else row))
    return parts
