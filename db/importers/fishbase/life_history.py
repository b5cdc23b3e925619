"""Rows of FishBase's tables of maximum age, maturity and length-weight. None of them holds M."""

import re
from collections.abc import Iterable

from db.importers import published
from db.importers.fishbase.cells import length_type, reference
from db.importers.published import Cells, number, text
from db.importers.rows import RecordRow, Value
from db.vocabulary.fields import FIELDS

# The table of maximum ages has no column for captivity, so its free text must tell.
_CAPTIVE = re.compile(r"aquari|captiv|hatchery|laborator|seaworld", re.IGNORECASE)
_MAY_BE_CAPTIVE = "FishBase's comment mentions captivity (model-labelled reading)."
_QUESTIONABLE = "FishBase marks this relationship as questionable (EsQ)."


def maximum_age(line: int, cells: Cells, fields: dict[str, object]) -> RecordRow:
    """Read a row of POPCHAR."""
    values = _possible(published.life_history(cells, {"tmax": "tmax"}).items())
    published.cite(values, ["tmax"], reference(cells, "PopCharRefNo"))
    if _CAPTIVE.search(cells.get("Locality", "")):
        fields = fields | {"environment": "captive"}
    elif values and _CAPTIVE.search(cells.get("Comments", "")):
        values["tmax"].doubt = _MAY_BE_CAPTIVE
    return RecordRow(line, fields, values)


def maturity(line: int, cells: Cells, fields: dict[str, object]) -> RecordRow:
    """Read a row of MATURITY. Without a single value, a range with both its ends is kept."""
    values = published.life_history(cells, {"tmat": "tm", "lmat_cm": "Lm"})
    for name, first in (("tmat", "AgeMatMin"), ("lmat_cm", "LengthMatMin")):
        low, high = number(cells, first), number(cells, f"{first}2")
        if name not in values and low and high and low <= high:
            printed = f"{cells[first]}-{cells[f'{first}2']}"
            values[name] = Value(None, low, high, printed, FIELDS[name].unit)
    values = _possible(values.items())
    published.cite(values, list(values), reference(cells, "MaturityRefNo"))
    if "lmat_cm" in values:
        values["lmat_cm"].length_type = length_type(cells, "Type1")
    return RecordRow(line, fields, values)


def length_weight(line: int, cells: Cells, fields: dict[str, object]) -> RecordRow:
    """Read a row of POPLW, whose a is for grams and centimetres."""
    values = _possible(published.life_history(cells, {"lw_a": "a", "lw_b": "b"}).items())
    if len(values) < 2:  # neither means anything alone
        return RecordRow(line, fields)
    published.cite(values, list(values), reference(cells, "PopLWRef"))
    for value in values.values():
        value.length_type = length_type(cells, "Type")
        value.doubt = _QUESTIONABLE if (text(cells, "EsQ") or "").lower() == "yes" else None
    return RecordRow(line, fields, values)


def _possible(values: Iterable[tuple[str, Value]]) -> dict[str, Value]:
    """A few of FishBase's values are impossible, such as an a of 0."""
    return {
        name: each
        for name, each in values
        if not any(map(FIELDS[name].fault, (each.value, each.low, each.high)))
    }
