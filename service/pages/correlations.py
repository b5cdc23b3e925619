"""The scatter matrix of a selection."""

import pandas as pd
from flask import render_template
from flask.typing import ResponseReturnValue

from estimators.smoothing import Pair
from service.api.routing import current_context
from service.formatting import UNKNOWN, label_with_unit
from service.pages.explore import conditions
from service.pages.links import current_query, record_link
from service.pages.views import attempt, blueprint, filter_and, names_of
from service.plots.chart import Dot, Dots, Line
from service.plots.matrix import Matrix, Panel
from service.plots.svg import MUTED, ORANGE
from service.rate_limits import costly
from service.usecases.fits.correlations import (
    CorrelationRequest,
    Correlations,
    correlations_and_records,
)
from service.usecases.schema import rows_of

_MOST_DOTS = 400


@blueprint.get("/correlations")
@costly
def correlations() -> ResponseReturnValue:
    """Show how M and its predictors go together, in the records that pass the URL's filter."""
    context, query = current_context(), current_query()
    found = attempt(
        lambda: correlations_and_records(context, *filter_and(CorrelationRequest, query))
    )
    selection = query.without(names_of(CorrelationRequest))
    page = render_template(
        "correlations.html",
        query=query,
        selection=selection,
        conditions=conditions(selection),
        problem=found.problem,
        result=found.value[0] if found.value else None,
        matrix=_matrix(*found.value) if found.value else None,
        most_dots=_MOST_DOTS,
    )
    return page, found.status


def _matrix(reply: Correlations, records: pd.DataFrame) -> Matrix:
    return Matrix(
        "M and its predictors, each against each",
        {name: label_with_unit(name) for name in reply.variables},
        {name: records[name][records[name] > 0].tolist() for name in reply.variables},
        reply.densities,
        {(pair.y, pair.x): _panel(pair, records) for pair in reply.items},
    )


def _panel(pair: Pair, records: pd.DataFrame) -> Panel:
    both = records.loc[
        (records[pair.x] > 0) & (records[pair.y] > 0), ["id", "species", pair.x, pair.y]
    ]
    drawn = rows_of(both.sample(min(len(both), _MOST_DOTS), random_state=0))
    dots = [Dot(row[pair.x], row[pair.y], row["species"], record_link(row["id"])) for row in drawn]
    r = UNKNOWN if pair.r is None else f"r = {pair.r:z.2f}".replace("-", "−")
    return Panel([Dots(dots, MUTED), Line(pair.trend, ORANGE)], (r, f"n = {pair.n:,}"))
