import math
from collections import Counter

import pandas as pd
import pytest

from db.releases.content import content_hash
from seeds import loader
from service.context import Context
from service.settings import Settings
from tests.api_calls import get, records
from tests.shared_files import REFERENCE_TABLES, ROOT, shared_file


def state(context):
    with context.reading() as snapshot:
        return snapshot.revision, content_hash(snapshot)


def test_a_new_database_lists_both_compilations(client):
    counts = Counter(record["compilation"] for record in records(client))
    assert counts == {"gislason2008": 163, "kenchington2014": 11}


def test_seeding_twice_changes_nothing(context):
    before = state(context)
    with context.database.write() as connection:
        loader.seed(connection)
    assert state(context.prepare()) == before


def test_every_new_database_has_the_same_content(context, tmp_path):
    other = Context(Settings(f"sqlite:///{tmp_path / 'new folder' / 'ø.sqlite3'}")).prepare()
    assert state(other) == state(context)
    other.database.close()


@pytest.mark.parametrize("name", ["gislason2008", "kenchington2014"])
def test_records_hold_the_transcribed_numbers(client, name):
    table = pd.read_csv(ROOT / "seeds" / "data" / f"{name}.csv")
    pd.testing.assert_frame_equal(table, pd.read_csv(REFERENCE_TABLES / f"{name}.csv"))
    stored = pd.DataFrame(records(client, f"compilation={name}"))
    assert stored["species_printed"].tolist() == table["species"].tolist()
    numbers = table.select_dtypes("number").astype(float)
    if name == "gislason2008":
        numbers.loc[(table.species == "Lethrinus miniatus") & (table.length_cm == 44), "m"] = 0.44
    pd.testing.assert_frame_equal(stored[numbers.columns].astype(float), numbers, check_exact=True)


def test_taxonomy_agrees_with_fishbase(client):
    taxa = pd.read_csv(shared_file("outside/taxa_fishbase.tsv.gz"), sep="\t")
    binomials = taxa["Genus"] + " " + taxa["Species"].str.split().str[0]
    fishbase = dict(
        zip(binomials, zip(taxa["Family"], taxa["Order"], taxa["Class"], strict=True), strict=True)
    )
    ours = {
        each["name"]: (each["family"], each["order"], each["class"])
        for each in get(client, "/species")["items"]
    }
    assert ours.pop("Placopecten magellanicus") == ("Pectinidae", "Pectinida", "Bivalvia")
    assert len(ours) == 72
    assert ours == {name: fishbase.get(name) for name in ours}


def test_taxonomy_is_marked_as_model_labelled(client):
    assert {record["taxonomy_basis"] for record in records(client)} == {"model-labelled"}


def test_misspelt_names_are_one_species_and_keep_their_printed_form(client):
    herring = records(client, "species=Clupea pallassii")
    assert {record["species"] for record in herring} == {"Clupea pallasii"}
    printed = Counter(record["species_printed"] for record in herring)
    assert printed == {"Clupea pallasii": 9, "Clupea pallassii": 2}


def test_the_lethrinus_correction_is_a_revision(client):
    (found,) = records(client, "species=Lethrinus miniatus&length_cm=44")
    record = get(client, f"/records/{found['id']}")
    assert (record["m"], record["printed"]["m"], record["flags"]) == (0.44, "0.1", ["corrected"])
    entered, corrected = (entry["revision"] for entry in record["history"])
    assert "2010" in corrected["reason"]
    for revision, sum_of_squares in ((entered, 226.49), (corrected, 223.75)):
        rows = records(client, f"compilation=gislason2008&revision={revision['id']}")
        logs = pd.Series([math.log(row["m"]) for row in rows])
        assert ((logs - logs.mean()) ** 2).sum() == pytest.approx(sum_of_squares, abs=0.005)


def test_every_reference_but_one_has_its_citation_from_appendix_1(client):
    rows = records(client, "compilation=gislason2008")
    assert {row["source"] for row in rows if not row["citation"]} == {"Adachi et al. (2006)"}
    for row in filter(lambda row: row["citation"], rows):
        year = row["source"].rpartition("(")[2]
        assert year in row["citation"]
        assert row["citation"][:3] == row["source"][:3] or row["source"].startswith("Juilliard")


def test_acceptance_is_one_judgement_and_not_eight_passes(client):
    record = get(client, "/records/1")
    judged = [each for each in record["criteria"] if each["judge"]]
    assert [(each["criterion"], each["judge"]) for each in judged] == [(0, "Gislason et al.")]
    assert [record[f"criterion_{number}"] for number in range(3, 9)] == ["unknown"] * 6
    assert (record["quality"], record["method"]) == ("accepted", "direct_unstated")


def test_kenchingtons_finfish_are_linked_to_gislasons_list(client):
    for found in records(client, "compilation=kenchington2014&class__ne=Bivalvia"):
        (linked,) = get(client, f"/records/{found['id']}")["linked"]
        assert linked["compilation"] == "gislason2008"
        if found["m"] is None:
            assert found["m_low"] <= linked["m"] <= found["m_high"]
        else:
            assert linked["m"] == pytest.approx(found["m"], rel=0.1)


def test_what_is_special_about_a_record_is_flagged(client):
    def flagged(flag):
        return {row["species"] for row in records(client, f"flags={flag}")}

    assert flagged("not_a_fish") == {"Placopecten magellanicus"}
    assert flagged("m_range_only") == {"Anchoa mitchilli", "Katsuwonus pelamis"}
    assert {"Lamna nasus", "Lethrinus miniatus"} <= flagged("doubtful")


def test_every_saved_filter_runs_and_says_how_it_treats_unknowns(client):
    totals = {}
    for saved in get(client, "/subsets")["items"]:
        totals[saved["name"]] = get(client, f"/records?subset={saved['name']}")["total"]
        assert "criteria" not in saved["name"] or "unknown" in saved["description"].lower()
    assert 0 < totals.pop("core") < 174  # its rules are tested with the selections
    assert totals == {
        "then2015_paper": 0,
        "gislason_criteria": 163 + 10,  # Kenchington took ten values of M from Gislason's list
        "gislason_criteria_lenient": 174,
        "dureuil2021_criteria": 0,
        "dureuil2021_criteria_lenient": 11,
    }
