import json
import re

import pytest

from benchmarks import fishlife
from estimators.taxonomic import validation
from service.usecases.schema import AsOf
from service.usecases.taxonomic_validation import validate
from tests.shared_files import ROOT, program, shared_file


def test_on_the_bundled_data_it_says_what_to_import(cli, monkeypatch):
    monkeypatch.setattr(validation, "CASES", {("k",): "hamel_cope2022_k"})
    printed = cli("validate-taxonomic")
    assert "hamel_cope2022_k" in printed.stdout
    assert "natmort import then2015" in printed.stderr
    (row,) = json.loads(cli("validate-taxonomic", "--json").stdout)["items"]
    assert (row["test"], row["relatives_rmse_log"]) == ("database", None)


@pytest.fixture(scope="module")
def table(everything_context):
    rows = validate(everything_context, AsOf()).items
    return {(row.test, ", ".join(row.traits) or "name"): row for row in rows}


def test_from_growth_and_name_it_wins_on_each_compilation(table):
    then, other_ages, fishbase = (
        table[test, "k, linf_cm"] for test in ("species", "species_other_ages", "fishbase")
    )
    assert (then.n_records, then.published_rmse_log) == (215, pytest.approx(0.861, abs=0.001))
    assert then.rmse_log <= 0.64
    assert other_ages.rmse_log <= 0.69
    assert {then.verdict, fishbase.verdict, table["gislason2010", "k, linf_cm"].verdict} == {"win"}


def test_without_recorded_values_it_matches_the_trial_in_r(table):
    # lmer with an effect of method, trained on both compilations, in ten folds: 0.735.
    assert table["species", "k, linf_cm"].intercepts_rmse_log == pytest.approx(0.735, abs=0.015)


def test_without_tmax_the_intervals_cover_on_each_compilation(table):
    for (test, known), row in table.items():
        if test in ("species", "all_fishbase", "gislason2010") and "tmax" not in known:
            assert 0.92 <= round(row.coverage, 2) <= 0.98, (test, known)


def test_the_documented_figures_are_the_computed_ones(table):
    page = (ROOT / "docs" / "taxonomic-model.md").read_text(encoding="utf-8")
    documented = re.findall(r"\| ([\d.]+) \| \*\*([\d.]+)\*\* \| (\w+) \| (\d+)%", page)
    computed = [
        (f"{r.published_rmse_log:.2f}", f"{r.rmse_log:.2f}", r.verdict, f"{100 * r.coverage:.0f}")
        for r in table.values()
    ]
    assert len(documented) >= 12
    assert set(documented) <= set(computed)


def test_from_a_name_it_is_ahead_of_fishlife(everything_context):
    program("Rscript")
    found = fishlife.compare(everything_context, shared_file("outside/FishLife_FishBase.rda"))[
        "All"
    ]
    assert found.n_species >= 40
    assert found.rmse_log < found.baseline_rmse_log == pytest.approx(0.89, abs=0.05)
