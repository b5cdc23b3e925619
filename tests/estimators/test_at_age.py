import dataclasses
import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estimators.at_age import Curve, GrowthPath, Reference
from estimators.errors import InputError
from estimators.published import ESTIMATORS
from estimators.published.prediction import Stock
from tests.estimators.published.helpers import FINITE, NO_EVIDENCE

# Half of the remaining length is gained each year: 50, 75 and 87.5 cm at ages 0, 1 and 2.
HALVING = {"linf_cm": 100, "k": math.log(2), "t0": -1}


def curve(name, inputs, reference=None, axis="age", values=(0, 1, 2), mid_year=False):
    path = GrowthPath(Stock(inputs, {}), axis, values, mid_year)
    return path.curve(ESTIMATORS[name], NO_EVIDENCE.accuracy[name], reference)


def test_m_and_survivorship_follow_the_growth_curve():
    points = curve("charnov2013", HALVING).points
    assert [point.length_cm for point in points] == pytest.approx([50, 75, 87.5])
    assert [point.m for point in points[:2]] == pytest.approx([1.960516, 1.067170])
    assert [point.survivorship for point in points] == pytest.approx([1, 0.140786, 0.0484276], 1e-5)


def test_scaling_to_a_reference_age_keeps_the_shape_and_drops_the_interval():
    assert curve("gislason2010", HALVING).points[0].low is not None
    points = curve("gislason2010", HALVING, Reference("age", [1], adult_m=0.2)).points
    assert [point.m for point in points[:2]] == pytest.approx([0.2 * 1.5**1.61, 0.2])
    assert points[0].low is None


def test_scaling_to_a_mean_over_ages():
    points = curve("charnov2013", HALVING, Reference("age", [1, 2], adult_m=0.15)).points
    assert (points[1].m + points[2].m) / 2 == pytest.approx(0.15)


def test_m_at_length_needs_no_t0():
    points = curve("charnov2013", {"linf_cm": 100, "k": 0.1}, axis="length_cm", values=[25]).points
    assert (points[0].m, points[0].age) == (pytest.approx(0.8), None)


def test_an_age_without_a_length_has_no_m_unless_taken_at_mid_year():
    inputs = HALVING | {"t0": 0}
    at_birthday = curve("charnov2013", inputs)
    assert (at_birthday.points[0].m, at_birthday.points[1].survivorship) == (None, 1)
    assert "no M at age 0" in at_birthday.warnings[0]
    first = curve("charnov2013", inputs, mid_year=True).points[0]
    assert (first.age, first.length_cm) == (0, pytest.approx(29.28932))


def test_a_skipped_curve_names_what_can_be_supplied():
    assert curve("lorenzen1996", HALVING).missing == ["lw_a", "lw_b"]


@settings(max_examples=80, derandomize=True, deadline=None, database=None)
@given(st.dictionaries(st.sampled_from([*HALVING, "lw_a", "lw_b", "tmax"]), FINITE, max_size=3))
def test_no_finite_input_gives_a_crash_a_nan_or_a_negative_m(values):
    stock = Stock(HALVING | {"lw_a": 0.01, "lw_b": 3, "tmax": 20} | values, {})
    try:
        path = GrowthPath(stock, "age", range(0, 40, 8))
    except InputError:
        return
    for name in (name for name, estimator in ESTIMATORS.items() if estimator.by_size):
        result = path.curve(ESTIMATORS[name], NO_EVIDENCE.accuracy[name])
        json.dumps(dataclasses.asdict(result), allow_nan=False)
        assert not isinstance(result, Curve) or all(p.m is None or p.m > 0 for p in result.points)
