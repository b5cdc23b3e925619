"""The designs that compete, each as a fixed sample of variance settings.

The model is the average over all the settings, weighted by their restricted likelihood. The
sample depends on no data, so a fold's weights, and with them the choice between designs, owe
nothing to the records held out.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax
from scipy.stats import qmc

from estimators.taxonomic.tree import LEVELS, Floats

SETTINGS_PER_DESIGN = 256
# Prior variance of the coefficient of each usual value, as a ratio to the record variance.
_RELATIVES_RATIO = 0.5


@dataclass(frozen=True)
class Settings:
    ratios: Floats
    """[level, predictor, setting], as `elimination` takes them."""
    designs: list[str]
    """The design that each setting belongs to."""


def variance_settings(traits: int, usual_values: int, slopes: bool = True) -> Settings:
    """Intercepts alone or slopes too; each with and without the relatives' usual values."""
    blocks = {"intercepts": _sample(traits, usual_values, slopes=False)}
    if traits and slopes:
        blocks["slopes"] = _sample(traits, usual_values, slopes=True)
    if usual_values:
        for name, block in list(blocks.items()):
            widened = blocks[f"{name}_and_relatives"] = block.copy()
            widened[0, 1 + traits :] = _RELATIVES_RATIO
    return Settings(
        np.concatenate(list(blocks.values()), axis=-1),
        [name for name in blocks for _ in range(SETTINGS_PER_DESIGN)],
    )


def _sample(traits: int, usual_values: int, slopes: bool) -> Floats:
    """The share of variance due to taxonomy is uniform, and so is its split between effects."""
    effects = 7 if slopes else 4
    # Unscrambled points are the same in every SciPy; the half step keeps them off 0.
    points = qmc.Sobol(1 + effects, scramble=False).random(SETTINGS_PER_DESIGN).T
    points += 0.5 / SETTINGS_PER_DESIGN
    split = -np.log(points[1:])
    parts = points[0] / (1 - points[0]) * split / split.sum(axis=0)
    ratios = np.zeros((LEVELS, 1 + traits + usual_values, SETTINGS_PER_DESIGN))
    ratios[0, : 1 + traits] = np.inf
    ratios[1:, 0] = parts[:4]
    if slopes:
        ratios[1:-1, 1 : 1 + traits] = parts[4:, None] / traits
    return ratios


def weights_of(criterion: Floats) -> Floats:
    """Posterior weights along the last axis, from REML criteria."""
    return softmax(-criterion / 2, axis=-1)
