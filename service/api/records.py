"""Routes that read records."""

from flask import Blueprint

from db.records.filters import Filter
from service.api.routing import route
from service.context import Context
from service.usecases import records
from service.usecases.records import Facets, RecordPage, RecordsRequest, Sorting
from service.usecases.schema import Download

blueprint = Blueprint("records", __name__)


@route(blueprint, "GET", "/records")
def list_records(context: Context, wanted: Filter, query: RecordsRequest) -> RecordPage:
    """A page of the records that pass the filter."""
    return records.list_records(context, wanted, query)


@route(blueprint, "GET", "/records.csv")
def records_csv(context: Context, wanted: Filter, query: Sorting) -> Download:
    """Every record that passes the filter, as CSV."""
    return records.records_csv(context, wanted, query)


@route(blueprint, "GET", "/facets")
def facets(context: Context, wanted: Filter) -> Facets:
    """How many records have each taxon, habitat, method, compilation, quality and sex."""
    return records.facets(context, wanted)
