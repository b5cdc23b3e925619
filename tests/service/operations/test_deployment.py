"""The compose file and the image, as far as they can be tried without a Docker engine."""

import json
import re
import subprocess
import sys

import pytest
import sqlalchemy as sa
import yaml

from benchmarks.serving import LOOPBACK
from tests.service.operations.cluster import PASSWORD, USER, on_unix
from tests.shared_files import ROOT

COMPOSE = (ROOT / "docker-compose.yml").read_text(encoding="utf-8")
SERVICES = yaml.safe_load(COMPOSE)["services"]
DOCKERFILE = (ROOT / "Dockerfile").read_text(encoding="utf-8").replace("\\\n", "")


def instructions(name):
    return re.findall(rf"^{name} (.*)", DOCKERFILE, re.MULTILINE)


@pytest.mark.parametrize("secret", ["POSTGRES_PASSWORD", "NATMORT_SECRET_KEY"])
def test_a_secret_has_no_default(secret):
    assert set(re.findall(rf"\$\{{{secret}(..)", COMPOSE)) == {":?"}
    assert f"\n{secret}=\n" in (ROOT / ".env.example").read_text(encoding="utf-8")


def test_the_image_gets_every_package_and_no_secrets():
    copied = {word for line in instructions("COPY") for word in line.split()[:-1]}
    ignore = (ROOT / ".dockerignore").read_text(encoding="utf-8").splitlines()
    let_in = {line[1:] for line in ignore if line.startswith("!")}
    packages = {file.parent.name for file in ROOT.glob("*/__init__.py")} - {"tests", "benchmarks"}
    assert "*" in ignore
    assert packages <= let_in <= copied
    assert all(any(ROOT.glob(name)) for name in let_in)
    assert instructions("USER") == ["10001"]


@on_unix
def test_the_service_runs_and_reports_its_health_as_composed(cluster, serve):
    secrets = {"POSTGRES_PASSWORD": PASSWORD, "NATMORT_SECRET_KEY": "a secret"}
    environment = {
        name: re.sub(r"\$\{(\w+):\?.*\}", lambda found: secrets[found[1]], value)
        for name, value in SERVICES["natmort"]["environment"].items()
    }
    url, database = sa.make_url(environment.pop("NATMORT_DATABASE_URL")), SERVICES["db"]
    assert (url.host, url.username) == ("db", database["environment"]["POSTGRES_USER"])
    assert (url.username, url.database) == (USER, database["environment"]["POSTGRES_DB"])
    here = url.set(host=LOOPBACK, port=cluster.port, database="postgres")
    server = serve(str(here), **environment)

    [check] = instructions("HEALTHCHECK")
    _python, *arguments = json.loads(check.partition("CMD")[2].replace("8000", str(server.port)))
    assert subprocess.run([sys.executable, *arguments], timeout=60).returncode == 0
    cluster.stop()
    assert subprocess.run([sys.executable, *arguments], timeout=60).returncode == 1
