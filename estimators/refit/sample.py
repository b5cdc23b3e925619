"""The records of a fit, as arrays in an order that depends on their content alone."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from estimators.kinds import Integers as Integers
from estimators.taxonomy import TAXON_FIELDS

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Columns = Mapping[str, NDArray[Any]]
# Told the name of a stage, the units of work done and the units in all.
Progress = Callable[[str, int, int], None]

TEXT_FIELDS = frozenset(TAXON_FIELDS)


def no_progress(stage: str, done: int, total: int) -> None:
    """The progress callback of a caller that is not watching."""


def columns_of(frame: pd.DataFrame, fields: Iterable[str]) -> dict[str, NDArray[Any]]:
    """Numbers as floats with NaN for unknown, text as objects with "" for unknown."""
    return {field: _column_of(frame, field) for field in fields}


def _column_of(frame: pd.DataFrame, field: str) -> NDArray[Any]:
    kind, unknown = (object, "") if field in TEXT_FIELDS else (float, np.nan)
    if field not in frame:
        return np.full(len(frame), unknown, dtype=kind)
    return frame[field].to_numpy(dtype=kind, na_value=unknown, copy=kind is object)


@dataclass(frozen=True)
class Sample:
    """`records` is the frame in the order of the arrays; `groups` numbers its species from 0."""

    records: pd.DataFrame
    columns: Columns
    groups: Integers

    @classmethod
    def of(cls, frame: pd.DataFrame, fields: Iterable[str]) -> "Sample":
        """Make a sample from a table with `m`, `group` (the species) and `fields`.

        Sorting by content makes a seed mean the same resamples on any database.
        """
        fields = ["m", *sorted(set(fields) - {"m"})]
        columns = columns_of(frame, fields)
        keys = [
            pd.factorize(values, sort=True, use_na_sentinel=False)[0]
            if values.dtype == object
            else values
            for values in (frame["group"].to_numpy(), *columns.values())
        ]
        order = np.lexsort(keys[::-1])
        records = frame.take(order).reset_index(drop=True)
        ordered = {name: values[order] for name, values in columns.items()}
        return cls(records, ordered, pd.factorize(records["group"])[0])

    @property
    def m(self) -> Floats:
        return self.columns["m"]

    @property
    def n(self) -> int:
        return len(self.groups)

    @property
    def n_groups(self) -> int:
        return int(self.groups.max(initial=-1)) + 1
