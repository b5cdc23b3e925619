"""What every use case is given: the database, ready for use, and the settings."""

import logging
from collections import OrderedDict, defaultdict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib.metadata import version
from itertools import count
from threading import Lock
from typing import Any, TypeVar, cast

from db.engine.database import Database
from db.records.filters import Filter
from db.versioning.snapshot import Snapshot, open_snapshot
from migrations import runner
from seeds import loader
from service.settings import Settings

T = TypeVar("T")
VERSION = version("natmort")
# For results as large as the database: the present state and a few releases.
FEW_STATES = 4
_log = logging.getLogger("natmort")


@dataclass
class _Entry:
    lock: Lock = field(default_factory=Lock)
    is_ready: bool = False
    result: Any = None


@dataclass
class _Present:
    lock: Lock = field(default_factory=Lock)
    # One tuple, so that it can be read without the lock: when it was begun, its stamp, the result.
    last: tuple[int, str, Any] = (-1, "", None)


class Context:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.limits = settings.limits
        self.database = Database(settings.database_url)
        self._cache: dict[Hashable, OrderedDict[Hashable, _Entry]] = defaultdict(OrderedDict)
        self._cache_lock = Lock()
        self._present: dict[str, _Present] = {}
        self._moments = count()

    def prepare(self) -> "Context":
        """Create, migrate and seed as needed. Of processes that start together, one does it."""
        with self.database.read() as connection:
            current = runner.stored_format(connection) == runner.known_formats()[-1]
            if current and loader.is_seeded(connection):
                return self
        with self.database.write() as connection:
            file = self.database.path
            if file and (copy := runner.copy_before_upgrade(connection, file)):
                _log.warning("Upgrading the database. A copy of it as it was: %s", copy)
            runner.upgrade(connection)
            loader.seed(connection)
        return self

    @contextmanager
    def reading(
        self, release: str | None = None, revision: int | None = None
    ) -> Iterator[Snapshot]:
        with self.database.read() as connection:
            yield open_snapshot(connection, release, revision)

    @contextmanager
    def reading_for(self, wanted: Filter) -> Iterator[Snapshot]:
        """The state that the filter names, after checking the filter's size."""
        self.limits.check("filter_terms", len(wanted.pairs()), "filter")
        with self.reading(wanted.release, wanted.revision) as snapshot:
            yield snapshot

    def cached(self, key: tuple[Hashable, ...], compute: Callable[[], T], keep: int = 32) -> T:
        """Remember a recent result. The key must hold `Snapshot.stamp()` or a data hash.

        The key starts with the kind of result, of which `keep` are kept. Requests that want the
        same result at once wait for the first to compute it.
        """
        with self._cache_lock:
            recent = self._cache[key[0]]
            entry = recent.setdefault(key, _Entry())
            recent.move_to_end(key)
            while len(recent) > keep:
                recent.popitem(last=False)
        with entry.lock:
            if not entry.is_ready:
                entry.result, entry.is_ready = compute(), True
        return cast("T", entry.result)

    def of_the_present(self, kind: str, compute: Callable[[Snapshot], T]) -> T:
        """A remembered result for a state no older than this call.

        While curators are busy, each request may arrive at another revision. Those that wait share
        the next computation, where `cached` would run one for each.
        """
        arrived, present = next(self._moments), self._present.setdefault(kind, _Present())
        with self.reading() as snapshot:
            stamp = snapshot.stamp()
        last = present.last
        if last[1] != stamp:
            with present.lock:
                last = present.last
                if last[1] != stamp and last[0] < arrived:
                    begun = next(self._moments)
                    with self.reading() as snapshot:
                        last = present.last = (begun, snapshot.stamp(), compute(snapshot))
        return cast("T", last[2])
