"""Estimators that work on a stock's own data, each with a standard error."""

from estimators.direct.abundance import abundance_ratio
from estimators.direct.catch_curve import chapman_robson, regression_catch_curve
from estimators.direct.effort import z_against_effort
from estimators.direct.mean_length import beverton_holt
from estimators.direct.oldest import OldestAges, oldest_ages
from estimators.direct.result import DirectEstimate

__all__ = [
    "DirectEstimate",
    "OldestAges",
    "abundance_ratio",
    "beverton_holt",
    "chapman_robson",
    "oldest_ages",
    "regression_catch_curve",
    "z_against_effort",
]
