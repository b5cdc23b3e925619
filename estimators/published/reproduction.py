"""Estimators from the gonadosomatic index."""

from functools import partial

from estimators.published import sources
from estimators.published.estimator import Estimator, StatedError

_estimator = partial(Estimator, family="reproduction")

_RIPE = "Needs ripe gonads before hydration; for batch spawners, the whole year's eggs."

DECLARED = (
    _estimator(
        "hamel2015_gsi",
        "M = 1.817 GSI",
        lambda gsi: 1.817 * gsi,
        sources.HAMEL,
        name="Hamel 2015, gonad index",
        error=StatedError(0.43, "Hamel 2015"),
        caveats=(_RIPE,),
    ),
    _estimator(
        "gunderson1997",
        "M = 1.64 GSI + 0.041",
        lambda gsi: 1.64 * gsi + 0.041,
        sources.GUNDERSON_1997,
        name="Gunderson 1997",
        caveats=("Fitted to 28 stocks.", _RIPE),
    ),
    _estimator(
        "gunderson1997_gm",
        "M = 1.871 GSI + 0.005",
        lambda gsi: 1.871 * gsi + 0.005,
        sources.GUNDERSON_1997,
        name="Gunderson 1997, geometric mean",
        caveats=("Geometric mean regression on 28 stocks.", _RIPE),
    ),
    _estimator(
        "gunderson_dygert1988",
        "M = 1.68 GSI + 0.03",
        lambda gsi: 1.68 * gsi + 0.03,
        sources.GUNDERSON_DYGERT,
        name="Gunderson & Dygert 1988",
        caveats=("Fitted to 20 stocks.", _RIPE),
    ),
    _estimator(
        "gunderson1980",
        "M = 4.64 GSI - 0.37",
        lambda gsi: 4.64 * gsi - 0.37,
        sources.GUNDERSON_1980,
        name="Gunderson 1980",
        caveats=("Superseded by the later fits. Negative for GSI below 0.08.", _RIPE),
    ),
)
