"""Trying the model against the formula that it might replace, and weighing the two."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimators.errors import FitError
from estimators.published import ESTIMATORS
from estimators.published.recommendation import PREFERENCES
from estimators.refit.sample import Floats
from estimators.taxonomic import validation
from estimators.taxonomic.dataset import ENOUGH_SPECIES
from estimators.taxonomic.model import LogNormal
from estimators.taxonomic.synonyms import has_one_name
from estimators.taxonomic.trainer import Design, Test, Trainer
from estimators.taxonomic.tree import level_of


@dataclass(frozen=True, slots=True)
class Trial:
    """Cross-validated errors of ln M on the database, with every species weighing the same.

    `rival` is the published estimator otherwise recommended, or `mean` if there is none. A win
    is a lead of more than `se`, the standard error of the difference. `weight` is the model's
    share of the estimate, and the rival has the rest.
    """

    rival: str
    held_out: str
    n_records: int
    n_species: int
    rmse_log: float
    rival_rmse_log: float
    se: float
    verdict: validation.Verdict
    weight: float = 1.0

    @property
    def sentence(self) -> str:
        baseline = "the mean of all fishes" if self.rival == validation.THE_MEAN else self.rival
        outcome = {"win": "beats", "tie": "is no clear gain on", "loss": "is worse than"}
        text = (
            f"On {self.n_species} species in this database, with each {self.held_out} held out in "
            f"turn, the taxonomic model {outcome[self.verdict]} {baseline}: its error in ln M is "
            f"{self.rmse_log:.2f} against {self.rival_rmse_log:.2f}."
        )
        shared = f" It leans {1 - self.weight:.0%} on that formula's median, which tests better."
        return text + (shared if self.weight < 1 else "")

    def blend(self, own: LogNormal, rival_m: Floats) -> LogNormal:
        """Weigh the model's predictions with the median that the rival formula gives."""
        median, share = rival_m / ESTIMATORS[self.rival].times_median, self.weight
        return LogNormal(
            share * own.log_mean + (1 - share) * np.log(median),
            np.sqrt(share * own.log_sd**2 + (1 - share) * self.rival_rmse_log**2),
        )


def run_trial(trainer: Trainer, designs: Sequence[Design], rank: str, rival: str) -> Trial | None:
    """Hold out each taxon of `rank` in turn. None if too few species can be tried.

    A formula is tried only on the taxa that it is recommended for.
    """
    dataset, traits = trainer.dataset, designs[0].traits
    training, records = dataset.plain_training(traits), dataset.records.iloc[dataset.rows(traits)]
    try:
        if rival == validation.THE_MEAN:
            theirs = validation.errors_of_the_mean(training, rank)
        else:
            taxa = next(each.taxa for each in PREFERENCES if each.estimator == rival)
            theirs = dataset.errors_of(ESTIMATORS[rival], traits, taxa)
        both = np.flatnonzero(~np.isnan(theirs) & has_one_name(training.lineages))
        species = [training.lineages[row].species for row in both.tolist()]
        if len(set(species)) < ENOUGH_SPECIES:
            return None
        predicted = trainer.held_out(designs, records.iloc[both], Test(rank, other_ages=True))
    except FitError:
        return None
    ours, theirs, weight = np.log(training.m[both]) - predicted.log_mean, theirs[both], 1.0
    if rival != validation.THE_MEAN and "tmax" not in traits:
        of_median = theirs + np.log(ESTIMATORS[rival].times_median)
        taxa_held = training.problem.tree.nodes[level_of(rank)][both]
        weight, ours = best_share(ours, of_median, species, taxa_held)
    result = validation.compare_errors(ours, theirs, species)
    return Trial(rival, rank, *result, result.verdict, weight)


def best_share(
    ours: Floats, theirs: Floats, species: Sequence[object], folds: Sequence[int] | np.ndarray
) -> tuple[float, Floats]:
    """Find the share of ours in the mean of two predictions that has the least squared error.

    Also give that mean's errors, with each fold's share learnt from the other folds. If those
    are no smaller than ours, the share is 1.
    """
    of_species, fold = pd.factorize(np.array(species))[0], pd.factorize(np.array(folds))[0]
    counts = 1 / np.bincount(of_species)[of_species]
    gap = theirs - ours
    above, below = counts * theirs * gap, counts * gap**2
    others = [part.sum() - np.bincount(fold, part) for part in (above, below)]
    if others[1].min() <= 0:
        return 1.0, ours
    errors = theirs - np.clip(others[0] / others[1], 0, 1)[fold] * gap
    if counts @ errors**2 >= counts @ ours**2:
        return 1.0, ours
    return float(np.clip(above.sum() / below.sum(), 0, 1)), errors
