import pandas as pd
import pytest

from natmort import arguments
from tests.conftest import THEN
from tests.shared_files import shared_file


@pytest.fixture
def use_database(monkeypatch, databases):
    """Point the library at a context's database, as a user would."""

    def use(context):
        monkeypatch.setenv("NATMORT_DATABASE_URL", context.settings.database_url)

    yield use
    arguments.current_context().database.close()


@pytest.fixture(autouse=True)
def _bundled_data(use_database, context):
    use_database(context)


@pytest.fixture
def then_file():
    """Then's file as pandas reads it, without the goby that the paper leaves out."""
    table = pd.read_csv(shared_file(THEN), encoding="cp1252", na_values="na")
    return table[table["Genus"] != "Eviota"]
