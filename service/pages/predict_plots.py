"""The plots of the Predict page."""

import math

import numpy as np

from estimators.published import ESTIMATORS
from estimators.published.results import Estimate
from service.pages.formatting import rounded
from service.pages.plots.chart import Band, Chart, Layer, Line
from service.pages.plots.forest import Forest, Row
from service.pages.plots.scales import Axis
from service.pages.plots.svg import ORANGE
from service.usecases.predictions.catalogue import FAMILY_TITLES
from service.usecases.predictions.curves import CurveReply
from service.usecases.predictions.priors import PriorReply
from service.usecases.predictions.single import Prediction

Groups = dict[str, list[Estimate]]
OTHER_TAXA = "Made for taxa that this stock is not known to belong to"
_AGE = Axis("Age (years)", from_zero=True)


def grouped(prediction: Prediction) -> Groups:
    """The estimates by the kind of input behind them, each group from low to high."""
    titles = {str(family): title for family, title in FAMILY_TITLES.items()}
    groups: Groups = {title: [] for title in titles.values()}
    for item in sorted(prediction.items, key=lambda item: item.m):
        made = ESTIMATORS.get(item.estimator)
        suits = made is None or made.taxa.includes(prediction.taxonomy)
        title = titles.get(item.family, f"From {item.family}") if suits else OTHER_TAXA
        groups.setdefault(title, []).append(item)
    groups[OTHER_TAXA] = groups.pop(OTHER_TAXA, [])
    return {title: items for title, items in groups.items() if items}


def forest(prediction: Prediction, groups: Groups) -> Forest:
    """Plot each estimate that suits the stock, with its interval."""
    best = prediction.recommended and prediction.recommended.estimator

    def row(item: Estimate) -> Row:
        label = f"{item.estimator} (Z)" if item.quantity == "Z" else item.estimator
        anchor, chosen = f"#estimate-{item.estimator}", item.estimator == best
        return Row(label, item.m, item.low, item.high, anchor, item.warnings, chosen)

    rows = {title: [row(item) for item in items] for title, items in groups.items()}
    rows.pop(OTHER_TAXA, None)
    return Forest("M by each estimator, with 95% prediction intervals", rows)


def prior_density(prior: PriorReply) -> Chart:
    """Plot the prior, with its median and central 95%."""

    def density(m: float) -> float:
        z = (math.log(m) - prior.log_mean) / prior.log_sd
        return math.exp(-(z**2) / 2) / (m * prior.log_sd * math.sqrt(2 * math.pi))

    whole = np.exp(prior.log_mean + prior.log_sd * np.linspace(-4.5, 2.7, 140)).tolist()
    inner = np.geomspace(prior.low, prior.high, 100).tolist()
    median = [(prior.median, 0.0), (prior.median, density(prior.median))]
    return Chart(
        "The prior density of M",
        Axis("M (per year)", from_zero=True),
        Axis("Density (years)", from_zero=True),
        [
            Band([(m, 0.0, density(m)) for m in inner], label="Central 95%"),
            Line([(m, density(m)) for m in whole]),
            Line(median, ORANGE, "Median", dashed=True, width=1.5),
        ],
        height=210,
    )


def at_age(curve: CurveReply, adult_m: float | None) -> tuple[Chart, Chart]:
    """M, and survivorship; each beside what a constant M would give."""
    points = [(each.age, each) for each in curve.points if each.age is not None]
    m = [(age, each.m) for age, each in points if each.m]
    spans = [(age, each.low, each.high) for age, each in points if each.low and each.high]
    alive = [(age, each.survivorship) for age, each in points if each.survivorship]
    rates: list[Layer] = [Line(m, label=curve.estimator)]
    shares: list[Layer] = [Line(alive, label=curve.estimator)]
    if spans:
        rates.append(Band(spans, label="95% interval"))
    if adult_m and alive:
        label, first = f"M = {rounded(adult_m)}", alive[0][0]
        constant = [(age, math.exp(-adult_m * (age - first))) for age, _ in alive]
        rates.append(Line([(age, adult_m) for age, _ in m], ORANGE, label, True, 1.5))
        shares.append(Line(constant, ORANGE, label, True, 1.5))
    return (
        Chart("M at age", _AGE, Axis("M (per year)", log=True), rates),
        Chart("Survivorship", _AGE, Axis("Share alive", log=True), shares),
    )
