"""The table of how the taxonomic model does against the published formulas."""

from typing import Literal

import pandas as pd
from pydantic import Field

from db.records.filters import Filter
from estimators.refit.sample import Progress, no_progress
from estimators.taxonomic.dataset import Dataset, Traits, adult_fishes
from estimators.taxonomic.synonyms import same_species
from estimators.taxonomic.traits import TRAITS
from estimators.taxonomic.tree import lineages_in
from estimators.taxonomic.validation import Split, Verdict, validation_table
from estimators.warnings import CodedWarning
from service.context import Context
from service.usecases.reference_data import read_background
from service.usecases.schema import AsOf, Reply, WithWarnings, rows_of
from service.usecases.selection import select_from

LENGTH_METHODS = ("length_catch_curve", "mean_length")

Test = Literal["species", "family", "fishbase", "fishbase_not_from_lengths", "database"]
TITLES: dict[Test, str] = {
    "species": "Then's common records, one species held out",
    "family": "Then's common records, one family held out",
    "fishbase": "Trained on Then's common records, tested on FishBase's other species",
    "fishbase_not_from_lengths": "The same, without the M estimated from lengths",
    "database": "Every adult record of the database, one species held out",
}


class ValidationRow(Reply):
    """Errors are root mean squares of ln M, with every species weighing the same."""

    test: Test
    traits: list[str]
    n_records: int
    n_species: int
    published: str
    published_rmse_log: float
    intercepts_rmse_log: float = Field(description="With random intercepts alone.")
    slopes_rmse_log: float = Field(description="With random slopes considered too.")
    relatives_rmse_log: float | None = Field(description="With relatives' traits considered too.")
    rmse_log: float = Field(description="Of the model as it is used, which is one of those two.")
    se: float = Field(description="Of the difference from the published formula.")
    verdict: Verdict
    bias_log: float = Field(description="Mean of ln(predicted / observed), over records.")
    coverage: float = Field(description="The share of records inside their 95% interval.")


class Validation(WithWarnings):
    release: str | None
    revision: int
    items: list[ValidationRow]


def validate(context: Context, request: AsOf, progress: Progress = no_progress) -> Validation:
    """Test the taxonomic model against the published formulas, on species it has not seen."""
    with context.reading(request.release) as snapshot:
        then = select_from(snapshot, Filter.from_query("compilation=then2015")).frame
        common = select_from(snapshot, Filter(subsets=("then2015_paper",)), list(TRAITS)).frame
        fishbase = select_from(snapshot, Filter.from_query("compilation=fishbase")).frame
        everything = select_from(snapshot, Filter(), include=["duplicates"]).frame
        studies = read_background(snapshot).studies
    unseen = fishbase[~same_species(lineages_in(fishbase), lineages_in(then))]
    splits: dict[str, Split] = {}
    missing = []
    if common.empty:
        missing.append("Run `natmort import then2015` for the tests on Then's records.")
    else:
        dataset = Dataset(common, studies)
        splits |= {rank: Split(dataset, rank) for rank in ("species", "family")}
    if fishbase.empty:
        missing.append(
            "Run `natmort import all` for the independent test and the relatives' traits."
        )
    if not common.empty and not unseen.empty:
        dataset = Dataset(common, studies, tested=lineages_in(unseen))
        aged = unseen[~unseen["method"].isin(LENGTH_METHODS)]
        for name, tested in (("fishbase", unseen), ("fishbase_not_from_lengths", aged)):
            splits[name] = Split(dataset, tested=Dataset(tested, pd.DataFrame()))
    splits["database"] = Split(Dataset(adult_fishes(everything), studies))

    items, warnings = [], [CodedWarning("data_not_imported", text) for text in missing]
    for row in rows_of(validation_table(splits, progress)):
        if row["reason"]:
            text = f"{TITLES[row['test']]}, from {known_text(row['traits'])}: {row['reason']}"
            warnings.append(CodedWarning("not_validated", text))
        else:
            items.append(ValidationRow(**row, published_rmse_log=row["baseline_rmse_log"]))
    return Validation(
        release=snapshot.release, revision=snapshot.revision, items=items, warnings=[*warnings]
    )


def known_text(traits: Traits | list[str]) -> str:
    """Put in words which traits are known."""
    return ", ".join(traits) or "taxon only"
