"""Editing a download of records in a spreadsheet, and bringing it back."""

import csv
import io

import pandas as pd
import pytest

from tests.api_calls import API, applied, edit, get, problem, revision, send, upload
from tests.conftest import bearer, client_for


def download(client, query="id__lte=20"):
    return list(csv.DictReader(io.StringIO(client.get(f"{API}/records.csv?{query}").text)))


def as_csv(rows, delimiter=","):
    text = io.StringIO()
    writer = csv.DictWriter(text, rows[0], delimiter=delimiter)
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


@pytest.fixture
def bring_back(client, curator):
    return lambda rows, **form: upload(client, curator, as_csv(rows), corrections="true", **form)


def changed_fields(outcome):
    items = (each for each in outcome["changes"]["items"] if each["kind"] == "record")
    return {each["id"]: {field["field"] for field in each["fields"]} for each in items}


def test_one_revision_holds_only_the_changed_cells(client, cli, tmp_path):
    rows, before = download(client), revision(client)
    rows[0] |= {"m": "0.77", "tmax": "12", "tmax_source": "Munk (2001)"}
    rows[1] |= {"criterion_3": "fail", "method": "Tagging and recapture", "criterion_7": "pass"}
    rows[2] |= {"quality": "rejected", "k": ""}
    (tmp_path / "edited.csv").write_text(as_csv(rows[::-1]), encoding="utf-8")
    assert cli("import", tmp_path / "edited.csv", "--corrections").exit_code == 0
    assert changed_fields(get(client, f"/revisions/{before + 1}")) == {
        1: {"m", "tmax", "value_sources", "flags"},
        2: {"method", "quality", *(f"criterion_{n}" for n in (3, 5, 6, 7, 8))},
        3: {"quality", "k", "flags"},
        170: {"quality"},  # linked to the third
    }
    assert get(client, "/records/1")["value_sources"] == {"tmax": "Munk (2001)"}
    assert "Nothing changed" in cli("import", tmp_path / "edited.csv", "--corrections").stdout
    assert revision(client) == before + 1


def saved_by_excel(text, form):
    table = pd.read_csv(io.StringIO(text), keep_default_na=False, na_values=[""])
    if form == "xlsx":
        file = io.BytesIO()
        table.to_excel(file, index=False)
        return file.getvalue()
    if form == "R":
        return table.to_csv(na_rep="NA", quoting=csv.QUOTE_NONNUMERIC).encode()
    written = table.to_csv(index=False, sep=";", decimal=",", float_format="%.9G")
    return written.encode("cp1252", "replace")


@pytest.mark.parametrize("form", ["xlsx", "semicolons", "R"])
def test_saving_the_whole_database_again_is_no_edit(copy_of, full_url, form):
    context = copy_of(full_url)
    client, curator = client_for(context), bearer(context, "Ann", "curator")
    saved = saved_by_excel(client.get(f"{API}/records.csv").text, form)
    reply = upload(client, curator, saved, corrections="true")
    assert reply.json.get("status") == "unchanged", reply.text


def test_a_row_that_changed_meanwhile_is_refused(client, curator, bring_back):
    rows = download(client)
    for number in (1, 2):
        applied(edit(client, curator, f"/records/{number}", k=0.9))
    rows[0]["m"], rows[2]["m"], before = "0.77", "0.88", revision(client)
    refused = problem(bring_back(rows), 409)
    assert ([each["row"] for each in refused["errors"]], revision(client)) == ([2], before)
    done = applied(bring_back(rows, skip_bad_rows="true"))
    assert (list(changed_fields(done)), done["notes"][0][:13]) == ([3], "Skipped row 2")
    assert get(client, "/records/2")["k"] == 0.9


def test_a_proposal_is_checked_again_when_it_is_accepted(client, curator, contributor):
    rows = download(client)
    rows[0]["linf_cm"] = "856"
    proposed = upload(client, contributor, as_csv(rows), corrections="true").json
    assert "linf_cm = 856" in proposed["warnings"][0]
    applied(edit(client, curator, "/records/1", k=0.9))
    problem(send(client, curator, f"/proposals/{proposed['proposal_id']}/accept"), 409)


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"m": "-1"}, "impossible"),
        ({"m": "high"}, "high"),
        ({"m": ""}, "needs M"),
        ({"tmax": "10-12"}, "not a range"),
        ({"sex": "either"}, "not one of"),
        ({"family": "Gadidae"}, "belongs to the species"),
        ({"flags": "linked"}, "cannot be edited"),
        ({"criterion_1": "fail"}, "follows from the method"),
        ({"criterion_3": "fail", "quality": "unassessed"}, "make it rejected"),
        ({"species": "Gadus morrhua"}, "Gadus morhua"),
        ({"id": "9999"}, "no record"),
        ({"id": ""}, "no id"),
        ({"id": "2"}, "same record"),
        ({"version": "1"}, "never had this version"),
    ],
)
def test_a_bad_cell_is_named_and_nothing_is_saved(client, bring_back, cells, cause):
    rows, before = download(client), revision(client)
    rows[0] |= cells
    rows[5]["m"] = "0.77"
    assert cause in problem(bring_back(rows))["detail"]
    assert revision(client) == before


def test_a_skipped_row_is_left_whole(client, bring_back):
    rows, before = download(client), get(client, "/records/1")
    rows[0] |= {"m": "0.77", "criterion_1": "fail"}
    rows[1]["m"] = "0.88"
    assert list(changed_fields(applied(bring_back(rows, skip_bad_rows="true")))) == [2]
    assert get(client, "/records/1") == before


def test_a_table_of_ids_and_a_few_columns_will_do(client, curator, bring_back):
    m = get(client, "/records/1")["m"]
    applied(bring_back([{"id": 1, "M": 0.77, "Linf (mm)": 990, "retracted": ""}]))
    assert [get(client, "/records/1")[name] for name in ("m", "linf_cm")] == [0.77, 99]
    assert "has no version" in problem(bring_back([{"id": 1, "M": m}]), 409)["detail"]
    applied(bring_back([{"id": 1, "retracted": "TRUE"}]))
    assert get(client, "/records/1")["retracted"]
