"""What every use case is given: the database, ready for use, and the settings."""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from importlib.metadata import version
from threading import Lock
from typing import Any, TypeVar, cast

from db.database import Database
from db.filters import Filter
from db.snapshot import Snapshot, open_snapshot
from migrations import runner
from seeds import loader
from service.settings import Settings

T = TypeVar("T")
VERSION = version("natmort")
_CACHED_RESULTS = 64


class Context:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.limits = settings.limits
        self.database = Database(settings.database_url)
        self._cache: OrderedDict[Hashable, Any] = OrderedDict()
        self._cache_lock = Lock()

    def prepare(self) -> "Context":
        """Create, migrate and seed as needed. Of processes that start together, one does it."""
        with self.database.read() as connection:
            current = runner.stored_format(connection) == runner.known_formats()[-1]
            if current and loader.is_seeded(connection):
                return self
        with self.database.write() as connection:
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

    def cached(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Remember a recent result. The key must hold `Snapshot.stamp()` or a data hash."""
        with self._cache_lock:
            if key in self._cache:
                self._cache.move_to_end(key)
                return cast("T", self._cache[key])
        result = compute()
        with self._cache_lock:
            self._cache[key] = result
            if len(self._cache) > _CACHED_RESULTS:
                self._cache.popitem(last=False)
        return result
