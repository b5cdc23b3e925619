import math
import warnings

import numpy as np
import pandas as pd
import pytest

import natmort
from natmort import NatmortError, NatmortWarning

pytestmark = pytest.mark.filterwarnings("ignore::natmort.NatmortWarning")
COLUMNS = ["recommended", "m", "low", "high", "log_sd", "warnings", "error", "taxon"]


def growth_m(k, linf_cm):
    return 4.118 * k**0.73 * linf_cm**-0.33


def test_one_stock_gives_one_row_and_no_needless_warning():
    with warnings.catch_warnings(action="error"):
        found = natmort.predict(tmax=np.int64(30), k=None, linf_cm=float("nan"))
    assert list(found) == COLUMNS
    (row,) = found.to_dict("records")
    assert (row["recommended"], row["warnings"], row["error"]) == ("hamel_cope2022_tmax", "", None)
    assert [row["m"], row["high"]] == pytest.approx([0.18, 0.18 * math.exp(1.96 * 0.31)], 1e-4)


@pytest.mark.parametrize(
    "index",
    [
        pd.Index(["north", "south", "north", "east", "west"]),
        pd.Index([9, 2, 7, 0, 1], name="number"),
        pd.MultiIndex.from_product([["a"], range(5)]),
    ],
)
def test_a_frame_keeps_its_index_and_a_bad_row_costs_only_itself(index):
    stocks = pd.DataFrame(
        {
            "tmax": pd.array([30, None, None, None, 10], dtype="Int64"),
            "k": [np.nan, 0.2, np.nan, -1, np.nan],
            "linf_cm": [np.nan, 50, np.nan, 50, np.nan],
        },
        index=index,
    )
    before = stocks.copy()
    with pytest.warns(NatmortWarning, match="1 more like it") as caught:
        found = natmort.predict(stocks)
    pd.testing.assert_frame_equal(stocks, before)
    pd.testing.assert_index_equal(found.index, index)
    assert found["m"].tolist() == pytest.approx(
        [0.18, growth_m(0.2, 50), np.nan, np.nan, 0.54], nan_ok=True
    )
    assert found["error"].notna().tolist() == [False, False, True, True, False]
    assert [each.message.code for each in caught].count("row_error") == 1
    assert caught[0].filename == __file__


def test_headers_and_units_are_read_as_in_a_sheet():
    stocks = pd.DataFrame({"K": [0.2], "Linf (mm)": [500], "region": "north"})
    with pytest.warns(NatmortWarning) as caught:
        assert natmort.predict(stocks)["m"][0] == pytest.approx(growth_m(0.2, 50))
    notes = " ".join(str(each.message) for each in caught)
    assert "converted from mm to cm" in notes
    assert "'region'" in notes

    unsure = pd.DataFrame({"K": [0.2], "Linf": [500], "tmx": [10]})
    with pytest.raises(NatmortError, match="length_unit"):
        natmort.predict(unsure)
    with pytest.raises(NatmortError, match="looks like tmax"):
        natmort.predict(unsure, length_unit="mm")
    assert natmort.predict(unsure, length_unit="mm", columns={"tmx": "tmax"})["m"][0] == 0.54


def test_numbers_travel_at_full_precision_whatever_their_type():
    ages = [1 / 3 + 10, 1e-3, 1.234, np.float32(12.5), "25", 7]
    found = natmort.predict(pd.DataFrame({"tmax": pd.Series(ages, dtype=object)}))
    assert found["m"].tolist() == [5.4 / float(age) for age in ages]


@pytest.mark.parametrize("cell", [True, float("inf"), "old", pd.Timestamp("2020-01-01"), [3]])
def test_a_cell_that_is_no_number_is_an_error_of_its_row(cell):
    found = natmort.predict(pd.DataFrame({"tmax": [cell, 20], "k": 0.2}))
    assert found["m"].isna().tolist() == found["error"].notna().tolist() == [True, False]


def test_an_empty_frame_gives_an_empty_table():
    found = natmort.predict(pd.DataFrame({"tmax": []}))
    assert (list(found), len(found), found["m"].dtype) == (COLUMNS, 0, float)


def test_named_estimators_get_columns_and_leave_the_recommendation_alone():
    found = natmort.predict(pd.DataFrame({"tmax": [30]}), estimator="then2015_tmax")
    assert [found["m"][0], found["then2015_tmax"][0]] == pytest.approx([0.18, 4.899 * 30**-0.916])


def test_class_is_spelt_with_an_underscore():
    assert natmort.predict(tmax=30, class_="Elasmobranchii")["recommended"][0] == "dureuil2021_tmax"


def test_a_doubtful_input_is_a_python_warning_with_its_code():
    with pytest.warns(NatmortWarning, match="in mm") as caught:
        found = natmort.predict(k=0.14, linf_cm=1310)
    assert caught[0].message.code == "doubtful_input"
    assert "in mm" in found["warnings"][0]


def test_estimates_has_a_row_for_each_estimator_that_applies():
    found = natmort.estimates(tmax=30, k=0.14).set_index("estimator")
    assert found.index[found["recommended"]].tolist() == ["hamel_cope2022_tmax"]
    assert found["m"][["then2015_k", "jensen1996_k"]].tolist() == pytest.approx([0.23688, 0.21])
    assert "then2015_growth" not in found.index
    with pytest.warns(NatmortWarning, match="then2015_growth gives no estimate. Needs linf_cm"):
        natmort.estimates(tmax=30, k=0.14, estimator=["then2015_growth"])


def test_a_prior_has_its_numbers_and_its_line_and_shows_as_text_and_html():
    prior = natmort.prior(tmax=20)
    assert [prior.median, prior.log_sd] == pytest.approx([0.27, 0.31])
    assert prior.stock_synthesis.split()[2:6] == ["0.27", f"{math.log(0.27):.6g}", "0.31", "3"]
    assert prior.stock_synthesis in repr(prior)
    assert "<table" in prior._repr_html_()
    pooled = natmort.prior(tmax=20, k=0.2, estimator=("then2015_tmax", "then2015_k"), weight=[3, 1])
    assert pooled.members["weight"].tolist() == [0.75, 0.25]


def test_users_text_stays_text_in_a_notebook():
    prior = natmort.prior(tmax=20, genus="<script>")
    assert "&lt;script&gt;" in prior._repr_html_()
    assert "<script>" not in prior._repr_html_()


def test_m_at_age_and_at_length_follow_the_formula():
    stock = {"linf_cm": 100, "k": 0.2, "t0": -1, "estimator": "charnov2013"}
    curve = natmort.m_at_age(**stock, max_age=5)
    lengths = 100 * (1 - np.exp(-0.2 * (np.arange(6) + 1)))
    assert curve["m"].tolist() == pytest.approx(0.2 * (100 / lengths) ** 1.5)
    assert curve.attrs["stock_synthesis"]["charnov2013"].startswith("3 #_natM_type")
    assert natmort.m_at_length(**stock, length_cm=25)["m"].tolist() == pytest.approx([1.6])


@pytest.mark.parametrize(
    ("call", "field"),
    [
        (lambda: natmort.predict(k=-1), "k"),
        (lambda: natmort.predict(tmx=30), "tmx"),
        (lambda: natmort.predict(tmax=[10, 20]), "tmax"),
        (lambda: natmort.predict(tmax=True), "tmax"),
        (lambda: natmort.predict(tmax=3, tmat=5), "tmat"),
        (lambda: natmort.predict(), None),
        (lambda: natmort.predict({"tmax": 30}), "stocks"),
        (lambda: natmort.predict(pd.DataFrame({"tmax": [3]}), k=0.2), "k"),
        (lambda: natmort.predict(pd.DataFrame({"colour": ["red"]})), None),
        (
            lambda: natmort.predict(pd.DataFrame([[3, 4]], columns=["tmax", "tmax"])),
            "tmax (column B)",
        ),
        (lambda: natmort.predict(tmax=30, release="none"), "release"),
        (lambda: natmort.estimates(tmax=30, estimator="then2016"), "estimator"),
        (lambda: natmort.prior(length_cm=3), None),
        (lambda: natmort.m_at_age(k=0.2), "linf_cm"),
        (lambda: natmort.m_at_age(k=0.2, linf_cm=9, max_age=3, estimator="ursin1967"), "estimator"),
    ],
)
def test_bad_input_raises_the_one_exception(call, field):
    with pytest.raises(NatmortError) as raised:
        call()
    assert raised.value.field == field


def test_each_sex_goes_on_to_an_export_and_a_report(tmp_path):
    stock = {"female_tmax": 30, "male_tmax": 20, "k": 0.2, "t0": -1}
    prior = natmort.prior(**stock)
    assert (prior.median, prior.male.median) == pytest.approx((0.18, 0.27))
    assert "Males" in repr(prior)
    ages = natmort.m_at_age(**stock, max_age=9, export="ss3_3")
    row = ages.attrs["export"]["text"].splitlines()[3].split()
    assert list(map(float, row)) == pytest.approx(ages["m"][ages["sex"] == "male"], rel=1e-5)
    path = natmort.report(tmp_path / "stock.html", **stock)
    assert "for males is 0.270" in path.read_text(encoding="utf-8")


@pytest.mark.filterwarnings("ignore::natmort.NatmortWarning")
def test_a_fit_leads_on_to_a_prior():
    fit = natmort.fit("k_proportional_log", compilation="gislason2008")
    assert natmort.prior(fit=fit, k=0.2).median == pytest.approx(0.2 * fit.params["a"])
