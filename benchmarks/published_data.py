"""The cost of `natmort import all`, and of the names that it brings.

    python -m benchmarks.published_data FOLDER

Run it in a git clone. FOLDER holds the files for `import all --from`, and popgrowth_fishbase.tsv.gz
and taxa_fishbase.tsv.gz, which the first release imports for comparison. Times are CPU seconds.
"""

import argparse
import sqlite3
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path
from statistics import median

from benchmarks.processes import FIRST_RELEASE, NATMORT, cost, first_release
from service.app import create_app
from service.context import Context
from service.settings import Settings

WORST_IMPORT_RATIO = 3
MEMORY_LIMIT_MB = 1000
PAGE = "/api/v1/records?limit=50"
TYPED = ("ca", "canary ro", "Sebastes p", "rockfish", "morhua", "zzz")
USES = {
    "A prediction by name": "/api/v1/predictions?species=canary+rockfish&k=0.14&linf_cm=60",
    "The records as CSV": "/api/v1/records.csv",
    "The export of a release": "/api/v1/releases/all/export",
}


def first_release_imports(files: Path, scratch: Path) -> float:
    source, database = first_release(scratch), scratch / "first"
    growth, taxa = (str(files / f"{name}_fishbase.tsv.gz") for name in ("popgrowth", "taxa"))
    cost([NATMORT, "release", "list"], database, source)  # makes the database
    return cost([NATMORT, "import", growth, "--taxa", taxa], database, source)[0]


def seconds(requests: list[tuple[Path, str]], tries: int) -> list[float]:
    """The median time of each (database, path), taken in turns after a try that is not counted."""
    contexts = {file: Context(Settings(f"sqlite:///{file}")) for file, _ in requests}
    clients = {file: create_app(context).test_client() for file, context in contexts.items()}

    def once(database: Path, path: str) -> float:
        start = time.process_time()
        reply = clients[database].get(path, buffered=True)
        assert reply.status_code == 200, reply.text
        return time.process_time() - start

    _, *turns = ([once(*each) for each in requests] for _ in range(tries + 1))
    for context in contexts.values():
        context.database.close()
    return [median(times) for times in zip(*turns, strict=True)]


def without_fishbases_names(database: Path) -> Path:
    copy = database.with_name("fewer names")
    with closing(sqlite3.connect(database)) as old, closing(sqlite3.connect(copy)) as new:
        old.backup(new)
        new.execute("DELETE FROM listed_name WHERE checklist_id > 1")
        new.commit()
    return copy


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    files = parser.parse_args().folder.resolve()
    with tempfile.TemporaryDirectory() as name:
        before, database = first_release_imports(files, Path(name)), Path(name) / "all"
        cost([NATMORT, "release", "list"], database)
        taken, peak = cost([NATMORT, "import", "all", "--from", str(files)], database)
        print(f"import all: {taken:.1f} s and {peak:.0f} MB")
        print(f"FishBase alone at {FIRST_RELEASE}: {before:.1f} s; ratio {taken / before:.2f}")

        paths = [PAGE, *(f"/suggestions/species?q={text}" for text in TYPED)]
        page, *typed = seconds([(database, path) for path in paths], 51)
        print(f"A page of 50 records: {page:.3f} s")
        for text, each in zip(TYPED, typed, strict=True):
            print(f"Suggestions for {text!r}: {each / page:.2f} times that")

        cost([NATMORT, "release", "create", "all"], database)
        both = (database, without_fishbases_names(database))
        for (use, path), tries in zip(USES.items(), (51, 11, 3), strict=True):
            many, few = seconds([(each, path) for each in both], tries)
            print(f"{use}: {many:.3f} s, or {many / few:.2f} times that without FishBase's names")
    passed = taken <= WORST_IMPORT_RATIO * before and peak < MEMORY_LIMIT_MB and max(typed) <= page
    sys.exit(0 if passed else "The import or a suggestion is too slow, or past the memory limit.")


if __name__ == "__main__":
    main()
