"""The library as a whole: importing it, and its agreement with the API and the command."""

import json
import subprocess
import sys

import pandas as pd
import pytest

import natmort
from tests.api_calls import get

pytestmark = pytest.mark.filterwarnings("ignore::natmort.NatmortWarning")
STOCK = {"k": 0.14, "k_cv": 0.2, "linf_cm": 131, "species": "Gadus morhua"}
NUMBERS = ["m", "low", "high", "log_sd"]


def replies(client, cli, route, command, fields):
    words = [word for name, value in fields.items() for word in (f"--{name}", value)]
    words = [str(word).replace("_", "-") if str(word)[:2] == "--" else word for word in words]
    query = "&".join(f"{name}={value}" for name, value in fields.items())
    return get(client, f"{route}?{query}"), json.loads(cli(*command, *words, "--json").stdout)


def test_predictions_are_the_same_everywhere(client, cli):
    one, many = natmort.predict(**STOCK), natmort.predict(pd.DataFrame([STOCK]))
    estimates = natmort.estimates(**STOCK)
    for reply in replies(client, cli, "/predictions", ["predict"], STOCK):
        expected = [reply["recommended"][name] for name in NUMBERS]
        assert one[NUMBERS].iloc[0].tolist() == many[NUMBERS].iloc[0].tolist() == expected
        assert estimates["m"].tolist() == [item["m"] for item in reply["items"]]


def test_priors_and_curves_are_the_same_everywhere(client, cli):
    for reply in replies(client, cli, "/priors", ["prior"], STOCK):
        assert natmort.prior(**STOCK).stock_synthesis == reply["stock_synthesis"]
    growth = {"k": 0.14, "linf_cm": 131, "t0": -0.4, "max_age": 9}
    for reply in replies(client, cli, "/m-at-age", ["m-at-age"], growth):
        m = [point["m"] for curve in reply["items"] for point in curve["points"]]
        assert natmort.m_at_age(**growth)["m"].dropna().tolist() == list(filter(None, m))


def test_fits_and_rankings_are_the_same_everywhere(client, cli):
    options = {"bootstrap": 300, "seed": 4, "level": 0.9}
    fit = natmort.fit("pauly_nls", **options)
    for reply in replies(client, cli, "/fits/pauly_nls", ["fit", "pauly_nls"], options):
        table = pd.DataFrame(reply["coefficients"]).T
        assert fit.params.to_dict() == table["estimate"].to_dict()
        assert fit.conf_int()["low"].to_dict() == table["ci_low"].to_dict()
        assert fit.errors["rmse"]["held out"] == reply["cv"]["rmse"]
    pd.testing.assert_frame_equal(fit.conf_int(alpha=0.1), fit.conf_int())
    options = {"models": "k_linear,pauly_lm", "estimators": "then2015_k"}
    for reply in replies(client, cli, "/comparisons", ["compare"], options):
        assert natmort.compare(**options)["rmse"].tolist() == [i["rmse"] for i in reply["items"]]


def test_a_database_that_cannot_be_opened_raises_the_one_exception(tmp_path):
    (tmp_path / "notes.txt").write_text("no database" * 100, encoding="utf-8")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NATMORT_DATABASE_URL", f"sqlite:///{tmp_path}/notes.txt")
        with pytest.raises(natmort.NatmortError, match="cannot be used"):
            natmort.predict(tmax=30)


def python(code, folder):
    return subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize("code", ["import natmort", "import db, natmort"])
def test_a_users_own_db_module_is_named_as_the_cause(code, tmp_path):
    (tmp_path / "db.py").write_text("HOST = 'mine'", encoding="utf-8")
    last_line = python(code, tmp_path).stderr.splitlines()[-1]
    assert last_line.startswith("ImportError: natmort needs its own package 'db'")
    assert "db.py shadows it" in last_line


def test_a_plain_folder_named_db_does_no_harm_and_flask_is_not_loaded(tmp_path):
    (tmp_path / "db").mkdir()
    code = "import natmort, sys; print(natmort.predict(tmax=10)['m'][0], 'flask' in sys.modules)"
    assert python(code, tmp_path).stdout == "0.54 False\n"
