import io

import pytest


@pytest.fixture
def upload(client, curator):
    def post(text, **form):
        sent = {"file": (io.BytesIO(text.encode()), "mine.csv"), **form}
        return client.post("/api/v1/imports", data=sent, headers=curator)

    return post


def stored(client, *names):
    records = client.get("/api/v1/records?compilation=mine").json["items"]
    return [tuple(record[name] for name in names) for record in records]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("species,F,M\nAa bb,25,20", "males beside females"),
        ("species,M,tmax,tmat\nAa bb,0.2,5,9", "above tmax"),
        ("species,M,Linf (cm),Lm (cm)\nAa bb,0.2,50,300", "must be below linf_cm"),
        ("species,M,t0\nAa bb,0.2,999", "code for unknown"),
        ("species,M,tmx\nAa bb,0.2,9", "looks like tmax"),
        ("species,M,tmax F,tmax M\nAa bb,0.2,9,8", "one m for both"),
        ("species,parameter,value\nAa bb,M,0.2\nAa bb,tmax,9\nAa bb,tmax,8", "several values"),
        ("species,M,lw_a,lw_b\n,1/yr,mm,\nAa bb,0.2,0.00001,3", "10^lw_b"),
    ],
)
def test_refusals(upload, client, text, words):
    assert words in upload(text).json["detail"]
    assert stored(client) == []


def test_a_yearly_share_cannot_be_mapped_to_m(upload):
    for header in ("M (%)", "Annual mortality", "Dead pct"):
        assert upload(f"species,{header}\nAa bb,18", columns=f"{header}=m").status_code == 422


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("species,M,F,Z\nAa bb,4,2,6", [(None, 4, None)]),
        (
            "species,M,notes,value,K lower,Length range (cm)\nAa bb,0.2,K,3,1,9-30",
            [(None, 0.2, None)],
        ),
        ("species,M,F\nAa bb,0.2,0.35", [(None, 0.2, None)]),
        ("species,M,M Hoenig,K SE\nAa bb,0.2,0.3,0.01", [(None, 0.2, None)]),
        ("species,M female,M male,tmax\nAa bb,0.2,0.3,9", [("female", 0.2, 9), ("male", 0.3, 9)]),
        ("species,M,,tmax,\n,F,M,F,M\nAa bb,0.2,0.3,9,8", [("female", 0.2, 9), ("male", 0.3, 8)]),
        (
            "trait,North,South\nspecies,Aa bb,Aa bb\nsex,F,M\nM,0.2,0.3",
            [("female", 0.2, None), ("male", 0.3, None)],
        ),
    ],
)
def test_m_and_the_sexes_are_told_apart(upload, client, text, expected):
    assert upload(text).status_code == 200
    assert stored(client, "sex", "m", "tmax") == expected


def test_a_long_table_keeps_the_source_of_each_value(upload, client):
    upload(
        "species,parameter,value,source,method\nAa bb,tmax,9,B 2,otoliths\nAa bb,M,0.2,A 1,tagging"
    )
    (record,) = client.get("/api/v1/records?compilation=mine").json["items"]
    assert (record["source"], record["method"], record["tmax"]) == ("A 1", "tagging", 9)
    assert "B 2" in client.get(f"/api/v1/records/{record['id']}").text


def test_the_se_is_in_the_unit_of_its_m(upload, client):
    upload("species,M (per month),M SE\nAa bb,0.1,0.01")
    assert stored(client, "m", "m_se") == [(1.2, 0.12)]


def test_what_a_prediction_doubts_is_noted_and_an_odd_word_costs_only_itself(upload, client):
    summary = upload("species,M,K,Linf (cm),habitat\nAa bb,0.2,0.2,1310,bathy").json["imported"]
    assert stored(client, "linf_cm", "habitat") == [(1310, None)]
    notes = " ".join(summary["notes"])
    assert "Is it in mm" in notes
    assert "'bathy'" in notes
    assert summary["reading"]["columns"][3]["unit"] == "cm"


def test_a_contradiction_is_stored_and_flagged_once_it_has_a_doubt(upload, client):
    upload("species,M,tmax,tmat,doubt\nAa bb,0.5,5,9,As printed.")
    assert "tmat_above_tmax" in stored(client, "flags")[0][0]
    exported = client.get("/api/v1/records.csv?compilation=mine").text.replace("As printed.", "")
    assert upload(exported, compilation="again").json["imported"]["added"] == 1


def test_skipping_never_retracts_and_never_imports_nothing(upload, client):
    upload("species,M\nAa bb,0.2\nAa cc,0.3")
    slip = "species,M\nAa bb,0.2\nAa cc,O.3"
    assert "would retract" in upload(slip, skip_bad_rows="true", existing="replace").json["detail"]
    assert upload("species,M\nAa dd,x", skip_bad_rows="true").status_code == 422
    assert stored(client, "m") == [(0.2,), (0.3,)]
    reply = upload(slip, skip_bad_rows="true", compilation="other").json["imported"]
    assert (reply["added"], [each["row"] for each in reply["skipped"]]) == (1, [3])
