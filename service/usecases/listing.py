"""Pages of things other than records."""

from typing import Any, Generic, TypeVar
from urllib.parse import urlencode

import sqlalchemy as sa

from db.engine.database import count, fetch
from service.context import Context
from service.usecases.schema import Paging, Reply

T = TypeVar("T", bound=Reply)


class Listing(Reply, Generic[T]):
    total: int
    items: list[T]
    next: str | None = None


def page_of(
    context: Context,
    connection: sa.Connection,
    query: sa.Select[*tuple[Any, ...]],
    request: Paging,
    route: str,
) -> dict[str, Any]:
    """The fields of a Listing, for one page of an ordered query."""
    context.limits.check("page_size", request.limit, "limit")
    total = count(connection, query)
    items = fetch(connection, query.limit(request.limit).offset(request.offset))
    reached = request.offset + len(items)
    following = urlencode(request.model_dump(exclude_none=True) | {"offset": reached})
    has_more = items and reached < total
    return {
        "total": total,
        "items": items,
        "next": f"/api/v1/{route}?{following}" if has_more else None,
    }
