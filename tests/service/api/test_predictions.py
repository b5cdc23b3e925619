import csv
import io
from datetime import UTC, datetime

import pytest

from db import schema
from db.importers.formats import read_batch
from db.importers.loading import load
from db.importers.request import ImportFile
from db.versioning.revisions import Signature, revise
from db.versioning.snapshot import latest_revision
from estimators.published import ESTIMATORS
from estimators.published.inputs import INPUTS
from tests.conftest import THEN
from tests.shared_files import REFERENCE_TABLES, shared_file

GAG = {
    "Gulf of Mexico": {"linf_cm": 131, "k": 0.14, "t0": -0.37, "lw_a": 1e-5, "lw_b": 3.03},
    "South Atlantic": {"linf_cm": 105, "k": 0.24, "t0": -0.48, "lw_a": 1.8e-5, "lw_b": 2.94},
}
GROWTH = {"linf_cm": 131, "k": 0.14, "t0": -0.37, "tmax": 30}


def get(client, path, status=200, **query):
    response = client.get(f"/api/v1/{path}", query_string=query)
    assert response.status_code == status, response.text
    return list(csv.DictReader(io.StringIO(response.text))) if ".csv" in path else response.json


def by_estimator(items):
    return {item["estimator"]: item for item in items}


def test_every_printed_value_is_reproduced(client):
    with (REFERENCE_TABLES / "published_values.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 457
    for row in rows:
        inputs = {name: value for name, value in row.items() if name in INPUTS and value}
        (item,) = get(client, "predictions", estimator=row["estimator"], **inputs)["items"]
        assert item["m"] == pytest.approx(float(row["printed_m"]), abs=0.0101), row


def test_a_prediction_accounts_for_every_estimator(client):
    reply = get(client, "predictions", tmax=30, k=0.14)
    assert by_estimator(reply["items"] + reply["skipped"]).keys() == ESTIMATORS.keys()
    assert reply["recommended"]["estimator"] == "hamel_cope2022_tmax"
    assert reply["recommended"]["m"] == pytest.approx(0.18)
    assert len(reply["studies"]) == 3


def test_a_new_database_admits_to_too_few_records(client):
    reply = get(client, "predictions", tmax=30)
    assert by_estimator(reply["items"])["hoenig1983_fish"]["low"] is None
    assert "has 8 suitable species" in reply["accuracy"]["hoenig1983_fish"]["description"]
    assert reply["accuracy"]["then2015_tmax"]["basis"] == "reference"
    assert "import then2015" in reply["evidence"]["advice"]


def test_thens_records_measure_the_errors(then_client):
    reply = get(then_client, "predictions", tmax=30)
    accuracy = reply["accuracy"]["then2015_tmax"]
    assert accuracy["basis"] == "database"
    assert accuracy["measured"]["in_sample"] > 200
    assert accuracy["log_sd"] == pytest.approx(0.462, abs=0.015)  # leave-one-out, in R
    assert "typically 1.4 times" in by_estimator(reply["items"])["dureuil2021_tmax"]["warnings"][0]


def test_every_compilation_together_gives_finite_errors(full_client):
    measured = [item["accuracy"]["measured"] for item in get(full_client, "estimators")["items"]]
    errors = [each["rmse_log"] for each in measured if each]
    assert len(errors) > 40
    assert all(0.3 < error < 5 for error in errors)


def test_errors_follow_the_data_unless_a_release_pins_them(context, client):
    before = get(client, "predictions", k=0.2)["accuracy"]
    with context.database.write() as connection:
        frozen = {"name": "v1", "revision_id": latest_revision(connection), "content_hash": "-"}
        made = {"id": 1, "created_at": datetime.now(UTC), "author": "tests"}
        connection.execute(schema.release.insert().values(frozen | made))
        with revise(connection, "import", Signature("tests", "More records.")) as revision:
            load(revision, read_batch(ImportFile(shared_file(THEN).read_bytes())))
    now = get(client, "predictions", k=0.2)["accuracy"]
    assert now["then2015_k"]["measured"]["n_species"] > 200
    assert get(client, "predictions", k=0.2, release="v1")["accuracy"] == before != now
    assert get(client, "predictions", 404, k=0.2, release="v2")["field"] == "release"


@pytest.mark.parametrize(
    ("taxon", "warned"),
    [
        ({"species": "gadus MORHUA"}, True),
        ({"species": "Gadus novus"}, True),
        ({"genus": "Lutjanus"}, False),
    ],
)
def test_the_taxonomy_is_completed_for_a_snapper_formula(client, taxon, warned):
    reply = get(client, "predictions", k=0.2, estimator="ralston1987_am", **taxon)
    assert reply["taxonomy"]["class"] == "Actinopterygii"
    assert bool(reply["items"][0]["warnings"]) == warned


def test_a_shark_is_recognised_by_its_order(client):
    reply = get(client, "predictions", tmax=40, order="Squaliformes")
    assert reply["recommended"]["estimator"] == "dureuil2021_tmax"


@pytest.mark.parametrize(
    ("taxon", "words"),
    [
        ({"species": "cod"}, "Which is it?"),
        ({"species": "Nullum nomen"}, "does not know"),
        ({"genus": "Gadus", "family": "Lutjanidae"}, "Gadidae"),
    ],
)
def test_a_doubtful_taxon_is_a_warning(client, taxon, words):
    assert words in get(client, "predictions", tmax=9, **taxon)["warnings"][0]


@pytest.mark.parametrize(
    ("path", "query", "field", "words"),
    [
        ("predictions", {"tmx": 30, "k": 0.1}, "tmx", "'tmax'"),
        ("predictions", {"linf": 30, "k": 0.1}, "linf", "'linf_cm'"),
        ("predictions", {"tmax": -1}, "tmax", "above 0"),
        ("predictions", {"tmax": "nan"}, "tmax", "finite"),
        ("predictions", {}, None, "at least one input"),
        ("predictions", {"tmax": 9, "estimator": "then_tmax"}, "estimator", "Did you mean"),
        ("predictions", {"tmax": 9, "estimator": "myers_doyle1983"}, "estimator", "no usable"),
        ("priors", {"tmax": 9, "estimator": "then2015_k"}, "k", "Needs k"),
        ("priors", {"tmax": 9, "weight": [1, 2]}, "weight", "one weight"),
        ("m-at-age", {"k": 0.1, "tmax": 9}, "linf_cm", "growth curve"),
        ("m-at-age", {"k": 0.1, "linf_cm": 50}, "max_age", "plus group"),
        ("m-at-age", GROWTH | {"adult_m": 0.2}, "reference_age", "one reference"),
        ("m-at-age", GROWTH | {"reference_age": 5}, "adult_m", "scale to"),
        ("m-at-age", GROWTH | {"mean_from_age": 9, "mean_to_age": 3}, "mean_from_age", "backwards"),
        ("m-at-age", GROWTH | {"estimator": "then2015_k"}, "estimator", "does not vary"),
        ("m-at-age", GROWTH | {"estimator": "recommended"}, "estimator", "by size"),
    ],
)
def test_a_refusal_names_its_field_and_cause(client, path, query, field, words):
    problem = get(client, path, 422, **query)
    assert problem["field"] == field
    assert words in problem["detail"]


def test_the_csv_twin_has_the_same_numbers(client):
    items = by_estimator(get(client, "predictions", tmax=30)["items"])
    rows = get(client, "predictions.csv", tmax=30)
    assert {r["estimator"]: float(r["m"]) for r in rows if r["m"]} == {
        name: item["m"] for name, item in items.items()
    }
    assert [r["estimator"] for r in rows if r["recommended"] == "TRUE"] == ["hamel_cope2022_tmax"]


def test_the_prior_for_a_tmax_of_20(client):
    prior = get(client, "priors", tmax=20)
    found = [prior[name] for name in ("median", "mean", "log_mean", "log_sd")]
    assert found == pytest.approx([0.27, 0.283290, -1.309333, 0.31], rel=1e-5)
    assert prior["stock_synthesis"].split()[3:6] == ["-1.30933", "0.31", "3"]
    assert get(client, "priors.csv", tmax=20)[0]["stock_synthesis"] == prior["stock_synthesis"]


def test_pooling_a_copy_does_not_narrow_the_prior(client):
    prior = get(client, "priors", tmax=20, estimator=["hamel_cope2022_tmax"] * 2, weight=[1, 1])
    assert prior["log_sd"] == pytest.approx(0.31)


def test_an_estimator_of_unknown_error_makes_a_prior_with_ones_own_sd(client):
    prior = get(client, "priors", tmax=20, estimator="sekharan1975", log_sd=0.5)
    assert (prior["median"], prior["log_sd"]) == pytest.approx((0.23, 0.5))


@pytest.mark.parametrize(
    ("stock", "lorenzen", "peterson"),
    [("Gulf of Mexico", 0.19, 0.27), ("South Atlantic", 0.21, 0.28)],
)
def test_the_gag_papers_averages(client, stock, lorenzen, peterson):
    inputs = GAG[stock] | {"lw_a": GAG[stock]["lw_a"] * 10 ** GAG[stock]["lw_b"]}  # from mm
    curves = by_estimator(
        get(client, "m-at-age", mean_from_age=3, mean_to_age=30, **inputs)["items"]
    )
    assert round(curves["lorenzen1996"]["mean_m"], 2) == lorenzen
    assert round(curves["peterson_wroblewski1984"]["mean_m"], 2) == peterson


def test_stock_synthesis_rows_run_from_age_0_to_the_plus_group(client):
    query = GROWTH | {"estimator": "charnov2013", "adult_m": 0.15, "reference_age": 10}
    (curve,) = get(client, "m-at-age", max_age=20, sexes=2, **query)["items"]
    kind, _, females, males = curve["stock_synthesis"].splitlines()
    assert kind.startswith("3 #")
    assert females == males
    assert (len(males.split()), males.split()[10]) == (21, "0.15")
    rows = get(client, "m-at-age.csv", **query)
    assert [row["age"] for row in rows] == [str(age) for age in range(31)]


def test_no_stock_synthesis_row_is_written_with_a_gap(client):
    reply = get(client, "m-at-age", k=0.2, linf_cm=50, tmax=9, estimator="charnov2013")
    assert reply["items"][0]["stock_synthesis"] is None
    assert "mid_year" in reply["warnings"][-1]


def test_m_at_length_scaled_at_a_length(client):
    query = {"linf_cm": 100, "k": 0.1, "estimator": "charnov2013", "length_cm": [20, 80]}
    rows = get(client, "m-at-length.csv", adult_m=0.2, reference_length_cm=80, **query)
    assert [float(row["m"]) for row in rows] == pytest.approx([1.6, 0.2])


def test_m_at_length_from_weight_alone(client):
    reply = get(client, "m-at-length", lw_a=0.01, lw_b=3, length_cm=10, estimator="ursin1967")
    assert reply["items"][0]["points"][0]["m"] == pytest.approx(0.464515, rel=1e-5)


def test_the_catalogue(client):
    catalogue = get(client, "estimators")
    assert [item["id"] for item in catalogue["items"]] == list(ESTIMATORS)
    assert "myers_doyle1983" in catalogue["not_implemented"]
    assert get(client, "estimators/then2015_growth")["units"] == {"k": "per year", "linf_cm": "cm"}
    assert "then2015_growth" in get(client, "estimators/then2015_growt", 404)["detail"]
    assert len(get(client, "estimators.csv")) == len(ESTIMATORS)
