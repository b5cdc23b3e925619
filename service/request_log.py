"""One line in the log for each request, and nothing secret in any line."""

import logging
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any
from urllib.parse import quote
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.wsgi import ClosingIterator

_LONGEST_URL = 2000
# Headers and bodies are never logged, but a user may put a token in a URL by mistake.
_SECRETS = re.compile(
    r"natmort_[\w-]{43}|(?:(?<=token=)|(?<=password=)|(?<=secret=)|(?<=key=))[^&\s]+", re.IGNORECASE
)
_log = logging.getLogger("natmort.requests")


class _WithoutSecrets(logging.Formatter):
    converter = staticmethod(time.gmtime)

    def format(self, record: logging.LogRecord) -> str:
        return _SECRETS.sub("***", super().format(record))


def log_to_standard_error(level: str) -> None:
    """Send the log to standard error, with any secret masked."""
    handler = logging.StreamHandler(sys.stderr)
    layout = "%(asctime)s %(levelname)s [%(process)d] %(message)s"
    handler.setFormatter(_WithoutSecrets(layout, "%Y-%m-%dT%H:%M:%SZ"))
    logging.getLogger().addHandler(handler)
    for name in ("natmort", "waitress"):
        logging.getLogger(name).setLevel(level)


def adopt(name: str) -> None:
    """Send a library's log through ours, since it may quote a malformed request."""
    logger = logging.getLogger(name)
    logger.handlers.clear()
    logger.propagate = True
    logger.addFilter(_timeouts_in_brief)


def _timeouts_in_brief(record: logging.LogRecord) -> bool:
    if record.exc_info and isinstance(record.exc_info[1], BlockingIOError):
        record.msg, record.args, record.exc_info = "Dropped a client that fell silent.", (), None
        record.levelno, record.levelname = logging.INFO, "INFO"
    return True


def logged(application: WSGIApplication) -> WSGIApplication:
    """Log each request once its reply has been sent, so that a download's whole time counts."""

    def answer(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        began, status, size = time.perf_counter(), "-", 0

        def start(line: str, *rest: Any) -> Callable[[bytes], object]:
            nonlocal status
            status = line[:3]
            return start_response(line, *rest)

        def counted(body: Iterable[bytes]) -> Iterator[bytes]:
            nonlocal size
            for chunk in body:
                size += len(chunk)
                yield chunk

        def finish() -> None:
            taken = 1000 * (time.perf_counter() - began)
            _log.info("%s %s %d B %.0f ms", _described(environ), status, size, taken)

        body = application(environ, start)
        return ClosingIterator(counted(body), [getattr(body, "close", lambda: None), finish])

    return answer


def _described(environ: WSGIEnvironment) -> str:
    url = environ.get("SCRIPT_NAME", "") + environ.get("PATH_INFO", "")
    if query := environ.get("QUERY_STRING"):
        url += f"?{query}"
    parts = (environ.get("REMOTE_ADDR") or "-", environ["REQUEST_METHOD"], _SECRETS.sub("***", url))
    # Quoted, so that no request can forge a line of the log.
    return " ".join(
        quote(part[:_LONGEST_URL], "/?&=%+:,*", encoding="latin-1", errors="replace")
        for part in parts
    )
