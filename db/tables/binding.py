"""Tie a file's headers to the caller's fields."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from rapidfuzz import fuzz, process

from db.errors import Fault, InvalidInputError, nearest
from db.tables.formula_guard import restore
from db.tables.grid import column_letters, listed, quoted
from db.tables.headers import Meaning, Vocabulary, unit_in_name
from db.tables.options import ReadOptions
from db.tables.units import spelling_key

_IGNORE = ("", "ignore", "skip", "-")
_MOST_SUGGESTIONS = 40


@dataclass(frozen=True)
class Binding:
    """Where a field is in the file."""

    index: int
    header: str
    meaning: Meaning
    unit_index: int | None = None


def _plain(header: str) -> str:
    return " ".join(header.split()).casefold()


def unique_headers(cells: Sequence[str]) -> list[str]:
    """Blank and repeated headers are named for their column: `column A`, `K (column D)`."""
    names = [restore(cell.strip()) for cell in cells]
    counts = Counter(names)
    taken = set(names)
    headers = []
    for index, name in enumerate(names):
        header = name
        if not name or counts[name] > 1:
            place = f"column {column_letters(index)}"
            header = f"{name} ({place})" if name else place
            while header in taken:
                header += "'"
        headers.append(header)
    return headers


class Binder:
    def __init__(self, vocabulary: Vocabulary, options: ReadOptions) -> None:
        self._vocabulary = vocabulary
        self._options = options
        self._mapped = {_plain(header) for header in options.columns}

    def count_known(self, cells: Sequence[str]) -> int:
        """How many different fields these cells would name if they were the header."""
        found = set()
        for cell in cells[:1000]:
            if _plain(cell) in self._mapped:
                found.add(cell)
            elif meaning := self._vocabulary.meaning(cell):
                found.add(meaning.column.name)
        return len(found)

    def bind(self, cells: Sequence[str], row: int) -> tuple[list[Binding], list[str], list[Fault]]:
        """The columns to read, notes on the others, and whatever stops the header being used."""
        headers = unique_headers(cells)
        targets = self._targets(cells, headers)
        case_matters = any(cell not in (cell.upper(), cell.title()) for cell in cells)
        found, unknown, unused = [], [], []
        for index, (cell, header) in enumerate(zip(cells, headers, strict=True)):
            meaning = self._vocabulary.meaning(cell, case_matters)
            if index in targets:
                meaning = self._mapped_meaning(header, targets[index])
            if meaning and meaning.column.name in self._vocabulary.wanted:
                found.append(Binding(index, header, meaning))
            elif meaning or index in targets:
                unused.append(header)
            elif cell.strip():
                unknown.append(header)
        # A mapped column displaces one that only has the field's name.
        mapped = {_role(each) for each in found if each.index in targets}
        displaced = [each for each in found if each.index not in targets and _role(each) in mapped]
        unused += [each.header for each in displaced]
        bindings, faults = self._one_per_field([e for e in found if e not in displaced], row)
        return bindings, self._notes_on_ignored(unknown, unused), faults

    def _targets(self, cells: Sequence[str], headers: Sequence[str]) -> dict[int, str]:
        names = [
            (header, cell.strip(), f"column {column_letters(index)}")
            for index, (header, cell) in enumerate(zip(headers, cells, strict=True))
        ]
        plain_names = [{_plain(name) for name in each} for each in names]
        targets = {}
        for given, target in self._options.columns.items():
            plain = _plain(given)
            # Exact case first, so that T and t can be mapped apart.
            matches = [index for index, each in enumerate(names) if given in each] or [
                index for index, each in enumerate(plain_names) if plain in each
            ]
            if not matches:
                raise InvalidInputError(
                    f"The column mapping names {quoted(given)}, but the file has no such header. "
                    f"The nearest is {quoted(nearest(given, headers))}.",
                    "columns",
                )
            targets.update(dict.fromkeys(matches, target))
        return targets

    def _mapped_meaning(self, header: str, target: str) -> Meaning | None:
        if target.strip().lower() in _IGNORE:
            return None
        wanted = self._vocabulary.wanted
        name, _, qualifier = target.replace(":", "(").replace("[", "(").partition("(")
        column = wanted.get(name.strip().lower())
        meaning = (
            self._vocabulary.qualified(column, qualifier)
            if column
            else self._vocabulary.meaning(target.replace(":", " "))
        )
        if meaning is None or meaning.column.name not in wanted:
            raise InvalidInputError(
                f"The column mapping names the unknown field {quoted(target)}. "
                f"Did you mean {nearest(name, wanted)}?",
                "columns",
            )
        if meaning.doubt:
            raise InvalidInputError(
                f"In the mapping to {quoted(target)}, {meaning.doubt}.", "columns"
            )
        stated = self._vocabulary.unit_at_end(meaning.column, header)
        unit = meaning.unit or stated.unit
        # `linf_cm` names the field, so it is the unit only when nothing else gives one.
        if unit is None and column and not self._options.default_unit(column.dimension):
            unit = unit_in_name(column)
        length_type = meaning.length_type or stated.length_type
        return replace(meaning, unit=unit, length_type=length_type, by_convention=True)

    def _one_per_field(self, found: list[Binding], row: int) -> tuple[list[Binding], list[Fault]]:
        first: dict[tuple[str, bool], Binding] = {}
        faults = []
        for binding in found:
            name = binding.meaning.column.name
            other = first.setdefault(_role(binding), binding)
            if binding.meaning.doubt:
                advice = f"Rename it, or map it, as in '{binding.header}={name}'"
                faults.append(Fault(f"{binding.meaning.doubt}. {advice}.", binding.header, row))
            elif other is not binding and not other.meaning.doubt:
                message = (
                    f"this and {quoted(other.header)} both give {name}. Remove one, or map it, "
                    f"as in '{binding.header}=ignore'."
                )
                faults.append(Fault(message, binding.header, row))
        for name, column in self._vocabulary.wanted.items():
            if column.required and (name, False) not in first:
                message = f"no column gives {name}. Add one, or map one, as in 'HEADER={name}'."
                faults.append(Fault(message, row=row))
        bindings = [
            replace(each, unit_index=units.index) if (units := first.get((name, True))) else each
            for (name, gives_units), each in first.items()
            if not gives_units
        ]
        return bindings, faults

    def _notes_on_ignored(self, unknown: Sequence[str], unused: Sequence[str]) -> list[str]:
        spellings = {
            spelling_key(spelling): name
            for name, column in self._vocabulary.wanted.items()
            for spelling in (*column.spellings, name)
        }
        notes = [
            f"Ignored the unknown column {quoted(header)}{_suggestion(header, spellings)}."
            for header in unknown[:_MOST_SUGGESTIONS]
        ]
        if others := [*unknown[_MOST_SUGGESTIONS:], *unused]:
            notes.append(f"Columns not used: {listed([quoted(each) for each in others], 40)}.")
        return notes


def _role(binding: Binding) -> tuple[str, bool]:
    return binding.meaning.column.name, binding.meaning.gives_units


def _suggestion(header: str, spellings: Mapping[str, str]) -> str:
    key = spelling_key(header[:100].partition("(")[0])
    match = process.extractOne(key, list(spellings), scorer=fuzz.ratio)
    return f"; the nearest known name is {spellings[match[0]]}" if match and match[1] else ""
