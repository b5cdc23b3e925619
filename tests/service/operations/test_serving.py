"""`natmort serve` as a real process, on gunicorn and on waitress (which Windows uses)."""

import os
import re
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import urlencode

import pytest

from benchmarks import synthetic
from benchmarks.serving import LOOPBACK, NATMORT, Client, Server
from service.context import Context
from service.settings import Settings
from tests.conftest import bearer
from tests.service.operations.cluster import on_unix
from tests.service.operations.waiting import wait_until

MEMORY_CAP = 1_000_000_000  # for each process of the server that is tried past its limits
SERVERS = ["waitress"] if sys.platform == "win32" else ["gunicorn", "waitress"]


@pytest.fixture(scope="module", params=SERVERS)
def running(request, lasting_databases, seeded_url, tmp_path_factory):
    context = Context(Settings(lasting_databases.new(seeded_url)))
    token = bearer(context, "ann", "curator")["Authorization"].removeprefix("Bearer ")
    context.database.close()
    server = Server(
        context.settings.database_url,
        tmp_path_factory.mktemp("server") / "log",
        NATMORT_SERVER=request.param,
        NATMORT_PROXIES="1",
        NATMORT_MAX_SILENT_SECONDS="1",
        NATMORT_MAX_UPLOAD_BYTES="10000",
    )
    server.token = token
    if sys.platform == "linux":
        import resource

        resource.prlimit(server.process.pid, resource.RLIMIT_DATA, (MEMORY_CAP, MEMORY_CAP))
    with server:
        yield server


def exchange(server, request):
    """All that the server says to some bytes, until it hangs up."""
    with socket.create_connection((LOOPBACK, server.port), timeout=60) as connection:
        connection.sendall(request)
        return b"".join(iter(lambda: connection.recv(65536), b""))


def head(line, *headers):
    return "\r\n".join([f"{line} HTTP/1.1", "Host: here", "Connection: close", *headers, "", ""])


def logged(server, text):
    wait_until(lambda: text in server.log.read_text(encoding="utf-8"))
    return server.log.read_text(encoding="utf-8")


def test_a_filter_of_the_largest_size_fits_in_a_url(running):
    names = ["Gadus morhua", *(synthetic.species(number) for number in range(499))]
    query = urlencode({"species": names}, doseq=True)
    assert len(query) > 8190  # gunicorn's own ceiling
    found = running.ask(f"/api/v1/records?{query}").json
    assert {record["species"] for record in found["items"]} == {"Gadus morhua"}

    too_long = running.ask("/api/v1/records?notes=" + "x" * 70_000)
    assert too_long.status == 414
    assert "NATMORT_MAX_URL_BYTES" in too_long.json["detail"]


def test_requests_are_logged_without_secrets(running):
    client = Client(running.port, running.token)
    assert client.ask("/api/v1/releases", "POST", {"name": "logged"}).status == 201
    client.close()
    running.ask(f"/api/v1/health?x={running.token}&password=hunter2")
    exchange(running, f"GET / HTTP/1.1\r\nBad {running.token}\r\n\r\n".encode())
    running.ask("/nowhere%0Aforged")

    log = logged(running, "/nowhere%0Aforged 404")
    assert re.search(r"Z INFO \[\d+\] 127.0.0.1 POST /api/v1/releases 201 \d+ B \d+ ms\n", log)
    assert running.token[8:].lower() not in log.lower()
    assert "hunter2" not in log


def test_a_proxy_is_believed(running):
    forwarded = ("X-Forwarded-For: 192.0.2.1, 192.0.2.7", "X-Forwarded-Prefix: /fish")
    reply = exchange(running, head("GET /api/v1/records?limit=1", *forwarded).encode())
    assert b'"next":"/fish/api/v1/records?' in reply
    assert "192.0.2.1" not in logged(running, "192.0.2.7 GET /fish/api/v1/records?limit=1 200")


def test_a_body_past_the_limit_is_refused_even_when_sent_in_chunks(running):
    body = '{"stocks": [{"tmax": 30}]}' + " " * 11_000
    chunked = head("POST /api/v1/predictions", "Transfer-Encoding: chunked")
    reply = exchange(running, f"{chunked}{len(body):x}\r\n{body}\r\n0\r\n\r\n".encode())
    assert reply.startswith(b"HTTP/1.1 413")
    assert b"NATMORT_MAX_UPLOAD_BYTES" in reply


def test_a_silent_client_is_dropped(running):
    assert b" 200 " not in exchange(running, b"GET /api/v1/health HTTP/1.1\r\nHost: he")
    half_a_body = head("POST /api/v1/predictions", "Content-Length: 100") + "{"
    assert b"HTTP/1.1 5" not in exchange(running, half_a_body.encode())
    assert "Traceback" not in running.log.read_text(encoding="utf-8")


def test_a_port_in_use_is_a_plain_error(running):
    command = [*NATMORT, "serve", "--port", str(running.port)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode == 1
    assert f"cannot listen at 127.0.0.1:{running.port}" in done.stderr
    assert "Traceback" not in done.stderr


def test_replicas_that_start_together_migrate_and_seed_once(databases, client, tmp_path):
    url = databases.new()
    with ExitStack() as running:
        servers = [Server(url, tmp_path / f"{number}.log", workers=2) for number in range(3)]
        for server in servers:
            running.callback(server.stop)
        for server in servers:
            running.enter_context(server)
            for path in ("/api/v1/revisions", "/api/v1/records"):
                assert server.ask(path).json["total"] == client.get(path).json["total"]


@on_unix
def test_a_write_in_hand_is_finished_before_shutdown(context, curator, serve):
    server = serve(context.settings.database_url)
    client = Client(server.port, curator["Authorization"].removeprefix("Bearer "))
    assert client.ask("/api/v1/health").status == 200
    with ThreadPoolExecutor(1) as pool:
        with context.database.write():  # the server's write must wait for this one
            answer = pool.submit(client.ask, "/api/v1/releases", "POST", {"name": "last"})
            server.ask("/api/v1/records")
            server.process.terminate()
            logged(server, "Handling signal: term")
            with pytest.raises(subprocess.TimeoutExpired):
                server.process.wait(3)
        assert answer.result().status == 201
    client.close()
    assert server.process.wait(60) == 0


@pytest.mark.skipif(sys.platform != "linux", reason="counts threads in /proc")
def test_numpy_starts_no_threads_of_its_own(context, serve, monkeypatch):
    for name in [name for name in os.environ if name.endswith("_THREADS")]:
        monkeypatch.delenv(name)
    server = serve(context.settings.database_url, NATMORT_SERVER="waitress")
    threads = Path(f"/proc/{server.process.pid}/task")
    wait_until(lambda: len(list(threads.iterdir())) == 1 + 32, seconds=10)
    assert server.stop() == 0
