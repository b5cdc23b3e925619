import dataclasses
import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estimators.errors import InputError
from estimators.published import ESTIMATORS
from estimators.published.inputs import INPUTS, SPREAD_FIELDS
from estimators.published.prediction import Stock, predict_stocks
from estimators.published.recommendation import compare_studies, recommend
from tests.estimators.published.helpers import FINITE, NO_EVIDENCE, predict
from tests.estimators.published.reference_values import STOCK

SHARK = {"class": "Elasmobranchii"}


def test_hamel_and_copes_worked_example():
    estimate = predict(tmax=10).estimates["hamel_cope2022_tmax"]
    assert [round(x, 2) for x in (estimate.m, estimate.low, estimate.high)] == [0.54, 0.29, 0.99]
    assert estimate.interval_basis == "published_prior"
    assert estimate.annual_mortality == pytest.approx(0.417252, rel=1e-5)
    assert estimate.survival_to_tmax == pytest.approx(0.00451658, rel=1e-5)
    assert estimate.warnings == []


def test_a_missing_input_skips_only_the_estimators_that_need_it():
    result = predict(k=0.2)
    assert result.skipped["pauly1980_length"].missing == ["linf_cm", "temperature_c"]
    assert "jensen1996_k" in result.estimates
    assert len(result.estimates) + len(result.skipped) == len(ESTIMATORS)


@pytest.mark.parametrize(
    ("name", "inputs", "reason"),
    [
        ("rikhter_efanov1976_maturity", {"tmat": 30}, "negative"),
        ("pauly1980_length", {"k": 0.1, "linf_cm": 50, "temperature_c": -1}, "undefined"),
        ("alverson_carney1975", {"k": 2, "tmax": 100}, "practically zero"),
        ("then2015_tmax", {"tmax": 1e-9}, "impossibly high"),
    ],
)
def test_a_senseless_m_is_withheld_with_its_reason(name, inputs, reason):
    assert reason in predict(**inputs).skipped[name].reason


@pytest.mark.parametrize(
    ("inputs", "field"),
    [
        ({"tmax": 0}, "tmax"),
        ({"k": -0.1}, "k"),
        ({"temperature_c": 288}, "temperature_c"),
        ({"survival": 5}, "survival"),
        ({"tmax": 5, "tmat": 6}, "tmat"),
        ({"tmax": 5, "tc": 5}, "tc"),
        ({"linf_cm": 50, "lmat_cm": 300}, "lmat_cm"),
        ({"tmax": 5, "tmax_cv": 20}, "tmax_cv"),
        ({"k": 0.2, "tmax_cv": 0.2}, "tmax_cv"),
        ({"tmax_low": 5}, "tmax_low"),
        ({"tmax_low": 9, "tmax_high": 5}, "tmax_low"),
        ({"tmax": 20, "tmax_low": 5, "tmax_high": 9}, "tmax"),
        ({"tmax": 7, "tmax_low": 5, "tmax_high": 9, "tmax_cv": 0.1}, "tmax_cv"),
    ],
)
def test_an_impossible_input_is_an_error(inputs, field):
    with pytest.raises(InputError) as refusal:
        predict(**inputs)
    assert refusal.value.field == field


@pytest.mark.parametrize(
    ("name", "inputs", "words"),
    [
        ("then2015_growth", {"k": 0.14, "linf_cm": 1310}, "in mm"),
        ("then2015_growth", {"k": 0.5, "linf_cm": 300}, "in mm"),
        ("hamel2015_gsi", {"gsi": 15}, "percentage"),
        ("dureuil2021_tmax", {"tmax": 150}, "0.73 to 131.5"),
        ("pauly1980_length", {"k": 0.1, "linf_cm": 50, "temperature_c": 2}, "4 and above"),
        ("lorenzen1996", {"length_cm": 50, "lw_a": 1e-5, "lw_b": 3.03}, "multiply lw_a"),
        ("hoenig1983_fish", {"tmax": 10}, "Estimates Z"),
        ("tanaka1960", {"tmax": 10}, "taken as 0.05"),
        ("ralston1987_am", {"k": 0.2}, "snappers and groupers only"),
        ("ralston1987_am", {"k": 0.2, "taxonomy": {"family": "Gadidae"}}, "not one of them"),
        ("then2015_tmax", {"tmax": 9, "taxonomy": {"class": "Bivalvia"}}, "not one of them"),
        ("pauly1980_length", STOCK | {"taxonomy": {"family": "Clupeidae"}}, "60%"),
    ],
)
def test_a_doubtful_input_is_a_warning_beside_the_estimate(name, inputs, words):
    assert words in " ".join(predict(**inputs).estimates[name].warnings)


def test_a_warning_stays_away_from_estimates_that_it_does_not_concern():
    result = predict(tmax=30, k=0.14, linf_cm=1310, taxonomy={"family": "lutjanidae"})
    assert list(result.doubts) == ["linf_cm"]
    assert result.estimates["then2015_tmax"].warnings == []
    assert result.estimates["ralston1987_am"].warnings == []


def test_inputs_are_derived_and_said_to_be():
    result = predict(linf_cm=100, k=math.log(2), t0=-1, age=1, lmat_cm=50.5, lw_a=0.01, lw_b=3)
    derived = {each.field: each.value for each in result.derived}
    expected = {"winf_g": 10_000, "length_cm": 75, "weight_g": 4218.75, "tmat": 0.0144996}
    assert derived == pytest.approx(expected, rel=1e-5)
    lorenzen = result.estimates["lorenzen1996"]
    assert lorenzen.derived == ["length_cm", "weight_g"]
    assert set(lorenzen.based_on) == {"linf_cm", "k", "t0", "age", "lw_a", "lw_b"}


def test_a_given_value_is_never_replaced_nor_one_derived_from_nothing():
    assert predict(linf_cm=100, winf_g=9000, lw_a=0.01, lw_b=3).derived == []
    assert predict(length_cm=1, lw_a=0.01).derived == []


def test_a_cv_adds_its_variance_to_the_estimators():
    estimate = predict(tmax=20, tmax_cv=0.3).estimates["hamel_cope2022_tmax"]
    assert estimate.m == pytest.approx(0.27)
    assert estimate.log_sd == pytest.approx(math.sqrt(0.31**2 + math.log(1.09)), rel=1e-3)


def test_a_range_is_uniform_and_gives_its_midpoint():
    result = predict(k_low=0.1, k_high=0.3, tmax=20)
    estimate = result.estimates["jensen1996_k"]
    spread = estimate.input_spread
    assert (estimate.m, spread.low, spread.high) == pytest.approx((0.3, 0.1575, 0.4425), rel=2e-3)
    assert estimate.low is None, "the inputs' spread alone is no prediction interval"
    assert result.estimates["then2015_tmax"].input_spread is None


def test_uncertainty_passes_through_derived_inputs():
    result = predict(length_cm=40, length_cm_cv=0.1, lw_a=0.01, lw_b=3)
    expected = 3 * 0.288 * math.sqrt(math.log(1.01))
    assert result.estimates["lorenzen1996"].input_spread.log_sd == pytest.approx(expected, rel=2e-3)


def test_the_seed_fixes_the_simulation():
    def spread(seed):
        result = predict(seed=seed, k=0.2, k_cv=0.2, linf_cm=50, linf_cm_cv=0.2)
        return result.estimates["then2015_growth"].log_sd

    assert spread(1) == spread(1) != spread(2)


def test_impossible_draws_are_reported():
    estimate = predict(tmax=10, tmat_low=6, tmat_high=11).estimates["jensen1996_maturity"]
    assert "20% of the simulated inputs" in estimate.warnings[0]


def test_stocks_in_a_batch_do_not_affect_each_other():
    rows = [{"tmax": -1}, STOCK | {"k_cv": 0.2}, {"k": 0.3, "k_cv": 0.1}, {"gsi": 20}]
    stocks = [Stock(row, {}) for row in rows]
    results = predict_stocks(stocks, list(ESTIMATORS.values()), NO_EVIDENCE, 1)
    assert results[0].field == "tmax"
    assert results[2:] == [predict(**row) for row in rows[2:]]


@pytest.mark.parametrize(
    ("inputs", "taxonomy", "expected"),
    [
        (STOCK, {}, "hamel_cope2022_tmax"),
        (STOCK, SHARK, "dureuil2021_tmax"),
        ({"k": 0.2, "linf_cm": 50, "tmat": 3}, SHARK, "then2015_growth"),
        ({"k": 0.2}, {}, "hamel_cope2022_k"),
        ({"tmat": 3}, {}, "jensen1996_maturity"),
    ],
)
def test_longevity_is_recommended_first_and_growth_next(inputs, taxonomy, expected):
    assert recommend(predict(**inputs).estimates, taxonomy).estimator == expected


def test_nothing_is_recommended_from_temperature_alone():
    assert recommend(predict(temperature_c=10).estimates, {}) is None


def test_each_study_is_shown_by_its_own_choice():
    by_age = compare_studies(predict(tmax=20, k=0.2).estimates, 0.27)
    assert [s.ratio_to_recommended for s in by_age] == pytest.approx([1.167, 1, 0.717], abs=1e-3)
    by_growth = compare_studies(predict(k=0.2, linf_cm=80).estimates, 0.3)
    names = [study.estimator for study in by_growth]
    assert names == ["then2015_growth", "hamel_cope2022_k", "dureuil2021_linf"]


@settings(max_examples=250, derandomize=True, deadline=None, database=None)
@given(
    st.sampled_from([{}, STOCK, STOCK | {"lw_a": 0.01, "k_cv": 2, "t0_low": -9, "t0_high": 9}]),
    st.dictionaries(st.sampled_from(list(INPUTS)), FINITE, max_size=4),
    st.dictionaries(st.sampled_from(SPREAD_FIELDS), FINITE, max_size=1),
)
def test_no_finite_input_gives_a_crash_a_nan_or_a_negative_m(base, values, spreads):
    try:
        result = predict(**base | values | spreads)
    except InputError:
        return
    for estimate in result.estimates.values():
        json.dumps(dataclasses.asdict(estimate), allow_nan=False)
        assert estimate.m > 0
        assert estimate.low is None or 0 < estimate.low < estimate.m < estimate.high
    assert all(math.isfinite(each.value) for each in result.derived)
