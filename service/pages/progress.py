"""Telling a page's script how far long work has got.

Asked with the header below, a view answers with lines of JSON: any number of `stage`, `done` and
`total`, then its `html` or `location`. One request holds it all, so any worker can serve it.
"""

import json
from collections.abc import Callable, Iterator
from functools import wraps
from queue import SimpleQueue
from threading import Event, Thread

from flask import Response, copy_current_request_context, g, request

from estimators.refit.sample import Progress, no_progress
from service.pages.safety import error_response

HEADER = "Natmort-Progress"
MEDIA_TYPE = "application/x-ndjson"


class _ReaderLeftError(Exception):
    """Stops work whose result nobody is waiting for."""


def current_progress() -> Progress:
    """Give the callback that reports this request's progress, if anyone is watching."""
    progress: Progress = g.get("progress", no_progress)
    return progress


def reports_progress(view: Callable[[], Response]) -> Callable[[], Response]:
    """Let a view report progress. Put it outside `costly`, so that the work keeps its turn."""

    @wraps(view)
    def reporting() -> Response:
        response = _as_lines(view) if HEADER in request.headers else view()
        response.vary.add(HEADER)
        return response

    return reporting


def _as_lines(view: Callable[[], Response]) -> Response:
    messages: SimpleQueue[dict[str, object] | None] = SimpleQueue()
    reader_left = Event()

    def report(stage: str, done: int, total: int) -> None:
        if reader_left.is_set():
            raise _ReaderLeftError
        messages.put({"stage": stage, "done": done, "total": total})

    @copy_current_request_context
    def work() -> None:
        g.progress = report
        try:
            messages.put(_ending(view()))
        except _ReaderLeftError:
            pass
        except Exception as error:
            messages.put(_ending(error_response(error)))
        finally:
            messages.put(None)

    def lines() -> Iterator[str]:
        Thread(target=work, daemon=True).start()
        try:
            for message in iter(messages.get, None):
                yield json.dumps(message) + "\n"
        finally:
            reader_left.set()

    headers = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
    return Response(lines(), mimetype=MEDIA_TYPE, headers=headers)


def _ending(response: Response) -> dict[str, object]:
    return (
        {"location": response.location}
        if response.location
        else {"html": response.get_data(as_text=True)}
    )
