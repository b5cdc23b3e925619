"""How time, memory and queries grow from 1,000 to 100,000 records.

    python -m benchmarks.scale [--postgresql URL] [--sizes 1000 10000 100000]

URL names a PostgreSQL server on which databases may be created; without it SQLite is used. Each
step is a request to the application. Memory is how far a fresh process's peak rose. Time is by the
clock, the median of a few tries in which the sizes take turns. It needs Linux.
It fails if ten times the records costs over twelve times as much, or a page needs more queries.
"""

import argparse
import io
import os
import re
import shutil
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import sqlalchemy as sa

from benchmarks import synthetic
from db import accounts, schema
from db.releases.content import create_release
from db.versioning.revisions import Signature, revise
from service.app import create_app
from service.context import Context
from service.settings import Settings
from tests.databases import Databases

WORST_GROWTH = 1.2  # times the growth in records
_SMALLEST_MB = 1.0  # a smaller rise is noise
_TRIES, _TRY_FOR_S = 7, 60

_PAGE = f"/api/v1/records?family={synthetic.family(3)}&tmax__gte=5&sort=-m&limit=50"
READS = {
    "filtered page": _PAGE,
    "as-of page": f"{_PAGE}&release=before",
    "CSV export": "/api/v1/records.csv",
    "release export": "/api/v1/releases/before/export",
    "refit": "/api/v1/fits/hoenig_nls?bootstrap=100&cv=10",
    "plain refit": "/api/v1/fits/hoenig_nls",
    "Predict's first load": f"/?family={synthetic.family(3)}&tmax=30&k=0.14&linf_cm=60",
}


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    queries: int


def process_mb(which: str) -> float:
    status = Path("/proc/self/status").read_text(encoding="utf-8")
    return int(re.findall(rf"{which}:\s+(\d+)", status)[0]) / 1000


def measure(url: str, path: str, file: Path | None = None) -> Cost:
    """One request with cold caches, its reply read and thrown away as a client would."""
    shutil.rmtree(os.environ["XDG_CACHE_HOME"], ignore_errors=True)
    context = Context(Settings(url)).prepare()
    client, request = create_app(context).test_client(), dict[str, Any]()
    if file:
        with context.database.write() as connection:
            token = accounts.add(connection, "benchmark", "curator")
        request = {"method": "POST", "headers": {"Authorization": f"Bearer {token}"}}
        request["data"] = {"file": (io.BytesIO(file.read_bytes()), file.name)}
    queries: list[None] = []
    sa.event.listen(
        context.database.engine, "after_cursor_execute", lambda *_: queries.append(None)
    )
    before, began = process_mb("VmRSS"), time.perf_counter()
    with client.open(path, **request) as response:
        assert response.status_code == 200, response.text
        assert sum(map(len, response.response))
    cost = Cost(time.perf_counter() - began, process_mb("VmHWM") - before, len(queries))
    context.database.close()
    return cost


def usual_seconds(urls: list[str], path: str) -> list[float]:
    """Time a read of each database. They take turns, as a machine's speed drifts."""
    turns: list[list[float]] = []
    while len(turns) < _TRIES and sum(map(sum, turns)) < _TRY_FOR_S:
        turns.append([measure(url, path).seconds for url in urls])
    return [median(tries) for tries in zip(*turns, strict=True)]


def release_then_correct(url: str) -> None:
    """Gives as-of reads some history to see past: a tenth of the records change afterwards."""
    context = Context(Settings(url))
    with context.database.write() as connection:
        create_release(connection, "before", "benchmark", None)
        with revise(connection, "correct", Signature("benchmark", "History.")) as revision:
            ids = connection.scalars(sa.select(schema.estimate.c.id)).all()[::10]
            revision.update(schema.estimate, {each: {"notes": "Checked."} for each in ids})
    context.database.close()


def costs_at(sizes: list[int], databases: Databases) -> dict[int, dict[str, Cost]]:
    urls, file = {size: databases.new() for size in sizes}, databases.folder / "synthetic.csv"
    os.environ["XDG_CACHE_HOME"] = str(databases.folder / "cache")  # never the user's own
    costs = {}
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh:
        for size, url in urls.items():
            file.write_bytes(synthetic.table(size))
            costs[size] = {"import": fresh.submit(measure, url, "/api/v1/imports", file).result()}
            fresh.submit(release_then_correct, url).result()
        for name, path in READS.items():
            times = fresh.submit(usual_seconds, list(urls.values()), path).result()
            for (size, url), seconds in zip(urls.items(), times, strict=True):
                first = fresh.submit(measure, url, path).result()
                costs[size][name] = first._replace(seconds=seconds)
    return costs


def report(costs: dict[int, dict[str, Cost]]) -> list[str]:
    """Print a table, and return what grew too fast."""
    print("| Step |", *(f"{size:,} |" for size in costs), "Time grows | Memory grows |")
    print("|---|" + "--:|" * (len(costs) + 2))
    too_fast = []
    allowed = [WORST_GROWTH * larger / smaller for smaller, larger in pairwise(costs)]
    for step in ("import", *READS):
        row = [each[step] for each in costs.values()]
        cells = [f"{cost.seconds:.3g} s, {cost.megabytes:.0f} MB" for cost in row]
        for what, amounts in {
            "time": [cost.seconds for cost in row],
            "memory": [max(cost.megabytes, _SMALLEST_MB) for cost in row],
        }.items():
            ratios = [larger / smaller for smaller, larger in pairwise(amounts)]
            cells.append(", ".join(f"×{ratio:.1f}" for ratio in ratios))
            if any(ratio > most for ratio, most in zip(ratios, allowed, strict=True)):
                too_fast.append(f"{what} of {step}")
        print(f"| {step} |", *(f"{cell} |" for cell in cells))
    print()
    for step in (name for name in READS if name.endswith("page")):
        queries = [each[step].queries for each in costs.values()]
        print(f"Queries for the {step}: {queries}")
        if len(set(queries)) > 1:
            too_fast.append(f"queries of {step}")
    largest = costs[max(costs)]
    if largest["Predict's first load"].seconds > largest["plain refit"].seconds:
        too_fast.append("time of Predict's first load")
    return too_fast


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--postgresql", metavar="URL")
    parser.add_argument("--sizes", type=int, nargs="+", default=[1_000, 10_000, 100_000])
    options = parser.parse_args()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as `natmort serve` does
    with tempfile.TemporaryDirectory() as folder:
        databases = Databases(folder, options.postgresql)
        try:
            too_fast = report(costs_at(options.sizes, databases))
        finally:
            databases.drop_all()
    print(f"Grew too fast: {', '.join(too_fast) or 'nothing'}")
    return int(bool(too_fast))


if __name__ == "__main__":
    sys.exit(main())
