"""Tie a column of units, such as `Age unit`, to the columns whose units it gives."""

from collections.abc import Sequence
from dataclasses import replace

from db.spreadsheets.headers import Binding, Meaning
from db.spreadsheets.units import DIMENSIONS, Dimension, find_unit, spelling_key

# Too short to be told from a sex, a state or a yes.
_AMBIGUOUS = frozenset(["m", "f", "c", "k", "d", "y", "g", "in", "mo", "gr", "oc"])


def dimension_held(cells: Sequence[str], is_called_unit: bool) -> Dimension | None:
    """Find the dimension of which these cells name units, if that is what they do."""
    texts = set(cells)
    if not is_called_unit and {spelling_key(text[:40]) for text in texts} <= _AMBIGUOUS:
        return None
    fits = any if is_called_unit else all
    found = (each for each in DIMENSIONS if fits(find_unit(each, text[:40]) for text in texts))
    return next(found, None) if texts else None


def measured_in(bindings: Sequence[Binding], dimension: Dimension | None) -> list[Binding]:
    """List the columns of this dimension that still lack a unit, or else all of them."""
    alike = [each for each in bindings if each.meaning.column.dimension == dimension]
    free = [each for each in alike if each.unit_index is None]
    return [each for each in free if not each.meaning.unit] or free


def with_unit_columns(bindings: Sequence[Binding], units: Sequence[Binding]) -> list[Binding]:
    """Give each column its column of units. One for a single field outranks one for many."""
    by_index = {each.index: each for each in bindings}
    for source in sorted(units, key=lambda each: each.meaning.for_dimension):
        for served in _served(list(by_index.values()), source.meaning):
            by_index[served.index] = replace(served, unit_index=source.index)
    return list(by_index.values())


def _served(bindings: Sequence[Binding], meaning: Meaning) -> list[Binding]:
    column = meaning.column
    named = [each for each in bindings if each.meaning.column.name == column.name]
    return [*named, *measured_in(bindings, column.dimension)] if meaning.for_dimension else named


def with_inherited_units(bindings: Sequence[Binding]) -> list[Binding]:
    """Give `m_se` or `tmax_low` the unit of `m` or `tmax`, unless it has its own."""
    by_name = {each.meaning.column.name: each for each in bindings}
    result = []
    for binding in bindings:
        name, _, ending = binding.meaning.column.name.rpartition("_")
        main = by_name.get(name) if ending in ("low", "high", "se", "min", "max") else None
        if main and not binding.meaning.unit and binding.unit_index is None:
            meaning = replace(binding.meaning, unit=main.meaning.unit)
            binding = replace(binding, meaning=meaning, unit_index=main.unit_index)
        result.append(binding)
    return result
