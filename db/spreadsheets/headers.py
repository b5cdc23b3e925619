"""Work out what one header means."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from db.errors import quoted
from db.spreadsheets.columns import FIELD_DATA, STANDARD_COLUMNS, Column
from db.spreadsheets.units import Unit, find_unit, is_any_unit, spelling_key, unit_names, words

_LONGEST_HEADER = 120
_BRACKETED = re.compile(r"([^(\[]+)[(\[](.*)")
_FIRST_LETTER = re.compile(r"([A-Za-z])(?:[\s_.,/]+|(?=[°º]))(.+)")
_LENGTH_TYPES = {
    spelling_key(spelling): name
    for name, spellings in FIELD_DATA["length_types"].items()
    for spelling in (name, *spellings)
}


@dataclass(frozen=True)
class Meaning:
    """A header's field and unit, or else the `doubt` that the user must settle."""

    column: Column
    unit: Unit | None = None
    length_type: str | None = None
    doubt: str | None = None
    by_convention: bool = False
    """The header is a bare symbol such as T, so the reading deserves a note."""
    gives_units: bool = False
    """The column holds the unit of each row's value, as `Linf unit` does."""


def unit_and_length_type(column: Column, text: str) -> tuple[Unit | None, str | None] | None:
    """Read what follows a name, such as `in mm` or `cm, FL`. None if it is not understood."""
    rest = words(text)
    length_type = None
    if column.dimension == "length":
        for start, size in ((0, 2), (0, 1), (len(rest) - 2, 2), (len(rest) - 1, 1)):
            if start >= 0 and (found := _LENGTH_TYPES.get("".join(rest[start : start + size]))):
                length_type, rest = found, rest[:start] + rest[start + size :]
                break
    if len(rest) > 1 and rest[0] == "in":
        rest = rest[1:]
    unit = find_unit(column.dimension, " ".join(rest))
    return (unit, length_type) if unit or not rest else None


def unit_in_name(column: Column) -> Unit | None:
    """The unit that a field's own name states, as `linf_cm` does."""
    _, underscore, ending = column.name.rpartition("_")
    return find_unit(column.dimension, ending) if underscore else None


class Vocabulary:
    """The spellings of the caller's columns, and of the standard ones so as not to mistake them."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self.wanted = {column.name: column for column in columns}
        self._known = {**STANDARD_COLUMNS, **self.wanted}
        self._by_key: dict[str, Column] = {}
        for group in (STANDARD_COLUMNS, self.wanted):
            for name in group:
                column = self._known[name]
                self._by_key.update({spelling_key(each): column for each in column.spellings})
        self._by_key.update({spelling_key(name): each for name, each in self._known.items()})
        self._meanings: dict[tuple[str, bool], Meaning | None] = {}

    def meaning(self, header: str, case_matters: bool = True) -> Meaning | None:
        """Work out which field and unit a header names, if any."""
        if len(header) > _LONGEST_HEADER:
            return None
        if (header, case_matters) not in self._meanings:
            self._meanings[header, case_matters] = self._work_out(header.strip(), case_matters)
        return self._meanings[header, case_matters]

    def _work_out(self, header: str, case_matters: bool) -> Meaning | None:
        bracketed = _BRACKETED.fullmatch(" ".join(header.split()))
        name, bracket = (bracketed[1].strip(), bracketed[2]) if bracketed else (header, "")
        if symbol := self._symbol(name, bracket, case_matters):
            return symbol
        # "M (SE)" is a spelling of m_se, but "t (m)" and "L (m)" are not tm and Lm.
        if bracket and not is_any_unit(bracket) and spelling_key(header) in self._by_key:
            name, bracket = header, ""
        if named := self._named(words(name), bracket):
            return named
        lettered = _FIRST_LETTER.fullmatch(name)
        if lettered and (is_any_unit(lettered[2]) or is_any_unit(lettered[2].removeprefix("in"))):
            return self._symbol(lettered[1], f"{lettered[2]} {bracket}", case_matters)
        return None

    def _named(self, name: list[str], bracket: str) -> Meaning | None:
        for length in range(len(name), 0, -1):
            column = self._by_key.get("".join(name[:length]))
            if column is None:
                continue
            rest = " ".join(name[length:])
            if rest in ("unit", "units") and column.dimension:
                return Meaning(column, gives_units=True)
            if rest and (column.kind == "text" or not column.dimension):
                continue
            if rest and not unit_and_length_type(column, rest) and not is_any_unit(rest):
                continue
            meaning = self.qualified(column, f"{rest} {bracket}")
            if "".join(name[:length]) == spelling_key(column.name):
                return self._with_unit_of_name(meaning)
            return meaning
        return None

    @staticmethod
    def _with_unit_of_name(meaning: Meaning) -> Meaning:
        unit = unit_in_name(meaning.column)
        if unit and meaning.unit not in (None, unit):
            return replace(meaning, doubt="the header names two different units")
        return replace(meaning, unit=unit or meaning.unit)

    def qualified(self, column: Column, qualifier: str) -> Meaning:
        """Read what follows a column's name, such as its unit."""
        if column.kind == "text" or not column.dimension:
            return Meaning(column)
        if understood := unit_and_length_type(column, qualifier):
            return Meaning(column, *understood)
        # A header may repeat itself, as "Maximum age (tmax, years)" does.
        parts = re.split(r"[,;()\[\]]", qualifier)
        others = [part for part in parts if self._by_key.get(spelling_key(part)) is not column]
        if understood := unit_and_length_type(column, " ".join(others)):
            return Meaning(column, *understood)
        return Meaning(
            column,
            doubt=f"{quoted(qualifier.strip(' )]'))} is not a unit of {column.name} "
            f"({', '.join(unit_names(column.dimension))})",
        )

    @staticmethod
    def unit_at_end(column: Column, header: str) -> Meaning:
        """The unit that ends a header whose name is unknown, as in `Asymptote (mm)`."""
        parts = words(header[-_LONGEST_HEADER:])
        for start in range(1, len(parts)):
            if understood := unit_and_length_type(column, " ".join(parts[start:])):
                return Meaning(column, *understood)
        return Meaning(column)

    def _symbol(self, name: str, qualifier: str, case_matters: bool) -> Meaning | None:
        for symbol in FIELD_DATA["symbols"]:
            if not re.fullmatch(symbol["pattern"], name):
                continue
            columns = [self._known[field] for field in symbol["could_be"]]
            fitting = [each for each in columns if unit_and_length_type(each, qualifier)] or columns
            if len(fitting) > 1 and case_matters and "usually" in symbol:
                fitting = [self._known[symbol["usually"]]]
            if len(fitting) == 1:
                return replace(self.qualified(fitting[0], qualifier), by_convention=True)
            column = next((each for each in fitting if each.name in self.wanted), fitting[0])
            return Meaning(column, doubt=f"this could be {' or '.join(symbol['could_be'])}")
        return None
