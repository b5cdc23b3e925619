"""What every request passes through: proxies, the log, limits on size, and safety headers."""

import mimetypes

from flask import Flask, Response, request
from werkzeug.exceptions import RequestURITooLarge
from werkzeug.middleware.proxy_fix import ProxyFix

from service import rate_limits, request_log
from service.settings import Settings

# Python takes these from the Windows registry, where any program may have changed them. Under
# `nosniff`, browsers drop a script or a style sheet of the wrong type.
_MEDIA_TYPES = {
    ".css": "text/css",
    ".csv": "text/csv",
    ".html": "text/html",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}


def install(app: Flask, settings: Settings) -> None:
    """Put the limits, the log and any trusted proxies in front of the application."""
    limits = settings.limits
    app.config["MAX_CONTENT_LENGTH"] = limits.upload_bytes
    rate_limits.install(app, limits)
    for suffix, media_type in _MEDIA_TYPES.items():
        mimetypes.add_type(media_type, suffix)

    @app.before_request
    def refuse_what_is_too_large() -> None:
        limits.check("upload_bytes", request.content_length or 0)
        if len(request.path) + len(request.query_string) > limits.url_bytes:
            raise RequestURITooLarge(f"The URL is past {limits.describe('url_bytes')}")

    @app.after_request
    def add_safety_headers(response: Response) -> Response:
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers.setdefault("Content-Security-Policy", "default-src 'none'")
        return response

    answer = request_log.logged(app.wsgi_app)
    if settings.proxies:
        # Each proxy adds to the list of addresses; the nearest one states the rest.
        answer = ProxyFix(answer, x_for=settings.proxies, x_proto=1, x_host=1, x_prefix=1)
    app.wsgi_app = answer  # type: ignore[method-assign,assignment]
