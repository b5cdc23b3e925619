"""The batched bootstrap beside R's boot() around nls(), on the records of Then et al. (2015).

    python -m benchmarks.bootstrap_vs_r [Mlifehist_ver1.0.csv] [--replicates N] [--runs N]

Both sides are timed in CPU seconds, taking turns, and the best run of each counts. Both start
each replicate from the full fit. Only natmort's time includes the BCa intervals.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path
from typing import Any

import pandas as pd

from estimators.refit.bootstrap import bootstrap
from estimators.refit.catalogue import find_model
from estimators.refit.model import Fit
from estimators.refit.sample import Sample

BESIDE_CHECKOUT = Path(__file__).resolve().parents[2] / "shared/outside/Mlifehist_ver1.0.csv"
# The model, its formula in R, and how many times faster than R it must be.
CASES = (
    ("hoenig_nls", "m ~ a * tmax^b", 100),
    ("pauly_nls_no_temperature", "m ~ a * k^b * linf_cm^c", 50),
)


def paper_records(path: Path) -> pd.DataFrame:
    table = pd.read_csv(path, encoding="cp1252", na_values=["na"])
    table = table[table.Genus + " " + table.Species != "Eviota sigillata"]
    return table.assign(m=table.M, k=table.K, linf_cm=table.Linf / 10, group=table.index)


def run_r(fit: Fit, sample: Sample, formula: str, replicates: int) -> Any:
    start = json.dumps({c.name: c.estimate for c in fit.coefficients})
    with tempfile.TemporaryDirectory() as folder:
        records = Path(folder) / "records.csv"
        pd.DataFrame(dict(sample.columns)).to_csv(records, index=False, encoding="utf-8")
        script = Path(__file__).with_suffix(".R")
        command = ["Rscript", str(script), str(records), formula, start, str(replicates)]
        return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


def peak_megabytes(fit: Fit, sample: Sample, replicates: int) -> float:
    tracemalloc.start()
    bootstrap(fit, sample, replicates, seed=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def race(fit: Fit, sample: Sample, formula: str, replicates: int, runs: int) -> float:
    """Prints both sides' times and results, and gives the ratio of the times."""
    r_seconds, our_seconds = [], []
    for _ in range(runs):
        theirs = run_r(fit, sample, formula, replicates)
        r_seconds.append(theirs["seconds"])
        started = time.process_time()
        ours = bootstrap(fit, sample, replicates, seed=1)
        # Windows counts CPU time in ticks of 16 ms.
        our_seconds.append(max(time.process_time() - started, 1e-3))
    print(f"{fit.model.id}: {sample.n} records, {replicates} replicates, best of {runs}")
    for name, seconds, se, failed in (
        ("R", r_seconds, theirs["se"], theirs["failed"]),
        ("natmort", our_seconds, ours.se, ours.failed),
    ):
        errors = ", ".join(f"{value:.3f}" for value in se)
        print(f"  {name:8}{min(seconds):8.3f} s   SE {errors}   failed {failed}")
    few, many = (peak_megabytes(fit, sample, count) for count in (replicates, 10 * replicates))
    print(f"  peak memory {few:.1f} MB, and {many:.1f} MB with ten times the replicates")
    return float(min(r_seconds) / min(our_seconds))


def main() -> int:
    parser = argparse.ArgumentParser(description="Time the bootstrap against R.")
    parser.add_argument("file", nargs="?", type=Path, default=BESIDE_CHECKOUT)
    parser.add_argument("--replicates", type=int, default=5000)
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    if not arguments.file.is_file():
        parser.error("give the path of Then et al.'s Mlifehist_ver1.0.csv")
    if not shutil.which("Rscript"):
        parser.error("R is needed, with the packages boot and jsonlite")

    records, missed = paper_records(arguments.file), False
    for model_id, formula, target in CASES:
        model = find_model(model_id)
        sample = model.sample(records.dropna(subset=list(model.needs)))
        ratio = race(model.fit(sample), sample, formula, arguments.replicates, arguments.runs)
        print(f"  {ratio:.0f} times as fast as R (target {target})")
        missed |= ratio < target
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
