"""The stocks of a batch, validated and held in columns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import pandas as pd
from pydantic import ConfigDict, Field

from db.errors import Fault, InvalidInputError
from db.validation import validated
from db.vocabulary.fields import text_fault
from estimators.errors import InputError
from estimators.kinds import Kinds
from estimators.published.estimator import Array
from estimators.published.inputs import NUMBER_FIELDS, SPREAD_FIELDS, Mask
from estimators.taxonomy import RANKS, TAXON_FIELDS
from service.usecases.names import Placements, typed_names
from service.usecases.predictions.requests import LONGEST_TAXON, StockInputs

_LONGEST_NAME = 500
_LABELS = ("name", "species")


class NamedStock(StockInputs):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    name: str | None = Field(
        None, max_length=_LONGEST_NAME, description="Returned with the result."
    )


@dataclass(frozen=True)
class Entry:
    """One stock as JSON would give it, with what stops it or was left out of it."""

    data: object
    fault: Fault | None = None
    warnings: Sequence[str] = ()


@dataclass
class Entries:
    """`numbers` and `texts` have a column for each field that any stock has, `kept` by header.

    `errors` and `left_out` are by position. A stock with an error has no numbers.
    """

    rows: Sequence[int]
    numbers: dict[str, Array] = field(default_factory=dict)
    texts: dict[str, list[str | None]] = field(default_factory=dict)
    kept: dict[str, list[str]] = field(default_factory=dict)
    errors: dict[int, InputError] = field(default_factory=dict)
    left_out: dict[int, Sequence[str]] = field(default_factory=dict)
    _species_as_sent: dict[int, str | None] = field(default_factory=dict)

    def __post_init__(self) -> None:
        # They may be the user's own arrays, which `put` must not change.
        self.numbers = {name: values.copy() for name, values in self.numbers.items()}

    @classmethod
    def of(cls, stocks: Sequence[object]) -> Self:
        """Validate each stock of a list on its own, so that a bad one does not stop the others."""
        entries = cls(range(1, len(stocks) + 1))
        for at, stock in enumerate(stocks):
            entries.put(at, Entry(stock))
        return entries

    def put(self, at: int, entry: Entry) -> None:
        """Validate a stock, and put it in place of whatever is at its position."""
        data, checked = entry.data if isinstance(entry.data, dict) else {}, _checked(entry)
        if isinstance(checked, InputError):
            self.errors[at], checked = checked, {}
        if entry.warnings:
            self.left_out[at] = entry.warnings
        for name in (checked.keys() & NUMBER_FIELDS) - self.numbers.keys():
            self.numbers[name] = np.full(len(self.rows), np.nan)
        for name, values in self.numbers.items():
            values[at] = checked.get(name, np.nan)
        texts = dict(zip(RANKS, typed_names(data), strict=True))
        texts |= {"habitat": checked.get("habitat"), "name": _text(data.get("name"))}
        if (species := _text(data.get("species"))) != texts["species"]:
            self._species_as_sent[at] = species
        for name, text in texts.items():
            if text is not None and name not in self.texts:
                self.texts[name] = [None] * len(self.rows)
            if name in self.texts:
                self.texts[name][at] = text

    @property
    def n_uncertain(self) -> int:
        """How many stocks have a CV or a range."""
        has: Mask = np.zeros(len(self.rows), dtype=bool)
        for name in self.numbers.keys() & SPREAD_FIELDS:
            has |= ~np.isnan(self.numbers[name])
        return int(has.sum())

    def taxa(self) -> Iterator[dict[str, str | None]]:
        """Give each distinct set of names as they were typed."""
        names = [name for name in RANKS if name in self.texts]
        for texts in dict.fromkeys(zip(*(self.texts[name] for name in names), strict=True)):
            yield dict(zip(names, texts, strict=True))

    def typed_at(self, at: int) -> dict[str, str | None]:
        """Give one stock's names and habitat as they were typed."""
        return {name: self.texts[name][at] for name in TAXON_FIELDS if name in self.texts}

    def labels(self, block: range) -> dict[str, Sequence[Any]]:
        """Give the `row`, `name` and `species` by which users know these stocks."""
        part = slice(block.start, block.stop)
        blank: list[str | None] = [None] * len(block)
        names, species = (self.texts[n][part] if n in self.texts else [*blank] for n in _LABELS)
        for at in filter(block.__contains__, self._species_as_sent):
            species[at - block.start] = self._species_as_sent[at]
        return {"row": self.rows[part], "name": names, "species": species}

    def placed(self, block: range, places: Placements) -> pd.DataFrame:
        """Make a predictor's table of these stocks. One with an error has a blank row."""
        part = slice(block.start, block.stop)
        is_refused = np.isin(np.arange(block.start, block.stop), list(self.errors))
        typed = (np.array(self.texts[n][part], object) for n in TAXON_FIELDS if n in self.texts)
        taxa = Kinds(len(block), [is_refused, *(pd.factorize(each)[0] for each in typed)])
        distinct = [
            {} if is_refused[at] else places.placed(self.typed_at(block[at])) for at in taxa.first
        ]
        names = pd.DataFrame(distinct, dtype=object).take(taxa.codes).reset_index(drop=True)
        return names.assign(**{name: values[part] for name, values in self.numbers.items()})


def is_unfit_text(name: str, text: str) -> bool:
    """Tell whether `NamedStock` would refuse this text for a name or a taxon."""
    return text_fault(text, _LONGEST_NAME if name == "name" else LONGEST_TAXON) is not None


def _checked(entry: Entry) -> dict[str, Any] | InputError:
    if fault := entry.fault:
        return InputError(str(Fault(fault.message, fault.field)), fault.field)
    try:
        return validated(NamedStock, entry.data).model_dump(exclude_none=True)
    except InvalidInputError as error:
        return InputError(_text(str(error)) or "", _text(error.field))


def _text(value: object) -> str | None:
    """Text from a stock that may have failed validation, made fit to send back."""
    if not isinstance(value, str | int | float):
        return None
    return str(value)[:500].encode("utf-8", "replace").decode()
