"""Building blocks of the schema."""

from dataclasses import dataclass
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any

import sqlalchemy as sa

Row = dict[str, Any]

metadata = sa.MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_name)s",
        "ix": "ix_%(table_name)s_%(column_0_name)s",
    }
)


class UtcTime(sa.TypeDecorator[datetime]):
    """SQLite keeps no time zone, so both databases store plain UTC."""

    impl = sa.DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


def now() -> datetime:
    """Give the present time in UTC."""
    return datetime.now(UTC)


def id_column() -> sa.Column[int]:
    """Declare an id. Writers count ids themselves, so these survive export and restore."""
    return sa.Column("id", sa.Integer, primary_key=True, autoincrement=False)


def text(name: str, *, required: bool = False, **options: Any) -> sa.Column[str]:
    """Declare a column of text."""
    return sa.Column(name, sa.Text, nullable=not required, **options)


def reference(name: str, table: str, *, required: bool = True) -> sa.Column[int]:
    """Declare an indexed foreign key to a table's id."""
    return sa.Column(
        name, sa.Integer, sa.ForeignKey(f"{table}.id"), nullable=not required, index=True
    )


def moment(name: str, *, required: bool = True) -> sa.Column[datetime]:
    """Declare a column of times in UTC."""
    return sa.Column(name, UtcTime, nullable=not required)


def document(name: str, *, required: bool = False) -> sa.Column[Any]:
    """Declare a column of JSON."""
    return sa.Column(name, sa.JSON(none_as_null=True), nullable=not required)


def flag(name: str) -> sa.Column[bool]:
    """Declare a column that is true or false."""
    return sa.Column(name, sa.Boolean, nullable=False)


@dataclass(frozen=True, eq=False)
class Versioned:
    """A kind of thing whose every state is kept.

    `identities` has one row per thing, for foreign keys to point at. `versions` has one row per
    state, valid from one revision up to, but not including, another.
    """

    name: str
    identities: sa.Table | None
    versions: sa.Table

    @property
    def c(self) -> sa.sql.base.ReadOnlyColumnCollection[str, sa.Column[Any]]:
        return self.versions.c

    @property
    def content_columns(self) -> list[str]:
        return [column.name for column in self.c if not column.name.startswith("valid_")]

    def at(self, revision: int) -> sa.ColumnElement[bool]:
        """Make the condition for the rows that hold at a revision."""
        return _held_at(self.versions, revision)


@lru_cache(maxsize=256)
def _held_at(versions: sa.Table, revision: int) -> sa.ColumnElement[bool]:
    """Building this takes longer than many a query that uses it."""
    ended = versions.c.valid_to
    return sa.and_(versions.c.valid_from <= revision, sa.or_(ended.is_(None), ended > revision))


def versioned(name: str, *columns: sa.Column[Any], same_id_as: str | None = None) -> Versioned:
    """Declare the tables of a kind of thing whose every state is kept."""
    identities = None if same_id_as else sa.Table(name, metadata, id_column())
    versions = sa.Table(
        f"{name}_version",
        metadata,
        sa.Column("id", sa.Integer, sa.ForeignKey(f"{same_id_as or name}.id"), primary_key=True),
        sa.Column(
            "valid_from", sa.Integer, sa.ForeignKey("revision.id"), primary_key=True, index=True
        ),
        sa.Column("valid_to", sa.Integer, sa.ForeignKey("revision.id")),
        *columns,
    )
    return Versioned(name, identities, versions)
