"""The bundled classification is model-labelled, so it is checked against itself and FishBase."""

import csv
import gzip
import re
from collections import Counter

import pytest

from db.vocabulary import CLASS_OF_ORDER, read_packaged_csv
from tests.shared_files import shared_file

COLUMNS = {
    "orders": ["order", "class"],
    "families": ["family", "order", "english"],
    "family_changes": ["name", "relation", "family"],
    "genera": ["genus", "family"],
    "species": ["species", "english", "synonyms", "fao_code"],
}
TABLES = {name: read_packaged_csv("seeds", f"data/classification/{name}.csv") for name in COLUMNS}
CLASS_OF = CLASS_OF_ORDER | {row["order"]: row["class"] for row in TABLES["orders"]}
ORDER_OF = {row["family"]: row["order"] for row in TABLES["families"]}
FAMILY_OF = {row["genus"]: row["family"] for row in TABLES["genera"]}
SPECIES = {row["species"]: row for row in TABLES["species"]}
WITHIN = {r["name"]: r["family"] for r in TABLES["family_changes"] if r["relation"] == "within"}

FISH_CLASSES = {
    "Actinopterygii",
    "Cephalaspidomorphi",
    "Elasmobranchii",
    "Holocephali",
    "Myxini",
    "Sarcopterygii",
}
BINOMIAL = r"[A-Z][a-z]+ [a-z]+"

# Genus: its family in the older FishBase. We follow the families of rays recognised since 2016.
MOVED_GENERA = {
    "Aptychotrema": "Rhinobatidae",
    "Cruriraja": "Rajidae",
    "Fenestraja": "Rajidae",
    "Glaucostegus": "Rhinobatidae",
    "Gurgesiella": "Rajidae",
    "Platyrhina": "Rhinobatidae",
    "Platyrhinoidis": "Rhinobatidae",
    "Rhina": "Rhinobatidae",
    "Rhynchobatus": "Rhinobatidae",
    "Trygonorrhina": "Rhinobatidae",
    "Zanobatus": "Rhinobatidae",
    "Zapteryx": "Rhinobatidae",
}
# Species that the older FishBase has under one of our synonyms.
RENAMED_SPECIES = {
    "Beringraja binoculata",
    "Caliraja rhina",
    "Chirodactylus spectabilis",
    "Deania calceus",
    "Gadus chalcogrammus",
    "Hypanus americanus",
    "Leucoraja erinaceus",
    "Mobula birostris",
    "Myzopsetta ferruginea",
    "Pseudobatos productus",
    "Rostroraja eglanteria",
    "Stegostoma tigrinum",
    "Strangomera bentincki",
}
# Species that it has under no name of ours.
NEWER_SPECIES = {
    "Dipturus intermedius",  # separated from D. batis
    "Pseudocaranx georgianus",  # separated from P. dentex
    "Sebastes diaconus",  # separated from S. mystinus
}


def items(cell):
    return cell.split(";") if cell else []


def repeated(values):
    return [value for value, count in Counter(values).items() if count > 1]


def lineage(family):
    return family, ORDER_OF[family], CLASS_OF[ORDER_OF[family]]


def family_of_species(name):
    return FAMILY_OF[name.split()[0]]


def is_fish(family):
    return lineage(family)[2] in FISH_CLASSES


def our_family(name):
    return WITHIN.get(name, name)


def read_fishbase(name):
    path = shared_file(f"outside/{name}_fishbase.tsv.gz")
    with gzip.open(path, "rt", encoding="utf-8", errors="replace", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


@pytest.fixture(scope="module")
def fishbase_taxa():
    return read_fishbase("taxa")


@pytest.fixture(scope="module")
def fishbase_binomials():
    """Some species are listed only as subspecies, such as Clupea pallasii pallasii."""
    names = (f"{row['Genus']} {row['Species']}" for row in read_fishbase("species"))
    return {" ".join(name.split()[:2]) for name in names}


@pytest.mark.parametrize("table", COLUMNS)
def test_a_table_is_tidy_and_sorted(table):
    rows = TABLES[table]
    assert all(list(row) == COLUMNS[table] for row in rows)
    keys = [row[COLUMNS[table][0]] for row in rows]
    assert keys == sorted(keys)
    assert not repeated([tuple(r.values()) for r in rows] if table == "family_changes" else keys)
    for cell in (cell for row in rows for cell in row.values()):
        assert not repeated(items(cell))
        assert all(item and item == item.strip() for item in items(cell)), cell


def test_every_parent_exists():
    assert set(ORDER_OF.values()) <= set(CLASS_OF)
    assert set(FAMILY_OF.values()) <= set(ORDER_OF)
    assert {row["family"] for row in TABLES["family_changes"]} <= set(ORDER_OF)
    assert {name.split()[0] for name in SPECIES} <= set(FAMILY_OF)


@pytest.mark.parametrize(
    ("table", "column", "pattern"),
    [
        ("orders", "order", r"[A-Z][a-z]+"),
        ("orders", "class", r"[A-Z][a-z]+"),
        ("families", "family", r"[A-Z][a-z]+idae"),
        ("families", "english", r"([a-z -]+s(;[a-z -]+s)*)?"),
        ("family_changes", "name", r"[A-Z][a-z]+idae"),
        ("family_changes", "relation", r"within|may_include"),
        ("genera", "genus", r"[A-Z][a-z]+"),
        ("species", "species", BINOMIAL),
        ("species", "english", r"[A-Za-z' ;-]+"),
        ("species", "synonyms", rf"({BINOMIAL}(;{BINOMIAL})*)?"),
        ("species", "fao_code", r"([A-Z]{3})?"),
    ],
)
def test_names_are_well_formed(table, column, pattern):
    assert not [row[column] for row in TABLES[table] if not re.fullmatch(pattern, row[column])]


def test_a_family_is_ours_or_within_one_of_ours():
    changes = TABLES["family_changes"]
    assert not set(WITHIN) & set(ORDER_OF)
    assert not repeated(row["name"] for row in changes if row["relation"] == "within")
    for row in changes:
        if row["relation"] == "may_include":
            assert row["name"] != row["family"]
            assert ORDER_OF[row["name"]] == ORDER_OF[row["family"]]


def test_a_synonym_or_code_means_one_species():
    synonyms = [name for row in SPECIES.values() for name in items(row["synonyms"])]
    assert not repeated(synonyms)
    assert not set(synonyms) & set(SPECIES)
    assert not repeated(row["fao_code"] for row in SPECIES.values() if row["fao_code"])


def test_the_genus_of_a_synonym_is_in_the_same_family():
    for name, row in SPECIES.items():
        genera = {synonym.split()[0] for synonym in items(row["synonyms"])} & set(FAMILY_OF)
        assert {FAMILY_OF[genus] for genus in genera} <= {family_of_species(name)}, name


@pytest.mark.parametrize(
    "name",
    ["red snapper", "snapper", "kingfish", "whiting", "hake", "spiny dogfish", "black cod", "ling"],
)
def test_an_ambiguous_name_is_listed_under_several_species(name):
    assert sum(name in items(row["english"]) for row in SPECIES.values()) > 1


def test_it_agrees_with_the_seeded_species():
    for row in read_packaged_csv("seeds", "data/species.csv"):
        name = row["species"]
        assert lineage(family_of_species(name)) == (row["family"], row["order"], row["class"])
        assert row["common_name"] in items(SPECIES[name]["english"])


def test_it_does_not_repeat_the_vocabulary_of_orders():
    assert CLASS_OF_ORDER.keys().isdisjoint(row["order"] for row in TABLES["orders"])


def test_genera_are_in_the_same_family_as_in_fishbase(fishbase_taxa):
    differing = {
        row["Genus"]: row["Family"]
        for row in fishbase_taxa
        if row["Genus"] in FAMILY_OF and FAMILY_OF[row["Genus"]] != our_family(row["Family"])
    }
    assert differing == MOVED_GENERA


def test_families_are_in_the_same_order_and_class_as_in_fishbase(fishbase_taxa):
    theirs = {(our_family(row["Family"]), row["Order"], row["Class"]) for row in fishbase_taxa}
    assert not [line for line in theirs if line[0] in ORDER_OF and line != lineage(line[0])]


def test_nearly_every_species_of_fishbase_is_in_a_known_family(fishbase_taxa):
    known = sum(our_family(row["Family"]) in ORDER_OF for row in fishbase_taxa)
    assert known / len(fishbase_taxa) >= 0.99


@pytest.mark.parametrize("class_name", ["Elasmobranchii", "Holocephali"])
def test_every_family_of_cartilaginous_fishes_is_known(fishbase_taxa, class_name):
    theirs = {our_family(row["Family"]) for row in fishbase_taxa if row["Class"] == class_name}
    assert theirs
    assert theirs <= set(ORDER_OF)


def test_fishbase_knows_the_species(fishbase_binomials):
    fishes = {name for name in SPECIES if is_fish(family_of_species(name))}
    assert fishes - fishbase_binomials == RENAMED_SPECIES | NEWER_SPECIES
    for name in RENAMED_SPECIES:
        assert set(items(SPECIES[name]["synonyms"])) & fishbase_binomials, name


def test_no_synonym_is_another_species_in_fishbase(fishbase_binomials):
    for name in set(SPECIES) & fishbase_binomials:
        assert not set(items(SPECIES[name]["synonyms"])) & fishbase_binomials, name
