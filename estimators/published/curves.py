"""Growth curves and the other relations that several formulas share."""

from collections.abc import Callable

import numpy as np

from estimators.published.estimator import Array

DUREUIL_SURVIVAL = 0.0178
# Dureuil et al. take the age at this share of Linf for an unknown maximum age.
GROWN = 0.99


def length_at_age(age: Array, linf_cm: Array, k: Array, t0: Array | float) -> Array:
    """The von Bertalanffy curve."""
    return -linf_cm * np.expm1(-k * (age - t0))


def age_at_fraction(fraction: Array | float, k: Array, t0: Array | float) -> Array:
    """The age at which length is `fraction` of Linf."""
    return t0 - np.log1p(-fraction) / k


def m_from_peak_biomass(age: Array, k: Array, exponent: Array | float = 3.0) -> Array:
    """The M at which an unfished cohort's biomass peaks `age` years after t0."""
    return exponent * k / np.expm1(k * age)


def dureuil_adult_m(tmax: Array) -> Array:
    """Give adult M from maximum age, after Dureuil et al. (2021)."""
    return np.exp(1.551 - 1.066 * np.log(tmax))


def z_from_sample_size(tmax: Array, tc: Array, n: Array, *, whole_years: bool) -> Array:
    """The positive root of Z (tmax - tc) = ln(2 n g(Z) + 1), where g is Z or 1 - e^-Z."""
    span = np.where((tmax > tc) & (2 * n > tmax - tc), tmax - tc, np.nan)

    def step(z: Array) -> Array:
        share, slope = (-np.expm1(-z), np.exp(-z)) if whole_years else (z, np.ones_like(z))
        gap = z * span - np.log1p(2 * n * share)
        return gap / (span - 2 * n * slope / (1 + 2 * n * share))

    return _descend(step, start=(2 * np.log(2 * n / span) + 2) / span)


def _descend(step: Callable[[Array], Array], start: Array) -> Array:
    """Newton's method. From above the root of a convex function it cannot overshoot."""
    root = start
    for _ in range(100):
        change = step(root)
        root = root - change
        if not np.any(np.abs(change) > 1e-13 * root):
            break
    return root
