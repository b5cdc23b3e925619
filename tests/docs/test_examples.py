"""Each page's examples, run in order against a new database and a real server."""

import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from benchmarks.serving import Server
from tests.clients.r_library import install_r_package
from tests.conftest import THEN
from tests.docs.pages import PAGES, examples_in, text_of
from tests.mirror import mirror_of_all
from tests.shared_files import program, shared_file

OUTSIDE = ("popgrowth_fishbase.tsv.gz", "taxa_fishbase.tsv.gz")


def write_users_files(folder):
    """Made-up files under the names that the examples use."""
    stocks = pd.DataFrame({"stock": ["north", "south"], "tmax": [31, 12], "K": [0.14, 0.3]})
    stocks.to_excel(folder / "stocks.xlsx", index=False)
    survey = pd.DataFrame(
        {"species": ["Exemplum primum"], "M": [0.2], "Linf": [500], "Oldest fish": [21]}
    )
    survey.to_excel(folder / "survey.xlsx", sheet_name="2024", index=False)
    survey[["species", "M"]].to_csv(folder / "mine.csv", index=False)
    ages = pd.DataFrame({"age": range(3, 10), "count": [20, 64, 41, 30, 15, 11, 5]})
    ages.to_csv(folder / "ages.csv", index=False)
    fish = ages.loc[ages.index.repeat(ages["count"]), ["age"]]
    fish.assign(sex=(["F", "M"] * len(fish))[: len(fish)]).to_csv(folder / "fish.csv", index=False)


def command_for(example, port):
    code = example.code.replace("127.0.0.1:8000", f"127.0.0.1:{port}")
    if example.language == "r":
        return [program("Rscript"), "-e", code]
    if example.language == "python":
        return [sys.executable, "-c", code]
    if "curl" in code:
        program("curl")
    strict_curl = 'curl() { command curl --silent --show-error --fail "$@"; }\n'
    return [program("bash"), "-euo", "pipefail", "-c", strict_curl + code]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if examples_in(page)], ids=lambda page: page.name
)
def test_the_examples_work_as_written(page, databases, seeded_url, tmp_path):
    examples = examples_in(page)
    code = "\n".join(example.code for example in examples)
    write_users_files(tmp_path)
    for name in (name for name in OUTSIDE if name in code):
        (tmp_path / name).symlink_to(shared_file(f"outside/{name}"))
    is_download = "import then2015" in code or "import all" in code
    published = shared_file(THEN).parent if is_download else tmp_path
    r_library = install_r_package(tmp_path) if "library(natmort)" in code else {}
    url = databases.new(seeded_url)

    with mirror_of_all(published) as (mirrored, _), Server(url, tmp_path / "server.log") as server:
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        addresses = {"NATMORT_DATABASE_URL": url, "NATMORT_URL": f"http://127.0.0.1:{server.port}"}
        environment = os.environ | mirrored | r_library | addresses | {"PATH": path}
        for example in examples:
            done = subprocess.run(
                command_for(example, server.port),
                cwd=tmp_path,
                env=environment,
                capture_output=True,
                encoding="utf-8",
                timeout=900,
            )
            assert done.returncode == 0, f"{example.code}\n{done.stdout[-2000:]}{done.stderr}"
            rest = done.stdout
            for expected in example.expected:
                assert expected in rest, done.stdout
                rest = rest.partition(expected)[2]


def test_no_command_hides_in_an_indented_block_where_it_would_not_be_run():
    assert [page.name for page in PAGES if "\n\n    natmort " in text_of(page)] == []
