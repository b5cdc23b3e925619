"""Keeping costly work and wrong tokens from crowding out everyone else.

    @blueprint.get("/refit")        @blueprint.post("/sign-in")
    @costly                         @sign_in_attempt
    def refit(): ...                def sign_in(): ...

A refusal is werkzeug's TooManyRequests (429), with a sentence and Retry-After. All counts are kept
in memory, so each limit holds per worker process.
"""

import ipaddress
import math
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import wraps
from threading import Lock, Semaphore
from typing import ParamSpec

from flask import Flask, Response, current_app, make_response, request
from flask.typing import ResponseReturnValue
from limits import RateLimitItemPerMinute
from limits.storage import MemoryStorage
from limits.strategies import FixedWindowRateLimiter
from werkzeug.exceptions import TooManyRequests

from db.errors import NotSignedInError
from service.settings import Limits

P = ParamSpec("P")
_RETRY_WHEN_BUSY_S = 5
_CONCURRENT_LIMITS = ("costly_in_hand", "downloads_at_once")
_THREADS_FOR_READS = 8
_READS_AT_ONCE, _READ_WAITS_S = 2, 1.0
_SMALL_DOWNLOAD_BYTES = 500_000


class _Limiter:
    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._rates = FixedWindowRateLimiter(MemoryStorage())
        self._rates_lock = Lock()  # the memory store's housekeeping is not safe across threads
        self._slots = {name: Semaphore(getattr(limits, name)) for name in _CONCURRENT_LIMITS}
        self._turns = Semaphore(limits.costly_at_once)
        self.chunk_lock = Lock()
        self.reads = Semaphore(_READS_AT_ONCE)

    def check_rate(self, name: str, *, count: bool) -> None:
        """Refuse a client that has used up the limit called `name`."""
        rate = RateLimitItemPerMinute(getattr(self._limits, name))
        with self._rates_lock:
            if (self._rates.hit if count else self._rates.test)(rate, name, _client()):
                return
            ends = self._rates.get_window_stats(rate, name, _client()).reset_time
        raise self._refusal(name, max(1, math.ceil(ends - time.time())))

    @contextmanager
    def slot(self, name: str) -> Iterator[None]:
        if not self._slots[name].acquire(blocking=False):
            raise self._refusal(name, _RETRY_WHEN_BUSY_S)
        try:
            yield
        finally:
            self._slots[name].release()

    @contextmanager
    def turn(self) -> Iterator[None]:
        if not self._turns.acquire(timeout=self._limits.wait_seconds):
            raise self._refusal("wait_seconds", _RETRY_WHEN_BUSY_S)
        try:
            yield
        finally:
            self._turns.release()

    def _refusal(self, name: str, seconds: int) -> TooManyRequests:
        message = f"Try again in {seconds} s. This request is past {self._limits.describe(name)}"
        return TooManyRequests(message, retry_after=seconds)


def install(app: Flask, limits: Limits) -> None:
    """Give the application its counts of requests."""
    app.extensions["natmort.limiter"] = _Limiter(limits)


def threads_needed(limits: Limits) -> int:
    """Count the threads to run: more than limited requests can hold, so reads always get one."""
    return _THREADS_FOR_READS + sum(int(getattr(limits, name)) for name in _CONCURRENT_LIMITS)


def _limiter() -> _Limiter:
    limiter: _Limiter = current_app.extensions["natmort.limiter"]
    return limiter


def _client() -> str:
    """The caller's address. One IPv6 subscriber has a whole /64 to choose from."""
    try:
        address = ipaddress.IPv6Address(request.remote_addr)
    except ValueError:
        return request.remote_addr or ""
    return str(address.ipv4_mapped or ipaddress.ip_network((int(address), 64), strict=False))


def costly(view: Callable[P, ResponseReturnValue]) -> Callable[P, Response]:
    """Make the requests of a view, such as a fit, take turns. Only so many may wait."""

    @wraps(view)
    def limited(*args: P.args, **kwargs: P.kwargs) -> Response:
        limiter = _limiter()
        limiter.check_rate("costly_per_minute", count=True)
        with limiter.slot("costly_in_hand"), limiter.turn():
            return make_response(view(*args, **kwargs))

    return limited


def in_turn(view: Callable[P, Response]) -> Callable[P, Response]:
    """Make quick reads take turns, though none waits long for one and none is refused.

    Python runs one thread at a time. Among dozens of reads, a write would wait for all of them
    after each of its queries, and hold up the other writers meanwhile.
    """

    @wraps(view)
    def limited(*args: P.args, **kwargs: P.kwargs) -> Response:
        with ExitStack() as held:
            if (reads := _limiter().reads).acquire(timeout=_READ_WAITS_S):
                held.callback(reads.release)
            return view(*args, **kwargs)

    return limited


def streamed(chunks: Iterable[bytes], media_type: str) -> Response:
    """Send a download: a small one whole, and a large one in turns, chunk by chunk.

    They do not share the turns of costly requests, so neither kind can hold up the other.
    """
    limiter, remaining, start = _limiter(), iter(chunks), bytearray()
    with ExitStack() as held:
        if isinstance(remaining, Generator):
            held.callback(remaining.close)
        while len(start) <= _SMALL_DOWNLOAD_BYTES:
            if (chunk := next(remaining, None)) is None:
                return Response(bytes(start), mimetype=media_type)
            start += chunk
        held.enter_context(limiter.slot("downloads_at_once"))
        until_sent = held.pop_all()

    def in_turns() -> Iterator[bytes]:
        with until_sent:
            chunk: bytes | None = bytes(start)
            while chunk is not None:
                yield chunk
                with limiter.chunk_lock:
                    chunk = next(remaining, None)

    response = Response(in_turns(), mimetype=media_type)
    response.call_on_close(until_sent.close)  # for a stream that is never started, as after HEAD
    return response


@contextmanager
def checking_a_token() -> Iterator[None]:
    """Count a NotSignedInError against the client, and refuse one that has had too many."""
    _limiter().check_rate("failed_sign_ins_per_minute", count=False)
    try:
        yield
    except NotSignedInError:
        _limiter().check_rate("failed_sign_ins_per_minute", count=True)
        raise


def sign_in_attempt(view: Callable[P, ResponseReturnValue]) -> Callable[P, Response]:
    """Limit the failures of a sign-in form: the POSTs that do not end in a redirect."""

    @wraps(view)
    def limited(*args: P.args, **kwargs: P.kwargs) -> Response:
        if request.method != "POST":
            return make_response(view(*args, **kwargs))
        with checking_a_token():
            response = make_response(view(*args, **kwargs))
        if not response.location:
            _limiter().check_rate("failed_sign_ins_per_minute", count=True)
        return response

    return limited
