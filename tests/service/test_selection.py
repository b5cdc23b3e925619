import pytest

from db.records.filters import Filter
from service.usecases.selection import select_from
from tests.api_calls import add_record, applied, edit

CURATED = Filter.from_query("compilation=curated")


def select_for_fit(context, wanted, *needs, **options):
    with context.reading_for(wanted) as snapshot:
        return select_from(snapshot, wanted, *needs, **options)


def reasons(selection):
    return {each.code: each.ids for each in selection.left_out}


@pytest.fixture
def ids(client, curator):
    kinds = {
        "kept": {},
        "indirect": {"method": "from_tmax"},
        "unknown_method": {"method": None},
        "captive": {"environment": "captive"},
        "rejected": {"notes": "to be rejected"},
        "missing_m": {"m": None, "m_low": 0.1, "m_high": 0.3},
        "missing_tmax": {"tmax": None},
    }
    ids = {
        code: add_record(client, curator, **{"tmax": 9} | each)["id"]
        for code, each in kinds.items()
    }
    applied(
        edit(client, curator, f"/records/{ids['rejected']}", "assess", criterion=3, verdict="fail")
    )
    return ids


def test_a_fit_says_what_it_left_out_and_why(context, ids):
    selection = select_for_fit(context, CURATED, ["tmax"])
    assert selection.frame["id"].tolist() == [ids.pop("kept")]
    assert reasons(selection) == {code: [record_id] for code, record_id in ids.items()}


@pytest.mark.parametrize("code", ["indirect", "unknown_method", "captive", "rejected"])
def test_each_default_can_be_waived_alone(context, ids, code):
    selection = select_for_fit(context, CURATED, ["tmax"], include=[code])
    assert selection.frame["id"].tolist() == [ids["kept"], ids[code]]


def test_a_linked_measurement_counts_once_through_a_record_that_the_model_can_use(context):
    porbeagle = Filter.from_query("species=Lamna nasus")
    for needs, compilation in ((["k"], "gislason2008"), (["tmax"], "kenchington2014")):
        assert select_for_fit(context, porbeagle, needs).frame["compilation"].tolist() == [
            compilation
        ]
    assert len(select_for_fit(context, porbeagle, ["k"], include=["duplicates"]).frame) == 2


def test_a_rejected_measurement_does_not_return_through_its_twin(context, client, curator):
    porbeagle = Filter.from_query("species=Lamna nasus")
    (first,) = select_for_fit(context, porbeagle).frame["id"]
    applied(edit(client, curator, f"/records/{first}", "assess", criterion=0, verdict="fail"))
    assert select_for_fit(context, porbeagle).frame.empty


def test_one_per_species_picks_a_record_that_the_model_can_use(context):
    wanted = Filter.from_query("one_per_species=true")
    assert len(select_for_fit(context, wanted, ["tmax"]).frame) == 9


def test_forms_are_separate_species_only_while_every_record_names_its_form(
    context, client, curator
):
    for form in ("dwarf", "normal"):
        add_record(client, curator, form=form)
    assert select_for_fit(context, CURATED).frame["group"].nunique() == 2
    add_record(client, curator)
    assert select_for_fit(context, CURATED).frame["group"].nunique() == 1


def test_the_data_hash_follows_the_numbers_and_not_the_notes(context, client, curator):
    def data_hash():
        return select_for_fit(context, Filter()).data_hash

    before = data_hash()
    applied(edit(client, curator, "/records/1", notes="Read again."))
    assert data_hash() == before
    applied(edit(client, curator, "/records/1", k=0.37))
    assert data_hash() != before
