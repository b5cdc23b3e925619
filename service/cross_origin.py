"""Letting scripts on other sites, such as webR and Observable, read the API (CORS).

They may call the routes that need no token. They can send no token or cookie, and read no page.
"""

from flask import Flask, Response, current_app, request
from werkzeug.exceptions import HTTPException

from service.api.routing import ROUTES
from service.pages.safety import is_for_programs

_ASKED_METHOD = "Access-Control-Request-Method"
_PREFLIGHT = {
    "Access-Control-Allow-Methods": "GET, HEAD, POST",
    # Listed, since some browsers take "*" to cover Authorization.
    "Access-Control-Allow-Headers": (
        "Accept, Cache-Control, Content-Type, If-None-Match, Range, User-Agent"
    ),
    "Access-Control-Max-Age": "7200",
}


def install(app: Flask) -> None:
    """Answer the preflights of reads, and let any site see the replies, errors included."""
    app.before_request(_answer_preflight)
    app.after_request(_share_reply)


def _is_preflight() -> bool:
    return request.method == "OPTIONS" and _ASKED_METHOD in request.headers


def _is_read() -> bool:
    """Tell whether this request, or the one that it asks leave for, only reads or computes."""
    method = request.headers[_ASKED_METHOD] if _is_preflight() else request.method
    if method not in ("GET", "HEAD", "POST") or not is_for_programs(request.path):
        return False
    try:
        endpoint, _ = current_app.url_map.bind("").match(request.path, method)
    except HTTPException:
        return True  # nothing is done, and the script should learn why
    return endpoint not in ROUTES or ROUTES[endpoint].role is None


def _answer_preflight() -> Response | None:
    return Response(status=204, headers=_PREFLIGHT) if _is_preflight() and _is_read() else None


def _share_reply(response: Response) -> Response:
    # Sent with or without an Origin, so that a cached reply suits everyone.
    if _is_read():
        response.access_control_allow_origin = "*"
        response.headers["Access-Control-Expose-Headers"] = "Content-Disposition, ETag, Retry-After"
    return response
