import dataclasses
import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estimators import direct
from estimators.errors import EstimatorError, FitError, InputError
from tests.estimators.published.helpers import FINITE

# The expected values for these data come from R.
AGES = list(range(1, 14))
CATCH = [47, 72, 101, 64, 41, 30, 15, 11, 7, 3, 2, 0, 1]
TRUE_RATE = 0.4
SIMULATIONS = 1000


def test_chapman_robson_starts_after_the_peak():
    result = direct.chapman_robson(AGES, CATCH)
    assert (result.estimate, result.se) == pytest.approx((0.4995441, 0.0383794))
    assert (result.n, result.details["full_age"]) == (174, 4)


def test_one_row_a_fish_is_the_same_as_counts():
    assert direct.chapman_robson(np.repeat(AGES, CATCH)) == direct.chapman_robson(AGES, CATCH)


def test_uneven_year_classes_widen_the_chapman_robson_se():
    result = direct.chapman_robson(range(7), [400, 90, 300, 40, 120, 10, 20], full_age=0)
    survival, dispersion = result.details["survival"], result.details["dispersion"]
    assert result.se == pytest.approx((1 - survival) * math.sqrt(dispersion / (980 * survival)))
    assert "uneven recruitment" in result.warnings[0]


def test_the_regression_leaves_out_the_sparse_tail():
    result = direct.regression_catch_curve(AGES, CATCH)
    # HC3 is 0.00927641 here, which with six ages gives way to the ordinary SE.
    assert (result.estimate, result.se) == pytest.approx((0.4487155, 0.02098213))
    assert result.details == pytest.approx(
        {"full_age": 4, "last_age": 9, "ordinary_se": 0.02098213}
    )
    assert [point.x for point in result.points if point.fitted] == [4, 5, 6, 7, 8, 9]


def test_z_against_effort():
    result = direct.z_against_effort([10, 25, 40, 60, 80], [0.31, 0.42, 0.47, 0.66, 0.74])
    found = result.estimate, result.se, result.low, result.high
    assert found == pytest.approx((0.2491558, 0.02533072, 0.1685422, 0.3297695))


def test_beverton_holt_ignores_fish_below_lc():
    result = direct.beverton_holt([10, 40, 50, 60], [99, 1, 1, 1], linf_cm=100, k=0.2, lc_cm=30)
    assert (result.estimate, result.se) == pytest.approx((0.5, 0.035 * 10 / math.sqrt(3)))


def test_the_abundance_ratio_lets_the_catch_die_naturally_too():
    survivors = 1000 * math.exp(-0.3) - 200 * math.exp(-0.15)
    result = direct.abundance_ratio([1000], [survivors], [200], years_after_catch=0.5)
    assert (result.estimate, result.se) == (pytest.approx(0.3), None)


def ages(generator):
    return generator.geometric(1 - math.exp(-TRUE_RATE), 800) + 2


def lengths(generator):
    lengths = 100 - 70 * np.exp(-0.2 * generator.exponential(1 / TRUE_RATE, 300))
    return direct.beverton_holt(lengths, linf_cm=100, k=0.2, lc_cm=30)


def efforts(generator):
    effort = np.linspace(5, 60, 8)
    return direct.z_against_effort(effort, generator.normal(TRUE_RATE + 0.01 * effort, 0.06))


def surveys(generator, years):
    truth = [[1000], [1000 * math.exp(-TRUE_RATE) - 150 * math.exp(-TRUE_RATE / 4)]]
    seen = truth * generator.lognormal(0, math.sqrt(math.log1p(0.06**2)), (2, years))
    return direct.abundance_ratio(*seen, [150] * years, years_after_catch=0.25, survey_cv=0.06)


@pytest.mark.parametrize(
    "simulate",
    [
        pytest.param(lambda g: direct.chapman_robson(ages(g), full_age=3), id="chapman_robson"),
        pytest.param(lambda g: direct.regression_catch_curve(ages(g), full_age=3), id="regression"),
        pytest.param(lambda g: direct.chapman_robson(ages(g), None, 3, last_age=8), id="truncated"),
        pytest.param(
            lambda g: direct.chapman_robson(ages(g), None, 3, plus_age=8), id="plus_group"
        ),
        lengths,
        efforts,
        pytest.param(lambda g: surveys(g, 1), id="one_survey_pair"),
        pytest.param(lambda g: surveys(g, 6), id="six_survey_pairs"),
    ],
)
def test_a_known_rate_is_recovered_and_covered(simulate):
    generator = np.random.default_rng(1)
    results = [simulate(generator) for _ in range(SIMULATIONS)]
    assert np.mean([each.estimate for each in results]) == pytest.approx(TRUE_RATE, rel=0.03)
    # Three binomial standard errors either side of 95%.
    assert 0.93 <= np.mean([each.low <= TRUE_RATE <= each.high for each in results]) <= 0.97


@pytest.mark.parametrize(
    ("attempt", "error", "words"),
    [
        (lambda: direct.chapman_robson([1, 2.5]), InputError, "whole years"),
        (lambda: direct.chapman_robson([1, 2], [5]), InputError, "1 values where 2"),
        (lambda: direct.chapman_robson([1, 2], [5, -1]), InputError, "negative"),
        (lambda: direct.chapman_robson(AGES, CATCH, full_age=0), InputError, "outside the ages"),
        (lambda: direct.chapman_robson([1, 2, 3], [0.5, 0.3, 0.2]), FitError, "not proportions"),
        (lambda: direct.regression_catch_curve([1, 2, 3], [9, 5, 1]), FitError, "takes 3"),
        (lambda: direct.regression_catch_curve([1, 2, 3], [50, 60, 70], 1), FitError, "positive"),
        (lambda: direct.z_against_effort([5, 5, 5], [1, 2, 3]), FitError, "same effort"),
        (lambda: direct.z_against_effort([1, 2, 3], [0.1, 0.5, 0.9]), FitError, "not positive"),
        (
            lambda: direct.beverton_holt([400, 450, 500], linf_cm=60, k=0.2, lc_cm=30),
            FitError,
            "both in cm",
        ),
        (lambda: direct.abundance_ratio([9], [5], [9], years_after_catch=0), InputError, "catch"),
    ],
)
def test_data_that_cannot_give_a_rate_are_refused(attempt, error, words):
    with pytest.raises(error, match=words):
        attempt()


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(st.lists(st.tuples(FINITE, FINITE, FINITE), max_size=6), FINITE)
def test_no_finite_input_gives_a_crash_a_nan_or_a_negative_rate(rows, number):
    a, b, c = ([row[i] for row in rows] for i in range(3))
    for attempt in (
        lambda: direct.chapman_robson(range(len(a)), a, 0),
        lambda: direct.regression_catch_curve(range(len(a)), a, 0, min_count=0),
        lambda: direct.chapman_robson(range(len(a)), a, 0, last_age=3),
        lambda: direct.chapman_robson(range(len(a)), a, 0, plus_age=2),
        lambda: direct.regression_catch_curve(range(len(a)), a, 0, 0, plus_age=4),
        lambda: direct.beverton_holt(a, b, linf_cm=95, k=0.2, lc_cm=number),
        lambda: direct.z_against_effort(a, b),
        lambda: direct.abundance_ratio(a, b, c, years_after_catch=number, survey_cv=0.1),
    ):
        try:
            result = attempt()
        except EstimatorError:
            continue
        json.dumps(dataclasses.asdict(result), allow_nan=False)
        assert 0 <= result.low <= result.estimate <= result.high


def test_the_truncated_form_is_the_poisson_regression_of_r():
    counts = [139, 120, 103, 89, 76, 66, 57, 49, 500]
    result = direct.chapman_robson(range(3, 12), counts, full_age=3, last_age=10)
    assert (result.estimate, result.se) == pytest.approx((0.149125319, 0.017102665), rel=1e-5)


def test_the_plus_group_form_is_the_maximum_that_r_finds():
    counts = [1064, 641, 430, 215, 111, 72, 40, 45, 15]
    result = direct.chapman_robson(range(4, 13), counts, full_age=4, plus_age=11)
    unwidened = result.se / math.sqrt(result.details["dispersion"])
    assert result.estimate == pytest.approx(0.538095816)
    # R's is from the observed information, and ours from the expected.
    assert unwidened == pytest.approx(0.010736597, rel=1e-3)


def test_cut_off_ages_draw_a_warning_and_whole_samples_seldom_do():
    generator = np.random.default_rng(2)

    def share_warned(oldest):
        samples = (ages(generator) for _ in range(200))
        results = (direct.chapman_robson(each[each <= oldest], full_age=3) for each in samples)
        return np.mean(["cut off" in " ".join(each.warnings) for each in results])

    assert share_warned(1000) <= 0.02
    assert share_warned(10) == 1


def test_the_oldest_five_are_fish_and_not_age_classes():
    result = direct.oldest_ages([10, 20, 21, 40], [50, 3, 1, 0])
    assert (result.tmax, result.mean_oldest_five, result.n, result.warnings) == (21, 18.2, 54, [])
    assert direct.oldest_ages([3, 4]).mean_oldest_five is None
