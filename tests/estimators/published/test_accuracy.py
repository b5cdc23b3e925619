import numpy as np
import pandas as pd
import pytest

from estimators.errors import InputError
from estimators.published import ESTIMATORS
from estimators.published.accuracy import Evidence
from estimators.published.pooling import ASSUMED_CORRELATION, pool_estimates
from tests.estimators.published.helpers import NO_EVIDENCE, predict
from tests.shared_files import REFERENCE_TABLES, shared_file


def records(errors, **columns):
    """Species whose M is 1.5K times e to the given errors."""
    m = 0.3 * np.exp(errors)
    return pd.DataFrame({"m": m, "k": 0.2, "group": np.arange(len(m))} | columns)


@pytest.fixture(scope="module")
def then():
    table = pd.read_csv(shared_file("outside/Mlifehist_ver1.0.csv"), encoding="cp1252")
    table = table[table["M"] < 40].rename(columns={"M": "m", "K": "k"})
    return Evidence(table.assign(linf_cm=table["Linf"] / 10, group=table.index))


def pooled(names, evidence=NO_EVIDENCE, weights=None, **inputs):
    result = predict(evidence, **{"tmax": 20, "k": 0.2, "linf_cm": 80} | inputs)
    members = [result.estimates[name] for name in names]
    return pool_estimates(members, evidence, result.uncertain, weights)


def test_bias_widens_the_interval_and_is_reported():
    accuracy = Evidence(records([0.7, 0.1] * 15)).accuracy["jensen1996_k"]
    assert accuracy.basis == "database"
    assert (accuracy.measured.bias, accuracy.measured.rmse_log) == pytest.approx((0.4, 0.5))
    assert accuracy.log_sd == pytest.approx(0.5 * (30 / 28) ** 0.5)
    assert "typically 1.5 times" in accuracy.warning


def test_too_few_species_give_no_interval_however_many_records():
    accuracy = Evidence(records([0.1] * 90, group=np.arange(90) % 9)).accuracy["jensen1996_k"]
    assert (accuracy.basis, accuracy.log_sd) == (None, None)
    assert "has 9 suitable species" in accuracy.description


def test_a_much_studied_species_counts_once():
    evidence = Evidence(records([0] * 19 + [1] * 50, group=[*range(19), *[19] * 50]))
    assert evidence.accuracy["jensen1996_k"].measured.bias == pytest.approx(1 / 20)


def test_juveniles_do_not_test_an_estimator_of_adult_m():
    stages, lengths = [None] * 21 + ["juvenile"], [40] * 20 + [10, 40]
    table = records([0.1] * 20 + [3, 3], life_stage=stages, length_cm=lengths, linf_cm=50)
    accuracy = Evidence(table).accuracy
    assert accuracy["jensen1996_k"].measured.n_records == 20
    assert accuracy["charnov2013"].measured.n_records == 22


def test_an_estimator_for_one_taxon_is_tested_on_that_taxon():
    evidence = Evidence(records([0.1] * 50, family=["Lutjanidae", "Gadidae"] * 25))
    assert evidence.accuracy["ralston1987_am"].measured.n_records == 25


def test_a_published_sd_stands_but_a_worse_record_is_reported():
    accuracy = Evidence(records([2, -2] * 15)).accuracy["hamel_cope2022_k"]
    assert accuracy.log_sd == 0.85
    assert "2.00, not the published 0.9" in accuracy.warning


def test_measured_intervals_cover_new_stocks():
    generator = np.random.default_rng(3)
    evidence = Evidence(records(generator.normal(0.3, 0.6, 2000)))
    estimate = predict(evidence, k=0.2).estimates["jensen1996_k"]
    new = 0.3 * np.exp(generator.normal(0.3, 0.6, 20_000))
    assert np.mean((estimate.low < new) & (new < estimate.high)) == pytest.approx(0.95, abs=0.01)


def test_thens_data_give_hamel_and_copes_raw_sds(then):
    assert then.accuracy["hamel_cope2022_tmax"].measured.rmse_log == pytest.approx(0.44, abs=0.01)
    assert then.accuracy["hamel_cope2022_k"].measured.rmse_log == pytest.approx(0.90, abs=0.01)


def test_the_assumed_correlation_is_that_of_thens_data(then):
    measured, _ = then.correlation("hamel_cope2022_tmax", "then2015_growth")
    assert round(measured, 1) == ASSUMED_CORRELATION


@pytest.mark.parametrize(
    ("name", "model"),
    [
        ("then2015_tmax", "hoenig_nls"),
        ("then2015_tmax_inverse", "tmax_inverse"),
        ("then2015_growth", "pauly_nls_no_temperature"),
        ("then2015_k", "k_proportional"),
        ("then2015_k_linear", "k_linear"),
    ],
)
def test_reference_errors_are_those_of_the_refits_in_r(name, model):
    refits = pd.read_csv(REFERENCE_TABLES / "then2015_refits.csv", encoding="utf-8")
    refit = refits[refits["model"] == model].iloc[0]
    assert ESTIMATORS[name].error.raw_sd == round(refit["loo_rmse_log"], 2)
    assert str(refit["n"]) in ESTIMATORS[name].error.source


@pytest.mark.parametrize("weights", [None, [1, 1]])
@pytest.mark.parametrize("spread", [{}, {"tmax_cv": 0.3}])
def test_a_copy_does_not_narrow_the_prior(then, weights, spread):
    for evidence in (NO_EVIDENCE, then):
        alone = pooled(["then2015_tmax"], evidence, **spread).prior
        twice = pooled(["then2015_tmax"] * 2, evidence, weights, **spread).prior
        assert (twice.median, twice.log_sd) == pytest.approx((alone.median, alone.log_sd))


def test_three_tmax_formulas_are_one_piece_of_evidence(then):
    names = ["then2015_tmax", "then2015_tmax_inverse", "then2015_tmax_lm"]
    for evidence, basis in ((NO_EVIDENCE, "assumed"), (then, "database")):
        result = pooled(names, evidence, [1, 1, 1])
        assert result.prior.log_sd > 0.43
        assert {each.basis for each in result.correlations} == {basis}


def test_a_member_that_adds_nothing_or_disagrees_is_pointed_out():
    result = pooled(["hamel_cope2022_tmax", "hamel_cope2022_k"], k=1)
    assert result.weights == [1, 0]
    assert "no weight" in result.warnings[0]
    assert "outside the prior" in result.warnings[1]


@pytest.mark.parametrize(
    ("other", "words"), [("bayliff1967", "unknown"), ("gislason2010", "one size")]
)
def test_what_cannot_be_pooled_is_refused(other, words):
    with pytest.raises(InputError, match=words):
        pooled(["then2015_tmax", other], length_cm=30)


def test_one_measurement_counts_once_by_whichever_record_has_the_inputs():
    twice = {"group": [*range(20)] * 2, "same_measurement": [*range(20)] * 2}
    accuracy = Evidence(records([0.1] * 40, tmax=[None] * 20 + [15] * 20, **twice)).accuracy
    assert accuracy["jensen1996_k"].measured.n_records == 20
    assert accuracy["then2015_tmax"].measured.n_records == 20
