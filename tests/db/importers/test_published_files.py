"""The three outside formats, read in place and compared with pandas' reading of the same files."""

from collections import Counter

import pandas as pd
import pytest

from db.errors import InvalidInputError
from db.importers import gislason2010, then2015
from db.importers.fishbase import growth
from db.importers.formats import read_batch
from db.importers.request import ImportFile, ImportOptions
from db.records import queries as stored
from tests.api_calls import get, records
from tests.conftest import THEN
from tests.shared_files import shared_file

THEN_HEADER = ",".join(then2015.COLUMNS)
INVENTED = "Gadiformes,Gadidae,,Testus,primus,Here,c,{m},Ref 2000,0.2,{linf},Ref 2000,9,Ref 2000,8"


def then_like(*rows):
    text = "\n".join([THEN_HEADER, *rows])
    return ImportFile(text.encode(), options=ImportOptions(format="then2015"))


def test_thens_numbers_arrive_with_linf_in_cm(then_client):
    table = pd.read_csv(shared_file(THEN), encoding="cp1252")
    ours = pd.DataFrame(records(then_client, "compilation=then2015"))
    assert len(ours) == 230
    columns = {"m": table.M, "k": table.K, "tmax": table.tmax, "temperature_c": table.Temp}
    for name, expected in (columns | {"linf_cm": table.Linf / 10}).items():
        assert ours[name].tolist() == pytest.approx(expected.tolist(), rel=1e-12, nan_ok=True)
    assert ours["locality"].tolist() == [" ".join(text.split()) for text in table.SpecificLocation]
    assert (ours["source_mark"] == "*").tolist() == table.Mref.str.startswith("*").tolist()
    assert ours[["family", "order", "class"]].notna().all(axis=None)
    assert set(ours["temperature_kind"]) == {"possibly_physiological"}


def test_each_of_thens_values_has_its_own_source_and_printed_form(then_client):
    table = pd.read_csv(shared_file(THEN), encoding="cp1252", dtype=str).dropna()
    row = table[(table.GrowthRef != table.tmaxRef) & ~table.GrowthRef.str.contains(r"\*")].iloc[0]
    (found,) = records(then_client, f"compilation=then2015&species={row.Genus} {row.Species}")
    values = {
        each["parameter"]: each for each in get(then_client, f"/records/{found['id']}")["values"]
    }
    assert (values["tmax"]["source"], values["k"]["source"]) == (row.tmaxRef, row.GrowthRef)
    assert (values["linf_cm"]["printed_value"], values["linf_cm"]["printed_unit"]) == (
        row.Linf,
        "mm",
    )


def test_thens_slips_are_mended_and_kept_as_printed(then_client):
    assert records(then_client, "order=Perciforme") == []
    assert {row["order"] for row in records(then_client, "species=Lamna nasus")} == {"Lamniformes"}
    (goby,) = records(then_client, "compilation=then2015&genus=Pomatoschistus")
    assert goby["species_printed"].startswith("Pomatoschitus")
    assert len({row["family"] for row in records(then_client, "genus=Sebastes")}) == 1


def test_the_papers_subset_has_229_species_with_two_whitefish(then_client):
    rows = records(then_client, "subset=then2015_paper&one_per_species=true")
    assert len(rows) == 229
    whitefish = {
        row["form"]: row["m"] for row in rows if row["species"] == "Coregonus clupeaformis"
    }
    assert whitefish == {"dwarf": 1.3, "normal": 0.15}


def test_dozens_of_thens_records_are_linked_to_gislasons(then_client):
    gislason = {
        row["same_measurement"]: row for row in records(then_client, "compilation=gislason2008")
    }
    linked = records(then_client, "compilation=then2015&flags=linked")
    assert len(linked) >= 36
    for row in linked:
        other = gislason[row["same_measurement"]]
        assert other["species"] == row["species"]
        assert other["m"] == pytest.approx(row["m"], rel=0.06, abs=0.011)


def test_a_copy_of_thens_file_in_cm_is_refused():
    with pytest.raises(InvalidInputError, match="seems to hold cm"):
        read_batch(then_like(*(INVENTED.format(m=0.3, linf=30 + n) for n in range(25))))


def test_a_damaged_cell_is_named_by_row_and_column():
    with pytest.raises(InvalidInputError, match="row 3, column 'M'"):
        read_batch(then_like(INVENTED.format(m=0.3, linf=300), INVENTED.format(m="x", linf=300)))


def test_a_row_of_totals_is_not_taken_for_a_species():
    text = "\t".join(gislason2010.COLUMNS) + "\nTotal\t4.7\t\t\t\t\t\t\t"
    with pytest.raises(InvalidInputError, match="does not name a genus and species"):
        read_batch(ImportFile(text.encode()))


def test_a_cut_off_row_is_refused():
    with pytest.raises(InvalidInputError, match="row 2: it has 8 cells"):
        read_batch(then_like(",".join(INVENTED.format(m=0.3, linf=300).split(",")[:8])))


def test_another_file_is_not_taken_for_thens():
    with pytest.raises(InvalidInputError, match="lacks Order"):
        read_batch(ImportFile(b"species,m\nA b,1", options=ImportOptions(format="then2015")))


def test_an_option_that_a_published_format_would_ignore_is_refused():
    file = ImportFile(then_like().data, options=ImportOptions(length_unit="cm"))
    with pytest.raises(InvalidInputError, match="length_unit applies to the format 'table'"):
        read_batch(file)


def test_gislasons_2010_table_gives_its_published_fit(full_client):
    fit = get(full_client, "/fits/gislason_k_offset?compilation=gislason2010")
    assert fit["n"] == 168
    assert [round(each["estimate"], 3) for each in fit["coefficients"].values()] == [
        0.556,
        -1.616,
        1.438,
    ]


def test_the_two_gislason_tables_do_not_double_the_evidence(full_client):
    fit = get(
        full_client, "/fits/gislason_k_offset?compilation=gislason2010&compilation=gislason2008"
    )
    # The later table drops three rows of the earlier one, and adds eight.
    assert fit["n"] == 163 + 8
    assert [(each["code"], each["count"]) for each in fit["left_out"]] == [("duplicates", 160)]


def test_fishbases_rows_are_sorted_by_method(full_client):
    rows = records(full_client, "compilation=fishbase")
    assert Counter(row["method_kind"] for row in rows) == {
        "direct": 366,
        "indirect": 384,
        "unknown": 196,
    }
    indirect = {
        (row["criterion_1"], row["quality"]) for row in rows if row["method_kind"] == "indirect"
    }
    assert indirect == {("fail", "rejected")}
    assert sum(row["environment"] == "captive" for row in rows) == 6


def test_only_fishbases_direct_wild_estimates_enter_a_fit(full_client):
    fit = get(full_client, "/fits/k_proportional?compilation=fishbase")
    left_out = {each["code"]: each["count"] for each in fit["left_out"]}
    assert (left_out["indirect"], left_out["unknown_method"]) == (384, 196)
    assert fit["n"] == 366 - left_out["captive"] - left_out["duplicates"]


def test_fishbases_numbers_arrive_and_its_other_rows_are_kept(full_client, full_context):
    table = pd.read_csv(
        shared_file("outside/popgrowth_fishbase.tsv.gz"), sep="\t", low_memory=False
    )
    with full_context.reading() as snapshot:
        studies = stored.life_history_frame(snapshot)
    with_m = pd.DataFrame(records(full_client, "compilation=fishbase"))
    assert with_m["m"].tolist() == table.M.dropna().tolist()
    for ours, theirs in ((with_m, table[table.M.notna()]), (studies, table[table.M.isna()])):
        for name, column in {"linf_cm": "Loo", "k": "K", "tmax": "tmax", "t0": "to"}.items():
            assert ours[name].tolist() == pytest.approx(theirs[column].tolist(), nan_ok=True)


def test_fishbase_needs_its_taxa_file():
    with pytest.raises(InvalidInputError, match="taxa file is needed"):
        read_batch(ImportFile("\t".join(growth.COLUMNS).encode()))
