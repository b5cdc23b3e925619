"""Connections and transactions, alike on SQLite and PostgreSQL."""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from threading import Lock
from typing import Any, TypeVar

import sqlalchemy as sa

from db.engine import bulk, sqlite
from db.errors import ForbiddenError, InvalidInputError, ReadOnlyError, UnavailableError
from db.schema import Row

T = TypeVar("T")

# Any number will do, if no other application on the same database locks it.
_WRITE_LOCK = 0x6E61746D6F7274
_WAIT_FOR_WRITERS_S = 120
_BATCH = 2000
_FEW_ROWS = 20
_BEGIN_SQLITE = ("BEGIN IMMEDIATE",)
_BEGIN_POSTGRESQL = (
    f"SET LOCAL lock_timeout = '{_WAIT_FOR_WRITERS_S}s'",
    # A change that was acknowledged must survive a crash, however the server is tuned.
    "SELECT set_config('synchronous_commit', 'on', true) "
    "WHERE current_setting('synchronous_commit') = 'off'",
    # Foreign keys are checked by a plan made while the table was small: it must not be a scan.
    "SET LOCAL enable_seqscan = off",
    "SET LOCAL jit = off",  # which the line above would otherwise set off
    f"SELECT pg_advisory_xact_lock({_WRITE_LOCK})",
)
# Every change adds a revision. Before there are tables, it takes the right to create them.
_POSTGRESQL_IS_READ_ONLY = (
    "SELECT current_setting('transaction_read_only')::boolean OR NOT coalesce("
    "has_table_privilege(to_regclass('revision'), 'INSERT'), "
    "has_schema_privilege(current_schema(), 'CREATE'), true)"
)
_INSUFFICIENT_PRIVILEGE = "42501"
_READ_ONLY = (
    "The database is read-only here, so nothing was changed. Changes need write access to the "
    "SQLite file and its folder, or a PostgreSQL role that may write."
)


class Database:
    def __init__(self, url: str) -> None:
        self.url = _parse(url)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        self.engine = _sqlite_engine(self.url) if self.is_sqlite else _postgresql_engine(self.url)
        self._writer = Lock()

    def __str__(self) -> str:
        """Without any password."""
        return str(self.path or self.url.set(drivername="postgresql", query={}).render_as_string())

    @property
    def path(self) -> Path | None:
        """The file of a SQLite database."""
        return Path(self.url.database or "") if self.is_sqlite else None

    def is_read_only(self) -> bool:
        """Tell whether changes would be refused, without waiting for any writer."""
        with self._connect() as connection:
            return self._is_read_only(connection)

    def _is_read_only(self, connection: sa.Connection) -> bool:
        if self.is_sqlite:
            return isinstance(connection.connection.dbapi_connection, sqlite.ReadOnlyConnection)
        return bool(connection.exec_driver_sql(_POSTGRESQL_IS_READ_ONLY).scalar())

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        """Open a connection for reading, which never waits for a writer."""
        with self._connect() as connection:
            yield connection

    @contextmanager
    def frozen(self) -> Iterator[sa.Connection]:
        """Reads that see one state of every table, even of those that keep no versions."""
        with self._connect() as connection:
            isolated = "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY"
            connection.exec_driver_sql("BEGIN" if self.is_sqlite else isolated)
            yield connection

    @contextmanager
    def write(self, *, keep: bool = True) -> Iterator[sa.Connection]:
        """One all-or-nothing transaction; with `keep=False` it is undone, for a dry run.

        Writers take turns. Revisions therefore commit in the order of their numbers, which is
        what lets one number name a state of the database for good.
        """
        # Threads queue here, in order and without each holding a connection.
        if not self._writer.acquire(timeout=_WAIT_FOR_WRITERS_S):
            raise UnavailableError("Another change is taking long. Try again shortly.")
        try:
            with self._connect() as connection:
                if self._is_read_only(connection):
                    raise ReadOnlyError(_READ_ONLY)
                bulk.begin(connection)
                for statement in _BEGIN_SQLITE if self.is_sqlite else _BEGIN_POSTGRESQL:
                    connection.exec_driver_sql(statement)
                yield connection
                if keep:
                    bulk.update_statistics(connection)
                    connection.commit()
        finally:
            self._writer.release()

    def close(self) -> None:
        """Close the pooled connections."""
        self.engine.dispose()

    @contextmanager
    def _connect(self) -> Iterator[sa.Connection]:
        try:
            if self.path is not None:
                self.path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise UnavailableError(f"The database's folder cannot be made: {error}") from error
        try:
            with self.engine.connect() as connection:
                opened = connection.connection.dbapi_connection
                if isinstance(opened, sqlite.ReadOnlyConnection):
                    connection.detach()  # if pooled, it would never see the owner's changes
                yield connection
                if isinstance(opened, sqlite.ReadOnlyConnection):
                    opened.require_unchanged()
        except sa.exc.TimeoutError as error:
            raise UnavailableError("The database is too busy. Try again shortly.") from error
        except sa.exc.DBAPIError as error:
            if sqlite.error_code(error.orig) == sqlite3.SQLITE_READONLY:
                raise ReadOnlyError(_READ_ONLY) from error
            if getattr(error.orig, "sqlstate", None) == _INSUFFICIENT_PRIVILEGE:
                cause = str(error.orig).partition("\n")[0]
                raise ForbiddenError(
                    f"natmort's PostgreSQL role lacks a right: {cause}."
                ) from error
            # SQLite reports a damaged or foreign file with the bare DatabaseError.
            outages = (sa.exc.OperationalError, sa.exc.InterfaceError, sa.exc.DatabaseError)
            if type(error) not in outages and not error.connection_invalidated:
                raise
            raise UnavailableError("The database cannot be used at present.") from error


def _parse(url: str) -> sa.URL:
    advice = "Use sqlite:///path/to/file or postgresql://user:password@host/name."
    try:
        parsed = sa.make_url(url)
    except (sa.exc.ArgumentError, ValueError):
        raise InvalidInputError(f"The database URL cannot be read. {advice}") from None
    if parsed.get_backend_name() in ("postgres", "postgresql"):
        return parsed.set(drivername="postgresql+psycopg")
    if parsed.get_backend_name() == "sqlite" and parsed.database not in (None, "", ":memory:"):
        return parsed.set(database=str(Path(parsed.database or "").expanduser().absolute()))
    raise InvalidInputError(f"natmort needs a SQLite file or a PostgreSQL database. {advice}")


def _postgresql_engine(url: sa.URL) -> sa.Engine:
    return sa.create_engine(
        url,
        pool_pre_ping=True,
        pool_size=20,
        max_overflow=0,
        pool_timeout=30,
        pool_use_lifo=True,
        hide_parameters=True,  # errors are logged, and a parameter may be a secret
        isolation_level="READ COMMITTED",  # a writer must see what the one before it wrote
        connect_args={
            "client_encoding": "utf8",
            "connect_timeout": 5,
            # A server that vanishes without a word is given up within half a minute.
            **{"keepalives_idle": 10, "keepalives_interval": 5, "keepalives_count": 3},
            "tcp_user_timeout": 30_000,
            "prepare_threshold": None,  # the best plan depends on the values in a filter
        },
    )


def _sqlite_engine(url: sa.URL) -> sa.Engine:
    # With no isolation level the driver opens no transactions of its own; `write` does.
    engine = sa.create_engine(
        url,
        pool_size=20,
        max_overflow=-1,
        pool_use_lifo=True,
        hide_parameters=True,
        connect_args={"timeout": _WAIT_FOR_WRITERS_S, "isolation_level": None},
    )

    @sa.event.listens_for(engine, "do_connect")
    def connect(
        _dialect: object, _record: object, _arguments: object, options: dict[str, Any]
    ) -> sqlite3.Connection:
        return sqlite.connect(Path(url.database or ""), **options)

    return engine


def fetch(connection: sa.Connection, query: sa.Select[*tuple[Any, ...]]) -> list[Row]:
    """Run a query, and give each row as a dict."""
    result = connection.execute(query)
    names = [str(name) for name in result.keys()]  # noqa: SIM118 (a result is no dict)
    return [dict(zip(names, row, strict=True)) for row in result.all()]


def stream(
    connection: sa.Connection, query: sa.Select[*tuple[Any, ...]], at_once: int = _BATCH
) -> Iterator[Row]:
    """Like `fetch`, in bounded memory."""
    with connection.execute(query.execution_options(yield_per=at_once)) as result:
        names = [str(name) for name in result.keys()]  # noqa: SIM118
        for rows in result.partitions():
            for row in rows:
                yield dict(zip(names, row, strict=True))


def count(connection: sa.Connection, query: sa.Select[*tuple[Any, ...]]) -> int:
    """Count the rows of a query."""
    counting = sa.select(sa.func.count()).select_from(query.order_by(None).subquery())
    return connection.execute(counting).scalar_one()


def next_id(connection: sa.Connection, table: sa.Table) -> int:
    """Give a table's next id, which is safe only inside `Database.write`."""
    return int(connection.scalar(sa.select(sa.func.max(table.c.id))) or 0) + 1


def insert_one(connection: sa.Connection, table: sa.Table, **values: object) -> int:
    """Insert a row, and return its new id."""
    new_id = next_id(connection, table)
    connection.execute(table.insert().values(id=new_id, **values))
    return new_id


def batches(items: Iterable[T], size: int = _BATCH) -> Iterator[list[T]]:
    """Split items into lists of at most `size`."""
    iterator = iter(items)
    while batch := list(islice(iterator, size)):
        yield batch


def insert_many(connection: sa.Connection, table: sa.Table, rows: Iterable[Row]) -> None:
    """Insert rows; a column that a row lacks is NULL."""
    blank = dict.fromkeys(table.c.keys())
    for batch in batches(rows):
        if len(batch) > _FEW_ROWS:
            bulk.insert(connection, table, batch)
        else:
            connection.execute(table.insert(), [blank | row for row in batch])
