"""What every request passes before it reaches a view: proxies, the log, and limits on size."""

from flask import Flask, request
from werkzeug.exceptions import RequestURITooLarge
from werkzeug.middleware.proxy_fix import ProxyFix

from service import rate_limits, request_log
from service.settings import Settings


def install(app: Flask, settings: Settings) -> None:
    """Put the limits, the log and any trusted proxies in front of the application."""
    limits = settings.limits
    app.config["MAX_CONTENT_LENGTH"] = limits.upload_bytes
    rate_limits.install(app, limits)

    @app.before_request
    def refuse_what_is_too_large() -> None:
        limits.check("upload_bytes", request.content_length or 0)
        if len(request.path) + len(request.query_string) > limits.url_bytes:
            raise RequestURITooLarge(f"The URL is past {limits.describe('url_bytes')}")

    answer = request_log.logged(app.wsgi_app)
    if settings.proxies:
        # Each proxy adds to the list of addresses; the nearest one states the rest.
        answer = ProxyFix(answer, x_for=settings.proxies, x_proto=1, x_host=1, x_prefix=1)
    app.wsgi_app = answer  # type: ignore[method-assign,assignment]
