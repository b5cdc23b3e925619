"""Everyday work, against the first release, on the same machine and in turns.

    python -m benchmarks.everyday FOLDER [--postgresql URL] [--only WORD]

Run it in a git clone. FOLDER holds Mlifehist_ver1.0.csv, popgrowth_fishbase.tsv.gz and
taxa_fishbase.tsv.gz. The load run needs URL, a PostgreSQL server on which it may make databases.
Times are by the clock, and each is the median of its turns.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
import venv
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from benchmarks.batch_prediction import write_stocks
from benchmarks.processes import NATMORT, first_release

STOCKS, FRAME_ROWS, TURNS = 50_000, 1_000_000, 3
TAXON = ("--genus", "Sebastes", "--k", "0.14", "--linf-cm", "60")

_SERVER = """
import statistics, time
from db import accounts
from service.app import create_app

app = create_app()
client, context = app.test_client(), app.extensions["natmort"]

def seconds(path):
    start = time.perf_counter()
    assert client.get("/api/v1" + path).status_code == 200
    return time.perf_counter() - start
"""
_AFTER_AN_EDIT = f"""{_SERVER}
with context.database.write() as connection:
    token = {{"Authorization": "Bearer " + accounts.add(connection, str(time.time()), "curator")}}
times = []
for _ in range(6):
    version = client.get("/api/v1/records/1").json["version"]
    edit = {{"notes": str(time.time()), "version": version, "reason": "A note."}}
    assert client.patch("/api/v1/records/1", json=edit, headers=token).status_code == 200
    times.append(seconds("/predictions?genus=Sebastes&k=0.14&linf_cm=60"))
print(statistics.median(times[1:]))
"""
_RANKING = f"""{_SERVER}
print(min(seconds(f"/comparisons?subset=then2015_paper&seed={{seed}}") for seed in (1, 2)))
"""
_FRAME = f"""
import resource, time, warnings, numpy, pandas, natmort

warnings.simplefilter("ignore")
limits = {{"tmax": (3, 80), "k": (0.05, 0.8), "linf_cm": (10, 150), "temperature_c": (4, 28)}}
draw = numpy.random.default_rng(1).uniform
stocks = pandas.DataFrame({{name: draw(*ends, {FRAME_ROWS}) for name, ends in limits.items()}})
start = time.perf_counter()
assert natmort.predict(stocks)["m"].count() == len(stocks)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000)
"""


@dataclass(frozen=True)
class Version:
    """A copy of natmort's source, with a database and a cache of its own in `folder`."""

    python: Path
    source: Path
    folder: Path

    def run(self, *arguments: object, database: str = "database") -> str:
        """Run Python in the source's folder, and give what it prints."""
        own = {"NATMORT_DATABASE_URL": f"sqlite:///{self.folder / database}"}
        own |= {"XDG_CACHE_HOME": str(self.folder / "cache"), "PYTHONPATH": str(self.source)}
        command = [str(self.python), *map(str, arguments)]
        done = subprocess.run(
            command, cwd=self.source, env=os.environ | own, capture_output=True, text=True
        )
        return sys.exit(done.stdout + done.stderr) if done.returncode else done.stdout

    def command(self, *words: object, database: str = "database") -> float:
        """Give the seconds that a natmort command takes."""
        start = time.perf_counter()
        self.run("-c", NATMORT, *words, database=database)
        return time.perf_counter() - start


def tasks(files: Path, scratch: Path) -> dict[str, Callable[[Version], float]]:
    """By its title, each piece of work, which gives its seconds."""
    stocks = write_stocks(scratch, STOCKS, "csv")

    def importing(version: Version) -> float:
        shutil.copy(version.folder / "then", version.folder / "scratch")
        return version.command("import", *fishbase(files), database="scratch")

    return {
        "Prediction after an edit to a note": lambda v: float(v.run("-c", _AFTER_AN_EDIT)),
        "`natmort predict` with a taxon": lambda v: v.command("predict", *TAXON),
        "50,000 stocks from CSV to CSV": lambda v: v.command(
            "predict", stocks, "-o", scratch / "o"
        ),
        "Ranking on `then2015_paper`": lambda v: float(v.run("-c", _RANKING)),
        "Importing FishBase's growth table": importing,
    }


def fishbase(files: Path) -> list[object]:
    """The words that import FishBase's growth table."""
    return [files / "popgrowth_fishbase.tsv.gz", "--taxa", files / "taxa_fishbase.tsv.gz"]


def prepared(python: Path, source: Path, folder: Path, files: Path) -> Version:
    """Make a version's databases: `then`, and `database` with FishBase too."""
    folder.mkdir()
    version = Version(python, source, folder)
    version.command("import", files / "Mlifehist_ver1.0.csv", database="then")
    shutil.copy(folder / "then", folder / "database")
    version.command("import", *fishbase(files))
    version.command("predict", *TAXON)
    return version


def installed(source: Path) -> Path:
    """Install the first release with its own pinned packages, and give its Python."""
    venv.create(source / "venv", with_pip=True)
    python = source / "venv" / "bin" / "python"
    install = ["-m", "pip", "install", "--quiet", "--constraint", "requirements.txt", "-e", "."]
    subprocess.run([python, *install], cwd=source, check=True)
    return python


def main() -> None:
    """Print a table of the times and their ratios."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=lambda text: Path(text).resolve())
    parser.add_argument("--postgresql", metavar="URL")
    parser.add_argument("--only", default="", help="Run only the work whose title has this word.")
    parser.add_argument("--python", type=Path, help="One with the first release's packages.")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        source = first_release(scratch)
        old = prepared(options.python or installed(source), source, scratch / "old", options.folder)
        new = prepared(
            Path(sys.executable), Path(__file__).parents[1], scratch / "new", options.folder
        )
        print("| Work | First release | Now | Times as fast |\n|---|--:|--:|--:|")
        for title, task in tasks(options.folder, scratch).items():
            if options.only not in title:
                continue
            turns = [(task(old), task(new)) for _ in range(TURNS)]
            before, now = map(median, zip(*turns, strict=True))
            print(f"| {title} | {before:.3g} s | {now:.3g} s | {before / now:.1f} |", flush=True)
            if "CSV" in title:
                seconds, megabytes = map(float, new.run("-c", _FRAME).split())
                ratio = FRAME_ROWS / seconds / (STOCKS / before)
                cells = f"that command | {seconds:.3g} s, {megabytes:.0f} MB | {ratio:.0f} a stock"
                print(f"| `natmort.predict` on a million stocks | {cells} |", flush=True)
        for version in (old, new) if options.postgresql else ():
            load = ("benchmarks.load", "--postgresql", options.postgresql, "--records", 1500)
            print(f"\nLoad, {version.folder.name}:\n{version.run('-m', *load, '--seconds', 30)}")


if __name__ == "__main__":
    main()
