"""The species that each of FishBase's codes stands for."""

from collections.abc import Collection, Iterable, Sequence

from db.errors import InvalidInputError
from db.importers.fishbase import files
from db.importers.published import Cells, text
from db.names.spelling import binomial, with_genus
from db.spreadsheets import Limits, ReadOptions

Taxa = dict[str, dict[str, object]]  # by SpecCode, the fields of a record
MATCH_COLUMNS = ("SpecCode", "SynGenus", "SynSpecies", "Status")
_COLUMNS = (*MATCH_COLUMNS, "Genus", "Species", "Family", "Order", "Class", "FBname")


def read(data: bytes, limits: Limits, codes: Collection[str | None]) -> Taxa:
    """Read these codes from a taxa file, a species table, or the table of all names (taxamatch)."""
    table = files.read(data, "FishBase's taxa file", ReadOptions(), limits, _COLUMNS)
    rows = [cells for _, cells in table.rows]
    if set(table.header) >= set(MATCH_COLUMNS):
        return {code: {"species": name} for code, name in any_names(rows).items()}
    if not {"SpecCode", "Species"} <= set(table.header):
        raise InvalidInputError(
            "The taxa file needs the columns SpecCode and Species, as rfishbase's load_taxa() and "
            "FishBase's tables species and taxamatch have.",
            "taxa",
        )
    coded = {text(cells, "SpecCode"): cells for cells in rows}
    return {code: taxon_fields(coded[code]) for code in codes if code and code in coded}


def taxon_fields(cells: Cells) -> dict[str, object]:
    """Read a row's names. `Species` holds the epithet, or from rfishbase the whole name."""
    return {
        "species": with_genus(text(cells, "Species") or "", text(cells, "Genus")),
        **{rank.lower(): text(cells, rank) for rank in ("Family", "Order", "Class")},
        "common_name": text(cells, "FBname"),
    }


def name_in(cells: Cells) -> str:
    """Read the name in a row of the table of all names."""
    return f"{text(cells, 'SynGenus') or ''} {text(cells, 'SynSpecies') or ''}".strip()


def accepted_names(rows: Iterable[Cells]) -> dict[str, str]:
    """Find the accepted name of each code in the table of all names. Code 0 is no species."""
    names: dict[str, str] = {}
    for cells in rows:
        code = text(cells, "SpecCode") or "0"
        if code != "0" and (text(cells, "Status") or "").lower() == "accepted name":
            names.setdefault(code, binomial(name_in(cells)))
    return names


def any_names(rows: Sequence[Cells]) -> dict[str, str]:
    """Find a name for each code: the accepted one, or for the few that lack it, the first."""
    first = {cells.get("SpecCode", "0"): name_in(cells) for cells in reversed(rows)}
    return {code: name for code, name in first.items() if code != "0"} | accepted_names(rows)
