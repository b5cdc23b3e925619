"""Nothing is lost or half written, whatever else happens at the same time."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

from db.releases.content import content_hash
from service.context import Context
from tests.api_calls import add_record, edit, get, records, revision, send
from tests.conftest import client_for

WRITERS = 20
# The real command, held at the moment when every row is written but nothing is committed.
IMPORT_THEN_WAIT = """
import sys, time
from db.importers import loading
from service.cli import main
def wait(*_):
    print("written", flush=True)
    time.sleep(600)
loading.duplicates.link_new_records = wait
sys.argv = ["natmort", "import", sys.argv[1]]
main()
"""


def state(context):
    with context.reading() as snapshot:
        return snapshot.revision, content_hash(snapshot)


def test_a_process_killed_during_an_import_leaves_the_database_as_it_was(
    context, client, curator, tmp_path
):
    table = tmp_path / "many.csv"
    rows = "".join(f"Testus primus,0.2,{5 + n / 100}\n" for n in range(5000))
    table.write_text("species,m,tmax\n" + rows, encoding="utf-8")
    before = state(context)
    environment = os.environ | {"NATMORT_DATABASE_URL": context.settings.database_url}
    command = [sys.executable, "-c", IMPORT_THEN_WAIT, table]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == "written\n"
            assert state(context) == before  # readers are neither blocked nor shown a part
        finally:
            process.kill()
    assert state(context) == before
    assert add_record(client, curator)["id"] == 175


def at_once(context, work):
    """Each writer has connections of its own, as a worker process has."""
    contexts = [Context(context.settings) for _ in range(WRITERS)]
    clients = [client_for(each) for each in contexts]
    try:
        with ThreadPoolExecutor(WRITERS) as pool:
            return list(pool.map(work, clients, range(WRITERS)))
    finally:
        for each in contexts:
            each.database.close()


def test_twenty_concurrent_writers_lose_nothing(context, client, curator):
    def write(own, number):
        added = send(own, curator, "/records", species="Testus primus", m=number + 1)
        return added.status_code, edit(
            own, curator, f"/records/{number + 1}", notes=str(number)
        ).status_code

    before = revision(client)
    assert set(at_once(context, write)) == {(201, 200)}
    added = records(client, "compilation=curated")
    assert sorted(row["m"] for row in added) == list(range(1, WRITERS + 1))
    assert len({row["species_id"] for row in added}) == 1
    assert [row["notes"] for row in records(client, f"id__lte={WRITERS}")] == list(
        map(str, range(WRITERS))
    )
    assert revision(client) == before + 2 * WRITERS


def test_of_twenty_edits_to_one_version_exactly_one_wins(context, client, curator):
    version = get(client, "/records/1")["version"]

    def write(own, number):
        return edit(own, curator, "/records/1", m=number + 10, version=version).status_code

    statuses = at_once(context, write)
    assert sorted(statuses) == [200] + [409] * (WRITERS - 1)
    assert get(client, "/records/1")["m"] == statuses.index(200) + 10
