"""Warnings: a sentence for people, with a code for programs. docs/warnings.md lists the codes."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, Self

_ID_AND_COLON = re.compile(r"(?:^|(?<=: ))[a-z][a-z0-9_]+: ")
_ABOUT_THE_FORMULA = (
    "measured_error",
    "estimates_z",
    "formula_caveat",
    "default_used",
    "other_taxa",
)


class CodedWarning(str):
    """The text of a warning, which also knows its `code`.

    A warning about one record has its `record_id`. The text is then a `finding` followed by
    `advice`, so that a page can put a link in place of the advice.
    """

    code: str
    finding: str
    record_id: int | None

    def __new__(
        cls, code: str, finding: str, advice: str = "", record_id: int | None = None
    ) -> Self:
        warning = super().__new__(cls, f"{finding} {advice}" if advice else finding)
        warning.code, warning.finding, warning.record_id = code, finding, record_id
        return warning

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        return self.code, str(self)


def code_of(warning: str) -> str:
    """Give a warning's code, which is `other` for plain text."""
    return warning.code if isinstance(warning, CodedWarning) else "other"


def without_repeats(warnings: Iterable[str], said: Iterable[str] = ()) -> list[str]:
    """Keep each warning once, and none that was `said`, even with an estimator's id before it."""
    kept, seen = [], {_ID_AND_COLON.sub("", text) for text in said}
    for text in warnings:
        if (bare := _ID_AND_COLON.sub("", text)) not in seen:
            kept.append(text)
        seen.add(bare)
    return kept


def needing_action(warnings: Iterable[str]) -> list[str]:
    """Keep the warnings that a user can do something about. The rest hold for every stock."""
    return [text for text in warnings if code_of(text) not in _ABOUT_THE_FORMULA]


def extrapolation_warnings(
    ranges: Mapping[str, tuple[float, float]], stock: Mapping[str, Any]
) -> list[str]:
    """Warn of each of the stock's inputs that lies outside the range of the fitted records."""
    return [
        CodedWarning(
            "extrapolation",
            f"{name} = {stock[name]:g} is outside the fitted range ({low:g} to {high:g}), "
            "so this is an extrapolation.",
        )
        for name, (low, high) in ranges.items()
        if stock.get(name) is not None and not low <= stock[name] <= high
    ]
