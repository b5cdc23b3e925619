from pathlib import Path

import pytest

from tests.api_calls import records, upload

CASES = Path(__file__).parents[2] / "cases" / "curation"


def case(name):
    return (CASES / f"{name}.csv").read_text(encoding="utf-8")


@pytest.fixture
def replace(client, curator):
    """Import a table into the compilation `mine`, in place of what it holds."""

    def run(table, **form):
        response = upload(client, curator, table, **{"existing": "replace"} | form)
        assert response.status_code == 200, response.text
        return response.json

    return run


@pytest.fixture
def mine(client):
    """Give the live records of `mine`, by their genus."""
    return lambda: {row["genus"]: row for row in records(client, "compilation=mine")}


def content(client, query=""):
    """The live records, without what only counts their changes."""
    return [row | {"version": None} for row in records(client, query)]


def path_of(record):
    return f"/records/{record['id']}"
