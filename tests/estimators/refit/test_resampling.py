import numpy as np
import pandas as pd
import pytest
from scipy import stats

from estimators.errors import FitError
from estimators.refit import form_model
from estimators.refit import influence as influence_module
from estimators.refit.bootstrap import bca_shares, bootstrap, draw_counts
from estimators.refit.cross_validation import assign_folds, cross_validate
from estimators.refit.influence import influence
from estimators.refit.metrics import errors
from tests.estimators.refit.papers import fitted, gislason, then_file, then_paper


def test_the_bootstrap_gives_then_s_table_3():
    found = bootstrap(*fitted("hoenig_nls", then_paper()), replicates=5000, seed=1)
    assert found.failed == 0
    assert found.se == pytest.approx([0.33, 0.04], abs=0.015)
    assert [found.low[0], found.high[0]] == pytest.approx([4.37, 5.65], abs=0.08)
    assert [found.low[1], found.high[1]] == pytest.approx([-1.01, -0.84], abs=0.012)


def test_bca_limits_are_scipy_s_on_the_same_draws():
    values = np.random.default_rng(4).lognormal(size=25)
    theirs = stats.bootstrap([values], np.var, n_resamples=999, rng=np.random.default_rng(1))
    jackknife = np.array([np.delete(values, i).var() for i in range(len(values))])
    shares = bca_shares(values.var(), theirs.bootstrap_distribution, jackknife, 0.95)
    ours = np.quantile(theirs.bootstrap_distribution, shares)
    assert ours == pytest.approx(list(theirs.confidence_interval))


def test_the_seed_alone_decides_the_result(monkeypatch):
    def limits(frame, seed):
        return bootstrap(*fitted("charnov", frame), replicates=300, seed=seed).low

    first = limits(gislason(), 5)
    assert limits(gislason().sample(frac=1, random_state=0), 5).tolist() == first.tolist()
    assert limits(gislason(), 6) != pytest.approx(first)
    monkeypatch.setattr(form_model, "BATCH_CELLS", 2000)
    assert limits(gislason(), 5) == pytest.approx(first)


def test_a_species_is_drawn_whole_and_never_split_between_folds():
    _, sample = fitted("charnov", gislason())
    counts = draw_counts(np.random.default_rng(1), sample, 20)
    folds = assign_folds(sample, 10, 5, seed=1)
    by_species = pd.DataFrame(np.vstack([counts, folds]).T).groupby(sample.records.species)
    assert (by_species.nunique() == 1).all(axis=None)
    assert (by_species.first().iloc[:, :20].sum() == gislason().species.nunique()).all()
    assert {len(set(row)) for row in folds} == {10}
    assert len({tuple(row) for row in folds}) == 5


def test_leaving_a_species_out_matches_separate_fits():
    fit, sample = fitted("charnov", gislason())
    frame = gislason()
    x, y = np.log(frame.length_cm / frame.linf_cm), np.log(frame.m / frame.k)
    misses = []
    for species in frame.species.unique():
        out = frame.species == species
        misses += list(y[out] - np.polyval(np.polyfit(x[~out], y[~out], 1), x[out]))
    found = cross_validate(fit, sample, assign_folds(sample, None, 1, 1))
    assert found.errors.rmse_log == pytest.approx(np.sqrt(np.mean(np.square(misses))))


def one_old_fish():
    return pd.DataFrame(
        {"tmax": [5.0] * 7 + [40], "m": [0.8, 0.9, 1, 1.1, 1.2, 0.7, 1.3, 0.1], "group": range(8)}
    )


def test_failed_replicates_are_counted():
    found = bootstrap(*fitted("hoenig_lm", one_old_fish()), replicates=4000, seed=1)
    # A replicate has no slope unless it draws the one old fish.
    assert found.failed / 4000 == pytest.approx((7 / 8) ** 8, abs=0.025)


def test_a_failed_fold_gives_no_error_figure_and_its_record_is_influential():
    fit, sample = fitted("hoenig_lm", one_old_fish())
    with pytest.raises(FitError, match="1 of the 8 records"):
        cross_validate(fit, sample, assign_folds(sample, None, 1, 1))
    assert sample.m[influence(fit, sample).influential].tolist() == [0.1]


def test_too_few_species_cannot_be_resampled():
    fit, sample = fitted("hoenig_lm", one_old_fish().assign(group=[0, 1] * 4))
    with pytest.raises(FitError, match="Too few species"):
        bootstrap(fit, sample, 100, 1)
    with pytest.raises(FitError, match="Too few species"):
        assign_folds(sample, 10, 1, 1)


def test_screening_a_large_sample_finds_the_same_influential_records(monkeypatch):
    fit, sample = fitted("hoenig_nls", then_file())
    every = influence(fit, sample)
    monkeypatch.setattr(influence_module, "MOST_REFITS", 20)
    screened = influence(fit, sample)
    assert np.isfinite(screened.distance).sum() == influence_module.SUSPECTS < sample.n
    assert screened.influential == every.influential


def test_error_measures_by_hand():
    found = errors(np.array([1.0, 2, 4]), np.array([2.0, 1, 4]))
    assert (found.rmse, found.mad) == pytest.approx((np.sqrt(2 / 3), 2 / 3))
    assert (found.rmse_log, found.bias_log) == pytest.approx((np.log(2) * np.sqrt(2 / 3), 0))
    assert (found.r2, found.r2_log) == pytest.approx(((11 / 14) ** 2, 0.25))
    assert (found.relative_error, found.smae, found.smad) == pytest.approx((0, 0.5, 0.5))
    assert errors(np.array([1.0, 2, 4]), np.array([1.1, 2.4, 8])).relative_error == pytest.approx(
        20
    )
    assert errors(np.array([1.0, 2]), np.array([-1.0, 2])).rmse_log is None
