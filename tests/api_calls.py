"""Short ways to call the API in tests."""

import io

API = "/api/v1"


def get(client, path):
    response = client.get(API + path)
    assert response.status_code == 200, response.text
    return response.json


def records(client, query=""):
    return get(client, f"/records?limit=10000&{query}")["items"]


def problem(response, status=422):
    assert response.status_code == status, response.text
    assert response.mimetype == "application/problem+json"
    return response.json


def send(client, headers, path, method="POST", /, **body):
    return client.open(
        API + path, method=method, headers=headers, json={"reason": "A test.", **body}
    )


def edit(client, headers, thing, verb=None, **body):
    """Change `/records/1` or the like at its current version; no verb means a correction."""
    body.setdefault("version", get(client, thing)["version"])
    path, method = (f"{thing}/{verb}", "POST") if verb else (thing, "PATCH")
    return send(client, headers, path, method, **body)


def applied(response):
    assert response.status_code in (200, 201), response.text
    assert response.json["status"] == "applied"
    return response.json


def add_record(client, headers, **fields):
    fields = {"species": "Testus primus", "m": 0.2, "method": "tagging", **fields}
    return applied(send(client, headers, "/records", **fields))["record"]


def upload(client, headers, content, filename="mine.csv", query="", **form):
    data = content.encode() if isinstance(content, str) else content
    files = {"file": (io.BytesIO(data), filename)}
    return client.post(f"{API}/imports?{query}", headers=headers, data=files | form)


def release(client, headers, name):
    response = client.post(f"{API}/releases", headers=headers, json={"name": name})
    assert response.status_code == 201, response.text
    return response.json


def revision(client):
    return get(client, "/health")["revision"]
