import numpy as np
import pandas as pd
import pytest

from estimators.errors import InputError
from estimators.published import ESTIMATORS, growth, longevity, maturity, reproduction, size
from estimators.published.inputs import INPUTS
from tests.estimators.published.reference_values import FROM_R, STOCK
from tests.shared_files import REFERENCE_TABLES


@pytest.mark.parametrize(("name", "expected"), FROM_R.items())
def test_agrees_with_r(name, expected):
    assert ESTIMATORS[name].evaluate(STOCK) == pytest.approx(expected, rel=1e-5)


def test_every_estimator_has_a_printed_or_an_independent_value():
    printed = pd.read_csv(REFERENCE_TABLES / "published_values.csv", encoding="utf-8")
    assert set(ESTIMATORS) == set(FROM_R) | set(printed["estimator"])


def test_ids_are_unique():
    families = (growth, longevity, maturity, reproduction, size)
    assert sum(len(family.DECLARED) for family in families) == len(ESTIMATORS)


def test_declarations_name_only_known_inputs():
    for estimator in ESTIMATORS.values():
        assert set(estimator.valid_range) <= set(estimator.uses) <= set(INPUTS)
        assert estimator.by_size == bool({"length_cm", "weight_g", "age"} & set(estimator.inputs))


def test_evaluate_gives_nan_for_unknown_inputs_and_negative_results():
    m = ESTIMATORS["rikhter_efanov1976_maturity"].evaluate({"tmat": np.array([1, np.nan, 24])})
    np.testing.assert_allclose(m, [1.366, np.nan, np.nan])


def test_evaluate_names_a_missing_column():
    with pytest.raises(InputError, match="needs linf_cm"):
        ESTIMATORS["then2015_growth"].evaluate({"k": np.ones(2)})


def test_an_optional_input_falls_back_row_by_row():
    m = ESTIMATORS["tanaka1960"].evaluate({"tmax": [10, 10], "survival": [0.01, np.nan]})
    np.testing.assert_allclose(m, [0.460517, 0.299573], rtol=1e-5)


def test_chen_watanabe_rises_in_old_age_and_needs_a_negative_t0():
    m = ESTIMATORS["chen_watanabe1989"].evaluate(
        {"age": [18, 60, 3, 3], "k": 0.2, "t0": [-0.5, -0.5, 0, 0.4]}
    )
    np.testing.assert_allclose(m, [0.2112686, np.nan, np.nan, np.nan], rtol=1e-6)


@pytest.mark.parametrize("variant", ["continuous", "integer"])
def test_kenchington_solves_its_equation_or_has_no_root(variant):
    generator = np.random.default_rng(1)
    span, n = 10 ** generator.uniform(-1, 2.5, 500), 10 ** generator.uniform(0, 8, 500)
    estimator = ESTIMATORS[f"kenchington2014_{variant}"]
    z = estimator.evaluate({"tmax": span + 2, "tc": 2, "n_effective": n})
    inner = z if variant == "continuous" else 1 - np.exp(-z)
    expected = np.where(2 * n > span, span, np.nan)
    np.testing.assert_allclose(np.log(2 * n * inner + 1) / z, expected, rtol=1e-8)
