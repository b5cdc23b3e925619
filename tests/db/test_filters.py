import pandas as pd
import pytest

from db.errors import InvalidInputError, NotFoundError
from db.records import queries
from db.records.filters import Filter
from tests.shared_files import ROOT

TABLE = pd.read_csv(ROOT / "seeds" / "data" / "gislason2008.csv")
COD, PLAICE = TABLE.species == "Gadus morhua", TABLE.species == "Pleuronectes platessa"


def found(context, query, sort="id"):
    with context.reading() as snapshot:
        return list(queries.each(snapshot, Filter.from_query(query), sort))


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("species=Gadus morhua", COD),
        ("species=gadus_MORHUA", COD),
        ("species=Gadus morhua&species=Pleuronectes platessa", COD | PLAICE),
        ("species__ne=Gadus morhua&species__ne=Pleuronectes platessa", ~COD & ~PLAICE),
        ("genus=SEBASTES", TABLE.species.str.startswith("Sebastes")),
        ("habitat=Pelagic&sex=male", (TABLE.habitat == "pelagic") & (TABLE.sex == "M")),
        ("k=0.25", TABLE.k == 0.25),
        ("k__gt=0.25", TABLE.k > 0.25),
        ("k__gte=0.25&k__lt=0.48", (TABLE.k >= 0.25) & (TABLE.k < 0.48)),
        ("temperature_c__lte=-0.5", TABLE.temperature_c <= -0.5),
        ("source__contains=GJØSÆTER", TABLE.reference == "Gjøsæter (1973)"),
        ("source__contains=%25", TABLE.k < 0),
        ("species__contains=_", TABLE.k < 0),
        ("source=x' OR '1'='1", TABLE.k < 0),
        ("tmax__isnull=true", TABLE.k > 0),
        ("tmax__isnull=FALSE", TABLE.k < 0),
        ("tmax__ne=3&locality__ne=x", TABLE.k > 0),
        ("tmax__lt=1000", TABLE.k < 0),
    ],
)
def test_filters_select_what_pandas_selects(context, query, expected):
    rows = found(context, f"compilation=gislason2008&{query}")
    assert [row["id"] - 1 for row in rows] == TABLE.index[expected].tolist()


@pytest.mark.parametrize(
    ("query", "field", "message"),
    [
        ("famly=Gadidae", "famly", "Did you mean 'family'"),
        ("Linf=3", "Linf", "Did you mean 'linf_cm'"),
        ("m__over=3", "m__over", "__gte"),
        ("family__gt=G", "family__gt", "__contains"),
        ("m=0,3", "m", "takes a number"),
        ("m__gt=nan", "m__gt", "takes a number"),
        ("id=1e30", "id", "whole number"),
        ("family=", "family", "no value"),
        ("family=a%00b", "family", "NUL"),
        ("habitat=pelagc", "habitat", "pelagic"),
        ("tmax__isnull=maybe", "tmax__isnull", "true or false"),
        ("release=a&release=b", "release", "more than once"),
    ],
)
def test_a_bad_filter_names_its_field_and_cause(query, field, message):
    with pytest.raises(InvalidInputError, match=message) as refused:
        Filter.from_query(query)
    assert refused.value.field == field


def test_an_unknown_subset_lists_the_known_ones(context):
    with pytest.raises(NotFoundError, match="then2015_paper"):
        found(context, "subset=then")


def test_a_subset_narrows_the_other_terms_and_does_not_widen_them(context):
    assert found(context, "subset=gislason_criteria&quality=unassessed") == []


def test_a_filter_describes_itself_and_survives_its_own_url():
    wanted = Filter.from_query(
        "family=A %26 B&family=C&m__gte=0.10&tmax__isnull=0&one_per_species=1&release=v1"
    )
    assert wanted.sentence() == (
        "records where family is A & B or C and m is at least 0.1 and tmax is known, "
        "one per species, as of release v1"
    )
    assert Filter.from_query(wanted.query()) == wanted
    as_json = {"family": ["A & B", "C"], "m__gte": 0.1, "tmax__isnull": False}
    assert Filter.from_mapping(as_json | {"one_per_species": True, "release": "v1"}) == wanted


def test_one_per_species_keeps_the_first_of_equals_among_those_selected(context):
    rows = found(
        context, "compilation=gislason2008&length_cm__gt=30&genus=Thunnus&one_per_species=true"
    )
    tunas = TABLE[TABLE.species.str.startswith("Thunnus") & (TABLE.length_cm > 30)]
    assert [row["id"] - 1 for row in rows] == tunas.drop_duplicates("species").index.tolist()


@pytest.mark.parametrize(("sort", "first"), [("tmax", 3), ("-tmax", 54)])
def test_unknowns_sort_last_either_way(context, sort, first):
    ages = [row["tmax"] for row in found(context, "", sort)]
    assert (ages[0], ages[11:]) == (first, [None] * 163)


def test_sorting_by_several_fields(context):
    rows = found(context, "compilation=gislason2008", "habitat,-linf_cm")
    expected = TABLE.sort_values(["habitat", "linf_cm"], ascending=[True, False], kind="stable")
    assert [row["id"] - 1 for row in rows] == expected.index.tolist()
