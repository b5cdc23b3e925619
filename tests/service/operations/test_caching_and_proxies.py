"""ETags on reads of a release, and links behind a reverse proxy."""

import pytest
import sqlalchemy as sa

from tests.api_calls import API, add_record, edit, release
from tests.conftest import client_for

READS = (
    *("/records?release=v1", "/records.csv?release=v1", "/records/1?release=v1"),
    *("/species?release=v1", "/species/1?release=v1", "/revisions?release=v1"),
    *("/sources/1?release=v1", "/compilations?release=v1", "/checks?release=v1"),
    *("/fits/k_proportional?release=v1&bootstrap=20", "/predictions?tmax=30&release=v1"),
    *("/releases/v1", "/releases/v1/export", "/releases/v1/diff/v1"),
)
FORWARDED = {"X-Forwarded-Prefix": "/fish", "X-Forwarded-Proto": "https"}


def test_a_read_of_a_release_keeps_its_tag_and_its_bytes(client, curator):
    release(client, curator, "v1")
    first = {path: client.get(API + path, buffered=True) for path in READS}
    assert len({response.headers["ETag"] for response in first.values()}) == len(READS)

    edit(client, curator, "/records/1", m=0.9)
    add_record(client, curator)
    release(client, curator, "v2")
    for path, before in first.items():
        again = client.get(API + path)
        assert (again.headers["ETag"], again.data) == (before.headers["ETag"], before.data), path
        known = client.get(API + path, headers={"If-None-Match": before.headers["ETag"]})
        assert (known.status_code, known.data) == (304, b""), path
    stale = {"If-None-Match": first[READS[0]].headers["ETag"]}
    assert client.get(f"{API}/records?release=v2", headers=stale).status_code == 200


@pytest.mark.parametrize(
    "path", ["/records", "/releases", "/releases/v1/diff/current", "/records?release=v1&bad=1"]
)
def test_what_may_change_has_no_tag(client, curator, path):
    release(client, curator, "v1")
    assert "ETag" not in client.get(API + path).headers


def test_not_modified_costs_one_query(context, client, curator):
    release(client, curator, "v1")
    path = f"{API}/fits/k_proportional?release=v1"
    tag, queries = client.get(path).headers["ETag"], []
    sa.event.listen(context.database.engine, "after_cursor_execute", lambda *_: queries.append(1))
    assert client.get(path, headers={"If-None-Match": tag}).status_code == 304
    assert len(queries) == 1


def test_links_follow_the_prefix_of_a_proxy(copy_of, seeded_url):
    client = client_for(copy_of(seeded_url, proxies=1))
    for path, field in {
        "/records?limit=1": "next",
        "/species?limit=1": "next",
        "/sources?limit=1": "next",
        "/fits/k_proportional?bootstrap=0": "url",
    }.items():
        direct = client.get(API + path).json[field]
        assert direct.startswith(API)
        assert client.get(API + path, headers=FORWARDED).json[field] == f"/fish{direct}"
    assert client.get("/openapi.json", headers=FORWARDED).json["servers"] == [{"url": "/fish"}]
    assert client.get("/docs", headers=FORWARDED).location == "https://localhost/fish/docs/"


def test_users_text_is_not_taken_for_a_link(client, curator):
    text = '{"next":"/api/v1/records"}'
    record = add_record(client, curator, notes=text)
    found = client.get(f"{API}/records?id={record['id']}", base_url="http://localhost/fish")
    assert found.json["items"][0]["notes"] == text


def test_forwarded_headers_are_ignored_without_a_proxy(client):
    assert client.get(f"{API}/records?limit=1", headers=FORWARDED).json["next"].startswith(API)
