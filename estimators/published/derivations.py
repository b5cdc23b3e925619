"""Inputs that follow from other inputs. A given value is never replaced."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from estimators.published import curves
from estimators.published.estimator import Array
from estimators.published.inputs import INPUTS, Columns, Mask, call_with, parameters_of


@dataclass(frozen=True, eq=False)
class Derivation:
    field: str
    formula: str
    compute: Callable[..., Array]

    @property
    def sources(self) -> tuple[str, ...]:
        return parameters_of(self.compute)


# In order: a later one may use the result of an earlier one.
DERIVATIONS = (
    # The formulas that were written for dry weight take a fifth of wet, so they get it back.
    Derivation("weight_g", "5 dry_weight_g", lambda dry_weight_g: 5 * dry_weight_g),
    Derivation("winf_g", "lw_a linf_cm^lw_b", lambda linf_cm, lw_a, lw_b: lw_a * linf_cm**lw_b),
    Derivation(
        "linf_cm",
        "(winf_g/lw_a)^(1/lw_b)",
        lambda winf_g, lw_a, lw_b: (winf_g / lw_a) ** (1 / lw_b),
    ),
    Derivation(
        "length_cm",
        "(weight_g/lw_a)^(1/lw_b)",
        lambda weight_g, lw_a, lw_b: (weight_g / lw_a) ** (1 / lw_b),
    ),
    Derivation("length_cm", "linf_cm (1 - e^(-k (age - t0)))", curves.length_at_age),
    Derivation(
        "weight_g", "lw_a length_cm^lw_b", lambda length_cm, lw_a, lw_b: lw_a * length_cm**lw_b
    ),
    Derivation(
        "weight_g",
        "winf_g (length_cm/linf_cm)^lw_b",
        lambda length_cm, linf_cm, winf_g, lw_b: winf_g * (length_cm / linf_cm) ** lw_b,
    ),
    Derivation(
        "age",
        "t0 - ln(1 - length_cm/linf_cm)/k",
        lambda length_cm, linf_cm, k, t0: curves.age_at_fraction(length_cm / linf_cm, k, t0),
    ),
    Derivation(
        "tmat",
        "t0 - ln(1 - lmat_cm/linf_cm)/k",
        lambda lmat_cm, linf_cm, k, t0: curves.age_at_fraction(lmat_cm / linf_cm, k, t0),
    ),
    Derivation(
        "lmat_cm",
        "linf_cm (1 - e^(-k (tmat - t0)))",
        lambda tmat, linf_cm, k, t0: curves.length_at_age(tmat, linf_cm, k, t0),
    ),
)


def derive(given: Columns) -> tuple[dict[str, Array], list[tuple[Derivation, Mask]]]:
    """The completed columns, and the rows that each derivation filled."""
    columns = dict(given)
    filled = []
    for rule in DERIVATIONS:
        values = call_with(rule.compute, columns)
        # NaN ** 0 and 1 ** NaN are 1, so a missing source must be looked for.
        known = np.all([~np.isnan(columns[name]) for name in rule.sources], axis=0)
        rows = known & np.isnan(columns[rule.field]) & INPUTS[rule.field].possible(values)
        if rows.any():
            columns[rule.field] = np.where(rows, values, columns[rule.field])
            filled.append((rule, rows))
    return columns, filled


def trace(names: tuple[str, ...], applied: list[Derivation]) -> set[str]:
    """These inputs, and every input from which one of them was derived."""
    found = set(names)
    for rule in reversed(applied):
        if rule.field in found:
            found.update(rule.sources)
    return found
