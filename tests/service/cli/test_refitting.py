import json

import pytest

from db.records.filters import Filter
from service.usecases.fits.report import fit_model
from service.usecases.fits.requests import FitRequest


@pytest.mark.parametrize(
    ("words", "path"),
    [
        (
            "fit charnov --where habitat=demersal --bootstrap 200 --seed 3 --cv loo",
            "fits/charnov?habitat=demersal&bootstrap=200&seed=3&cv=loo",
        ),
        (
            "fit custom --terms ln_k,ln_linf --predict k=0.2,linf_cm=80 --detail",
            "fits/custom?terms=ln_k&terms=ln_linf&predict=k:0.2,linf_cm:80&detail=true",
        ),
        ("compare --inputs k --repeats 2", "comparisons?inputs=k&repeats=2"),
        ("robustness charnov --by habitat", "robustness/charnov?by=habitat"),
        (
            "nested-test charnov gislason_k_offset",
            "nested-tests?simpler=charnov&fuller=gislason_k_offset",
        ),
        ("models", "models"),
    ],
)
def test_commands_print_what_the_routes_return(cli, client, words, path):
    assert json.loads(cli(*words.split(), "--json").stdout) == client.get(f"/api/v1/{path}").json
    as_csv = client.get("/api/v1/" + path.replace("?", ".csv?") + ".csv" * ("?" not in path))
    if "--predict" not in words:
        assert cli(*words.split(), "--csv").stdout_bytes == as_csv.data
    assert cli(*words.split()).exit_code == 0


def test_a_fit_is_readable_and_its_warnings_go_to_standard_error(then_cli):
    result = then_cli("fit", "hoenig_nls", "--where", "compilation=then2015")
    assert result.stdout.startswith("M = 5.698 tmax^-1.176")
    assert "Eviota sigillata" in result.stderr


def test_a_refusal_is_one_message_and_a_failure(cli):
    result = cli("fit", "hoenig_lm", "--where", "family=Gobiidae")
    assert (result.exit_code, result.stdout) == (1, "")
    assert "Too few records" in result.stderr


def test_a_fit_can_be_saved_and_used_again(cli, client):
    assert "Saved as mine" in cli("fit", "k_proportional_log", "--save", "mine").stdout
    assert "mine" in cli("saved-fit", "list").stdout
    words = ("saved-fit", "show", "mine", "--predict", "k=0.2")
    expected = client.get("/api/v1/saved-fits/mine?predict=k:0.2").json
    assert json.loads(cli(*words, "--json").stdout) == expected
    assert f"{expected['predictions'][0]['m']:.4g}" in cli(*words).stdout


def test_long_work_reports_its_progress(context):
    told = []
    fit_model(context, "charnov", Filter(), FitRequest(bootstrap=5000), lambda *a: told.append(a))
    steps = [done for stage, done, _ in told if stage == "Bootstrap"]
    assert len(steps) > 1
    assert steps[-1] == 5000
    assert told[-1] == ("Cross-validation", 200, 200)
