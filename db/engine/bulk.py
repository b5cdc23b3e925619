"""Inserting many rows at the driver's own speed: COPY on PostgreSQL, executemany on SQLite."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import sqlalchemy as sa

from db.schema import Row

# Where a connection counts the rows that its transaction has put into each table.
_INSERTED = "natmort.inserted"
_WORTH_ANALYSING = 1000


def insert(connection: sa.Connection, table: sa.Table, rows: Sequence[Row]) -> None:
    """Insert rows. A column that a row lacks is NULL, and a key that is no column is ignored."""
    dialect, present = connection.dialect, set().union(*rows)
    # Naming only the columns in use matters: a record has some seventy, most of them unknown.
    columns = [column for column in table.c if column.name in present]
    values = [[row.get(column.name) for row in rows] for column in columns]
    for index, column in enumerate(columns):
        if convert := column.type.dialect_impl(dialect).bind_processor(dialect):
            values[index] = list(map(convert, values[index]))
    quote = dialect.identifier_preparer.quote
    target = f"{quote(table.name)} ({', '.join(quote(column.name) for column in columns)})"
    tuples = list(zip(*values, strict=True))
    if dialect.name == "sqlite":
        marks = ", ".join("?" * len(columns))
        connection.exec_driver_sql(f"INSERT INTO {target} VALUES ({marks})", tuples)
        return
    driver: Any = connection.connection.driver_connection
    statement = f"COPY {target} FROM STDIN"
    with _errors_as_usual(connection), driver.cursor() as cursor, cursor.copy(statement) as copy:
        for each in tuples:
            copy.write_row(each)
    inserted = connection.info.setdefault(_INSERTED, {})
    inserted[table.name] = inserted.get(table.name, 0) + len(rows)


@contextmanager
def _errors_as_usual(connection: sa.Connection) -> Iterator[None]:
    """COPY goes round SQLAlchemy, whose errors the callers expect."""
    base = connection.dialect.loaded_dbapi.Error
    try:
        yield
    except base as error:
        if connection.connection.closed:
            connection.invalidate()
        raise sa.exc.DBAPIError.instance(None, None, error, base) from error


def begin(connection: sa.Connection) -> None:
    """Start counting the rows that a new transaction inserts."""
    connection.info.pop(_INSERTED, None)


def update_statistics(connection: sa.Connection) -> None:
    """Analyse the tables that grew much, or PostgreSQL plans as if the rows were not there."""
    for name, count in connection.info.pop(_INSERTED, {}).items():
        if count >= _WORTH_ANALYSING:
            quoted = connection.dialect.identifier_preparer.quote(name)
            connection.exec_driver_sql(f"ANALYZE {quoted}")
