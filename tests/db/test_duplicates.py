import pytest

from db.records.studies import same_study
from tests.api_calls import add_record, applied, records, upload

COD = {"species": "Gadus morhua", "m": 0.33, "source": "Garrod, 1967"}


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("Burd (74)", "Burd, 1974", True),
        ("Gjøsæter (1973)", "Gjosaeter 1973", True),
        ("Simpendorfer (1999)", "Simpfendorfer, 1999", True),
        ("Curtis et al. (2006)", "Curtis & Vincent, 2006", True),
        ("Hampton (1991)", "Hampton (2000)", False),
        ("Jones (1990)", "Horn (1990)", False),
        ("FishBase reference 1999", "FishBase reference 2000", False),
        (None, None, False),
    ],
)
def test_short_citations_of_one_study_are_recognised(one, other, same):
    assert same_study(one, other) is same


@pytest.mark.parametrize(
    ("fields", "linked"),
    [
        (COD, True),
        (COD | {"m": 0.326}, True),
        (COD | {"source": None, "linf_cm": 129, "k": 0.13}, True),
        (COD | {"m": 0.45}, False),
        (COD | {"source": "Other (2010)"}, False),
        (COD | {"length_cm": 20}, False),
        (COD | {"environment": "captive"}, False),
        (COD | {"species": "Gadus ogac"}, False),
    ],
)
def test_a_new_record_is_linked_only_to_the_same_measurement(client, curator, fields, linked):
    (garrod,) = records(client, "source=Garrod (1967)")
    record = add_record(client, curator, **fields)
    assert record["same_measurement"] == (garrod["id"] if linked else None)


def test_a_measurement_takes_one_record_from_each_compilation(client, curator):
    table = "species,m,source\nGadus morhua,0.32,Garrod 1967\nGadus morhua,0.33,Garrod 1967\n"
    assert applied(upload(client, curator, table))["imported"]["linked"] == 1
    assert [row["m"] for row in records(client, "compilation=mine&flags=linked")] == [0.33]
