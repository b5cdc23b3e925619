"""The traits that the model can use, and the scale on which it uses them."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from estimators.errors import InputError
from estimators.taxonomic.tree import Floats


class Trait(NamedTuple):
    """`typical` and `spread` are round constants, so that no fold learns them from another."""

    term: str
    logarithmic: bool
    typical: float
    spread: float

    @property
    def centre(self) -> float:
        return float(np.log(self.typical)) if self.logarithmic else self.typical


TRAITS = {
    "tmax": Trait("ln tmax", True, 15.0, 1.0),
    "k": Trait("ln K", True, 0.25, 1.0),
    "linf_cm": Trait("ln Linf", True, 40.0, 1.0),
    "temperature_c": Trait("T", False, 17.0, 7.0),
}


def ordered_traits(names: Iterable[str]) -> tuple[str, ...]:
    wanted = set(names)
    if unknown := sorted(wanted - set(TRAITS)):
        raise InputError(
            f"'{unknown[0]}' is not a trait of the taxonomic model. "
            f"Choose from {', '.join(TRAITS)}.",
            "traits",
        )
    return tuple(name for name in TRAITS if name in wanted)


def standardised(name: str, values: Floats) -> Floats:
    trait = TRAITS[name]
    values = np.asarray(values, dtype=float)
    if not np.isfinite(values).all():
        raise InputError(f"The model needs a value of {name}.", name)
    if trait.logarithmic and (values <= 0).any():
        raise InputError(f"{name} must be greater than 0.", name)
    return ((np.log(values) if trait.logarithmic else values) - trait.centre) / trait.spread


def trait_columns(traits: Iterable[str], values: Mapping[str, Floats], rows: int) -> Floats:
    """A column of ones, then each trait on the model's scale."""
    missing = np.full(rows, np.nan)
    return np.column_stack(
        [np.ones(rows), *(standardised(name, values.get(name, missing)) for name in traits)]
    )


def to_natural_scale(traits: tuple[str, ...], columns: int) -> Floats:
    """The matrix that turns coefficients of the model's columns into those of ln tmax, T..."""
    change = np.eye(columns)
    for column, name in enumerate(traits, start=1):
        trait = TRAITS[name]
        change[column, column] = 1 / trait.spread
        change[0, column] = -trait.centre / trait.spread
    return change
