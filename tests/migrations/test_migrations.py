import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from db.engine.database import Database
from db.errors import ConflictError
from db.schema import metadata
from migrations import runner


@pytest.fixture
def empty(databases):
    database = Database(databases.new())
    yield database
    database.close()


def table_names(database):
    with database.read() as connection:
        return set(sa.inspect(connection).get_table_names())


def test_models_and_migrations_agree(empty):
    with empty.write() as connection:
        runner.upgrade(connection)
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
        for table in metadata.tables.values():  # which Alembic does not compare
            stored = sa.inspect(connection).get_pk_constraint(table.name)["constrained_columns"]
            assert stored == [column.name for column in table.primary_key]


def test_an_interrupted_migration_leaves_no_tables(empty):
    with empty.write(keep=False) as connection:
        runner.upgrade(connection)
    assert table_names(empty) == set()


def test_another_applications_tables_are_not_touched(empty):
    with empty.write() as connection:
        connection.exec_driver_sql("CREATE TABLE species (name TEXT)")
    with pytest.raises(ConflictError, match="did not make"), empty.write() as connection:
        runner.upgrade(connection)
    assert table_names(empty) == {"species"}
