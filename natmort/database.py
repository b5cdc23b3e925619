"""The records of the database."""

from typing import Any

import pandas as pd

from db.records.queries import CSV_COLUMNS, flattened
from db.vocabulary.fields import FIELDS
from natmort.arguments import current_context, filter_and_request
from natmort.errors import one_exception, warn
from natmort.tables import frame_of
from service.usecases.records import RecordsRequest, list_records


def records(**terms: Any) -> pd.DataFrame:
    """List the records that pass a filter, one row each.

    A list of values means "any of". `subset`, `release`, `one_per_species`, `sort`, `limit` and
    `offset` work as in the API, but every match is returned unless you give `limit`.

        natmort.records(family="Gadidae", tmax__gte=10)
    """
    with one_exception():
        context = current_context()
        wanted, request = filter_and_request(RecordsRequest, terms)
        end = request.offset + request.limit if "limit" in request.model_fields_set else None
        rows: list[dict[str, Any]] = []
        while True:
            size = context.limits.page_size
            request.limit = size if end is None else min(size, end - request.offset)
            page = list_records(context, wanted, request)
            rows += map(flattened, page.items)
            if not page.next:
                break
            wanted, request.offset = wanted.pinned(page.revision), request.offset + len(page.items)
    warn(page.warnings)
    kinds = {"number": "float64", "integer": "Int64", "text": "str"}
    types = {name: kinds[FIELDS[name].kind if name in FIELDS else "text"] for name in CSV_COLUMNS}
    return frame_of(rows, CSV_COLUMNS).astype(types)
