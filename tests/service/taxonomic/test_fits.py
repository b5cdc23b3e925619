import csv
import io
import math

import pytest

from tests.conftest import bearer, cli_for, client_for

PAPER = "subset=then2015_paper&tmax__isnull=false"
STOCKS = [
    {"k": 0.14, "linf_cm": 60, "species": "Sebastes mystinus"},
    {"tmax": 30, "family": "Lutjanidae"},
    {"k": 0.3, "genus": "Gadus", "family": "Lutjanidae"},
    {"genus": "Novus"},
]


def get(client, path):
    response = client.get(f"/api/v1/{path}")
    assert response.status_code == 200, response.text
    return response.json


@pytest.mark.parametrize(("traits", "most"), [("k,linf_cm", 0.74), ("tmax,k,linf_cm", 0.445)])
def test_it_is_as_good_as_lmer_on_thens_records(then_client, traits, most):
    fit = get(then_client, f"fits/taxonomic?{PAPER}&traits={traits}&cv=loo")
    assert fit["n"] == 215
    assert fit["in_sample"]["rmse_log"] < fit["cv"]["rmse_log"] <= most
    assert 0.92 <= fit["cv"]["coverage"] <= 0.98
    assert sum(fit["taxonomic"]["design_weights"].values()) == pytest.approx(1)


def test_the_equation_is_the_prediction_for_a_fish_of_no_known_taxon(client):
    stock = "k:0.3,linf_cm:50,temperature_c:-1"
    fit = get(client, f"fits/taxonomic?traits=temperature_c,k,linf_cm&cv=none&predict={stock}")
    a, b, c, d = (each["estimate"] for each in fit["coefficients"].values())
    expected = math.exp(a + b * math.log(0.3) + c * math.log(50) - d)
    assert fit["predictions"][0]["m"] == pytest.approx(expected)
    assert get(client, fit["url"].removeprefix("/api/v1/"))["predictions"] == []
    assert "traits=" in fit["url"]


def test_each_stock_is_predicted_from_the_traits_that_it_has(then_client):
    body = {"model": "taxonomic", "filter": {"subset": "then2015_paper"}, "cv": "none"}
    mixed = then_client.post("/api/v1/fits", json=body | {"predict": STOCKS}).json["predictions"]
    assert [each["taxonomic"]["traits"] for each in mixed] == [
        ["k", "linf_cm"],
        ["tmax"],
        ["k"],
        [],
    ]
    fixed = then_client.post("/api/v1/fits", json=body | {"traits": "tmax", "predict": STOCKS[1:2]})
    assert fixed.json["predictions"][0]["m"] == pytest.approx(mixed[1]["m"])
    assert "Sebastidae" in mixed[0]["taxonomic"]["summary"]
    assert mixed[2]["warnings"] == [
        "The database has Gadus in Gadidae, not in Lutjanidae. Gadidae is used."
    ]
    assert mixed[3]["warning_codes"] == ["unknown_taxon", "no_relatives"]


@pytest.mark.parametrize("cv", ["loo", "5"])
def test_records_of_every_mix_are_held_out(then_client, cv):
    fit = get(then_client, f"fits/taxonomic?compilation=then2015&order=Perciformes&cv={cv}")
    assert fit["taxonomic"]["n_records"] < fit["n"]
    assert fit["in_sample"]["rmse_log"] < fit["cv"]["rmse_log"] < 0.6
    assert fit["cv"]["repeats"] == 1


def test_relatives_traits_enter_once_fishbase_is_imported(full_client):
    query = f"fits/taxonomic?{PAPER}&traits=none&cv=none&detail=true&predict=genus:Merluccius"
    fit = get(full_client, query)
    assert "usual ln K of relatives" in fit["equation"]
    assert "data hash does not cover" in fit["methods"]
    studied = fit["predictions"][0]["taxonomic"]["studied_relatives"]
    assert ("k", "Merluccius") in [(each["trait"], each["name"]) for each in studied]


@pytest.mark.parametrize("cv", ["loo", "10"])
def test_the_form_with_recorded_ages_shows_what_methods_do(everything_client, cv):
    stock = "predict=k:0.14,linf_cm:60,species:canary rockfish"
    fit = get(
        everything_client,
        f"fits/taxonomic?subset=core&traits=k,linf_cm,recorded_tmax&cv={cv}&{stock}",
    )
    lengths = next(each for each in fit["taxonomic"]["methods"] if each["kind"] == "lengths")
    # lmer gave 0.50 in ln M, with a standard error of 0.10.
    assert math.log(lengths["factor"]) == pytest.approx(0.5, abs=0.15)
    assert fit["in_sample"]["rmse_log"] < fit["cv"]["rmse_log"] < 0.68
    assert fit["predictions"][0]["taxonomic"]["recorded"][0]["value"] == 84


def test_without_recorded_ages_that_form_says_what_to_import(client):
    fit = get(client, "fits/taxonomic?traits=recorded_tmax&cv=loo")
    assert "data_not_imported" in fit["warning_codes"]


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("traits=kk", "Choose from tmax"),
        ("traits=none,k", "cannot be combined"),
        ("traits=k&predict=genus:Gadus", "lacks k"),
        ("traits=k&genus=Gadus", "at least 8 species"),
        ("family=Nowhereidae", "the selection has 0"),
        ("traits=k&bootstrap=100", "cannot be bootstrapped"),
    ],
)
def test_refusals_name_their_cause(client, query, cause):
    response = client.get(f"/api/v1/fits/taxonomic?{query}")
    assert response.status_code == 422
    assert cause in response.json["detail"]


def test_it_is_ranked_on_the_common_inputs(then_client):
    query = f"{PAPER}&models=taxonomic,pauly_lm_no_temperature&estimators=then2015_growth&cv=loo"
    first, *others = get(then_client, f"comparisons?{query}")["items"]
    assert (first["id"], first["inputs"], len(others)) == ("taxonomic", ["k", "linf_cm"], 2)


def test_a_saved_fit_predicts_the_same_after_the_data_change(context, tmp_path):
    client = client_for(context)
    body = {"model": "taxonomic", "cv": "none", "predict": STOCKS}
    live = client.post("/api/v1/fits", json=body).json["predictions"]
    headers = bearer(context, "someone", "contributor")
    assert client.post("/api/v1/saved-fits", json=body | {"name": "kept"}, headers=headers).json
    sheet = tmp_path / "new.csv"
    sheet.write_text(
        "species,family,m,method,source\nNovus unus,Gadidae,2,tagging,Invented 2020\n",
        encoding="utf-8",
    )
    assert cli_for(context)("import", sheet, "--compilation", "invented").exit_code == 0
    assert client.post("/api/v1/fits", json=body).json["predictions"] != live
    saved = client.post("/api/v1/saved-fits/kept/predictions", json={"predict": STOCKS})
    assert saved.json["predictions"] == live


def test_the_command_names_the_relatives(cli):
    words = ("fit", "taxonomic", "--traits", "k", "--cv", "loo", "--predict", "k=0.2,genus=Gadus")
    printed = cli(*words).stdout
    assert "species of Gadidae" in printed
    assert "intervals cover" in printed
    (row,) = csv.DictReader(io.StringIO(cli(*words, "--csv").stdout))
    assert "species of Gadidae" in row["relatives"]
    assert math.exp(float(row["log_mean"])) == pytest.approx(float(row["m"]))
