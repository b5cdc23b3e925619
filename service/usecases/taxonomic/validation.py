"""The table of how the taxonomic model does against the published formulas."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import Field

from db.records.filters import Filter
from estimators.errors import FitError
from estimators.published import ESTIMATORS
from estimators.refit.sample import Progress, no_progress
from estimators.taxonomic.advice import THE_MEAN
from estimators.taxonomic.background import lineages_in
from estimators.taxonomic.holdout import Verdict, contest, coverage, errors_of_the_mean, leave_out
from estimators.taxonomic.model import LogNormal, fit
from estimators.taxonomic.namesakes import has_one_name, same_species
from estimators.taxonomic.pool import Pool, Traits
from estimators.taxonomic.relatives import UsualValue
from estimators.taxonomic.training import Training
from estimators.taxonomic.traits import TRAITS
from service.context import Context
from service.usecases.schema import AsOf, Reply
from service.usecases.selection import select_from
from service.usecases.taxonomic.sources import adult_records, background_of

# What is known of the stock, and the published formula that would be recommended for it.
CASES: dict[Traits, str] = {
    (): THE_MEAN,
    ("k",): "hamel_cope2022_k",
    ("k", "linf_cm"): "then2015_growth",
    ("k", "linf_cm", "temperature_c"): "then2015_growth",
    ("tmax",): "hamel_cope2022_tmax",
    ("tmax", "k", "linf_cm"): "hamel_cope2022_tmax",
}
LENGTH_METHODS = ("length_catch_curve", "mean_length")
_FEWEST_TESTED = 10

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
    slopes_rmse_log: float = Field(description="With random slopes on offer too.")
    relatives_rmse_log: float | None = Field(description="With relatives' traits on offer too.")
    rmse_log: float = Field(description="Of the model as it is used, which is one of those two.")
    se: float = Field(description="Of the difference from the published formula.")
    verdict: Verdict
    bias_log: float = Field(description="Mean of ln(predicted / observed), over records.")
    coverage: float = Field(description="The share of records inside their 95% interval.")


class Validation(Reply):
    release: str | None
    revision: int
    items: list[ValidationRow]
    warnings: list[str]


@dataclass(frozen=True)
class _Trial:
    """`tested` is None where the pool's own records are held out, a `rank` at a time."""

    test: Test
    pool: Pool
    rank: str = "species"
    tested: Pool | None = None


def validate(context: Context, request: AsOf, progress: Progress = no_progress) -> Validation:
    with context.reading(request.release) as snapshot:
        then = select_from(snapshot, Filter.from_query("compilation=then2015")).frame
        common = select_from(snapshot, Filter(subsets=("then2015_paper",)), list(TRAITS)).frame
        fishbase = select_from(snapshot, Filter.from_query("compilation=fishbase")).frame
        adults = adult_records(snapshot, Filter())
    studies = background_of(context, snapshot.revision).studies
    unseen = fishbase[~same_species(lineages_in(fishbase), lineages_in(then))]
    trials = [*_on_then(common, unseen, studies), _Trial("database", Pool(adults, studies))]

    items, warnings = [], []
    if common.empty:
        warnings.append("Run `natmort import then2015` for the tests on Then's records.")
    if fishbase.empty:
        warnings.append("Import FishBase for the independent test and the relatives' traits.")
    tasks = [(trial, traits) for trial in trials for traits in CASES]
    for done, (trial, traits) in enumerate(tasks, 1):
        try:
            items.append(_row(trial, traits))
        except FitError as error:
            warnings.append(f"{TITLES[trial.test]}, from {known_text(traits)}: {error}")
        progress("Validation", done, len(tasks))
    return Validation(
        release=snapshot.release, revision=snapshot.revision, items=items, warnings=warnings
    )


def known_text(traits: Traits | list[str]) -> str:
    return ", ".join(traits) or "taxon only"


def _on_then(common: pd.DataFrame, unseen: pd.DataFrame, studies: pd.DataFrame) -> Iterator[_Trial]:
    if common.empty:
        return
    pool = Pool(common, studies)
    yield _Trial("species", pool)
    yield _Trial("family", pool, "family")
    if not unseen.empty:
        pool = Pool(common, studies, tested=lineages_in(unseen))
        aged = unseen[~unseen["method"].isin(LENGTH_METHODS)]
        yield _Trial("fishbase", pool, tested=Pool(unseen, pd.DataFrame()))
        yield _Trial("fishbase_not_from_lengths", pool, tested=Pool(aged, pd.DataFrame()))


def _row(trial: _Trial, traits: Traits) -> ValidationRow:
    training = trial.pool.training(traits)
    tested = trial.tested.training(traits) if trial.tested else training
    scored = np.flatnonzero(has_one_name(tested.lineages) | bool(trial.tested))
    species = [each.species for each in tested.rows(scored).lineages]
    log_m = np.log(tested.m)
    if len(set(species)) < _FEWEST_TESTED:
        raise FitError(f"Only {len(set(species))} species can be tested.")
    predict = _predictor(trial, tested)
    predicted = predict(training)
    if CASES[traits] != THE_MEAN:
        rival = log_m - np.log(ESTIMATORS[CASES[traits]].evaluate(tested.values))
    elif trial.tested:
        rival = log_m - np.log(training.m).mean()
    else:
        rival = errors_of_the_mean(training, trial.rank)
    result = contest((log_m - predicted.log_mean)[scored], rival[scored], species)

    def error_of(design: Training) -> float:
        return contest((log_m - predict(design).log_mean)[scored], rival[scored], species).rmse_log

    def error_with(usual: tuple[UsualValue, ...]) -> float:
        is_as_used = len(usual) == len(training.usual)
        return result.rmse_log if is_as_used else error_of(replace(training, usual=usual))

    return ValidationRow(
        test=trial.test,
        traits=list(traits),
        n_records=result.n_records,
        n_species=result.n_species,
        published=CASES[traits],
        published_rmse_log=result.rival_rmse_log,
        intercepts_rmse_log=error_of(replace(training, usual=(), slopes=False)),
        slopes_rmse_log=error_with(()),
        relatives_rmse_log=error_with(trial.pool.usual) if trial.pool.usual else None,
        rmse_log=result.rmse_log,
        se=result.se,
        verdict=result.verdict,
        bias_log=float(np.mean((predicted.log_mean - log_m)[scored])),
        coverage=coverage(tested.m[scored], LogNormal(*(part[scored] for part in predicted))),
    )


def _predictor(trial: _Trial, tested: Training) -> Callable[[Training], LogNormal]:
    if trial.tested:
        return lambda design: fit(design).predict(tested.lineages, tested.values)
    return lambda design: leave_out(design, trial.rank)
