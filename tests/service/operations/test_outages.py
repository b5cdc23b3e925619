"""The service while its database comes and goes."""

import pytest
import sqlalchemy as sa

from benchmarks import load
from benchmarks.traffic import Visitor, lost_writes, traffic
from db.engine.database import Database
from service.context import Context
from service.settings import Settings
from tests.api_calls import problem
from tests.conftest import client_for
from tests.service.operations.cluster import PASSWORD, on_unix
from tests.service.operations.waiting import wait_until

MOSTLY_WRITES = {Visitor.add: 4, Visitor.edit: 2, Visitor.page: 2, Visitor.record: 1}


@pytest.fixture(autouse=True)
def _password(monkeypatch):
    monkeypatch.setenv("PGPASSWORD", PASSWORD)


@on_unix
def test_restarts_under_load_lose_no_acknowledged_write(cluster, serve):
    # A server tuned like this acknowledges commits that a crash would lose, unless told not to.
    careless = "-c synchronous_commit=off -c wal_writer_delay=10s"
    token = load.fill(cluster.url, 50)
    cluster.stop()
    cluster.start(careless)
    server = serve(cluster.url, workers=2)

    with traffic(server.port, token, 8, MOSTLY_WRITES, longest_s=300) as tally:

        def more_writes():
            added, edits = len(tally.added), len(tally.edits)
            wait_until(lambda: len(tally.added) >= added + 10 and len(tally.edits) > edits)

        for interrupt in (cluster.crash, cluster.stop, cluster.crash):
            more_writes()
            interrupt()
            down = server.ask("/api/v1/health")
            assert (down.status, down.json["title"]) == (503, "Service Unavailable")
            cluster.start(careless)
        more_writes()

    assert lost_writes(server.port, tally) == []
    assert set(tally.statuses()) <= {200, 201, 409, 503}
    assert PASSWORD not in server.log.read_text(encoding="utf-8")
    # A write that was cut off is there whole or not at all, and used up no revision number.
    database = Database(cluster.url)
    with database.read() as connection:
        counts = """SELECT (SELECT count(*) FROM estimate),
            (SELECT count(*) FROM record_version WHERE valid_to IS NULL),
            (SELECT max(id) - count(*) FROM revision)"""
        estimates, records, gaps = connection.execute(sa.text(counts)).one()
    database.close()
    assert (records, gaps) == (estimates, 0)


@on_unix
def test_every_kind_of_route_answers_503_and_then_recovers(cluster):
    context = Context(Settings(cluster.url)).prepare()
    client = client_for(context)
    paths = ("records", "records.csv", "records/1", "fits/hoenig_nls", "predictions?tmax=30")
    assert client.get("/api/v1/health").status_code == 200

    cluster.stop()
    for path in (*paths, "releases/v1/export"):
        response = client.get(f"/api/v1/{path}")
        assert str(cluster.port) not in problem(response, 503)["detail"]
        assert response.headers["Retry-After"] == "5"
    problem(client.post("/api/v1/records", headers={"Authorization": "Bearer x"}, json={}), 503)
    assert client.get("/?tmax=30").status_code == 503

    cluster.start()
    assert [client.get(f"/api/v1/{path}").status_code for path in paths] == [200] * len(paths)
    context.database.close()


def test_a_file_that_is_no_database_is_left_alone(tmp_path):
    file = tmp_path / "notes.txt"
    file.write_bytes(b"Not a database. " * 100)
    problem(client_for(Context(Settings(f"sqlite:///{file}"))).get("/api/v1/health"), 503)
    assert file.read_bytes() == b"Not a database. " * 100
