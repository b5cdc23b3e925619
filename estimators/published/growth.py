"""Estimators from the von Bertalanffy growth curve."""

from functools import partial

import numpy as np

from estimators.published import curves, sources, taxa
from estimators.published.estimator import Estimator, StatedError

_estimator = partial(Estimator, family="growth")
_from_then = partial(_estimator, valid_range=sources.THEN_K, trained_on=("then2015",))
_for_snappers = partial(_estimator, taxa=taxa.SNAPPERS_AND_GROUPERS)

_ARCHETYPAL = (
    "Fails for fish that grow fast and then live long, and for those that never approach Linf."
)
_TOO_HIGH_FOR = (
    taxa.EARLY_GROWING_LONG_LIVED,
    "Growth tends to overstate M for snappers and rockfishes, which live long after growing.",
)
_COLD = "Below 4 °C Pauly used a higher, physiological temperature in place of the ambient one."
_NOT_COLD = {"temperature_c": (4.0, None)}
_pauly1978 = partial(
    _estimator,
    citation=sources.PAULY_1978,
    valid_range=_NOT_COLD,
    caveats=("Fitted to 122 stocks, and superseded by the 1980 version.", _COLD),
)
_pauly1980 = partial(
    _estimator,
    citation=sources.PAULY_1980,
    valid_range=_NOT_COLD,
    caveats=("Fitted to 175 stocks, with total length.", _COLD, _ARCHETYPAL),
    warning_for=(taxa.CLUPEIDS, "Pauly advised 60% of this value for Clupeidae."),
)
_djabali = partial(
    _estimator,
    citation=sources.DJABALI,
    taxa=taxa.TELEOSTS,
    caveats=("48 of its 56 M values came from tanaka1960 rather than from measurement.",),
    warning="Made for Mediterranean stocks.",
)


def _dureuil(name: str, fraction: float, equation: int, caveat: str) -> Estimator:
    return _estimator(
        f"dureuil2021_{name}",
        f"ln M = 1.551 - 1.066 ln(t0 - ln {1 - fraction:.2f}/K)",
        lambda k, t0=0.0: curves.dureuil_adult_m(curves.age_at_fraction(fraction, k, t0)),
        f"{sources.DUREUIL}, equation {equation}",
        name=f"Dureuil et al. 2021, age at {fraction:.0%} of Linf",
        valid_range={"k": (0.034, 2.555)},
        trained_on=("then2015",),
        caveats=(f"Takes the age at {fraction:.0%} of Linf for tmax; Linf cancels.", caveat),
        warning_for=_TOO_HIGH_FOR,
    )


def _griffiths_harrod(name: str, a: float, b: float, c: float, group: taxa.Taxa) -> Estimator:
    return _estimator(
        f"griffiths_harrod2007_{name}",
        f"M = {a} Winf^{b} K^{c}",
        lambda winf_g, k: a * winf_g**b * k**c,
        sources.GRIFFITHS_HARROD,
        name=f"Griffiths & Harrod 2007, {name}",
        taxa=group,
        trained_on=("fishbase",),
        caveats=("Fitted to M values from FishBase, without Gislason's quality criteria.",),
    )


DECLARED = (
    _from_then(
        "then2015_growth",
        "M = 4.118 K^0.73 Linf^-0.33",
        lambda k, linf_cm: 4.118 * k**0.73 * linf_cm**-0.33,
        f"{sources.THEN}, Table 3",
        name="Then et al. 2015, growth",
        valid_range=sources.THEN_K | sources.THEN_LINF,
        error=sources.then_refit_error(0.87, 218),
        times_median=1.18,
        caveats=(
            "It gives a mean, which on the authors' data is 1.18 times the median.",
            "The authors' choice without tmax. It has about twice the error of then2015_tmax.",
            "The paper prints the Linf exponent both as -0.33 and as -0.333.",
        ),
        warning_for=_TOO_HIGH_FOR,
    ),
    _from_then(
        "hamel_cope2022_k",
        "M = 1.55K",
        lambda k: 1.55 * k,
        sources.HAMEL_COPE,
        name="Hamel & Cope 2022, K",
        error=StatedError(0.90, "Hamel & Cope 2022", prior_sd=0.85),
        caveats=(_ARCHETYPAL,),
        warning_for=_TOO_HIGH_FOR,
    ),
    _from_then(
        "then2015_k",
        "M = 1.692K",
        lambda k: 1.692 * k,
        f"{sources.THEN}, Table 3",
        name="Then et al. 2015, K",
        error=sources.then_refit_error(0.90, 218),
        caveats=("M/K runs from 0.06 to 21 in the data.",),
        warning_for=_TOO_HIGH_FOR,
    ),
    _from_then(
        "then2015_k_linear",
        "M = 0.098 + 1.55K",
        lambda k: 0.098 + 1.55 * k,
        f"{sources.THEN}, Table 3",
        name="Then et al. 2015, K with an intercept",
        error=sources.then_refit_error(0.92, 218),
        warning="Its authors advise against it: it cannot give an M below 0.098.",
    ),
    _dureuil("linf", curves.GROWN, 22, "The authors' choice without tmax."),
    _dureuil("linf95", 0.95, 6, "Its median error on the authors' own stocks is +69%."),
    _estimator(
        "jensen1996_k",
        "M = 1.5K",
        lambda k: 1.5 * k,
        sources.JENSEN_1996,
        name="Jensen 1996, K",
        caveats=("From life-history theory.", _ARCHETYPAL),
        warning_for=_TOO_HIGH_FOR,
    ),
    _estimator(
        "jensen1996_k_regression",
        "M = 1.6K",
        lambda k: 1.6 * k,
        sources.JENSEN_1996,
        name="Jensen 1996, K by regression",
        caveats=("Fitted to Pauly's 175 stocks as a check on the theory.", _ARCHETYPAL),
        warning_for=_TOO_HIGH_FOR,
    ),
    _estimator(
        "jensen2001",
        "M = K^0.66 T^0.45",
        lambda k, temperature_c: k**0.66 * temperature_c**0.45,
        sources.JENSEN_2001,
        name="Jensen 2001",
        valid_range=_NOT_COLD,
        caveats=("Pauly's data refitted without one doubtful stock.", _COLD),
    ),
    _pauly1980(
        "pauly1980_length",
        "log M = -0.0066 - 0.279 log Linf + 0.6543 log K + 0.4634 log T",
        lambda linf_cm, k, temperature_c: (
            10**-0.0066 * linf_cm**-0.279 * k**0.6543 * temperature_c**0.4634
        ),
        name="Pauly 1980, length",
    ),
    _pauly1980(
        "pauly1980_weight",
        "log M = -0.2107 - 0.0824 log Winf + 0.6757 log K + 0.4627 log T",
        lambda winf_g, k, temperature_c: (
            10**-0.2107 * winf_g**-0.0824 * k**0.6757 * temperature_c**0.4627
        ),
        name="Pauly 1980, weight",
    ),
    _pauly1978(
        "pauly1978_length",
        "log M = 0.1228 - 0.1912 log Linf + 0.7485 log K + 0.2391 log T",
        lambda linf_cm, k, temperature_c: (
            10**0.1228 * linf_cm**-0.1912 * k**0.7485 * temperature_c**0.2391
        ),
        name="Pauly 1978, length",
    ),
    _pauly1978(
        "pauly1978_weight",
        "log M = -0.1091 - 0.1017 log Winf + 0.5912 log K + 0.3598 log T",
        lambda winf_g, k, temperature_c: (
            10**-0.1091 * winf_g**-0.1017 * k**0.5912 * temperature_c**0.3598
        ),
        name="Pauly 1978, weight",
    ),
    _for_snappers(
        "pauly_binohlan1996_length",
        "log M = -0.0636 - 0.279 log Linf + 0.6543 log K + 0.4634 log T",
        lambda linf_cm, k, temperature_c: (
            10**-0.0636 * linf_cm**-0.279 * k**0.6543 * temperature_c**0.4634
        ),
        sources.PAULY_BINOHLAN,
        name="Pauly & Binohlan 1996, length",
        valid_range=_NOT_COLD,
        caveats=("Always 88% of pauly1980_length. The intercept was fitted to 29 stocks.",),
    ),
    _for_snappers(
        "pauly_binohlan1996_k",
        "M = -0.1778 + 3.1687K",
        lambda k: -0.1778 + 3.1687 * k,
        sources.PAULY_BINOHLAN,
        name="Pauly & Binohlan 1996, K",
        caveats=("Fitted to 29 stocks. Negative for K below 0.056.",),
    ),
    _for_snappers(
        "ralston1987_am",
        "M = 0.0189 + 2.06K",
        lambda k: 0.0189 + 2.06 * k,
        sources.RALSTON,
        name="Ralston 1987, ordinary regression",
        caveats=("Ordinary regression on 19 stocks.",),
    ),
    _for_snappers(
        "ralston1987_gm",
        "M = -0.0666 + 2.52K",
        lambda k: -0.0666 + 2.52 * k,
        sources.RALSTON,
        name="Ralston 1987, geometric mean",
        caveats=("The author's choice: geometric mean regression on 19 stocks.",),
    ),
    _djabali(
        "djabali1994_length",
        "M = 1.0661 Linf^-0.1172 K^0.5092",
        lambda linf_cm, k: 1.0661 * linf_cm**-0.1172 * k**0.5092,
        name="Djabali et al. 1994, length",
    ),
    _djabali(
        "djabali1994_weight",
        "M = 0.8598 Winf^-0.0302 K^0.528",
        lambda winf_g, k: 0.8598 * winf_g**-0.0302 * k**0.528,
        name="Djabali et al. 1994, weight",
    ),
    _griffiths_harrod("perciform", 1.406, -0.096, 0.78, taxa.PERCIFORMS),
    _griffiths_harrod("demersal", 1.698, -0.121, 0.567, taxa.DEMERSAL_NON_PERCIFORMS),
    _griffiths_harrod("reef", 3.855, -0.121, 0.567, taxa.REEF_NON_PERCIFORMS),
    _griffiths_harrod("pelagic", 2.328, -0.121, 0.567, taxa.PELAGIC_NON_PERCIFORMS),
    _estimator(
        "frisk2001",
        "ln M = 0.42 ln K - 0.83",
        lambda k: np.exp(0.42 * np.log(k) - 0.83),
        f"{sources.FRISK}, as corrected by Kenchington 2014",
        name="Frisk et al. 2001, K",
        taxa=taxa.ELASMOBRANCHS,
        caveats=("Fitted to 30 species. Its authors did not offer it as an estimator.",),
    ),
    _estimator(
        "cubillos1999",
        "M = 4.31 (t0 - ln 0.05/K)^-1.01",
        lambda k, t0: 4.31 * curves.age_at_fraction(0.95, k, t0) ** -1.01,
        sources.CUBILLOS,
        name="Cubillos et al. 1999",
        caveats=("Hoenig's formula, with the age at 95% of Linf for tmax.",),
    ),
    _estimator(
        "alagaraja1984",
        "M = 3/(t0 - ln(0.5/Linf)/K)",
        lambda linf_cm, k, t0: 3 / curves.age_at_fraction(1 - 0.5 / linf_cm, k, t0),
        sources.ALAGARAJA,
        name="Alagaraja 1984",
        caveats=("Assumes that 5% of fish live to come within 5 mm of Linf.",),
        warning="Kenchington 2014 advises against it: its assumptions are arbitrary.",
    ),
)
