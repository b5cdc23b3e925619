import csv
import io
import itertools
import json
import math
from statistics import geometric_mean

import pytest

from estimators.taxonomic import recommendation
from estimators.taxonomic.dataset import Dataset
from service import disk_cache
from tests.conftest import cli_for, client_for

GROWTH = {"k": 0.14, "linf_cm": 60}


def get(client, route="predictions", **query):
    response = client.get(f"/api/v1/{route}", query_string=query)
    assert response.status_code == 200, response.text
    return response.json


def taxonomic_item(reply):
    return next(item for item in reply["items"] if item["estimator"] == "taxonomic")


def test_from_growth_it_is_recommended_and_names_the_relatives(then_client):
    reply = get(then_client, genus="Sebastes", **GROWTH)
    report, best = reply["taxonomic"], reply["recommended"]
    assert best["estimator"] == "taxonomic"
    assert best["m"] == taxonomic_item(reply)["m"] == math.exp(report["log_mean"])
    assert best["high"] == pytest.approx(best["m"] * math.exp(1.96 * report["log_sd"]), rel=1e-4)
    assert report["trial"]["rival"] == "then2015_growth"
    assert report["trial"]["rmse_log"] < report["trial"]["rival_rmse_log"]
    assert [each["name"] for each in report["relatives"]] == [
        *("Sebastes", "Sebastidae", "Scorpaeniformes")
    ]
    assert all(name.startswith("Sebastes ") for name in report["relatives"][0]["species"])
    # Rockfishes die far more slowly than their growth suggests.
    assert best["m"] < 0.5 * 4.118 * 0.14**0.73 * 60**-0.33
    assert "Sebastes" in best["reason"]
    assert reply["accuracy"]["taxonomic"]["log_sd"] == report["log_sd"]


def test_the_factors_lead_from_fishes_in_general_to_the_stock(then_client):
    general = get(then_client, order="Amiiformes", **GROWTH)
    rockfish = get(then_client, genus="Sebastes", **GROWTH)
    factor = math.prod(each["factor"] for each in rockfish["taxonomic"]["relatives"])
    assert taxonomic_item(general)["m"] * factor == pytest.approx(taxonomic_item(rockfish)["m"])


@pytest.mark.parametrize(
    ("taxon", "closest", "held_out"),
    [
        ({"species": "gadus  MORHUA"}, "Gadus morhua", "species"),
        ({"species": "Sebastes novus"}, "Sebastes", "species"),
        ({"genus": "Novus", "family": "lutjanidae"}, "Lutjanidae", "genus"),
        ({"family": "Novidae", "order": "Gadiformes"}, "Gadiformes", "family"),
    ],
)
def test_it_falls_back_rank_by_rank_and_is_tested_to_match(then_client, taxon, closest, held_out):
    report = get(then_client, **taxon, **GROWTH)["taxonomic"]
    assert report["relatives"][0]["name"] == closest
    assert report["trial"]["held_out"] == held_out


@pytest.mark.parametrize(
    ("stock", "expected", "why"),
    [
        ({"genus": "Sebastes", "tmax": 60}, "hamel_cope2022_tmax", "hamel_cope2022_tmax"),
        ({"genus": "Carcharhinus", "tmax": 25}, "dureuil2021_tmax", "too few"),
        ({"order": "Amiiformes", **GROWTH}, "then2015_growth", "no relative"),
    ],
)
def test_it_is_not_recommended_without_a_win(then_client, stock, expected, why):
    reply = get(then_client, **stock)
    assert reply["recommended"]["estimator"] == expected
    assert not reply["taxonomic"]["recommended"]
    assert why in reply["taxonomic"]["reason"]


def test_a_name_alone_gives_a_prior_with_the_values_used_and_their_sources(everything_client):
    prior = get(everything_client, "priors", species="canary rockfish")
    age, *others = prior["taxonomic"]["recorded"]
    assert (age["trait"], age["value"], bool(age["sources"])) == ("recorded_tmax", 84, True)
    assert [each["trait"] for each in others] == ["k", "linf_cm", "tmat"]
    assert prior["low"] < 5.4 / 84 < prior["high"]
    assert prior["log_sd"] > 0.44  # a recorded age is not passed off as the stock's own tmax
    assert "ages or tagging" in prior["members"][0]["accuracy"]["description"]


def test_what_the_user_gives_takes_the_place_of_what_is_recorded(everything_client):
    report = get(everything_client, species="Sebastes pinniger", tmat=7, **GROWTH)["taxonomic"]
    assert [each["trait"] for each in report["recorded"]] == ["recorded_tmax"]
    with_maturity = get(everything_client, species="Sebastes pinniger", tmat=7)
    assert with_maturity["recommended"]["estimator"] == "taxonomic"


@pytest.mark.parametrize(
    "species", ["Protopterus annectens", "Myxine glutinosa", "Chimaera monstrosa", "Danio rerio"]
)
def test_any_fish_that_resolves_gets_an_answer(everything_client, client, species):
    assert get(everything_client, species=species)["recommended"]["low"] > 0
    offline = get(client, species=species)
    assert bool(offline["recommended"]) is ("class" in offline["taxonomy"])


def test_the_recommendation_has_no_jump(client, then_client, everything_client):
    for each in (client, then_client, everything_client):
        for taxon in ({"genus": "Sebastes"}, {"family": "Sebastidae"}, {"genus": "Gadus"}):
            stocks = [taxon | {"k": 0.005 * 1.2**step, "linf_cm": 60} for step in range(40)]
            rows = each.post("/api/v1/predictions", json={"stocks": stocks}).json["stocks"]
            m = [row["recommended"]["m"] for row in rows]
            assert all(0.9 < high / low < 1.25 for low, high in itertools.pairwise(m))


def test_where_relatives_are_distant_and_few_it_leans_on_the_formulas_median(client):
    reply = get(client, family="Novidae", order="Gadiformes", **GROWTH)
    median = 4.118 * 0.14**0.73 * 60**-0.33 / 1.18
    assert reply["taxonomic"]["trial"]["weight"] < 0.3
    assert reply["recommended"]["m"] == pytest.approx(median, rel=0.1)


def test_a_prior_from_thens_growth_formula_is_centred_on_his_records(then_client):
    records = get(then_client, "records", subset="then2015_paper", k__gt=0, linf_cm__gt=0)["items"]
    formula = [4.118 * each["k"] ** 0.73 * each["linf_cm"] ** -0.33 for each in records]
    too_high = geometric_mean(m / each["m"] for m, each in zip(formula, records, strict=True))
    prior = get(then_client, "priors", **GROWTH)
    assert prior["median"] == pytest.approx(4.118 * 0.14**0.73 * 60**-0.33 / too_high, rel=0.01)


def test_a_taxon_alone_gives_a_rough_answer(client):
    reply = get(client, genus="Gadus")
    assert reply["taxonomic"]["traits"] == []
    assert reply["taxonomic"]["trial"]["rival"] == "mean"
    assert "rough guide" in " ".join(reply["recommended"]["warnings"])


def test_the_bundled_data_have_too_few_ages_to_use_tmax(cli):
    stock = ("--species", "Mycteroperca microlepis", "--family", "Serranidae", "--tmax", 31)
    reply = json.loads(cli("predict", *stock, "--k", 0.14, "--linf-cm", 131, "--json").stdout)
    assert reply["recommended"]["m"] == pytest.approx(5.4 / 31)
    assert "have it: tmax" in " ".join(taxonomic_item(reply)["warnings"])
    assert "taxonomic: Informed by" in cli("predict", *stock).stdout


def test_without_a_taxon_it_is_never_fitted(client, monkeypatch):
    monkeypatch.delattr(recommendation, "Dataset")
    assert get(client, **GROWTH)["taxonomic"] is None
    (skipped,) = get(client, estimator="taxonomic", **GROWTH)["skipped"]
    assert skipped["missing"] == ["species"]


def test_a_scallop_is_no_fish(client):
    reply = get(client, estimator="taxonomic", species="Placopecten magellanicus", **GROWTH)
    assert "not one" in reply["skipped"][0]["reason"]


def test_uncertain_inputs_widen_the_prior_by_the_slope(then_client):
    def item(**inputs):
        return taxonomic_item(get(then_client, genus="Lutjanus", linf_cm=60, **inputs))

    exact, vague = item(k=0.2), item(k=0.2, k_cv=0.5)
    slope = math.log(item(k=0.4)["m"] / exact["m"]) / math.log(2)
    added = abs(slope) * math.sqrt(math.log(1.25))
    assert vague["m"] == exact["m"]
    assert vague["input_spread"]["log_sd"] == pytest.approx(added, rel=0.01)
    assert vague["log_sd"] == pytest.approx(math.hypot(exact["log_sd"], added), rel=0.001)
    assert item(k_low=0.1, k_high=0.3)["m"] == pytest.approx(exact["m"])


def test_a_batch_agrees_with_single_predictions(then_client):
    stocks = [
        {"genus": "Sebastes", **GROWTH},
        {"family": "Lutjanidae", "k": -1},
        {"tmax": 20},
        {"family": "Lutjanidae", "k_cv": 0.3, **GROWTH},
        {"species": "Gadus morhua", "tmax": 20},
        {"genus": "Lutjanus", "k_low": 0.1, "k_high": 0.2, "linf_cm": 70},
        {"genus": "Clupea"},
    ]
    rows = then_client.post("/api/v1/predictions", json={"stocks": stocks}).json["stocks"]
    assert rows[1]["error"]["field"] == "k"
    for stock, row in zip(stocks, rows, strict=True):
        if not row["error"]:
            single = get(then_client, estimator="headline", **stock)
            for field in ("recommended", "items", "skipped", "taxonomic", "warnings"):
                assert row[field] == single[field]

    text = then_client.post("/api/v1/predictions.csv", json={"stocks": stocks}).text
    first = next(csv.DictReader(io.StringIO(text)))
    assert first["recommended"] == "taxonomic"
    assert float(first["m"]) == float(first["taxonomic"]) == rows[0]["recommended"]["m"]


def test_the_prior_follows_the_recommendation(then_client):
    best = get(then_client, genus="Sebastes", **GROWTH)["recommended"]
    prior = get(then_client, "priors", genus="Sebastes", **GROWTH)
    assert (prior["median"], prior["log_sd"]) == (best["m"], best["log_sd"])
    assert prior["taxonomic"]["relatives"]
    assert float(prior["stock_synthesis"].split()[3]) == pytest.approx(math.log(best["m"]), 1e-5)
    pooled = then_client.get("/api/v1/priors?genus=Sebastes&k=0.1&estimator=taxonomic,then2015_k")
    assert pooled.status_code == 422


def test_it_is_trained_once_for_each_state_of_the_database(context, tmp_path, monkeypatch):
    pools = []
    monkeypatch.setattr(disk_cache, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(
        recommendation, "Dataset", lambda *given: pools.append(1) or Dataset(*given)
    )
    client, cli = client_for(context), cli_for(context)
    assert cli("release", "create", "before").exit_code == 0
    before = get(client, genus="Gadus", **GROWTH)["taxonomic"]
    get(client, genus="Clupea", **GROWTH)
    assert len(pools) == 1

    sheet = tmp_path / "new.csv"
    sheet.write_text(
        "species,m,k,linf_cm,method,life_stage,source\n"
        "Gadus novus,0.9,0.14,60,tagging,adult,Invented 2020\n"
        "Gadus minimus,9,0.14,60,tagging,juvenile,Invented 2020\n",
        encoding="utf-8",
    )
    assert cli("import", sheet, "--compilation", "invented").exit_code == 0
    after = get(client, genus="Gadus", **GROWTH)["taxonomic"]
    assert after["n_records"] == before["n_records"] + 1
    assert after["log_mean"] > before["log_mean"]
    assert get(client, genus="Gadus", release="before", **GROWTH)["taxonomic"] == before
