import pytest

from db.accounts import User
from db.errors import ConflictError, NotFoundError
from service.usecases import curation, imports, review
from service.usecases.schema import Upload
from tests.api_calls import applied, edit, get, problem, records, revision, send, upload

TABLE = "species,m,method\nTestus primus,0.2,tagging\n"


def proposed(response):
    assert response.status_code == 202, response.text
    return f"/proposals/{response.json['proposal_id']}"


def test_a_contributors_change_waits_for_a_curator(client, contributor, curator):
    before = revision(client)
    path = proposed(edit(client, contributor, "/records/1", m=2.2, reason="Misread."))
    assert (revision(client), get(client, "/records/1")["m"]) == (before, 2.1)
    (waiting,) = get(client, "/proposals?status=pending")["items"]
    assert {"field": "m", "before": 2.1, "after": 2.2} in waiting["preview"]["changes"]["items"][0][
        "fields"
    ]

    applied(send(client, curator, f"{path}/accept", reason="Checked."))
    record, decided = get(client, "/records/1"), get(client, path)
    made = record["history"][-1]["revision"]
    assert (record["m"], record["k"]) == (2.2, 0.36)
    assert (made["author"], made["approved_by"], made["reason"]) == (
        "contributor-1",
        "curator-1",
        "Misread.",
    )
    assert (decided["status"], decided["review_reason"], decided["revision_id"]) == (
        "accepted",
        "Checked.",
        made["id"],
    )
    problem(send(client, curator, f"{path}/accept"), 409)


def test_a_proposal_to_clear_a_field_still_clears_it(client, contributor, curator):
    applied(
        send(client, curator, proposed(edit(client, contributor, "/records/1", k=None)) + "/accept")
    )
    assert get(client, "/records/1")["k"] is None


def test_a_rejected_proposal_is_kept_with_its_reason(client, contributor, curator):
    path = proposed(send(client, contributor, "/records", species="A b", m=1))
    problem(send(client, curator, f"{path}/reject", reason=""))
    assert send(client, curator, f"{path}/reject", reason="No source.").status_code == 200
    assert get(client, path)["review_reason"] == "No source."
    problem(send(client, curator, f"{path}/accept"), 409)
    assert records(client, "compilation=curated") == []


def test_a_stale_proposal_cannot_overwrite_a_newer_edit(client, contributor, curator):
    path = proposed(edit(client, contributor, "/records/1", m=2.2))
    applied(edit(client, curator, "/records/1", m=2.3))
    problem(send(client, curator, f"{path}/accept"), 409)
    assert (get(client, "/records/1")["m"], get(client, path)["status"]) == (2.3, "pending")


def test_an_impossible_proposal_is_refused_at_once(client, contributor):
    problem(edit(client, contributor, "/records/1", m=None))
    assert get(client, "/proposals")["total"] == 0


def test_a_proposed_import_is_reviewed_on_the_command_line(client, contributor, cli):
    proposed(upload(client, contributor, "species,m,Size\nA b,0.2,500\n", columns="Size=linf (mm)"))
    assert "contributor-1" in cli("review", "list").stdout
    assert "1 records added" in cli("review", "show", 1).stdout
    assert records(client, "compilation=mine") == []
    assert cli("review", "accept", 1, "--reason", "Fine.").exit_code == 0
    assert [row["linf_cm"] for row in records(client, "compilation=mine")] == [50]


def test_a_draft_is_private_until_its_author_confirms_it(context, client):
    author, other = User("contributor-1", "contributor"), User("curator-1", "curator")
    submission = imports.submission_for(imports.ImportRequest(), Upload("mine.csv", TABLE.encode()))
    draft = curation.draft(context, author, submission).proposal_id
    assert get(client, "/proposals")["total"] == 0
    with pytest.raises(NotFoundError):
        review.confirm_draft(context, other, draft)
    with pytest.raises(ConflictError):
        review.accept(context, other, draft, review.Decision(reason="x"))
    assert review.confirm_draft(context, author, draft).status == "proposed"
    assert get(client, "/proposals?status=pending")["total"] == 1
