"""What differs between users' machines: the registry, the system, paths and permissions."""

import mimetypes
import os
import sys

import pytest

from db.engine.database import Database
from service.context import Context
from service.settings import Settings
from service.usecases.schema import write_whole
from tests.conftest import client_for
from tests.service.operations.cluster import on_unix

FILES = {
    "/static/pages.js": "text/javascript",
    "/static/layout.css": "text/css",
    "/static/icon.svg": "image/svg+xml",
    "/static/stocks.csv": "text/csv",
    "/docs/": "text/html",
    "/docs/static/api-page.js": "text/javascript",
    "/docs/assets/swagger-ui-bundle.js": "text/javascript",
}


def test_media_types_do_not_depend_on_the_registry(context):
    for suffix in (".js", ".css", ".svg", ".csv", ".html"):
        mimetypes.add_type("text/plain", suffix)  # as Python does on reading the registry
    client = client_for(context)
    assert {path: client.get(path, buffered=True).mimetype for path in FILES} == FILES


@pytest.mark.parametrize(
    ("system", "server"), [("linux", "gunicorn"), ("darwin", "waitress"), ("win32", "waitress")]
)
def test_only_linux_forks_unasked(monkeypatch, system, server):
    monkeypatch.setattr(sys, "platform", system)
    assert Settings.from_environment().server == server


def default_database(monkeypatch, folder):
    monkeypatch.setattr("service.settings.user_data_path", lambda *_, **__: folder)
    return Database(Settings.from_environment({}).database_url)


@pytest.mark.parametrize(
    "name", ["a%20b", "a#b", "100% é@x", pytest.param("who?me=1", marks=on_unix)]
)
def test_the_default_database_is_in_the_data_folder_whatever_its_name(monkeypatch, tmp_path, name):
    database = default_database(monkeypatch, tmp_path / name)
    with database.write() as connection:
        connection.exec_driver_sql("CREATE TABLE fish (name)")
    database.close()
    assert set(tmp_path.rglob("*")) == {tmp_path / name, tmp_path / name / "natmort.sqlite3"}


def test_a_database_at_the_unescaped_path_is_not_abandoned(monkeypatch, tmp_path):
    earlier = Context(Settings(f"sqlite:///{tmp_path}/a%20b/natmort.sqlite3")).prepare()
    earlier.database.close()
    found = default_database(monkeypatch, tmp_path / "a%20b").path
    assert found == earlier.database.path == tmp_path / "a b" / "natmort.sqlite3"


@pytest.mark.parametrize("private", [False, True])
def test_a_file_is_written_beside_its_target(tmp_path, private):
    def chunks():
        (partial,) = tmp_path.iterdir()
        assert partial.is_file()
        assert os.name == "nt" or not private or partial.stat().st_mode & 0o077 == 0
        yield b"whole"

    write_whole(tmp_path / "out.csv", chunks(), private=private)
    assert [(each.name, each.read_bytes()) for each in tmp_path.iterdir()] == [
        ("out.csv", b"whole")
    ]


def test_output_gets_the_permissions_of_any_new_file(cli, tmp_path):
    (tmp_path / "ordinary").touch()
    assert cli("records", "--output", tmp_path / "out.csv").exit_code == 0
    assert (tmp_path / "out.csv").stat().st_mode == (tmp_path / "ordinary").stat().st_mode


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    def chunks():
        yield b"half"
        raise ConnectionError("The source went away.")

    target = tmp_path / "out.csv"
    target.write_bytes(b"old")
    with pytest.raises(ConnectionError):
        write_whole(target, chunks())
    assert (list(tmp_path.iterdir()), target.read_bytes()) == ([target], b"old")


def test_a_target_that_cannot_be_replaced_is_named(tmp_path):
    target = tmp_path / "out.csv"
    target.mkdir()
    with pytest.raises(OSError, match=r"out\.csv cannot be written"):
        write_whole(target, [b"whole"])
    assert list(tmp_path.iterdir()) == [target]
