"""The owner's one-time link, and a loopback service's refusal of foreign hosts."""

import getpass
import http.client
import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest

from benchmarks.serving import LOOPBACK
from db.accounts import User
from service import loopback
from service.app import create_app
from service.settings import Limits
from service.usecases.sign_in import Owner
from tests.api_calls import API, problem
from tests.conftest import cli_for
from tests.service.operations.test_serving import SERVERS, logged
from tests.service.pages.visitor import Visitor

ANA = User("ana", "curator")


def visitor_to(context, owner):
    visitor = Visitor(context)
    visitor.client = create_app(context, local_host=LOOPBACK, owner=owner).test_client()
    return visitor


def link_of(owner):
    return f"/sign-in?token={owner.link_token}"


def fetch(server, url, **headers):
    """The reply of a real server, with its text. A redirect is not followed."""
    with closing(http.client.HTTPConnection(LOOPBACK, server.port, timeout=120)) as connection:
        path = urlsplit(url)._replace(scheme="", netloc="").geturl()
        connection.request("GET", path, headers=headers)
        reply = connection.getresponse()
        reply.text = reply.read().decode()
        return reply


def cookie_of(reply):
    return reply.headers["Set-Cookie"].partition(";")[0]


def test_the_link_makes_a_curator_who_has_no_account(context, cli):
    owner = Owner(ANA)
    visitor = visitor_to(context, owner)
    page = visitor.open(link_of(owner))
    assert page.url == "/"
    assert "ana (curator)" in page.text
    visitor.send(visitor.open("/curate/release"), name="v1")
    assert visitor.api("/releases/v1")["author"] == "ana"
    assert "ana" not in cli("user", "list").stdout


def test_a_used_link_says_how_to_get_another(context):
    owner = Owner(ANA)
    first, second = visitor_to(context, owner), visitor_to(context, owner)
    first.client.head(link_of(owner))  # as a program that checks links would
    first.open(link_of(owner))
    page = second.open(link_of(owner))
    assert page.url == "/sign-in?link=refused"
    assert "does not work" in page.one(role="alert").text
    assert "start it again" in page.text
    assert "(curator)" not in page.text
    assert "ana (curator)" in first.open(link_of(owner)).text  # a second click does no harm

    first.client.delete_cookie("natmort_session")
    assert "start it again" in first.open("/curate/upload").text


def test_the_link_is_not_a_token_for_the_api_or_the_form(context):
    owner = Owner(ANA)
    visitor = visitor_to(context, owner)
    assert visitor.send(visitor.open("/sign-in"), token=owner.link_token).status == 401
    visitor.open(link_of(owner))
    headers = {"Authorization": f"Bearer {owner.link_token}"}
    problem(visitor.client.post(f"{API}/releases", headers=headers, json={"name": "v1"}), 401)


def test_wrong_links_count_as_wrong_tokens(copy_of, seeded_url):
    context = copy_of(seeded_url, limits=Limits(failed_sign_ins_per_minute=2))
    client = visitor_to(context, Owner(ANA)).client
    statuses = [client.get(f"/sign-in?token={wrong}").status_code for wrong in ("a", "%FF", "c")]
    assert statuses == [303, 303, 429]


def test_signing_in_leaves_a_database_new_enough_to_restore_into(context, copy_of, tmp_path):
    owner, served = Owner(ANA), copy_of(None).prepare()
    assert "ana (curator)" in visitor_to(served, owner).open(link_of(owner)).text
    assert cli_for(context)("backup", tmp_path / "saved.zip").exit_code == 0
    assert cli_for(served)("restore", tmp_path / "saved.zip").exit_code == 0


def test_an_application_made_directly_has_no_link_and_answers_any_host(context, curator):
    visitor = Visitor(context)
    assert visitor.client.get(f"{API}/health", headers={"Host": "fish.invalid"}).status_code == 200
    token = curator["Authorization"].removeprefix("Bearer ")
    page = visitor.open(f"/sign-in?token={token}")
    assert "(curator)" not in page.text
    assert "start it again" not in page.text


def test_only_this_machines_names_are_answered(context):
    client = create_app(context, local_host="My-Laptop").test_client()
    for name in ("localhost", "LOCALHOST.", "127.0.0.1", "127.0.0.2", "[::1]", "my-laptop"):
        for host in (name, f"{name}:9999"):
            assert client.get(f"{API}/health", headers={"Host": host}).status_code == 200, host
    foreign = ("x.invalid", "localhost.x.invalid", "127.0.0.1.x.invalid:8000", "[2001:db8::1]")
    for host in (*foreign, "localhost:80@x.invalid", "[::1", ":"):
        refused = problem(client.get(f"{API}/health", headers={"Host": host}), 403)
        assert "NATMORT_PROXIES" in refused["detail"]
        page = client.get("/explore", headers={"Host": host})
        assert (page.status_code, "NATMORT_PROXIES" in page.text) == (403, True), host


@pytest.mark.parametrize("header", ["Forwarded", "X-Forwarded-For", "X-Forwarded-Host"])
def test_an_undeclared_proxy_is_refused_and_cannot_use_up_the_link(context, header):
    owner = Owner(ANA)
    visitor = visitor_to(context, owner)
    refused = visitor.client.get(link_of(owner), headers={header: "192.0.2.7"})
    assert (refused.status_code, "NATMORT_PROXIES=1" in refused.text) == (403, True)
    assert "ana (curator)" in visitor.open(link_of(owner)).text


def test_the_address_that_docker_listens_at_is_not_loopback():
    addresses = ("127.0.0.1", "::1", "0.0.0.0", "::", "192.0.2.7")
    assert [each for each in addresses if loopback.is_loopback(each)] == ["127.0.0.1", "::1"]


@pytest.mark.parametrize("kind", SERVERS)
def test_each_start_prints_a_link_that_works_once(databases, serve, kind):
    url = databases.new()
    server = serve(url, workers=2, NATMORT_SERVER=kind)
    with ThreadPoolExecutor(12) as pool:
        replies = list(pool.map(lambda _: fetch(server, server.sign_in_link), range(12)))
    (won,) = [reply for reply in replies if reply.headers["Location"] == "/"]
    for _ in range(6):  # whichever worker answers
        assert f"{getpass.getuser()} (curator)" in fetch(server, "/", Cookie=cookie_of(won)).text
    assert fetch(server, "/", Host="x.invalid").status == 403
    token = server.sign_in_link.partition("token=")[2]
    assert logged(server, "GET /sign-in?token=*** 303").count(token) == 1
    server.stop()

    unused = serve(url, NATMORT_SERVER=kind)
    unused.stop()
    again = serve(url, NATMORT_SERVER=kind, NATMORT_AUTHOR="Ana Ruiz")
    assert "(curator)" not in fetch(again, "/", Cookie=cookie_of(won)).text
    for earlier in (server, unused):
        assert fetch(again, earlier.sign_in_link).headers["Location"] == "/sign-in?link=refused"
    cookie = cookie_of(fetch(again, again.sign_in_link))
    assert "Ana Ruiz (curator)" in fetch(again, "/", Cookie=cookie).text


def test_nothing_is_opened_up_behind_a_proxy(context, serve):
    server = serve(context.settings.database_url, NATMORT_PROXIES="1")
    assert server.sign_in_link is None
    assert fetch(server, "/", Host="fish.invalid").status == 200


def test_nothing_is_opened_up_on_another_address(context, cli, monkeypatch):
    # A stand-in, so that the tests never listen beyond this machine.
    listener = SimpleNamespace(getsockname=lambda: ("0.0.0.0", 8000))
    apps = []
    monkeypatch.setattr("service.server.listen", lambda *_: listener)
    monkeypatch.setattr("service.server.run", lambda app, *_: apps.append(app))
    monkeypatch.setattr(os, "environ", os.environ.copy())  # the command sets variables
    assert "sign-in" not in cli("serve", "--host", "0.0.0.0").stdout
    client = apps[0].test_client()
    assert client.get(f"{API}/health", headers={"Host": "natmort:8000"}).status_code == 200
    assert "start it again" not in client.get("/sign-in").text
    apps[0].extensions["natmort"].database.close()
