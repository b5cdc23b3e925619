import pytest

from tests.api_calls import add_record, applied, edit, get, problem, records, revision, send
from tests.conftest import THEN, cli_for, client_for
from tests.service.curation.conftest import case, content, path_of
from tests.shared_files import shared_file

FIRST = case("first")


@pytest.fixture
def revert(client, curator):
    return lambda number, query="": send(client, curator, f"/revisions/{number}/revert{query}")


def state(client):
    subsets = get(client, "/subsets")["items"]
    return content(client), subsets, get(client, "/checks")["items"]


CHANGES = {
    "numbers": ("/records/1", None, {"m": 0.9, "tmax": 7, "k": None, "locality": "There"}),
    "species": ("/records/13", None, {"species": "Solea solea"}),
    "source": ("/records/1", None, {"source": "New (2020)", "citation": "A paper."}),
    "retraction": ("/records/13", "retract", {}),
    "verdict": ("/records/165", "judge", {"criterion_3": "fail", "method": "tagging"}),
    "acceptance": ("/records/1", "assess", {"criterion": 0, "verdict": "unknown"}),
    "link": ("/records/26", "link", {"other_id": 28}),
    "unlink": ("/records/13", "unlink", {}),
    "rename": ("/species/1", None, {"name": "Novus nomen", "family": "Gadidae"}),
    "merge": ("/species/1", "merge", {"into": 2}),
    "label": ("/sources/1", None, {"label": "Other 1999"}),
    "value": ("/values/1", "retract", {}),
}
ADDITIONS = {
    "/records": {
        "species": "Gadus morhua",
        "m": 0.33,
        "source": "Garrod, 1967",
        "method": "tagging",
    },
    "/subsets": {"name": "cods", "query": "genus=Gadus", "description": "Cods."},
    "/judgements": {"query": "genus=Gadus", "overall": "fail"},
}


@pytest.mark.parametrize("name", [*CHANGES, *ADDITIONS])
def test_any_change_can_be_reverted_and_brought_back(client, curator, revert, name):
    before = state(client)
    if name in CHANGES:
        thing, verb, fields = CHANGES[name]
        made = applied(edit(client, curator, thing, verb, **fields))["revision"]
    else:
        made = applied(send(client, curator, name, **ADDITIONS[name]))["revision"]
    after = state(client)
    assert after != before
    preview = revert(made, "?dry_run=true").json
    assert (preview["status"], revision(client)) == ("dry_run", made)
    undone = applied(revert(made))
    assert (undone["changes"], state(client)) == (preview["changes"], before)
    assert revert(made).json["status"] == "unchanged"
    applied(revert(undone["revision"]))
    assert state(client) == after


def test_an_import_is_reverted_and_can_be_made_again(client, cli, replace):
    before, first = state(client), replace(FIRST)["revision"]
    good = state(client)
    bad = replace(case("wrong_unit"))["revision"]
    assert f"revision {bad} (import" in cli("revert", first, "--reason", "No.").stderr
    assert cli("revert", bad, "--reason", "In mm.").exit_code == 0
    assert state(client) == good
    assert cli("revert", first, "--reason", "No.").exit_code == 0
    assert state(client) == before
    assert replace(FIRST)["imported"]["restored"] == 4
    assert state(client) == good
    assert "revert revision" in cli("history").stdout


def test_a_reverted_import_no_longer_classifies(client, revert, replace, mine):
    applied(revert(replace("species,m,family\nNovus primus,0.2,Gadidae\n")["revision"]))
    replace("species,m,family\nNovus primus,0.2,Soleidae\n")
    assert mine()["Novus"]["family"] == "Soleidae"


def test_the_published_data_can_be_reverted_and_imported_again(copy_of, then_url):
    context = copy_of(then_url)
    client, cli = client_for(context), cli_for(context)
    whole = content(client)
    assert cli("revert", revision(client), "--reason", "A test.").exit_code == 0
    assert records(client, "compilation=then2015") == []
    assert not get(client, "/imports/all")["items"][1]["is_imported"]
    assert cli("import", shared_file(THEN)).exit_code == 0
    assert content(client) == whole


@pytest.mark.parametrize(
    ("verb", "fields"),
    [
        (None, {"m": 0.3}),
        (None, {"tmax": 30}),
        (None, {"tmat": 3}),
        ("assess", {"criterion": 3, "verdict": "pass"}),
        ("link", {"other_id": 60}),
    ],
)
def test_later_work_on_an_import_is_named(client, curator, revert, replace, mine, verb, fields):
    before, imported = content(client), replace(FIRST)["revision"]
    later = applied(edit(client, curator, path_of(mine()["Gadus"]), verb, **fields))["revision"]
    unrelated = applied(edit(client, curator, "/records/1", notes="Unrelated."))["revision"]
    detail = problem(revert(imported), 409)["detail"]
    assert f"revision {later} (" in detail
    assert f"revision {unrelated} (" not in detail
    for number in (later, imported, unrelated):
        applied(revert(number))
    assert content(client) == before


def test_a_later_edit_of_another_field_stays(client, curator, revert):
    m = get(client, "/records/1")["m"]
    first = applied(edit(client, curator, "/records/1", m=0.9))["revision"]
    applied(edit(client, curator, "/records/1", k=0.9))
    applied(revert(first))
    record = get(client, "/records/1")
    assert (record["m"], record["k"], record["flags"]) == (m, 0.9, ["corrected"])


@pytest.mark.parametrize(
    ("first", "second"),
    [({"m": 9}, {"m": 8}), ({"m": 9}, {"m_low": 8, "m_high": 10}), ({"k": None}, {"k": 0.5})],
)
def test_a_revert_that_would_undo_or_contradict_later_work_is_refused(
    client, curator, revert, first, second
):
    made = applied(edit(client, curator, "/records/1", **first))["revision"]
    later = applied(edit(client, curator, "/records/1", **second))["revision"]
    assert f"revision {later} (" in problem(revert(made), 409)["detail"]
    assert revision(client) == later


@pytest.mark.parametrize("work", ["link", "move", "import"])
def test_a_merge_is_not_reverted_under_later_work(client, curator, revert, replace, work):
    stray = add_record(client, curator, species="Fictus erratus")
    kept = add_record(client, curator, species="Fictus rectus", m=0.5)
    merge = edit(
        client, curator, f"/species/{stray['species_id']}", "merge", into=kept["species_id"]
    )
    later = {
        "link": lambda: edit(client, curator, path_of(stray), "link", other_id=kept["id"]).json,
        "move": lambda: edit(client, curator, path_of(stray), locality="There").json,
        "import": lambda: replace("species,m\nFictus erratus,0.7\n"),
    }[work]()["revision"]
    assert f"revision {later} (" in problem(revert(merge.json["revision"]), 409)["detail"]
    applied(revert(later))
    applied(revert(merge.json["revision"]))
    assert get(client, path_of(stray))["species"] == "Fictus erratus"


def test_a_reverted_filters_name_gets_no_other_meaning(client, curator, revert):
    saved = ADDITIONS["/subsets"]
    applied(revert(applied(send(client, curator, "/subsets", **saved))["revision"]))
    problem(send(client, curator, "/subsets", **saved | {"query": "genus=Solea"}), 409)


def test_a_contributor_proposes_a_revert(client, curator, contributor):
    made = applied(edit(client, curator, "/records/1", notes="A slip."))["revision"]
    proposed = send(client, contributor, f"/revisions/{made}/revert")
    assert (proposed.status_code, get(client, "/records/1")["notes"]) == (202, "A slip.")
    applied(send(client, curator, f"/proposals/{proposed.json['proposal_id']}/accept"))
    assert get(client, "/records/1")["notes"] is None
    problem(send(client, curator, "/revisions/999/revert"), 404)
