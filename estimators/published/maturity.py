"""Estimators from age or length at maturity."""

from functools import partial

from estimators.published import curves, sources, taxa
from estimators.published.estimator import Estimator

_estimator = partial(Estimator, family="maturity")

_SEX_CHANGE = "Doubtful for species that change sex."

DECLARED = (
    _estimator(
        "jensen1996_maturity",
        "M = 1.65/tmat",
        lambda tmat: 1.65 / tmat,
        sources.JENSEN_1996,
        name="Jensen 1996, age at maturity",
        caveats=("From theory. Its median error on the stocks of Dureuil et al. 2021 is +58%.",),
    ),
    _estimator(
        "charnov_berrigan1990",
        "M = 2.2/tmat",
        lambda tmat: 2.2 / tmat,
        sources.CHARNOV_BERRIGAN,
        name="Charnov & Berrigan 1990",
        caveats=("Its authors did not offer it as an estimator.",),
    ),
    _estimator(
        "rikhter_efanov1976_growth",
        "M = b K/(e^(K (tmat - t0)) - 1)",
        lambda tmat, k, t0, lw_b: curves.m_from_peak_biomass(tmat - t0, k, lw_b),
        sources.RIKHTER_EFANOV,
        name="Rikhter & Efanov 1976, with growth",
        caveats=("Assumes that a cohort's biomass peaks at maturity.", _SEX_CHANGE),
    ),
    _estimator(
        "rikhter_efanov1976_maturity",
        "M = 1.521/tmat^0.72 - 0.155",
        lambda tmat: 1.521 / tmat**0.72 - 0.155,
        sources.RIKHTER_EFANOV,
        name="Rikhter & Efanov 1976, age at maturity",
        caveats=("Fitted to 14 stocks. Negative for tmat above 23.8 years.", _SEX_CHANGE),
    ),
    _estimator(
        "roff1984_age",
        "M = 3K/(e^(K tmat) - 1)",
        lambda tmat, k: curves.m_from_peak_biomass(tmat, k),
        sources.ROFF,
        name="Roff 1984, age at maturity",
        caveats=("Derived as an upper bound. Sensitive to tmat when that is low.", _SEX_CHANGE),
    ),
    _estimator(
        "roff1984_length",
        "M = 3K (Linf - Lmat)/Lmat",
        lambda lmat_cm, linf_cm, k: 3 * k * (linf_cm - lmat_cm) / lmat_cm,
        sources.ROFF,
        name="Roff 1984, length at maturity",
        caveats=("Its author warned of large errors.", _SEX_CHANGE),
    ),
    _estimator(
        "frisk2001_maturity",
        "M = 1/(0.44 tmat + 1.87)",
        lambda tmat: 1 / (0.44 * tmat + 1.87),
        sources.FRISK,
        name="Frisk et al. 2001, age at maturity",
        taxa=taxa.ELASMOBRANCHS,
        warning="The coefficients are from assessment code, and were not checked in the paper.",
    ),
    _estimator(
        "groeneveld2000",
        "M = 3K Linf/(Lmat - 3)",
        lambda lmat_cm, linf_cm, k: 3 * k * linf_cm / (lmat_cm - 3),
        sources.GROENEVELD,
        name="Groeneveld 2000",
        caveats=("Always above 3K. Its author's own results do not follow from it.",),
        warning="Probably misprinted at its source; it overestimates M.",
    ),
)
