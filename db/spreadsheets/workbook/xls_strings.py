"""Find the rich text in an XLS workbook's shared strings ([MS-XLS] 2.4.265 and 2.5.293)."""

from collections.abc import Sequence

_WIDE, _PHONETIC, _RICH = 1, 4, 8


class _Records:
    """Reads on from one record to the next that continues it."""

    def __init__(self, records: Sequence[bytes]) -> None:
        self._records, self._record, self._at = records, 0, 0

    @property
    def finished(self) -> bool:
        return self._record == len(self._records) - 1 and not self._left

    @property
    def _left(self) -> int:
        return len(self._records[self._record]) - self._at

    def take(self, size: int) -> bytes:
        pieces = []
        while size:
            if not self._left:
                self._record, self._at = self._record + 1, 0
            pieces.append(self._records[self._record][self._at : self._at + size])
            self._at, size = self._at + len(pieces[-1]), size - len(pieces[-1])
        return b"".join(pieces)

    def number(self, size: int) -> int:
        return int.from_bytes(self.take(size), "little")

    def skip_text(self, characters: int, flags: int) -> None:
        while characters:
            if not self._left:
                flags = self.number(1)  # Text that goes on in a new record states its width again.
            width = 2 if flags & _WIDE else 1
            here = min(characters, max(self._left // width, 1))
            self.take(here * width)
            characters -= here


def rich_strings(records: Sequence[bytes]) -> set[int]:
    """Give the indices of the strings whose font changes after their first character."""
    rich: set[int] = set()
    if not records:
        return rich
    table = _Records(records)
    table.take(4)
    for index in range(table.number(4)):
        if table.finished:
            break
        characters, flags = table.number(2), table.number(1)
        runs = table.number(2) if flags & _RICH else 0
        phonetic = table.number(4) if flags & _PHONETIC else 0
        table.skip_text(characters, flags)
        starts = [table.number(4) & 0xFFFF for _ in range(runs)]
        if any(0 < start < characters for start in starts):
            rich.add(index)
        table.take(phonetic)
    return rich
