import csv
import io
import json
import math

import pytest

from tests.shared_files import ROOT

STOCK = {"tmax": 30, "k": 0.14, "linf_cm": 131, "t0": -0.37}
OPTIONS = ("--tmax", 30, "--k", 0.14, "--linf-cm", 131, "--t0", -0.37)


@pytest.fixture
def sheet(tmp_path):
    def write(text):
        path = tmp_path / "sheet.csv"
        path.write_text(text, encoding="utf-8")
        return path

    return write


@pytest.mark.parametrize(
    ("command", "route"),
    [
        ("predict", "predictions"),
        ("prior", "priors"),
        ("m-at-age", "m-at-age"),
        ("m-at-length", "m-at-length"),
    ],
)
def test_commands_print_what_the_routes_return(cli, client, command, route):
    for flag, ending in (("--json", ""), ("--csv", ".csv")):
        expected = client.get(f"/api/v1/{route}{ending}", query_string=STOCK).text
        assert cli(command, *OPTIONS, flag).stdout.splitlines() == expected.splitlines()


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("predict", "Recommended: M = 0.18 per year (95% interval 0.098 to 0.33)"),
        ("prior", " 0.18 -1.7148 0.31 3 2 0 0 0 0 0 0 0"),
        ("m-at-age", "Skipped lorenzen1996. Needs lw_a, lw_b."),
        ("m-at-length", "gislason2010"),
    ],
)
def test_readable_output(cli, command, words):
    assert words in cli(command, *OPTIONS).stdout


def test_a_doubtful_input_is_a_warning_and_an_impossible_one_an_error(cli):
    assert "in mm" in cli("predict", "--k", 0.14, "--linf-cm", 1310).stderr
    refused = cli("predict", "--tmax", 0)
    assert (refused.exit_code, refused.stdout) == (1, "")
    assert "tmax must be above 0" in refused.stderr


def test_stock_synthesis_rows_alone(cli):
    result = cli("m-at-age", *OPTIONS, "--estimator", "charnov2013", "--stock-synthesis")
    assert len(result.stdout.splitlines()[-1].split()) == 31
    assert cli("m-at-age", *OPTIONS, "--stock-synthesis").exit_code == 2


def test_a_file_of_stocks(cli, sheet, tmp_path):
    path = sheet("name,tmax\nå,20\nb,-3\n")
    result = cli("predict", path)
    assert [row["m"] for row in csv.DictReader(io.StringIO(result.stdout))] == ["0.27", ""]
    assert result.exit_code == 0
    assert "row 3: tmax must be" in result.stderr
    assert json.loads(cli("predict", path, "--json").stdout)["failed"] == 1
    cli("predict", path, "-o", tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text(encoding="utf-8-sig") == result.stdout


def test_a_file_with_no_good_row_fails(cli, sheet):
    assert cli("predict", sheet("tmax\n-3\n")).exit_code == 1


def test_options_that_would_be_ignored_or_destructive_are_refused(cli, sheet):
    path = sheet("tmax\n20\n")
    for words in ([path, "--k", 1], ["--k", 1, "--length-unit", "mm"], [path, "-o", path]):
        assert cli("predict", *words).exit_code == 2


def test_a_direct_estimate_from_a_file(cli, sheet):
    path = sheet("Age,N\n1,90\n2,800\n3,400\n4,200\n5,100\n")
    reply = json.loads(cli("direct", "regression", path, "--full-age", 2, "--json").stdout)
    assert reply["estimate"] == pytest.approx(math.log(2))
    path = sheet("length (mm)\n400\n600\n500\n")
    growth = ("--linf-cm", 100, "--k", 0.2, "--lc-cm", 30)
    assert cli("direct", "beverton_holt", path, *growth).stdout.splitlines()[2].split()[0] == "0.5"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("age,count\n1,90\n2,\n3,40\n4,9\n", "row 3"),
        ("age,fish\n1,90\n2,60\n3,40\n4,9\n", "no column gives their counts"),
        ("age,fish\n1,90\n2,60\n3,40\n4,9\n7,1\n", "no column gives their counts"),
    ],
)
def test_a_direct_estimate_uses_all_of_a_file_or_none(cli, sheet, text, words):
    result = cli("direct", "chapman_robson", sheet(text))
    assert result.exit_code == 1
    assert words in result.stderr


def test_the_catalogue_commands(cli, client):
    assert json.loads(cli("estimators", "--json").stdout) == client.get("/api/v1/estimators").json
    assert "4.899 tmax^-0.916" in cli("estimators").stdout
    assert "SD of ln M: 0.31" in cli("estimators", "hamel_cope2022_tmax").stdout


def test_the_manuals_catalogue_is_current(cli):
    page = (ROOT / "docs" / "estimators.md").read_text(encoding="utf-8")
    advice = "Run: natmort estimators --markdown > docs/estimators.md"
    assert page == cli("estimators", "--markdown").stdout, advice
