"""ETags for reads of a release, which can be checked without doing the read."""

import hashlib
from collections.abc import Mapping

from flask import Response, request

from db.errors import NotFoundError
from db.versioning.snapshot import release_named
from service.context import VERSION, Context


def for_request(context: Context, path: str, path_parts: Mapping[str, object]) -> str | None:
    """Make the ETag of this request, if it is a read whose every named state is a release."""
    names = request.args.getlist("release")[:1]
    if path.startswith("/releases/"):
        names += map(str, path_parts.values())
    if request.method not in ("GET", "HEAD") or not names:
        return None
    try:
        with context.database.read() as connection:
            releases = [release_named(connection, name) for name in names]
    except NotFoundError:  # `current`, or a slip that the view will explain
        return None
    # The time tells apart releases of one name and content, in a database that was made anew.
    frozen = [(release["content_hash"], release["created_at"]) for release in releases]
    read = (VERSION, frozen, request.script_root, request.path, request.query_string)
    return hashlib.sha256(repr(read).encode()).hexdigest()[:32]


def client_has(tag: str) -> bool:
    """Tell whether the client already holds the reply with this ETag."""
    return tag in request.if_none_match.as_set(include_weak=True)


def tagged(response: Response, tag: str) -> Response:
    """Give a response its ETag."""
    # Weak, since a fit's last digits may differ between machines.
    response.set_etag(tag, weak=True)
    # A later natmort may add fields, so a cache should ask each time.
    response.cache_control.no_cache = True
    return response
