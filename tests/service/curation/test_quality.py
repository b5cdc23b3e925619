import pytest

from tests.api_calls import add_record, applied, edit, get, problem, records, upload

P, F, N, U = "pass", "fail", "not_applicable", "unknown"


@pytest.mark.parametrize(
    ("method", "verdicts", "quality"),
    [
        ("length_catch_curve", [P, P, U, U, U, N, N, N], "unassessed"),
        ("age_catch_curve", [P, P, U, U, N, U, N, N], "unassessed"),
        ("tagging", [P, P, U, U, N, N, U, N], "unassessed"),
        ("z_on_effort", [P, P, U, U, N, N, N, U], "unassessed"),
        ("direct_unstated", [P, P, U, U, U, U, U, U], "unassessed"),
        ("from_tmax", [F, P, U, U, N, N, N, N], "rejected"),
        ("multispecies_model", [P, F, U, U, N, N, N, N], "rejected"),
        ("unknown", [U] * 8, "unassessed"),
    ],
)
def test_what_follows_from_the_method(client, curator, method, verdicts, quality):
    record = add_record(client, curator, method=method)
    assert [record[f"criterion_{number}"] for number in range(1, 9)] == verdicts
    assert record["quality"] == quality


def test_the_overall_status_follows_the_verdicts(client, curator):
    path = f"/records/{add_record(client, curator)['id']}"

    def assess(criterion, verdict):
        return applied(edit(client, curator, path, "assess", criterion=criterion, verdict=verdict))[
            "record"
        ]["quality"]

    assert [assess(3, P), assess(4, P), assess(7, P)] == ["unassessed", "unassessed", "accepted"]
    assert [assess(7, F), assess(0, P)] == ["rejected", "rejected"]
    assert len(records(client, "criterion_7=fail")) == 1
    assert [assess(7, U), assess(0, U)] == ["accepted", "unassessed"]
    assert get(client, path)["criteria"][3]["judge"] == "curator-1"


@pytest.mark.parametrize(("criterion", "verdict"), [(1, F), (2, F), (6, P), (3, N), (9, P)])
def test_a_verdict_that_cannot_be_given_is_refused(client, curator, criterion, verdict):
    path = f"/records/{add_record(client, curator, method='tagging')['id']}"
    problem(edit(client, curator, path, "assess", criterion=criterion, verdict=verdict))


def findings(client, kind):
    return get(client, f"/checks?kind={kind}")["items"]


@pytest.mark.parametrize(
    ("fields", "flag"),
    [
        ({"length_cm": 60, "linf_cm": 50}, "length_above_linf"),
        ({"tmat": 12, "tmax": 10}, "tmat_above_tmax"),
        ({"linf_cm": 1310}, "length_may_be_mm"),
        ({"linf_cm": 300, "winf_g": 270}, "length_may_be_mm"),
        ({"tmax": 200}, "extreme_m_tmax"),
        ({"k": 20}, "extreme_m_k"),
    ],
)
def test_a_suspicious_value_is_stored_flagged_and_reported(client, curator, fields, flag):
    assert findings(client, "suspicious_value") == []
    record = add_record(client, curator, **fields)
    assert record["flags"] == [flag]
    assert [each["record_ids"] for each in findings(client, "suspicious_value")] == [[record["id"]]]


def test_likely_misspellings_are_reported(client, curator):
    assert findings(client, "misspelling") == []
    add_record(client, curator, species="Gadus morrhua", new_species=True)
    add_record(
        client,
        curator,
        species="Lamma nasus",
        family="Lamnida",
        source="Mu?oz 2001",
        new_species=True,
    )
    messages = " ".join(each["message"] for each in findings(client, "misspelling"))
    for slip in ("Gadus morrhua", "Lamma nasus", "Lamnida and", "Mu?oz"):
        assert slip in messages


def test_likely_duplicates_are_reported_until_linked(client, curator, cli):
    applied(upload(client, curator, "species,m,source\nA b,0.2,X 2000\nA b,0.2,X 2000\n"))
    ((first, second),) = (each["record_ids"] for each in findings(client, "duplicate"))
    assert f"{first} {second}" in cli("check").stdout
    applied(edit(client, curator, f"/records/{first}", "link", other_id=second))
    assert findings(client, "duplicate") == []


def test_another_reading_of_a_study_is_reported(client, curator):
    record = add_record(client, curator, species="Ammodytes marinus", m=1.25, source="Cook, 2004")
    assert [each["record_ids"] for each in findings(client, "same_study")] == [
        [1, 2, 3, 4, 5, 6, record["id"]]
    ]
