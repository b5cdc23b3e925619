"""The taxonomic model from a name alone, against FishLife's fit to FishBase.

    python -m benchmarks.fishlife FishLife_FishBase.rda

It needs R, and a database after `natmort import all`, which NATMORT_DATABASE_URL names. FishLife
learnt from FishBase's M, so only those of Then's species are tested that have none there.
"""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from db.records import queries
from db.records.filters import Filter
from estimators.taxonomic.dataset import Dataset, adult_fishes
from estimators.taxonomic.recorded import Recorded
from estimators.taxonomic.synonyms import same_species
from estimators.taxonomic.trainer import Test, Trainer, designs_for
from estimators.taxonomic.tree import lineages_in
from estimators.taxonomic.validation import Comparison, compare_errors
from service.context import Context
from service.settings import Settings
from service.usecases.learning_data import learning_data
from service.usecases.selection import select_from

_READ = """load(commandArgs(TRUE))
writeLines(paste(FishBase$ParentChild_gz$ChildName, FishBase$ParHat$beta_gj[, 6]))"""


def fishlife_log_m(file: Path) -> dict[str, float]:
    """Read FishLife's ln M for each species."""
    run = ["Rscript", "-e", _READ, str(file)]
    lines = subprocess.run(run, capture_output=True, text=True, check=True).stdout.splitlines()
    pairs = (line.rpartition(" ") for line in lines)
    return {" ".join(name.split("_")[-2:]): float(log_m) for name, _, log_m in pairs}


def compare(context: Context, file: Path) -> dict[str, Comparison]:
    """Compare the two, with each tested species held out of all of natmort's compilations."""
    with context.reading() as snapshot:
        then = select_from(snapshot, Filter(subsets=("then2015_paper",))).frame
        adults = adult_fishes(select_from(snapshot, Filter(), include=["duplicates"]).frame)
        fishbase = Filter.from_query("compilation=fishbase")
        with_m = queries.frame(snapshot, fishbase, ["species", "genus", "family", "order"])
        studies = learning_data(snapshot).background.studies
    theirs = pd.Series(fishlife_log_m(file))
    unseen = ~same_species(lineages_in(then), lineages_in(with_m))
    tested = then[unseen & then["species"].isin(theirs.index)]
    trainer = Trainer(Dataset(adults, studies), Recorded.of(studies))
    has_age = tested["species"].isin(trainer.recorded.ages)

    def on(records: pd.DataFrame, test: Test) -> Comparison:
        log_m = np.log(records["m"].to_numpy(dtype=float))
        ours = trainer.held_out(designs_for((), trainer.recorded, True), records, test).log_mean
        rival = theirs[records["species"]].to_numpy()
        return compare_errors(log_m - ours, log_m - rival, records["species"].tolist())

    return {
        "All": on(tested, Test()),
        "With recorded ages": on(tested[has_age], Test()),
        "All, without ages within 2% of the record's own": on(tested, Test(other_ages=True)),
    }


def main() -> None:
    """Print the errors of ln M, with the standard error of their difference."""
    print("| Then's species without M in FishBase | Species | natmort | FishLife | SE | Verdict |")
    print("|---|---|---|---|---|---|")
    context = Context(Settings.from_environment()).prepare()
    for title, each in compare(context, Path(sys.argv[1])).items():
        errors = f"{each.rmse_log:.2f} | {each.baseline_rmse_log:.2f} | {each.se:.2f}"
        print(f"| {title} | {each.n_species} | {errors} | {each.verdict} |")


if __name__ == "__main__":
    main()
