import json


def test_both_papers_are_reproduced(then_cli):
    result = then_cli("reproduce", "--json")
    reply = json.loads(result.stdout)
    assert (result.exit_code, reply["mismatches"], reply["not_checked"]) == (0, 0, [])
    assert (
        sum(item["matches"] is True for item in reply["items"]) == 152 + 38
    )  # Kenchington's estimators
    unchecked = [item for item in reply["items"] if item["matches"] is None]
    assert [(item["model"], item["quantity"]) for item in unchecked] == [
        ("weighted", "in_sample.r2")
    ]


def test_without_the_import_then_is_said_to_be_unchecked(cli):
    result = cli("reproduce")
    assert result.exit_code == 0
    assert "Then et al. (2015) was not checked" in result.stdout
    assert "natmort import then2015" in result.stderr
    assert cli("reproduce", "--paper", "then2015").exit_code == 1


def test_changed_data_are_a_mismatch(cli, client, curator):
    record = client.get("/api/v1/records?compilation=gislason2008&limit=1").json["items"][0]
    change = {"m": 0.01, "reason": "A slip.", "version": record["version"]}
    edited = client.patch(f"/api/v1/records/{record['id']}", json=change, headers=curator)
    assert edited.status_code == 200, edited.text
    result = cli("reproduce")
    assert result.exit_code == 1
    assert "MISMATCH" in result.stdout
