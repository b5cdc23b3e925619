"""Estimators from the maximum observed age."""

from functools import partial

import numpy as np

from estimators.published import curves, sources, taxa
from estimators.published.estimator import Estimator, StatedError

_estimator = partial(Estimator, family="longevity")
_from_then = partial(_estimator, valid_range=sources.THEN_TMAX, trained_on=("then2015",))
# Dureuil et al. drew their teleosts from Then et al.'s database.
_from_dureuil = partial(_estimator, valid_range=sources.DUREUIL_TMAX, trained_on=("then2015",))

_FEW_HUNDRED = "Suits a tmax from a few hundred aged fish; a far larger sample makes it too low."
_ARBITRARY = "The share of fish that survive to tmax is assumed, not estimated."
_UNFISHED = "Needs the tmax of the unfished stock."
_RECRUITS = "Kenchington 2014 holds that n is here a number of recruits, not a sample size."
_DISPUTED = "Then et al. 2015 and Hamel & Cope 2022 dispute its derivation."
_PREFER_COMBINED = "The authors prefer dureuil2021_tmax, having found no difference between groups."


def _hoenig(name: str, a: float, b: float, group: taxa.Taxa, n: int) -> Estimator:
    return _estimator(
        f"hoenig1983_{name}",
        f"ln Z = {a} - {-b} ln tmax",
        lambda tmax: np.exp(a + b * np.log(tmax)),
        sources.HOENIG,
        name=f"Hoenig 1983, {name}",
        quantity="Z",
        taxa=group,
        caveats=(f"Fitted to {n} stocks.", _FEW_HUNDRED),
    )


def _hoenig_gm(name: str, a: float, b: float, group: taxa.Taxa) -> Estimator:
    return _estimator(
        f"hoenig1983_gm_{name}",
        f"Z = {a} tmax^{b}",
        lambda tmax: a * tmax**b,
        f"{sources.HOENIG}, addendum",
        name=f"Hoenig 1983, {name}, geometric mean",
        quantity="Z",
        taxa=group,
        caveats=("Geometric mean regression, as given by Kenchington 2014.", _FEW_HUNDRED),
    )


def _zhang_megrey(name: str, c: float, group: taxa.Taxa) -> Estimator:
    return _estimator(
        f"zhang_megrey2006_{name}",
        f"M = b K/(e^(K ({c} tmax - t0)) - 1)",
        lambda tmax, k, t0, lw_b: curves.m_from_peak_biomass(c * tmax - t0, k, lw_b),
        sources.ZHANG_MEGREY,
        name=f"Zhang & Megrey 2006, {name}",
        taxa=group,
        trained_on=("fishbase",),
        caveats=("Scaled to 91 species from FishBase.", _UNFISHED),
    )


DECLARED = (
    _from_then(
        "hamel_cope2022_tmax",
        "M = 5.40/tmax",
        lambda tmax: 5.40 / tmax,
        sources.HAMEL_COPE,
        name="Hamel & Cope 2022, maximum age",
        error=StatedError(0.44, "Hamel & Cope 2022", prior_sd=0.31),
        caveats=(
            "Then et al.'s data refitted on the log scale, so it gives the median M.",
            "The prior SD assumes that a variance of 0.097 is error in the recorded M.",
        ),
    ),
    _from_then(
        "then2015_tmax",
        "M = 4.899 tmax^-0.916",
        lambda tmax: 4.899 * tmax**-0.916,
        f"{sources.THEN}, Table 3",
        name="Then et al. 2015, maximum age",
        error=sources.then_refit_error(0.46, 226),
        caveats=(
            "The authors' first choice. Fitted to M itself, so short-lived species weigh most.",
            "Its median error on the stocks of Dureuil et al. 2021 is +48%.",
        ),
    ),
    _from_then(
        "then2015_tmax_inverse",
        "M = 5.109/tmax",
        lambda tmax: 5.109 / tmax,
        f"{sources.THEN}, Table 3",
        name="Then et al. 2015, inverse of maximum age",
        error=sources.then_refit_error(0.44, 226),
        caveats=("Implies that 0.6% of fish survive to tmax.",),
    ),
    _from_then(
        "then2015_tmax_lm",
        "ln M = 1.717 - 1.01 ln tmax",
        lambda tmax: np.exp(1.717 - 1.01 * np.log(tmax)),
        f"{sources.THEN}, Table 3",
        name="Then et al. 2015, log of maximum age",
        error=StatedError(0.43, "Then et al. 2015"),
    ),
    _from_dureuil(
        "dureuil2021_tmax",
        "ln M = 1.551 - 1.066 ln tmax",
        curves.dureuil_adult_m,
        f"{sources.DUREUIL}, equation 21",
        name="Dureuil et al. 2021, maximum age",
        error=StatedError(
            0.36, "the root of Dureuil et al.'s cross-validation error of 0.13, read as a variance"
        ),
        caveats=("The authors' choice for bony fish (105 estimates) and elasmobranchs (15).",),
    ),
    _from_dureuil(
        "dureuil2021_teleosts",
        "ln M = 1.550 - 1.064 ln tmax",
        lambda tmax: np.exp(1.550 - 1.064 * np.log(tmax)),
        f"{sources.DUREUIL}, Table 4",
        name="Dureuil et al. 2021, bony fish",
        taxa=taxa.TELEOSTS,
        caveats=(_PREFER_COMBINED,),
    ),
    _estimator(
        "dureuil2021_elasmobranchs",
        "ln M = 1.583 - 1.087 ln tmax",
        lambda tmax: np.exp(1.583 - 1.087 * np.log(tmax)),
        f"{sources.DUREUIL}, Table 4",
        name="Dureuil et al. 2021, sharks and rays",
        taxa=taxa.ELASMOBRANCHS,
        valid_range={"tmax": (5.7, 73.0)},
        caveats=("Fitted to 15 estimates.", _PREFER_COMBINED),
    ),
    _from_dureuil(
        "dureuil2021_p",
        "M = -ln 0.0178/tmax",
        lambda tmax: -np.log(curves.DUREUIL_SURVIVAL) / tmax,
        f"{sources.DUREUIL}, equation 23",
        name="Dureuil et al. 2021, share surviving",
        caveats=("Less biased than dureuil2021_tmax when tmax is much too low.",),
    ),
    _hoenig("fish", 1.46, -1.01, taxa.FISH, 84),
    _hoenig("molluscs", 1.23, -0.832, taxa.MOLLUSCS, 28),
    _hoenig("cetaceans", 0.941, -0.873, taxa.CETACEANS, 22),
    _hoenig("combined", 1.44, -0.982, taxa.ANY, 134),
    _hoenig_gm("fish", 6.99, -1.22, taxa.FISH),
    _hoenig_gm("molluscs", 4.49, -0.94, taxa.MOLLUSCS),
    _hoenig_gm("cetaceans", 5.20, -1.04, taxa.CETACEANS),
    _hoenig_gm("combined", 5.52, -1.08, taxa.ANY),
    _estimator(
        "hoenig1983_approx",
        "Z = 4.3/tmax",
        lambda tmax: 4.3 / tmax,
        f"{sources.HOENIG}, as rounded by Kenchington 2014",
        name="Hoenig 1983, rounded",
        quantity="Z",
        caveats=(_FEW_HUNDRED, "Too high for species with marked senescence."),
    ),
    _estimator(
        "hewitt_hoenig2005",
        "M = 4.22/tmax",
        lambda tmax: 4.22 / tmax,
        sources.HEWITT_HOENIG,
        name="Hewitt & Hoenig 2005",
        taxa=taxa.ANY,
        caveats=("Equivalent to 1.5% surviving to tmax.", _UNFISHED),
    ),
    _estimator(
        "bayliff1967",
        "Z = 6.384/tmax",
        lambda tmax: 6.384 / tmax,
        sources.BAYLIFF,
        name="Bayliff 1967",
        quantity="Z",
        taxa=taxa.ANCHOVIES,
        caveats=("Fitted to six stocks.",),
    ),
    _estimator(
        "sekharan1975",
        "M = 4.6/tmax",
        lambda tmax: 4.6 / tmax,
        sources.SEKHARAN,
        name="Sekharan 1975",
        caveats=(_ARBITRARY, _UNFISHED),
    ),
    _estimator(
        "tanaka1960",
        "M = -ln P/tmax",
        lambda tmax, survival=0.05: -np.log(survival) / tmax,
        sources.TANAKA,
        name="Tanaka 1960",
        taxa=taxa.ANY,
        caveats=(_ARBITRARY, "Data point to 1-2% rather than the customary 5%.", _UNFISHED),
    ),
    _estimator(
        "hoenig1983_sample_size",
        "Z = ln(2n + 1)/(tmax - tc)",
        lambda tmax, tc, n_effective: np.log1p(2 * n_effective) / (tmax - tc),
        f"{sources.HOENIG}, appendix",
        name="Hoenig 1983, with sample size",
        quantity="Z",
        taxa=taxa.ANY,
        caveats=(_RECRUITS,),
    ),
    _estimator(
        "holt1965",
        "Z = (ln n + 0.577)/(tmax - tc)",
        lambda tmax, tc, n_effective: (np.log(n_effective) + 0.577) / (tmax - tc),
        sources.HOLT,
        name="Holt 1965",
        quantity="Z",
        taxa=taxa.ANY,
        caveats=(_RECRUITS,),
    ),
    _estimator(
        "kenchington2014_continuous",
        "tmax = tc + ln(2n Z + 1)/Z, solved for Z",
        lambda tmax, tc, n_effective: curves.z_from_sample_size(
            tmax, tc, n_effective, whole_years=False
        ),
        sources.KENCHINGTON,
        name="Kenchington 2014, continuous ages",
        quantity="Z",
        taxa=taxa.ANY,
        caveats=("For samples taken all year. Even mild senescence upsets it.",),
        warning=_DISPUTED,
    ),
    _estimator(
        "kenchington2014_integer",
        "tmax = tc + ln(2n (1 - e^-Z) + 1)/Z, solved for Z",
        lambda tmax, tc, n_effective: curves.z_from_sample_size(
            tmax, tc, n_effective, whole_years=True
        ),
        sources.KENCHINGTON,
        name="Kenchington 2014, whole ages",
        quantity="Z",
        taxa=taxa.ANY,
        caveats=("For a short season and whole ages. Even mild senescence upsets it.",),
        warning=_DISPUTED,
    ),
    _estimator(
        "alverson_carney1975",
        "M = 3K/(e^(0.38 K tmax) - 1)",
        lambda tmax, k: curves.m_from_peak_biomass(0.38 * tmax, k),
        sources.ALVERSON_CARNEY,
        name="Alverson & Carney 1975",
        caveats=("Then et al. 2015 found it worse than tmax alone.", _UNFISHED),
    ),
    _zhang_megrey("pelagic", 0.302, taxa.PELAGIC),
    _zhang_megrey("demersal", 0.440, taxa.DEMERSAL),
    _zhang_megrey("combined", 0.393, taxa.FISH),
)
