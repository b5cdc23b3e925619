from dataclasses import replace

import numpy as np
import pytest

from estimators.errors import FitError
from estimators.taxonomic.model import fit
from estimators.taxonomic.traits import usual_values
from estimators.taxonomic.tree import Lineage
from estimators.taxonomic.validation import compare_errors, coverage, leave_out, log_means_in_folds
from tests.estimators.taxonomic.simulate import simulate


@pytest.mark.parametrize("rank", ["species", "genus", "family"])
def test_the_short_cut_equals_refitting_every_fold(rank):
    training = simulate(3, orders=4, slope_sd=0.3)
    cousins = [each._replace(species=f"X {n}") for n, each in enumerate(training.lineages)]
    usual = usual_values(cousins, {"tmax": 5 / training.m}, without=[])
    training = replace(training, usual=usual)
    quick = leave_out(training, rank)
    taxa = np.array([getattr(each, rank) for each in training.lineages])
    for taxon in np.unique(taxa)[::3]:
        held = np.flatnonzero(taxa == taxon)
        test, model = training.rows(held), fit(training.rows(np.flatnonzero(taxa != taxon)))
        log_mean, log_sd = model.predict(test.lineages, test.values)
        assert quick.log_mean[held] == pytest.approx(log_mean, abs=1e-7)
        assert quick.log_sd[held] == pytest.approx(log_sd, abs=1e-7)


@pytest.mark.parametrize("misplaced", [False, True])
def test_each_fold_is_predicted_as_by_a_refit_to_the_others(misplaced):
    training = simulate(3, orders=4, slope_sd=0.3)
    if misplaced:
        first, *others = training.lineages
        training = replace(training, lineages=[first._replace(family=others[-1].family), *others])
    species = np.unique([each.species for each in training.lineages], return_inverse=True)[1]
    folds = np.random.default_rng(1).integers(4, size=species.max() + 1)[species]
    quick = log_means_in_folds(training, folds)
    for fold in range(4):
        test, rest = (training.rows(np.flatnonzero((folds == fold) == w)) for w in (True, False))
        expected = fit(rest).predict(test.lineages, test.values).log_mean
        assert quick[folds == fold] == pytest.approx(expected, abs=1e-7)


def test_no_record_of_a_species_reaches_its_own_prediction():
    training = simulate(6)
    own = np.array([each == training.lineages[0] for each in training.lineages])
    changed = replace(training, m=np.where(own, 1000 * training.m, training.m))
    before, after = leave_out(training), leave_out(changed)
    assert after.log_mean[own] == pytest.approx(before.log_mean[own], abs=1e-8)
    assert after.log_sd[own] == pytest.approx(before.log_sd[own], abs=1e-8)
    assert after.log_mean[~own] != pytest.approx(before.log_mean[~own], abs=1e-3)


@pytest.mark.parametrize("rank", ["species", "family"])
def test_intervals_cover_at_their_stated_rate(rank):
    sets = [simulate(seed, orders=15, slope_sd=0.2) for seed in range(10)]
    held_out = [(each.m, leave_out(each, rank)) for each in sets]
    assert np.mean([coverage(*each) for each in held_out]) == pytest.approx(0.95, abs=0.015)
    assert np.mean([coverage(*each, 0.5) for each in held_out]) == pytest.approx(0.5, abs=0.04)


def test_the_only_family_cannot_be_held_out():
    training = simulate(7)
    lineages = [Lineage("O", "F", each.genus, each.species) for each in training.lineages]
    with pytest.raises(FitError, match="holding out one family leaves 0"):
        leave_out(replace(training, lineages=lineages), "family")


def test_a_contest_is_won_only_by_a_clear_lead():
    rng = np.random.default_rng(8)
    errors, species = rng.normal(size=200), np.arange(200)
    assert compare_errors(0.8 * errors, errors, species).verdict == "win"
    assert compare_errors(errors, 0.8 * errors, species).verdict == "loss"
    assert compare_errors(0.99 * errors, rng.permutation(errors), species).verdict == "tie"


def test_repeating_the_records_of_each_species_is_no_more_evidence():
    ours, theirs = np.random.default_rng(9).normal(size=(2, 50))
    once = compare_errors(ours, theirs, np.arange(50))
    lead = theirs**2 - ours**2
    assert once.se == pytest.approx(
        lead.std(ddof=1) / np.sqrt(50) / (once.rmse_log + once.baseline_rmse_log)
    )
    tenfold = compare_errors(*(np.repeat(each, 10) for each in (ours, theirs, np.arange(50))))
    assert tenfold[1:] == pytest.approx(once[1:])
