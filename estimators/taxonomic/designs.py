"""The designs that compete, as a fixed sample of variance settings.

The model is the average over all the settings, weighted by their restricted likelihood. The
sample depends on no data, so a fold's weights, and with them the choice between designs, owe
nothing to the records held out.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from estimators.taxonomic.tree import LEVELS, Floats

_POINTS = 256
# Multiples of these fill the unit cube evenly. scipy.stats.qmc would add a second to start-up.
_STRIDES = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19])
# Prior variance of the coefficient of each usual value, as a ratio to the record variance.
_RELATIVES_RATIO = 0.5


@dataclass(frozen=True)
class Settings:
    ratios: Floats
    """[level, predictor, setting], as `elimination` takes them."""
    designs: list[str]
    """The design that each setting belongs to. All the designs have equally many."""


def variance_settings(traits: int, usual_values: int, slopes: bool = True) -> Settings:
    """Intercepts alone or slopes too; each with and without the relatives' usual values."""
    kinds = ["intercepts", "slopes"] if traits and slopes else ["intercepts"]
    ratios = np.concatenate([_sample(traits, usual_values, k == "slopes") for k in kinds], axis=-1)
    designs = [kind for kind in kinds for _ in range(_POINTS)]
    if usual_values:
        ratios[0, 1 + traits :, 1::2] = _RELATIVES_RATIO
        designs[1::2] = [f"{kind}_and_relatives" for kind in designs[1::2]]
    return Settings(ratios, designs)


def _sample(traits: int, usual_values: int, slopes: bool) -> Floats:
    """The share of variance due to taxonomy is uniform, and so is its split between effects."""
    effects = 7 if slopes else 4
    points = np.outer(_STRIDES[: 1 + effects], np.arange(1, _POINTS + 1)) % 1
    split = -np.log(points[1:])
    parts = points[0] / (1 - points[0]) * split / split.sum(axis=0)
    ratios = np.zeros((LEVELS, 1 + traits + usual_values, _POINTS))
    ratios[0, : 1 + traits] = np.inf
    ratios[1:, 0] = parts[:4]
    if slopes:
        ratios[1:-1, 1 : 1 + traits] = parts[4:, None] / traits
    return ratios


def weights_of(criterion: Floats) -> Floats:
    """Posterior weights along the last axis, from REML criteria."""
    return softmax(-criterion / 2, axis=-1)
