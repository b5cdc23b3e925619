"""Fifty clients that read, predict, fit and write without pause, against a real server.

    python -m benchmarks.load [--postgresql URL] [--records N] [--clients N] [--seconds N]

It makes a database and a server of its own, on the loopback address, and removes them afterwards.
URL names a PostgreSQL server on which databases may be created; without it SQLite is used.
It fails on a 5xx, a dropped connection or a lost write.
"""

import argparse
import re
import sys
import tempfile
import time
from pathlib import Path

from benchmarks import synthetic
from benchmarks.serving import Server
from benchmarks.traffic import MIX, RELEASE, Tally, lost_writes, traffic
from db import accounts
from service.context import Context
from service.settings import Settings
from service.usecases import curation, imports, releases
from service.usecases.schema import Upload
from tests.databases import Databases

_LOG_LINES = 100  # of the server's warnings and errors
_IS_TROUBLE = re.compile(r"WARNING|ERROR|CRITICAL|Traceback|^ +File |Error")


def fill(url: str, records: int) -> str:
    """Import and release synthetic records. Returns a curator's token."""
    context = Context(Settings(url)).prepare()
    user = accounts.User("load", "curator")
    file = Upload("synthetic.csv", synthetic.table(records))
    curation.submit(context, user, imports.submission_for(imports.ImportRequest(), file))
    releases.create_release(context, user, releases.NewRelease(name=RELEASE))
    with context.database.write() as connection:
        token = accounts.add(connection, user.name, user.role)
    context.database.close()
    return token


def report(tally: Tally, seconds: float) -> None:
    print("| Request | Served | Median, ms | 95%, ms | Slowest, ms |\n|---|--:|--:|--:|--:|")
    times = tally.seconds_by_kind()
    for kind in (each.__name__ for each in MIX if each.__name__ in times):
        ranked = times[kind]
        points = (ranked[int(share * (len(ranked) - 1))] for share in (0.5, 0.95, 1))
        print(f"| {kind} | {len(ranked)} |", *(f"{1000 * point:.0f} |" for point in points))
    print(f"\n{len(tally.requests)} requests, {len(tally.requests) / seconds:.0f} a second")
    print("Statuses:", dict(sorted(tally.statuses().items())))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--postgresql", metavar="URL")
    for name, default in {"records": 10_000, "clients": 50, "seconds": 60, "workers": 2}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        databases = Databases(folder, options.postgresql)
        try:
            url = databases.new()
            token = fill(url, options.records)
            with Server(url, Path(folder, "log"), options.workers) as server:
                began = time.monotonic()
                with traffic(server.port, token, options.clients, MIX, options.seconds) as tally:
                    time.sleep(options.seconds)
                report(tally, time.monotonic() - began)
                lost = lost_writes(server.port, tally)
            lines = server.log.read_text(encoding="utf-8").splitlines()
            print(*[line for line in lines if _IS_TROUBLE.search(line)][:_LOG_LINES], sep="\n")
        finally:
            databases.drop_all()
    failed = sum(count for status, count in tally.statuses().items() if not 0 < status < 500)
    print(f"Writes acknowledged: {len(tally.added) + len(tally.edits)}; lost: {lost or 0}")
    print(f"5xx or dropped: {failed}")
    return int(bool(failed or lost))


if __name__ == "__main__":
    sys.exit(main())
