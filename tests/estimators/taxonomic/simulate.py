"""Invented fishes whose M follows a known model."""

import numpy as np

from estimators.taxonomic.dataset import Training
from estimators.taxonomic.tree import TREE_RANKS, Lineage

SD = {"order": 0.3, "family": 0.5, "genus": 0.35, "species": 0.25, "record": 0.3}
INTERCEPT, K_EXPONENT = 0.2, 0.7


def lineages_of(rng, orders, most=3):
    """An unbalanced tree: each taxon has 1 to `most` members, and each species as many records."""
    paths = [(f"O{number}",) for number in range(orders)]
    for letter in "fgs":
        paths = [
            (*path, f"{path[-1]}{letter}{number}")
            for path in paths
            for number in range(rng.integers(1, most + 1))
        ]
    return [Lineage(*path) for path in paths for _ in range(rng.integers(1, most + 1))]


def effects(rng, lineages, rank, sd):
    names, index = np.unique([getattr(each, rank) for each in lineages], return_inverse=True)
    return rng.normal(0, sd, len(names))[index]


def simulate(seed, orders=6, slope_sd=0.0):
    rng = np.random.default_rng(seed)
    lineages = lineages_of(rng, orders)
    log_k = rng.normal(np.log(0.25), 0.8, len(lineages))
    log_m = INTERCEPT + K_EXPONENT * log_k + rng.normal(0, SD["record"], len(lineages))
    log_m += sum(effects(rng, lineages, rank, SD[rank]) for rank in TREE_RANKS)
    log_m += effects(rng, lineages, "family", slope_sd) * (log_k - np.log(0.25))
    return Training(lineages, np.exp(log_m), {"k": np.exp(log_k)})
