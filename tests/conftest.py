"""Fixtures. `context`, `client` and `cli` share a seeded database that a test may change.

The `then_*` and `full_*` ones also hold Then's file, or all four outside files. They last for the
whole run, so only read them; `copy_of(then_url)` gives a context that may be changed.
"""

import os

import pytest
from click.testing import CliRunner
from hypothesis import settings as hypothesis_settings

from db import accounts
from db.importers.formats import read_batch
from db.importers.loading import load
from db.importers.request import ImportFile
from db.versioning.revisions import Signature, revise
from service.app import create_app
from service.cli import natmort
from service.context import Context
from service.settings import Settings
from service.usecases.published_data import import_all
from tests.databases import Databases
from tests.shared_files import shared_file

hypothesis_settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis_settings.load_profile("seeded")

THEN = "outside/Mlifehist_ver1.0.csv"


@pytest.fixture(scope="session", autouse=True)
def _never_the_users_own_database(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith("NATMORT_") and not name.startswith("NATMORT_TEST_"):
                patch.delenv(name)
        stray = tmp_path_factory.mktemp("default") / "stray.sqlite3"
        patch.setenv("NATMORT_DATABASE_URL", f"sqlite:///{stray}")
        patch.setenv("XDG_CACHE_HOME", str(stray.with_name("cache")))
        yield


@pytest.fixture(scope="session")
def lasting_databases(tmp_path_factory):
    databases = Databases(tmp_path_factory.mktemp("databases"))
    yield databases
    databases.drop_all()


@pytest.fixture
def databases(tmp_path_factory):
    databases = Databases(tmp_path_factory.mktemp("databases"))
    yield databases
    databases.drop_all()


def _template(databases, copy_of=None, files=()):
    url = databases.new(copy_of)
    context = Context(Settings(url)).prepare()
    for file in files:
        with (
            context.database.write() as connection,
            revise(connection, "import", Signature("tests", "A fixture.")) as revision,
        ):
            load(revision, read_batch(file))
    context.database.close()
    return url


def _outside(name):
    return shared_file(f"outside/{name}").read_bytes()


@pytest.fixture(scope="session")
def seeded_url(lasting_databases):
    return _template(lasting_databases)


@pytest.fixture(scope="session")
def then_url(lasting_databases, seeded_url):
    return _template(lasting_databases, seeded_url, [ImportFile(shared_file(THEN).read_bytes())])


@pytest.fixture(scope="session")
def full_url(lasting_databases, then_url):
    fishbase = ImportFile(
        _outside("popgrowth_fishbase.tsv.gz"), taxa=_outside("taxa_fishbase.tsv.gz")
    )
    files = [ImportFile(_outside("gislason-et-al-2010.tsv")), fishbase]
    return _template(lasting_databases, then_url, files)


@pytest.fixture(scope="session")
def everything_url(lasting_databases, seeded_url):
    """After `natmort import all`."""
    url = lasting_databases.new(seeded_url)
    context = Context(Settings(url))
    import_all(context, accounts.User("tests", "curator"), shared_file(THEN).parent)
    context.database.close()
    return url


@pytest.fixture(scope="session")
def everything_context(lasting_databases, everything_url):
    yield from _lasting_context(lasting_databases, everything_url)


@pytest.fixture(scope="session")
def everything_client(everything_context):
    return client_for(everything_context)


@pytest.fixture
def copy_of(databases):
    """Make a context on a copy of one of the `*_url` databases, with any settings."""
    contexts = []

    def make(url, **settings):
        contexts.append(Context(Settings(databases.new(url), **settings)))
        return contexts[-1]

    yield make
    for context in contexts:
        context.database.close()


@pytest.fixture
def context(copy_of, seeded_url):
    return copy_of(seeded_url)


def _lasting_context(databases, url):
    context = Context(Settings(databases.new(url)))
    yield context
    context.database.close()


@pytest.fixture(scope="session")
def then_context(lasting_databases, then_url):
    yield from _lasting_context(lasting_databases, then_url)


@pytest.fixture(scope="session")
def full_context(lasting_databases, full_url):
    yield from _lasting_context(lasting_databases, full_url)


def client_for(context):
    return create_app(context).test_client()


def cli_for(context):
    """`run("records", "--json")` gives Click's result: exit_code, stdout and stderr."""
    runner = CliRunner(env={"NATMORT_DATABASE_URL": context.settings.database_url})
    return lambda *words: runner.invoke(natmort, list(map(str, words)), catch_exceptions=False)


def bearer(context, name, role):
    """The headers of a new user."""
    with context.database.write() as connection:
        return {"Authorization": f"Bearer {accounts.add(connection, name, role)}"}


@pytest.fixture
def client(context):
    return client_for(context)


@pytest.fixture
def cli(context):
    return cli_for(context)


@pytest.fixture(scope="session")
def then_client(then_context):
    return client_for(then_context)


@pytest.fixture(scope="session")
def then_cli(then_context):
    return cli_for(then_context)


@pytest.fixture(scope="session")
def full_client(full_context):
    return client_for(full_context)


@pytest.fixture
def curator(context):
    return bearer(context, "curator-1", "curator")


@pytest.fixture
def contributor(context):
    return bearer(context, "contributor-1", "contributor")
