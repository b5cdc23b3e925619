import pandas as pd
import pytest

from tests.api_calls import get
from tests.shared_files import REFERENCE_TABLES

SNAPPERS = "/comparisons?compilation=then2015&family=Lutjanidae&cv=loo"


def test_a_ranking_leaves_out_formulas_for_other_animals(then_client):
    reply = get(then_client, SNAPPERS)
    ranked = {each["id"] for each in reply["items"]}
    reasons = {each["id"]: each["reason"] for each in reply["skipped"]}
    assert {"ralston1987_am", "hoenig1983_fish", "hoenig1983_combined"} <= ranked
    for name in ("hoenig1983_molluscs", "hoenig1983_gm_cetaceans", "frisk2001", "bayliff1967"):
        assert reasons[name].startswith("It was made for")


def test_one_that_is_named_is_ranked_with_a_warning(then_client):
    (item,) = get(then_client, f"{SNAPPERS}&estimators=hoenig1983_molluscs")["items"]
    assert (item["name"], item["warning_codes"][0]) == ("Hoenig 1983, molluscs", "other_taxa")


def test_the_scatter_matrix_has_thens_correlations(then_client):
    reply = get(then_client, "/correlations?subset=then2015_paper")
    r = {(each["y"], each["x"]): each["r"] for each in reply["items"]}
    assert len(r) == 10
    assert (r["m", "tmax"], r["m", "k"]) == pytest.approx((-0.92, 0.61), abs=0.0051)


def test_an_empty_selection_has_no_correlations(client):
    reply = get(client, "/correlations?m__gt=9000&variables=m,k")
    assert reply["items"] == [{"x": "k", "y": "m", "n": 0, "r": None, "trend": []}]


def test_smoothed_residuals_show_where_a_model_is_biased(then_client):
    # Then et al.: the two-parameter K model cannot give a low M, and so overestimates there.
    fit = get(then_client, "/fits/k_linear?subset=then2015_paper&detail=true&cv=none")
    lowest_fitted, residual = fit["smoothed_residuals"]["residual_log"][0]
    assert lowest_fitted == pytest.approx(min(each["fitted"] for each in fit["records"]))
    assert residual < -0.2


def test_kenchingtons_scorecard_is_that_of_his_printed_table(client):
    known = pd.read_csv(REFERENCE_TABLES / "kenchington2014.csv").set_index("species")
    cells = pd.read_csv(REFERENCE_TABLES / "published_values.csv")
    cells = cells.join(known[["m", "m_low", "m_high"]], "stock")
    cells = cells[cells["source"].str.contains("Table 3") & cells["length_cm"].isna()]
    low, high = (cells["m"].fillna(cells[end]) for end in ("m_low", "m_high"))
    counts = cells["printed_m"].between(low / 2, 2 * high).groupby(cells["estimator"]).sum()
    reply = get(client, "/reproduction?paper=kenchington2014")
    assert {each["model"]: each["published"] for each in reply["items"]} == counts.to_dict()
    assert reply["mismatches"] == 0
