"""What the uncertainty of a stock's traits does to the model's M."""

from collections.abc import Mapping, Sequence

import numpy as np

from estimators.published.inputs import as_columns
from estimators.published.propagation import InputSpread, draw_inputs, summarise
from estimators.taxonomic.model import TaxonomicModel
from estimators.taxonomic.traits import standardised
from estimators.taxonomic.tree import Floats, Lineage


def input_spreads(
    model: TaxonomicModel,
    lineages: Sequence[Lineage],
    values: Mapping[str, Floats],
    uncertain: Mapping[int, Mapping[str, float]],
    seed: int,
) -> dict[int, InputSpread]:
    """`uncertain` holds all the inputs of each row that has a CV or a range.

    The draws are those that the published formulas get.
    """
    if not uncertain:
        return {}
    rows = list(uncertain)
    point = {name: values[name][rows] for name in model.traits}
    placed = [lineages[row] for row in rows]
    log_m = model.predict(placed, point).log_mean
    slopes = model.coefficients[model.census.nodes(placed), 1:]
    given = as_columns(list(uncertain.values())) | point
    spreads = {}
    for block, _, drawn, impossible in draw_inputs(given, list(range(len(rows))), seed):
        for at, row in enumerate(block):
            shift = sum(
                slope
                * (standardised(n, drawn[n][at][~impossible[at]]) - standardised(n, point[n][row]))
                for slope, n in zip(slopes[row], model.traits, strict=False)
            )
            m = np.sort(np.exp(log_m[row] + shift))
            spreads[rows[row]] = summarise(float(np.exp(log_m[row])), m)
    return spreads
