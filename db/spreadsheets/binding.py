"""Tie a file's headers to the caller's fields."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from rapidfuzz import process
from rapidfuzz.distance import JaroWinkler

from db.errors import Fault, InvalidInputError, listed, nearest, quoted
from db.spreadsheets.columns import Column
from db.spreadsheets.formula_guard import restore
from db.spreadsheets.grid import column_letters
from db.spreadsheets.headers import Meaning, Vocabulary, unit_in_name
from db.spreadsheets.options import ReadOptions
from db.spreadsheets.units import spelling_key

_IGNORE = ("", "ignore", "skip", "-")
_MOST_SUGGESTIONS = 40
_LEAST_LIKENESS = 0.7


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
        has_age_min = "agemin" in (spelling_key(cell[:100].partition("(")[0]) for cell in cells)
        for index, (cell, header) in enumerate(zip(cells, headers, strict=True)):
            meaning = self._vocabulary.meaning(cell, case_matters)
            if meaning and meaning.column.name == "age_max" and not has_age_min:
                meaning = self._lone_age_max(meaning)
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
        # So does `locality` displace `region`. But `species` may well hold the common name.
        named = {_role(each) for each in found if _is_text_by_name(each)}
        displaced += [
            each for each in found if _role(each) in named - mapped and not _is_text_by_name(each)
        ]
        unused += [each.header for each in displaced]
        bindings, faults = self._one_per_field([e for e in found if e not in displaced], row)
        return bindings, self._notes_on_ignored(unknown, unused), faults

    def _lone_age_max(self, meaning: Meaning) -> Meaning:
        """Without `age_min` beside it, `age max` is as likely to be the maximum age."""
        wanted = self._vocabulary.wanted
        if "tmax" not in wanted:
            return meaning
        if "age_max" not in wanted:
            return replace(meaning, column=wanted["tmax"], by_convention=True)
        return replace(meaning, column=wanted["tmax"], doubt="this could be tmax or age_max")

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
                f"Did you mean {_nearest_field(name, wanted.values()) or nearest(name, wanted)}?",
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
        notes = []
        for header in unknown[:_MOST_SUGGESTIONS]:
            near = _nearest_field(header, self._vocabulary.wanted.values())
            hint = f"; the nearest known name is {near}" if near else ""
            notes.append(f"Ignored the unknown column {quoted(header)}{hint}.")
        if others := [*unknown[_MOST_SUGGESTIONS:], *unused]:
            notes.append(f"Columns not used: {listed([quoted(each) for each in others], 40)}.")
        return notes


def _role(binding: Binding) -> tuple[str, bool]:
    return binding.meaning.column.name, binding.meaning.gives_units


def _is_text_by_name(binding: Binding) -> bool:
    column = binding.meaning.column
    is_named = spelling_key(binding.header) == spelling_key(column.name)
    return is_named and column.kind == "text" and column.name != "species"


def _nearest_field(text: str, columns: Iterable[Column]) -> str | None:
    """The field with the spelling most like `text`, if any is at all like it."""
    fields = {
        spelling_key(spelling): column.name
        for column in columns
        for spelling in (*column.spellings, column.name)
    }
    key = spelling_key(text[:100].partition("(")[0])
    match = process.extractOne(
        key, list(fields), scorer=JaroWinkler.similarity, score_cutoff=_LEAST_LIKENESS
    )
    return fields[match[0]] if match else None
