"""Each recipe of docs/architecture.md, followed in a copy of the source."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.docs.pages import text_of
from tests.shared_files import ROOT

SOURCE = ("db", "estimators", "migrations", "natmort", "seeds", "service")
START = """
import json, pathlib
import pandas as pd
from click.testing import CliRunner
import natmort
from service.app import create_app
from service.cli import natmort as commands

assert pathlib.Path(natmort.__file__).parent.parent == pathlib.Path.cwd()
client = create_app().test_client()

def api(path):
    response = client.get(f"/api/v1/{path}")
    assert response.status_code == 200, response.text
    return response.json

def cli(*words):
    result = CliRunner().invoke(commands, words, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout
"""


def example(heading):
    """The first block of code under a heading."""
    section = text_of(ROOT / "docs" / "architecture.md").partition(f"\n### {heading}\n")[2]
    return re.search(r"^```\w+\n(.*?)^```", section, re.MULTILINE | re.DOTALL)[1]


class Copy:
    def __init__(self, folder):
        self.folder = folder.resolve()
        for name in SOURCE:
            shutil.copytree(ROOT / name, folder / name)
        shutil.copy(ROOT / "pyproject.toml", folder)
        (folder / "docs").mkdir()

    def replace(self, path, old, new):
        text = text_of(self.folder / path)
        assert old in text
        self.write(path, text.replace(old, new, 1))

    def write(self, path, text):
        (self.folder / path).write_text(text, encoding="utf-8")

    def python(self, *arguments, database="user"):
        url = f"sqlite:///{self.folder / database}.sqlite3"
        done = subprocess.run(
            [sys.executable, *arguments],
            cwd=self.folder,
            env=os.environ | {"NATMORT_DATABASE_URL": url, "PYTHONPATH": str(self.folder)},
            capture_output=True,
            encoding="utf-8",
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    def values(self, *expressions):
        """Evaluate them in order, with `api`, `cli`, `client` and `natmort` at hand."""
        return json.loads(
            self.python("-c", f"{START}print(json.dumps([{', '.join(expressions)}]))")
        )


@pytest.fixture
def copy(tmp_path):
    return Copy(Path(tmp_path))


def test_an_estimator_with_a_new_input(copy):
    module = "estimators/published/longevity.py"
    copy.replace(module, "estimator import ", "estimator import Input, ")
    copy.replace(module, "DECLARED = (", f"DECLARED = ({example('An estimator')},")
    copy.write("stocks.csv", "tmax,depth_m\n20,100\n")
    stock = "tmax=20&depth_m=100&estimator=example2030"

    *estimates, without, page, too_deep, ranked = copy.values(
        f"api('predictions?{stock}')['items'][0]['m']",
        "json.loads(cli('predict', '--tmax', '20', '--depth-m', '100', '--estimator',"
        " 'example2030', '--json'))['items'][0]['m']",
        "json.loads(cli('predict', 'stocks.csv', '--estimator', 'example2030', '--json'))"
        "['stocks'][0]['items'][0]['m']",
        "natmort.predict(pd.read_csv('stocks.csv'), estimator='example2030')['example2030'][0]",
        "api('predictions?tmax=20&genus=Gadus')",
        f"client.get('/?{stock}').text",
        "client.get('/api/v1/predictions?depth_m=12000').json",
        "api('comparisons?repeats=1')",
    )

    assert estimates == pytest.approx([5 / 20 + 10 / 100] * 4)
    assert without["recommended"]["m"] == pytest.approx(5.4 / 20)
    assert {each["estimator"]: each["missing"] for each in without["skipped"]}["example2030"] == [
        "depth_m"
    ]
    assert 'name="depth_m"' in page
    assert too_deep["field"] == "depth_m"
    assert "example2030" in [each["id"] for each in ranked["skipped"]]


def test_a_refit_model(copy):
    table = "_FIXED = {model.id: model for model in ("
    copy.replace("estimators/refit/catalogue.py", table, f"{table}{example('A refit model')},")

    records, coefficients, ranked, page = copy.values(
        "api('records?compilation=gislason2008')['items']",
        "natmort.fit('k_power', compilation='gislason2008').params.tolist()",
        "[each['id'] for each in api('comparisons?repeats=1')['items']]",
        "client.get('/refit?model=k_power').status_code",
    )

    log_k, log_m = (np.log([each[name] for each in records]) for name in ("k", "m"))
    assert coefficients == pytest.approx(np.polyfit(log_k, log_m, 1)[::-1])
    assert "k_power" in ranked
    assert page == 200


@pytest.mark.parametrize("owner", ["estimate", "population", "value"])
def test_a_field(copy, owner):
    state = ("api('releases/v1')['content_hash']", "api('fits/k_linear?release=v1')['data_hash']")
    _, *before = copy.values("cli('release', 'create', 'v1')", *state)
    fields = "db/vocabulary/fields.csv"
    line = example("A field").replace(",estimate,", f",{owner},")
    copy.write(fields, text_of(copy.folder / fields) + line)
    copy.python("-m", "alembic", "upgrade", "head", database="scratch")
    draft = ("revision", "--autogenerate", "--rev-id", "9999", "--message", "add sample size")
    copy.python("-m", "alembic", *draft, database="scratch")
    copy.python("-m", "db.dictionary")
    copy.write("mine.csv", "species,m,sample size\nGadus morhua,0.2,350\n")

    *after, _, _, found, template, page, _, imported = copy.values(
        *state,
        "cli('import', 'mine.csv')",
        "cli('record', 'correct', '1', 'sample_size=40', '--reason', 'A test.')",
        "natmort.records(sample_size__gte=1)['sample_size'].tolist()",
        "cli('template')",
        "client.get('/records/1').text",
        "cli('release', 'export', 'v1', '--output', 'v1.zip')",
        "api('predictions?tmax=20')['recommended']['m']",
    )

    assert after == before
    assert found == [40, 350]
    assert "sample_size" in template
    assert "Sample size" in page
    assert "sample_size" in text_of(copy.folder / "docs" / "data-dictionary.md")
    assert imported == pytest.approx(5.4 / 20)
    # Importing checks the hash, so the old release is whole under the new format.
    release = copy.python("-m", "service.cli", "release", "import", "v1.zip", database="other")
    assert before[0] in release


def test_an_importer(copy):
    copy.write("db/importers/survey.py", example("An importer"))
    formats = "db/importers/formats.py"
    copy.replace(formats, "from db.importers import ", "from db.importers import survey, ")
    copy.replace(
        formats, "FORMATS = {", 'FORMATS = {"survey": Format(survey.read, survey.COLUMNS),'
    )
    copy.write("cod.csv", "Taxon,Mortality\nGadus morhua,0.21\n")

    _, again, (record,) = copy.values(
        "cli('import', 'cod.csv')",
        "cli('import', 'cod.csv', '--format', 'survey')",
        "api('records?compilation=survey')['items']",
    )

    assert (record["m"], record["method"], record["family"]) == (0.21, "tagging", "Gadidae")
    assert "Nothing changed." in again


def test_bundled_data_reach_an_existing_database_once(copy):
    (revision,) = copy.values("api('health')['revision']")
    copy.write("seeds/data/more_filters.csv", "name,query,description\ncods,family=Gadidae,Cods.\n")
    step = "lambda revision: revision.add(schema.saved_filter, read('more_filters'))"
    loader = "seeds/loader.py"
    last = text_of(copy.folder / loader).rstrip().removesuffix("}")
    copy.write(loader, f"{last}    'more filters': ({step}, 'A test.'),\n}}\n")

    for _ in range(2):
        now, families = copy.values(
            "api('health')['revision']", "natmort.records(subset='cods')['family'].tolist()"
        )
        assert (now, set(families)) == (revision + 1, {"Gadidae"})
