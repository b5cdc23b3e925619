"""The model's estimate for a stock, and whether it has earned the recommendation."""

from dataclasses import dataclass
from threading import RLock

import numpy as np

from estimators.errors import FitError
from estimators.published import ESTIMATORS
from estimators.published.recommendation import PREFERENCES
from estimators.published.taxa import RANKS as PUBLISHED_RANKS
from estimators.refit.sample import columns_of
from estimators.taxonomic.holdout import Verdict, contest, errors_of_the_mean, leave_out
from estimators.taxonomic.model import TaxonomicModel, fit
from estimators.taxonomic.namesakes import has_one_name
from estimators.taxonomic.pool import ENOUGH_SPECIES, Pool, Traits
from estimators.taxonomic.tree import Floats

THE_MEAN = "mean"
# A stock whose closest records are in its family is like a genus that the model has not seen.
RANK_HELD_OUT = {"species": "species", "genus": "species", "family": "genus", "order": "family"}


@dataclass(frozen=True, slots=True)
class Trial:
    """Cross-validated errors of ln M on the database, with every species weighing the same.

    `rival` is the published estimator otherwise recommended, or `mean` if there is none. A win
    is a lead of more than `se`, the standard error of the difference.
    """

    rival: str
    held_out: str
    n_records: int
    n_species: int
    rmse_log: float
    rival_rmse_log: float
    se: float
    verdict: Verdict

    @property
    def sentence(self) -> str:
        rival = "the mean of all fishes" if self.rival == THE_MEAN else self.rival
        outcome = {"win": "beats", "tie": "is no clear gain on", "loss": "is worse than"}
        return (
            f"On {self.n_species} species in this database, with each {self.held_out} held out in "
            f"turn, the taxonomic model {outcome[self.verdict]} {rival}: its error in ln M is "
            f"{self.rmse_log:.2f} against {self.rival_rmse_log:.2f}."
        )


class Adviser:
    """Fits and tests the model for each mix of traits once, when a stock first needs it."""

    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self._lock = RLock()
        self._models: dict[Traits, TaxonomicModel | str] = {}
        self._usable: dict[Traits, Traits] = {}
        self._errors: dict[tuple[Traits, str], Floats] = {}
        self._trials: dict[tuple[Traits, str, str], Trial | None] = {}

    def usable(self, given: Traits) -> Traits:
        if given not in self._usable:
            self._usable[given] = self._pool.usable(given)
        return self._usable[given]

    def model(self, traits: Traits) -> TaxonomicModel | str:
        """The model, or why the records cannot support one."""
        with self._lock:
            if traits not in self._models:
                try:
                    self._models[traits] = fit(self._pool.training(traits))
                except FitError as error:
                    self._models[traits] = str(error)
            return self._models[traits]

    def trial(self, traits: Traits, closest_rank: str, rival: str) -> Trial | None:
        """None where too few species can be predicted by both."""
        key = (traits, RANK_HELD_OUT[closest_rank], rival)
        with self._lock:
            if key not in self._trials:
                try:
                    self._trials[key] = self._trial(*key)
                except FitError:
                    self._trials[key] = None
            return self._trials[key]

    def _trial(self, traits: Traits, rank: str, rival: str) -> Trial | None:
        training = self._pool.training(traits)
        if rival == THE_MEAN:
            rival_errors = errors_of_the_mean(training, rank)
        else:
            rival_errors = self._published_errors(traits, rival)
        both = np.flatnonzero(~np.isnan(rival_errors) & has_one_name(training.lineages)).tolist()
        species = [training.lineages[row].species for row in both]
        if len(set(species)) < ENOUGH_SPECIES:
            return None
        if (traits, rank) not in self._errors:
            self._errors[traits, rank] = np.log(training.m) - leave_out(training, rank).log_mean
        result = contest(self._errors[traits, rank][both], rival_errors[both], species)
        return Trial(rival, rank, *result, result.verdict)

    def _published_errors(self, traits: Traits, name: str) -> Floats:
        """NaN outside the taxa for which that formula is the one recommended."""
        records = self._pool.records.iloc[self._pool.rows(traits)]
        estimator = ESTIMATORS[name]
        taxa = next(each.taxa for each in PREFERENCES if each.estimator == name)
        suited = [
            taxa.includes(
                {r: n for r, n in zip(PUBLISHED_RANKS, row, strict=True) if isinstance(n, str)}
            )
            for row in records.reindex(columns=list(PUBLISHED_RANKS)).itertuples(index=False)
        ]
        predicted = estimator.evaluate_plausible(columns_of(records, estimator.uses))
        errors = np.log(records["m"].to_numpy(dtype=float) / predicted)
        return np.where([each is True for each in suited], errors, np.nan)
