import numpy as np
import pytest
from scipy import stats

from estimators.errors import InputError
from estimators.priors import Prior, pool
from estimators.stock_synthesis import parameter_line


def test_the_summaries_are_those_of_the_lognormal():
    prior, law = Prior(0.27, 0.31), stats.lognorm(0.31, scale=0.27)
    assert (prior.mean, prior.cv) == pytest.approx((law.mean(), law.std() / law.mean()))
    assert (prior.low, prior.high) == pytest.approx(law.interval(0.95))


def test_independent_errors_get_inverse_variance_weights():
    prior, weights = pool([0.2, 0.4], np.diag([0.09, 0.16]))
    assert weights == pytest.approx([0.64, 0.36])
    assert (prior.median, prior.log_sd) == pytest.approx((0.2 * 2**0.36, 0.24))


def test_a_copy_among_others_changes_nothing():
    covariance = np.array([[0.09, 0.02], [0.02, 0.16]])
    once, _ = pool([0.2, 0.4], covariance)
    twice, _ = pool([0.2, 0.4, 0.4], covariance[np.ix_([0, 1, 1], [0, 1, 1])])
    assert (twice.median, twice.log_sd) == pytest.approx((once.median, once.log_sd))


def test_perfectly_correlated_errors_are_not_played_off_against_each_other():
    prior, weights = pool([0.2, 0.4], np.outer([0.5, 0.3], [0.5, 0.3]))
    assert (weights, prior.log_sd) == ([0, 1], pytest.approx(0.3))


def test_given_weights_are_scaled_and_use_the_covariance():
    prior, weights = pool([0.1, 0.4], np.array([[0.16, 0.08], [0.08, 0.16]]), [3, 3])
    assert weights == [0.5, 0.5]
    assert (prior.median, prior.log_sd) == pytest.approx((0.2, 0.12**0.5))


@pytest.mark.parametrize("weights", [[1], [0, 0], [2, -1]])
def test_bad_weights_are_refused(weights):
    with pytest.raises(InputError):
        pool([0.1, 0.4], np.eye(2), weights)


def test_the_stock_synthesis_line():
    low, high, *rest = parameter_line(Prior(5.4 / 20, 0.31), phase=-2).split()
    assert 0 < float(low) < 0.1 < 0.9 < float(high)
    assert rest == ["0.27", "-1.30933", "0.31", "3", "-2", *["0"] * 7]
