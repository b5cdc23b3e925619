"""FishBase's tables in the forms that users have, and a newer edition over an older one."""

import io

import pytest
from arro3.core import Array, DataType, Table
from arro3.io import write_parquet

from db.importers.formats import read_batch
from db.importers.loading import load
from db.importers.request import ImportFile
from db.versioning.revisions import Signature, revise
from tests.api_calls import applied, edit, get, problem, records, upload
from tests.shared_files import CASES

FOLDER = CASES / "fishbase"


@pytest.mark.parametrize(
    ("case", "table", "taxa", "note"),
    [
        ("binomial_in_species", "popgrowth.csv", "taxa.csv", ""),
        ("rfishbase_export", "growth.csv", None, ""),
        ("rfishbase_export", "growth.csv", "taxa_fishbase.tsv", ""),
        ("stray_byte", "popgrowth_fishbase.tsv", None, "Letters were lost in row 2"),
        ("line_break", "popgrowth_fishbase.tsv", None, ""),
    ],
)
def test_each_case_gives_its_one_record(cli, client, case, table, taxa, note):
    options = ["--taxa", FOLDER / case / taxa] if taxa else []
    result = cli("import", FOLDER / case / table, *options)
    assert result.exit_code == 0, result.stderr
    assert note in result.stdout
    (record,) = records(client, "compilation=fishbase")
    found = [record[name] for name in ("species", "m", "k", "linf_cm", "method", "environment")]
    assert found == ["Exemplum primum", 0.3, 0.2, 50, "tagging", "wild"]


@pytest.mark.parametrize("table", ["popgrowth_sealifebase.tsv", "popgrowth_orphan.tsv"])
def test_sealifebase_is_a_compilation_of_its_own(cli, client, table):
    folder = FOLDER / "sealifebase"
    result = cli("import", folder / table, "--taxa", folder / "taxa_sealifebase.tsv")
    assert ("row 3" in result.stdout) == ("orphan" in table)
    (record,) = records(client, "compilation=sealifebase")
    assert (record["species"], record["flags"]) == ("Squilla exempli", ["not_a_fish"])
    assert record["value_sources"]["k"] == "SeaLifeBase reference 7"
    assert "SeaLifeBase" in get(client, "/compilations")["items"][-1]["citation"]


def test_codes_that_pandas_wrote_with_a_point_are_the_same_codes():
    growth = b"SpecCode,AutoCtr,PopGrowthRef,Loo,K,M,MethodM\n69.0,4.0,7.0,50,0.2,0.3,\n"
    taxa = b"SpecCode,Genus,Species\n69,Gadus,morhua\n"
    (row,) = read_batch(ImportFile(growth, taxa=taxa)).rows
    found = row.fields["species"], row.identity, row.values["k"].source.label
    assert found == ("Gadus morhua", "popgrowth:4", "FishBase reference 7")


def test_sealifebases_codes_are_not_read_as_fishbases(cli):
    table, taxa = "sealifebase/popgrowth_sealifebase.tsv", "stray_byte/taxa_fishbase.tsv"
    assert "taxa file is of fishes" in cli("import", FOLDER / table, "--taxa", FOLDER / taxa).stderr


def as_parquet():
    texts = {"Species": "Gadus morhua", "MethodM": "Tagging-recapture data", "Auxim": "doubtful"}
    # 26.7 as single precision gives it.
    numbers = {"Loo": 26.700000762939453, "K": 0.2, "M": 0.30000000000000004, "TLinfinity": 31.0}
    columns = {name: Array([text], DataType.string()) for name, text in texts.items()}
    columns |= {name: Array([value], DataType.float64()) for name, value in numbers.items()}
    columns |= {name: Array([7], DataType.int32()) for name in ("PopGrowthRef", "autoctr")}
    file = io.BytesIO()
    write_parquet(Table.from_pydict(columns), file)
    return file.getvalue()


def test_parquet(client, curator):
    applied(upload(client, curator, as_parquet(), "anything"))
    (record,) = records(client, "compilation=fishbase")
    found = [record[name] for name in ("m", "linf_cm", "linf_as_total_cm", "method", "flags")]
    assert found == [0.3, 26.7, 31, "tagging", ["doubtful"]]


@pytest.mark.parametrize("cut", [4, 60, -5])
def test_damaged_parquet_is_refused(client, curator, cut):
    assert "damaged" in problem(upload(client, curator, as_parquet()[:cut]))["detail"]


def edition(changes=None, without=()):
    """Twenty records and twenty studies. `changes` gives other cells, by AutoCtr."""
    lines = ["AutoCtr,Species,PopGrowthRef,Loo,K,M,MethodM,Locality,tmax"]
    for number in (number for number in range(1, 41) if number not in without):
        m = f"{number / 100}" if number <= 20 else ""
        cells = {"Species": "Gadus morhua", "ref": 7, "Loo": 100 + number, "K": 0.2, "M": m}
        cells |= {"method": "tagging-recapture data", "Locality": "Bank", "tmax": 20}
        lines.append(
            ",".join(map(str, [number, *(cells | (changes or {}).get(number, {})).values()]))
        )
    return "\n".join(lines).encode()


@pytest.fixture(params=["with identities", "as the first release stored it"])
def ids(request, context, client):
    """The record id of each AutoCtr, after a first edition."""
    batch = read_batch(ImportFile(edition()))
    if request.param != "with identities":
        for row in batch.rows:
            row.identity = None
    with context.database.write() as writing, revise(writing, "import", Signature("a", "b")) as new:
        load(new, batch)
    return dict(enumerate((each["id"] for each in records(client, "compilation=fishbase")), 1))


def studies(client):
    cod = get(client, "/species?q=Gadus morhua")["items"][0]["id"]
    found = get(client, f"/species/{cod}")["studies"]
    values = ({v["parameter"]: v for v in each["values"] if not v["retracted"]} for each in found)
    return {each["linf_cm"]["value"]: each for each in values if each}


def test_a_newer_edition_updates_rows_in_place(client, curator, ids):
    study_id = studies(client)[130]["k"]["id"]
    changes = {1: {"M": 0.5}, 2: {"Species": "Gadus macrocephalus"}, 3: {"M": ""}, 4: {"tmax": ""}}
    changes |= {21: {"M": 0.9}, 30: {"tmax": 25, "Locality": "Reef"}}

    summary = applied(upload(client, curator, edition(changes, without=[5])))["imported"]

    found = {each["id"]: each for each in records(client, "compilation=fishbase")}
    assert (summary["added"], summary["updated"], summary["retracted"]) == (1, 4, 3)
    assert set(ids.values()) - found.keys() == {ids[3], ids[5]}
    assert (found[ids[1]]["m"], found[ids[1]]["flags"]) == (0.5, [])
    assert (found[ids[2]]["species"], found[ids[4]]["tmax"]) == ("Gadus macrocephalus", None)
    now = studies(client)
    assert (103 in now, 121 in now) == (True, False)
    assert (now[130]["k"]["id"], now[130]["tmax"]["value"]) == (study_id, 25)
    assert upload(client, curator, edition(changes, without=[5])).json["status"] == "unchanged"


def test_a_curators_work_outlives_the_edition(client, curator, ids):
    applied(edit(client, curator, f"/records/{ids[1]}", m=0.111, tmax=33))
    applied(edit(client, curator, f"/records/{ids[2]}", "retract"))
    applied(edit(client, curator, f"/records/{ids[3]}", "assess", criterion=3, verdict="fail"))
    applied(edit(client, curator, f"/records/{ids[4]}", tmax=None, tmat=4))
    applied(edit(client, curator, f"/values/{studies(client)[130]['k']['id']}", value=0.5))
    changes = {1: {"M": 0.5, "K": 0.3}, 2: {"M": 0.5}, 4: {"tmax": 21}, 30: {"tmax": 25}}

    summary = applied(upload(client, curator, edition(changes, without=[3])))["imported"]

    one, two, three, four = (get(client, f"/records/{ids[number]}") for number in (1, 2, 3, 4))
    assert (one["m"], one["tmax"], one["k"]) == (0.111, 33, 0.3)
    assert (two["retracted"], three["retracted"], three["quality"]) == (True, False, "rejected")
    assert (four["tmax"], four["tmat"]) == (None, 4)
    assert [studies(client)[130][name]["value"] for name in ("k", "tmax")] == [0.5, 25]
    conflicts = {
        (each["record_id"], each["field"], each["in_file"]) for each in summary["conflicts"]
    }
    assert conflicts == {
        (ids[1], "m", "0.5"),
        (ids[4], "tmax", "21"),
        (ids[3], "retracted", "absent"),
    }


def test_a_row_that_an_edition_dropped_comes_back_with_the_next(client, curator, ids):
    applied(upload(client, curator, edition(without=[5])))
    applied(upload(client, curator, edition()))
    assert [each["id"] for each in records(client, "compilation=fishbase")] == list(ids.values())


def test_an_extract_is_not_taken_for_an_edition(client, curator, ids):
    extract = edition({1: {"M": 0.5}}, without=range(3, 41))
    problem(upload(client, curator, extract), 409)
    applied(upload(client, curator, extract, existing="append"))
    found = records(client, "compilation=fishbase")
    assert (len(found), found[0]["m"]) == (20, 0.5)
