"""Keeping a service on a loopback address to the machine that it runs on."""

import ipaddress
import re

from flask import Flask, request

from db.errors import ForbiddenError, quoted

_HOST = re.compile(r"\[(?P<address>[^\]]+)\](?::\d*)?|(?P<name>[^:]+?)\.?(?::\d*)?")
_PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host")
_ADVICE = (
    "To serve it through a reverse proxy, set NATMORT_PROXIES=1 and start natmort again. "
    "Otherwise open the address that `natmort serve` printed."
)


def is_loopback(address: str) -> bool:
    """Tell whether text is an IP address that only this machine can reach."""
    try:
        return ipaddress.ip_address(address).is_loopback
    except ValueError:
        return False


def refuse_foreign_requests(app: Flask, own_name: str) -> None:
    """Refuse what comes through a proxy, or is addressed to a host that is not this machine.

    Any site can point its own name at 127.0.0.1, and browsers then take these pages for its own.
    `own_name` is the host that the service was told to listen at.
    """

    @app.before_request
    def refuse() -> None:
        host = request.headers.get("Host")  # browsers always send one
        if host and not _is_own(host, own_name):
            raise ForbiddenError(
                f"natmort serves only this machine, and not the host {quoted(host)}. {_ADVICE}"
            )
        if any(name in request.headers for name in _PROXY_HEADERS):
            raise ForbiddenError(
                f"natmort serves only this machine, and this came through a proxy. {_ADVICE}"
            )


def _is_own(host: str, own_name: str) -> bool:
    parts = _HOST.fullmatch(host.lower())
    if not parts:
        return False
    name = parts["address"] or parts["name"]
    return name in ("localhost", own_name.lower().removesuffix(".")) or is_loopback(name)
