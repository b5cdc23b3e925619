"""`natmort backup` and `natmort restore`."""

import json
import os
import zipfile

import pytest

from db import schema
from db.engine.database import fetch
from db.exports import backup
from service.context import Context
from service.settings import Settings
from tests.api_calls import add_record
from tests.conftest import bearer, cli_for, client_for
from tests.migrations.store_database import fill


def everything(context):
    with context.database.read() as connection:
        return {
            table.name: fetch(connection, table.select().order_by(*table.primary_key))
            for table in schema.metadata.sorted_tables
        }


@pytest.fixture(scope="module")
def original(lasting_databases, seeded_url):
    context = Context(Settings(lasting_databases.new(seeded_url)))
    fill(context)
    with context.database.write() as connection:
        connection.execute(schema.setting.insert().values(name="empty, not unknown", value=""))
    yield context
    context.database.close()


@pytest.fixture
def saved(original, tmp_path):
    done = cli_for(original)("backup", tmp_path, "--json")
    assert done.exit_code == 0, done.stderr
    return tmp_path / json.loads(done.stdout)["file"]


def test_every_row_survives_a_move_to_sqlite_and_back(original, saved, copy_of, tmp_path):
    sqlite, back = Context(Settings(f"sqlite:///{tmp_path}/moved.sqlite3")), copy_of(None)
    assert cli_for(sqlite)("restore", saved).exit_code == 0
    assert cli_for(sqlite)("backup", tmp_path / "again.zip").exit_code == 0
    assert cli_for(back)("restore", tmp_path / "again.zip").exit_code == 0
    assert everything(original) == everything(sqlite) == everything(back)
    assert os.name == "nt" or saved.stat().st_mode & 0o077 == 0
    sqlite.database.close()


def test_a_database_that_holds_only_the_seeds_is_new_enough(original, saved, context, cli):
    assert cli("restore", saved).exit_code == 0
    assert everything(context) == everything(original)


def test_a_database_in_use_is_replaced_only_on_request_and_is_kept(
    original, saved, context, cli, copy_of
):
    bearer(context, "its only user", "curator")
    before = everything(context)
    assert "--replace" in cli("restore", saved).stderr
    assert everything(context) == before

    kept = json.loads(cli("restore", saved, "--replace", "--json").stdout)["replaced_saved_as"]
    assert everything(context) == everything(original)
    undone = copy_of(None)
    assert cli_for(undone)("restore", kept).exit_code == 0
    assert everything(undone) == before


def test_a_backup_never_replaces_a_file(saved, cli):
    before = saved.read_bytes()
    assert "never replaces" in cli("backup", saved).stderr
    assert (saved.read_bytes(), list(saved.parent.iterdir())) == (before, [saved])


def test_a_backup_of_a_database_that_was_not_there_says_so(copy_of, tmp_path):
    assert "There was no database" in cli_for(copy_of(None))("backup", tmp_path).stderr


def test_a_backup_holds_one_state_while_others_write(
    context, curator, copy_of, monkeypatch, tmp_path
):
    before, lines = everything(context), backup._lines

    def write_between_tables(connection, table):
        if table.name in ("estimate_version", "record_version", "token"):
            add_record(
                client_for(context), bearer(context, table.name, "curator"), notes=table.name
            )
        return lines(connection, table)

    monkeypatch.setattr(backup, "_lines", write_between_tables)
    assert cli_for(context)("backup", tmp_path / "busy.zip").exit_code == 0
    copy = copy_of(None)
    assert cli_for(copy)("restore", tmp_path / "busy.zip").exit_code == 0
    assert everything(copy) == before != everything(context)


def rewritten(change):
    def damage(file):
        with zipfile.ZipFile(file) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        manifest = json.loads(members.pop(backup.MANIFEST))
        change(members, manifest)
        with zipfile.ZipFile(file, "w") as archive:
            for name, content in (members | {backup.MANIFEST: json.dumps(manifest)}).items():
                archive.writestr(name, content)

    return damage


def without_accounts(members, manifest):
    """Its checksums are right, so the fault shows only once most tables are filled."""
    members["tables/account.jsonl"] = b""
    nothing = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855"
    manifest["files"]["tables/account.jsonl"]["hash"] = f"sha256:{nothing}"


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda file: file.write_bytes(file.read_bytes()[:-500]), "not a whole natmort backup"),
        (rewritten(lambda members, _: members.update({"tables/token.jsonl": b""})), "altered"),
        (rewritten(lambda _, manifest: manifest["files"].popitem()), "not those of its format"),
        (rewritten(lambda _, manifest: manifest.update(format="9999")), "Upgrade natmort"),
        (rewritten(lambda _, manifest: manifest.update(layout=99)), "Upgrade natmort"),
        (rewritten(without_accounts), "nothing was restored"),
    ],
)
def test_a_bad_backup_changes_nothing(saved, context, cli, damage, message):
    before = everything(context)
    damage(saved)
    refused = cli("restore", saved)
    assert (refused.exit_code, message in refused.stderr) == (1, True), refused.stderr
    assert everything(context) == before
