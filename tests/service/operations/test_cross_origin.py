"""What a script on another site may ask of the API."""

import re

import pytest

from service.api.routing import ROUTES
from service.settings import Limits
from tests.api_calls import API
from tests.conftest import client_for

ORIGIN = {"Origin": "https://notebook.invalid"}


def preflight(client, path, method):
    return client.options(path, headers=ORIGIN | {"Access-Control-Request-Method": method})


def is_shared(response):
    assert "Access-Control-Allow-Credentials" not in response.headers
    return response.headers.get("Access-Control-Allow-Origin") == "*"


def test_just_the_routes_that_need_no_token_are_shared(client):
    for route in ROUTES.values():
        path = API + re.sub("<[^>]+>", "1", route.path)
        asked = preflight(client, path, route.method)
        assert is_shared(asked) == (route.role is None), route.endpoint
        if route.role:
            assert not is_shared(client.open(path, method=route.method, headers=ORIGIN))


def test_a_prediction_can_be_posted_as_json_but_not_with_a_token(client):
    asked = preflight(client, f"{API}/predictions", "POST")
    assert asked.status_code == 204
    assert "Content-Type" in asked.access_control_allow_headers
    assert not {"authorization", "*"} & asked.access_control_allow_headers.as_set()
    answer = client.post(f"{API}/predictions", headers=ORIGIN, json={"stocks": [{"tmax": 30}]})
    assert (answer.status_code, is_shared(answer)) == (200, True)


@pytest.mark.parametrize(
    ("method", "path", "status"),
    [
        ("GET", "/records.csv", 200),
        ("GET", "/records?famly=Gadidae", 422),
        ("GET", "/nowhere", 404),
        ("POST", "/direct/misspelt", 404),
        ("POST", "/fits", 422),
        pytest.param("GET", "/records?notes=" + "x" * 70_000, 414, id="too long"),
    ],
)
def test_errors_can_be_read_too(client, method, path, status):
    assert preflight(client, API + path, method).status_code == 204
    answer = client.open(API + path, method=method, headers=ORIGIN, buffered=True)
    assert (answer.status_code, is_shared(answer)) == (status, True)


def test_a_script_learns_how_long_to_wait(copy_of, seeded_url):
    client = client_for(copy_of(seeded_url, limits=Limits(costly_per_minute=1)))
    first, second = (client.get(f"{API}/checks", headers=ORIGIN) for _ in range(2))
    assert (first.status_code, second.status_code, is_shared(second)) == (200, 429, True)
    assert "Retry-After" in second.access_control_expose_headers


@pytest.mark.parametrize("path", ["/", "/sign-in", "/curate", "/docs/", "/nowhere"])
def test_no_page_is_shared(client, path):
    assert not is_shared(client.get(path, headers=ORIGIN, buffered=True))
    assert not is_shared(preflight(client, path, "GET"))
