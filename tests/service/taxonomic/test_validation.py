import json
import re

import pytest

from estimators.taxonomic import validation
from service.usecases.schema import AsOf
from service.usecases.taxonomic_validation import validate
from tests.shared_files import ROOT


def test_on_the_bundled_data_it_says_what_to_import(cli, monkeypatch):
    monkeypatch.setattr(validation, "CASES", {("k",): "hamel_cope2022_k"})
    printed = cli("validate-taxonomic")
    assert "hamel_cope2022_k" in printed.stdout
    assert "natmort import then2015" in printed.stderr
    (row,) = json.loads(cli("validate-taxonomic", "--json").stdout)["items"]
    assert (row["test"], row["relatives_rmse_log"]) == ("database", None)


@pytest.fixture(scope="module")
def from_taxon_alone(everything_context):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(validation, "CASES", {(): "mean"})
        return {row.test: row for row in validate(everything_context, AsOf()).items}


def test_it_matches_the_trial_in_r_and_relatives_improve_on_it(from_taxon_alone):
    row = from_taxon_alone["species"]
    assert row.n_records == 215
    assert row.published_rmse_log == pytest.approx(1.096, abs=0.002)
    assert row.intercepts_rmse_log == pytest.approx(0.900, abs=0.01)
    assert row.rmse_log == row.relatives_rmse_log < 0.88
    assert 0.92 <= row.coverage <= 0.98


def test_the_documented_figures_on_thens_records_are_the_computed_ones(from_taxon_alone):
    page = (ROOT / "docs" / "taxonomic-model.md").read_text(encoding="utf-8")
    documented = re.findall(r"\| taxon only \|.*\*\*(.*)\*\*", page)
    computed = [f"{from_taxon_alone[test].rmse_log:.3f}" for test in ("species", "family")]
    assert documented[:2] == computed
