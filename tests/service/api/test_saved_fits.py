import json
from pathlib import Path

import pytest

from db import saved_fits
from tests.conftest import bearer, cli_for, client_for
from tests.service.api.test_fits import get
from tests.shared_files import shared_file

BODY = {"name": "mine", "model": "k_linear", "seed": 7, "bootstrap": 100, "filter": {"k__lt": 2}}


def save(client, headers, **changes):
    return client.post("/api/v1/saved-fits", json=BODY | changes, headers=headers)


def test_a_saved_fit_predicts_the_same_after_the_data_change(copy_of, seeded_url):
    context = copy_of(seeded_url)
    client = client_for(context)
    stock = {"k": 0.3, "name": "a private stock"}
    made = save(client, bearer(context, "ana", "contributor"), predict=[stock])
    assert made.status_code == 201
    assert [made.json[key] for key in ("author", "filter", "seed")] == ["ana", "k__lt=2", 7]

    then = shared_file("outside/Mlifehist_ver1.0.csv")
    assert cli_for(context)("import", then, "--format", "then2015").exit_code == 0
    assert get(client, "fits/k_linear?k__lt=2")["data_hash"] != made.json["data_hash"]
    later = client.post("/api/v1/saved-fits/mine/predictions", json={"predict": [stock]})
    assert later.json == made.json
    assert client.get(made.json["fit"]["url"]).json["data_hash"] == made.json["data_hash"]
    assert "private" not in client.get("/api/v1/saved-fits/mine").text


def test_it_predicts_as_the_live_fit_did(client, contributor):
    save(client, contributor, model="custom", terms=["ln_k"], taxon="order", bootstrap=0)
    stock = "predict=k:0.3,order:Gadiformes&level=0.8"
    live = get(client, f"fits/custom?k__lt=2&terms=ln_k&taxon=order&{stock}")["predictions"]
    assert get(client, f"saved-fits/mine?{stock}")["predictions"] == live
    assert float(get(client, f"saved-fits/mine.csv?{stock}")[0]["low"]) == live[0]["low"]


def test_saving_needs_a_user_a_free_name_and_a_fit(client, contributor):
    assert save(client, {}).status_code == 401
    assert save(client, contributor, name="a/b").status_code == 422
    assert save(client, contributor, name="a.csv").status_code == 422
    assert save(client, contributor, filter={"k__gt": 99}).status_code == 422
    assert get(client, "saved-fits")["items"] == []
    assert save(client, contributor).status_code == 201
    assert save(client, contributor, model="charnov").status_code == 409
    assert [row["model"] for row in get(client, "saved-fits.csv")] == ["k_linear"]
    get(client, "saved-fits/theirs", 404)


def test_the_first_format_is_read_for_ever(context, client):
    """The file is written by hand with round numbers. Never regenerate it."""
    text = Path(__file__).with_name("saved_fit_format_1.json").read_text(encoding="utf-8")
    with context.database.write() as connection:
        saved_fits.store(connection, "old", "ana", json.loads(text))
        saved_fits.store(connection, "new", "ana", json.loads(text) | {"format": 99})
    (found,) = get(client, "saved-fits/old?predict=tmax:10")["predictions"]
    # M = 5/10, and ln M = 1.5 - ln 10 ± t(10 df) × 0.4 × sqrt(1 + 0.21), with t = 2.228139.
    assert found["m"] == pytest.approx(0.5)
    assert [found["low"], found["high"]] == pytest.approx([0.168139, 1.194578], rel=1e-4)
    assert "newer natmort" in get(client, "saved-fits/new", 503)["detail"]
