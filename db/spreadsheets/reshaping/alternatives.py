"""Share out a stock's values among rows, where a long table gives several for one parameter."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from db.errors import Fault, quoted, refuse_if_any
from db.spreadsheets.columns import Column
from db.spreadsheets.grid import GridRow
from db.spreadsheets.table import UNREADABLE

# Each is estimated with the others of its set, so values from two studies must not be mixed.
_FITTED_TOGETHER = (("k", "linf_cm", "t0", "winf_g"), ("lw_a", "lw_b"))
_SET_OF = {name: names for names in _FITTED_TOGETHER for name in names}


class Entry(NamedTuple):
    """One value of a long table. `label` is its version or source, if the table has those."""

    row: GridRow
    name: str
    column: Column | None
    value: str
    label: tuple[str, ...]

    @property
    def field(self) -> str:
        return self.column.name if self.column else self.name


class Alternative(NamedTuple):
    """The values of one row: its own, and those that it has in common with the stock's others."""

    own: list[Entry]
    shared: list[Entry]


def alternatives(entries: Sequence[Entry]) -> list[Alternative]:
    """Make one row of a stock's values, or one for each version, source or repeat.

    A parameter with a single value is in every row. No value is averaged or dropped.
    """
    # The repeats of a parameter that is not read would only make rows with the same inputs.
    unread = {each.name: each for each in reversed(entries) if each.column is None}
    read = [each for each in entries if each.column]
    counts = Counter(each.field for each in read)
    repeated = {_SET_OF.get(field, field) for field, count in counts.items() if count > 1}
    if not repeated:
        return [Alternative([*read, *unread.values()], [])]
    rows: dict[tuple[tuple[str, ...], int], list[Entry]] = {}
    seen = Counter[tuple[tuple[str, ...], str]]()
    shared = []
    for entry in read:
        if _SET_OF.get(entry.field, entry.field) in repeated:
            seen[entry.label, entry.field] += 1
            rows.setdefault((entry.label, seen[entry.label, entry.field]), []).append(entry)
        else:
            shared.append(entry)
    _refuse_if_unclear(read, shared, seen)
    return [Alternative(own, [*shared, *unread.values()]) for own in rows.values()]


def _refuse_if_unclear(
    entries: Sequence[Entry], shared: Sequence[Entry], seen: Counter[tuple[tuple[str, ...], str]]
) -> None:
    for entry in shared:
        if entry.column and entry.column.once:
            message = (
                "this one value cannot go with several values of another parameter. "
                "Keep one of those."
            )
            refuse_if_any([Fault(message, entry.name, entry.row.number)], UNREADABLE)
    for entry in entries:
        counts = {seen[entry.label, field] for field in _SET_OF.get(entry.field, ())} - {0}
        if len(counts) > 1:
            message = (
                f"the stock has unequal numbers of values of {quoted(entry.name)} and of the "
                "parameters fitted with it, so they cannot be paired. Add a version column."
            )
            refuse_if_any([Fault(message, entry.name, entry.row.number)], UNREADABLE)
