import csv
import io
import json

import pytest
import sqlalchemy as sa

from db.spreadsheets.formula_guard import restore
from tests.api_calls import API, add_record, applied, edit, get, problem, records


def test_pages_cover_every_record_once_even_if_one_is_retracted_meanwhile(client, curator):
    page = get(client, "/records?compilation=gislason2008&limit=50&sort=-m")
    seen = [row["id"] for row in page["items"]]
    applied(edit(client, curator, f"/records/{seen[0]}", "retract"))
    while page["next"]:
        page = client.get(page["next"]).json
        seen += [row["id"] for row in page["items"]]
    assert sorted(seen) == list(range(1, 164))


def test_a_page_takes_the_same_few_queries_whatever_its_size(context, client):
    queries = []
    sa.event.listen(context.database.engine, "before_cursor_execute", lambda *_: queries.append(1))
    get(client, "/records?limit=1")
    for_one = len(queries)
    get(client, "/records?limit=170")
    assert len(queries) == 2 * for_one <= 8


def test_csv_holds_what_json_holds(client):
    response = client.get(f"{API}/records.csv?family=Lutjanidae&sort=-m")
    assert response.mimetype == "text/csv"
    lines = list(csv.DictReader(io.StringIO(response.text)))
    items = records(client, "family=Lutjanidae&sort=-m")
    assert len(lines) == len(items) == 9 + 2
    for line, item in zip(lines, items, strict=True):
        assert (int(line["id"]), float(line["m"])) == (item["id"], item["m"])
        assert line["citation"] == (item["citation"] or "")


@pytest.mark.parametrize("text", ["=1+1", "+1", "-a", "@SUM(A1)", "'=x"])
def test_exported_text_is_never_a_formula_but_numbers_stay_numbers(client, curator, text):
    add_record(client, curator, notes=text, t0=-0.5)
    (line,) = csv.DictReader(io.StringIO(client.get(f"{API}/records.csv?compilation=curated").text))
    assert line["notes"] == "'" + text
    assert (restore(line["notes"]), line["t0"]) == (text, "-0.5")


@pytest.mark.parametrize(
    ("path", "status", "field"),
    [
        ("/records?famly=Gadidae", 422, "famly"),
        ("/records.csv?sort=nope", 422, "sort"),
        ("/records.csv?release=nope", 404, "release"),
        ("/records?limit=-1", 422, "limit"),
        ("/records?limit=1&limit=2", 422, "limit"),
        ("/records?limit=20000", 413, "limit"),
        ("/records?revision=999", 404, "revision"),
        ("/records/999", 404, "id"),
        (f"/records/{10**30}", 404, "id"),
        ("/species?family=Gadidae", 422, "family"),
        ("/methods?release=nope", 404, "release"),
        ("/nothing", 404, None),
    ],
)
def test_refusals_are_problem_documents(client, path, status, field):
    assert problem(client.get(API + path), status)["field"] == field


def test_a_name_that_matches_nothing_is_pointed_out(client):
    page = get(client, "/records?species__ne=Gadus morrhua")
    assert page["total"] == 174
    assert "Gadus morrhua" in page["warnings"][0]
    (warning,) = get(client, "/records?subset=then2015_paper")["warnings"]
    assert "natmort import then2015" in warning


def test_a_facet_is_counted_under_the_other_terms(client):
    facets = get(client, "/facets?compilation=kenchington2014&habitat=pelagic")["facets"]
    assert facets["habitat"] == [
        {"value": "demersal", "count": 7},
        {"value": "pelagic", "count": 4},
    ]


def test_species_are_found_by_any_spelling_or_common_name(client):
    for query, name in (("splendes", "Beryx splendens"), ("HADDOCK", "Melanogrammus aeglefinus")):
        (found,) = get(client, f"/species?q={query}")["items"]
        assert (found["name"], found["n_records"]) == (name, 1)
        assert get(client, f"/species/{found['id']}")["records"][0]["species"] == name


def test_reference_lists(client):
    assert get(client, "/sources")["total"] == 68
    assert get(client, "/criteria")["total"] == 8
    assert {each["kind"] for each in get(client, "/methods")["items"]} == {
        "direct",
        "indirect",
        "unknown",
    }
    first = get(client, "/populations?limit=1")
    assert first["items"][0]["species"] == "Ammodytes marinus"
    assert client.get(first["next"]).json["items"][0]["species"] == "Ammodytes tobianus"


def test_the_command_gives_what_the_route_gives(client, cli):
    result = cli(
        "records", "--where", "family=Lutjanidae", "--where", "m__gt=0.14", "--sort", "-m", "--json"
    )
    assert json.loads(result.stdout) == get(client, "/records?family=Lutjanidae&m__gt=0.14&sort=-m")
    assert cli("records", "--csv").stdout_bytes == client.get(f"{API}/records.csv").data
    assert "Lutjanus vitta" in cli("records", "--where", "family=Lutjanidae").stdout


def test_the_command_refuses_a_bad_filter_and_writes_no_file(cli, tmp_path):
    result = cli("records", "--where", "subset=nope", "--output", tmp_path / "out.csv")
    assert (result.exit_code, list(tmp_path.iterdir())) == (1, [])
    assert "no saved filter" in result.stderr
