"""How M and the life history go together in a selection: the scatter matrix of Then et al."""

import pandas as pd
from pydantic import Field

from db.errors import InvalidInputError
from db.records.filters import Filter
from db.validation import Request
from db.vocabulary.fields import FIELDS
from estimators.published.inputs import INPUTS
from estimators.smoothing import Pair, Places, log_density, log_pairs
from service.context import Context
from service.usecases.fits import pipeline
from service.usecases.fits.replies import Selected
from service.usecases.fits.requests import Names
from service.usecases.schema import Download, csv_download
from service.usecases.selection import Include, select_from

THEN_VARIABLES = ("m", "tmax", "k", "linf_cm", "temperature_c")
VARIABLES = (
    "m",
    *(name for name in INPUTS if name in FIELDS and INPUTS[name].takes_cv),
    "temperature_c",
)
_MOST_VARIABLES = 8


class CorrelationRequest(Request):
    variables: Names = Field([], description=f"The default is {', '.join(THEN_VARIABLES)}.")
    include: list[Include] = Field([], description="Keep records that fits leave out by default.")


class Correlations(Selected):
    variables: list[str]
    items: list[Pair]
    densities: dict[str, Places] = Field(description="Of each variable's logarithm.")


def correlations(context: Context, wanted: Filter, request: CorrelationRequest) -> Correlations:
    """Correlate the logarithms of M and its predictors, with a LOWESS line for each pair."""
    return correlations_and_records(context, wanted, request)[0]


def correlations_and_records(
    context: Context, wanted: Filter, request: CorrelationRequest
) -> tuple[Correlations, pd.DataFrame]:
    """Give the `correlations`, and the records behind them."""
    names = list(dict.fromkeys(request.variables or THEN_VARIABLES))
    if not (set(names) <= set(VARIABLES) and 2 <= len(names) <= _MOST_VARIABLES):
        message = f"Give 2 to {_MOST_VARIABLES} variables, from {', '.join(VARIABLES)}."
        raise InvalidInputError(message, "variables")
    with context.reading_for(wanted) as snapshot:
        selection = select_from(snapshot, wanted, (), request.include)
    records = selection.frame
    reply = Correlations(
        **pipeline.selected_fields(selection, selection.warnings),
        variables=names,
        items=log_pairs(records, names),
        densities={name: log_density(records[name].to_numpy(dtype=float)) for name in names},
    )
    return reply, records


def correlations_table(reply: Correlations) -> Download:
    """Give the correlations as CSV, one row a pair."""
    return csv_download("correlations.csv", ("y", "x", "n", "r"), map(vars, reply.items))
