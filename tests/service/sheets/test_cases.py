"""Each file of tests/cases gives its right result, through the command line."""

import json

import pytest

from tests.shared_files import ROOT

SHEETS, AGES = (ROOT / "tests" / "cases" / name for name in ("sheets", "ages"))
IMPORT = ("--method", "tagging", "--compilation", "mine")


def stocks(cli, name, *options):
    result = cli("predict", SHEETS / name, "--json", *options)
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)["stocks"]


def records(client):
    return client.get("/api/v1/records?compilation=mine").json["items"]


def catch_curve(cli, name, *options):
    return json.loads(cli("direct", "chapman_robson", AGES / name, "--json", *options).stdout)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("age_unit_column.csv", [3.6, 0.45]),
        ("maximum_age_observed.csv", [0.06]),
        ("lmax.csv", [4.118 * 0.3**0.73 * 80**-0.33]),
        ("long_format.csv", [0.09, 0.06]),
        ("parameters_in_rows.csv", [0.12]),
        ("stocks_in_columns.csv", [0.216, 0.45]),
        ("unknown_habitat.csv", [0.135]),
    ],
)
def test_predictions(cli, name, expected):
    found = [each["recommended"]["m"] for each in stocks(cli, name)]
    assert found == pytest.approx(expected, rel=0.02 if name == "lmax.csv" else 1e-9)


@pytest.mark.parametrize(
    ("command", "name", "words"),
    [
        ("predict", "footnote_superscript.xlsx", "footnote"),
        ("import", "footnote_superscript_import.xlsx", "footnote"),
        ("predict", "tmin_tmax.csv", "is a temperature"),
        ("import", "tmin_tmax.csv", "'Tmax=ignore'"),
        ("import", "males_under_M.xlsx", "No column gives M"),
        ("import", "m_percent.csv", "instantaneous"),
        ("import", "missing_code.csv", "code for unknown"),
        ("import", "lw_a_in_mm.csv", "10^lw_b"),
        ("import", "blank_m.csv", "--skip-bad-rows"),
    ],
)
def test_refusals(cli, client, command, name, words):
    result = cli(command, SHEETS / name, *(IMPORT if command == "import" else ()))
    assert (result.exit_code, records(client)) == (1, [])
    assert words in result.stderr
    assert "(%)=m" not in result.stderr


def test_units_in_a_group_header(cli, client):
    cli("import", SHEETS / "units_in_group_header.xlsx", *IMPORT)
    (record,) = records(client)
    assert [record[name] for name in ("tmax", "tmat", "m", "k")] == [1.5, 0.5, 2.4, 1.2]


def test_bad_rows_are_skipped_and_listed(cli, client):
    result = cli("import", SHEETS / "blank_m.csv", *IMPORT, "--skip-bad-rows")
    assert [each["m"] for each in records(client)] == [0.2, 0.4]
    assert "row 3, column 'M': M is missing" in result.stdout


def test_dry_weight(cli):
    (stock,) = stocks(cli, "dry_weight.csv", "--estimator", "mccoy_gillooly2008")
    assert stock["items"][0]["m"] == pytest.approx(0.366, abs=5e-4)
    assert cli("predict", SHEETS / "dry_weight.csv", "--column", "dry_weight_g=weight_g").exit_code


def test_a_length_cannot_be_mapped_to_an_age(cli):
    assert "names a length" in cli("predict", SHEETS / "lmax.csv", "--column", "lmax=tmax").stderr


def test_row_numbers_are_no_order_and_the_names_are_used(cli, tmp_path):
    same = tmp_path / "same.csv"
    text = (SHEETS / "order_is_a_row_number.csv").read_text(encoding="utf-8")
    same.write_text(text.replace("order,name", "row,species"), encoding="utf-8")
    found, expected = stocks(cli, "order_is_a_row_number.csv"), stocks(cli, same)
    assert found[0]["taxonomic"]
    assert [each | {"name": None} for each in found] == expected


def test_two_values_of_a_parameter_are_a_range(cli):
    (stock,) = stocks(cli, "parameters_in_rows.csv", "--length-unit", "cm")
    middles = {each["field"]: each["value"] for each in stock["derived"]}
    assert middles == pytest.approx({"k": 0.15, "linf_cm": 62})


def test_an_odd_habitat_is_a_warning(cli):
    assert "input_not_used" in stocks(cli, "unknown_habitat.csv")[0]["warning_codes"]


@pytest.mark.parametrize(
    "words",
    [
        ("prior", "--tmax", 25, "--tmax", 40),
        ("predict", "--k=0.1", "--t0", -0.4, "--k", 0.2),
        ("direct", "regression", AGES / "truncated.csv", "--full-age", 3, "--full-age", 4),
        ("records", "-o", "a.csv", "--output", "b.csv"),
    ],
)
def test_an_option_with_two_values_is_refused(cli, words):
    result = cli(*words)
    assert (result.exit_code, result.stdout) == (2, "")
    assert "more than once" in result.stderr


def test_an_option_may_repeat_its_value_as_in_the_api(cli):
    assert cli("prior", "--tmax", 25, "--tmax", 25).exit_code == 0


@pytest.mark.parametrize(
    ("name", "options", "z", "n"),
    [
        ("count_named_abundance.csv", ["--pool"], 0.5800, 203),
        ("count_named_abundance.csv", ["--column", "lake=ignore"], 0.5800, 203),
        ("ages_in_columns.csv", [], 0.7340, 131),
        ("na_at_the_ends.csv", ["--column", "numF=count"], 0.7244, 52),
        ("truncated.csv", ["--full-age", 3, "--last-age", 10], 0.1491, 699),
        ("plus_group.csv", [], 0.5381, 2633),
        ("thousands_points.xlsx", ["--full-age", 4, "--decimal", "comma"], 0.5911, 2573),
    ],
)
def test_catch_curves(cli, name, options, z, n):
    reply = catch_curve(cli, name, *options)
    assert (reply["estimate"], reply["n"]) == (pytest.approx(z, abs=5e-5), n)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("count_named_abundance.csv", "--by lake"),
        ("two_species.csv", "--by species"),
        ("na_at_the_ends.csv", "--by sex"),
        ("thousands_points.xlsx", "decimal option"),
    ],
)
def test_age_files_that_need_an_option(cli, name, words):
    result = cli("direct", "chapman_robson", AGES / name)
    assert (result.exit_code, result.stdout) == (1, "")
    assert words in result.stderr


def test_an_estimate_for_each_species(cli):
    groups = catch_curve(cli, "two_species.csv", "--by", "species")["groups"]
    found = {each["group"]["species"]: each["estimate"] for each in groups}
    assert found == pytest.approx({"quick minnow": 0.7458, "slow perch": 0.1281}, abs=5e-5)


def test_cut_off_ages_are_not_blamed_on_recruitment(cli):
    codes = catch_curve(cli, "truncated.csv", "--full-age", 3)["warning_codes"]
    assert codes == ["truncated_ages", "estimates_z"]
