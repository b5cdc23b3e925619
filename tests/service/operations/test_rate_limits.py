"""Turns, seats and rates."""

import threading
from concurrent.futures import ThreadPoolExecutor, as_completed

import pytest
from flask import redirect, request

from benchmarks.serving import Client
from db.records.filters import Filter
from service import rate_limits
from service.app import create_app
from service.settings import Limits
from tests.api_calls import add_record, problem
from tests.conftest import bearer, client_for

CHECKS = "/api/v1/checks?family=Gadidae"


@pytest.fixture
def app_with(copy_of, seeded_url):
    return lambda **limits: create_app(copy_of(seeded_url, limits=Limits(**limits)))


def refused(response, limit):
    assert f"NATMORT_MAX_{limit}" in problem(response, 429)["detail"]
    assert 1 <= int(response.headers["Retry-After"]) <= 60


def from_address(address):
    return {"environ_base": {"REMOTE_ADDR": address}}


def test_the_rate_is_per_address_and_spares_plain_reads(app_with):
    client = app_with(costly_per_minute=2).test_client()
    for address, neighbour in (("192.0.2.1", "::ffff:192.0.2.1"), ("2001:db8::1", "2001:db8::2")):
        for _ in range(2):
            assert client.get(CHECKS, **from_address(address)).status_code == 200
        refused(client.get(CHECKS, **from_address(neighbour)), "COSTLY_PER_MINUTE")
        assert client.get("/api/v1/records", **from_address(address)).status_code == 200


def test_a_forged_address_does_not_escape_the_rate(app_with):
    client = app_with(costly_per_minute=1).test_client()
    assert client.get(CHECKS).status_code == 200
    refused(client.get(CHECKS, headers={"X-Forwarded-For": "192.0.2.9"}), "COSTLY_PER_MINUTE")


def test_a_large_body_is_costly_on_any_route(app_with):
    client = app_with(costly_per_minute=1).test_client()
    statuses = [
        client.post("/api/v1/direct/regression", data="{}" + " " * spaces).status_code
        for spaces in (0, 0, 200_000, 200_000, 0)
    ]
    assert statuses == [422, 422, 422, 429, 422]


def test_a_loop_of_several_hundred_costly_requests_is_not_refused(app_with):
    app = app_with()
    app.get("/work")(rate_limits.costly(lambda: "done"))
    client = app.test_client()
    assert {client.get("/work").status_code for _ in range(1000)} == {200}


def test_only_wrong_tokens_count_against_sign_in(app_with):
    app = app_with(failed_sign_ins_per_minute=2)
    client, right = app.test_client(), bearer(app.extensions["natmort"], "ann", "curator")

    def attempt(headers, **where):
        return client.post("/api/v1/releases", headers=headers, json={}, **where)

    assert [attempt(each).status_code for each in (right, {}) * 3] == [422, 401] * 3
    wrong = {"Authorization": "Bearer wrong"}
    assert [attempt(wrong).status_code for _ in range(2)] == [401, 401]
    refused(attempt(wrong), "FAILED_SIGN_INS_PER_MINUTE")
    refused(attempt(right), "FAILED_SIGN_INS_PER_MINUTE")
    assert attempt(right, **from_address("192.0.2.1")).status_code == 422


def test_a_sign_in_form_counts_what_does_not_redirect(app_with):
    app = app_with(failed_sign_ins_per_minute=2)

    @app.route("/api/form", methods=["GET", "POST"])
    @rate_limits.sign_in_attempt
    def form():
        return redirect("/") if request.args else "Try again."

    client = app.test_client()
    tries = ("?right", "?right", "?right", "", "", "", "?right")
    statuses = [client.post(f"/api/form{query}").status_code for query in tries]
    assert statuses == [302, 302, 302, 200, 200, 429, 429]
    assert client.get("/api/form").status_code == 200


def test_a_request_waits_only_so_long_and_a_failure_frees_its_turn(app_with):
    app = app_with(costly_at_once=1, wait_seconds=1)
    began, finish = threading.Event(), threading.Event()

    @app.get("/api/work")
    @rate_limits.costly
    def work():
        began.set()
        assert finish.wait(60)
        raise ZeroDivisionError

    with ThreadPoolExecutor(1) as pool:
        working = pool.submit(app.test_client().get, "/api/work")
        assert began.wait(60)
        refused(app.test_client().get(CHECKS), "WAIT_SECONDS")
        finish.set()
        assert working.result().status_code == 500
    assert app.test_client().get(CHECKS).status_code == 200


def test_large_downloads_are_counted_until_they_end(app_with):
    app, closed = app_with(downloads_at_once=1, costly_at_once=1), []

    @app.get("/api/large")
    @rate_limits.costly
    def large():
        def chunks():
            try:
                yield from (bytes([number]) * 100_000 for number in range(20))
            finally:
                closed.append(True)

        return rate_limits.streamed(chunks(), "application/zip")

    client = app.test_client()
    with client.get("/api/large") as stalled:
        assert stalled.is_streamed
        refused(client.get("/api/large"), "DOWNLOADS_AT_ONCE")
        assert client.get(CHECKS).status_code == 200
        assert client.get("/api/v1/records.csv").status_code == 200  # small, so sent whole
    client.head("/api/large").close()
    assert client.get("/api/large").data == b"".join(bytes([n]) * 100_000 for n in range(20))
    assert len(closed) == 4


def test_a_flood_of_costly_requests_leaves_room_for_reads(context, curator, serve):
    server = serve(context.settings.database_url)
    token, seats = curator["Authorization"].removeprefix("Bearer "), Limits().costly_in_hand

    def save_a_fit(number):
        client = Client(server.port, token)
        body = {"name": f"fit-{number}", "model": "k_proportional", "bootstrap": 0}
        status = client.ask("/api/v1/saved-fits", "POST", body).status
        client.close()
        return status

    with ThreadPoolExecutor(60) as pool:
        with context.database.write():  # no fit can be saved, so each keeps its turn or seat
            asked = [pool.submit(save_a_fit, number) for number in range(60)]
            answered = as_completed(asked, timeout=50)
            assert [next(answered).result() for _ in range(60 - seats)] == [429] * (60 - seats)
            for path in ("records", "records.csv", "predictions?tmax=30", "health"):
                assert server.ask(f"/api/v1/{path}").status == 200
        assert [each.result() for each in answered] == [201] * seats


def test_a_result_wanted_by_many_at_once_is_computed_once(context):
    computed, everyone = [], threading.Barrier(8)

    def compute():
        computed.append(True)
        threading.Event().wait(0.1)
        return object()

    def want(_):
        everyone.wait(60)
        return context.cached(("kind", 1), Filter(), compute, keep=2)

    with ThreadPoolExecutor(8) as pool:
        assert len(set(pool.map(want, range(8)))) == len(computed) == 1
    for key in (("kind", 2), ("other", 1), ("other", 2), ("kind", 1), ("kind", 3), ("kind", 2)):
        context.cached(key, Filter(), compute, keep=2)
    assert len(computed) == 1 + 5  # only ("kind", 1) was still there


def test_a_cached_result_is_never_older_than_the_request(context, client, curator):
    computed, began, finish = [], threading.Event(), threading.Event()

    def read_slowly():
        with context.reading() as snapshot:
            computed.append(snapshot.revision)
        began.set()
        assert finish.wait(60)
        return snapshot.revision

    def latest_revision():
        return context.cached(("revision",), Filter(), read_slowly)

    with ThreadPoolExecutor(4) as pool:
        first = pool.submit(latest_revision)
        assert began.wait(60)
        later = {}
        for number in range(3):
            made = add_record(client, curator, notes=str(number))["version"]
            later[made] = pool.submit(latest_revision)
        finish.set()
        assert [each.result() for each in later.values()] == [max(later)] * 3
    assert latest_revision() == max(later)
    assert computed == [first.result(), max(later)]


def test_a_read_that_gets_no_turn_goes_ahead(context, monkeypatch):
    monkeypatch.setattr(rate_limits, "_READS_AT_ONCE", 0)
    monkeypatch.setattr(rate_limits, "_READ_WAITS_S", 0.01)
    assert client_for(context).get("/api/v1/records/1").json["id"] == 1
