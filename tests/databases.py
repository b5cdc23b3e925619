"""Throwaway databases: SQLite files, or databases on the server NATMORT_TEST_POSTGRESQL names."""

import os
import shutil
import uuid
from pathlib import Path

import sqlalchemy as sa

POSTGRESQL = os.environ.get("NATMORT_TEST_POSTGRESQL")


class Databases:
    def __init__(self, folder, server=POSTGRESQL):
        self.folder = Path(folder)
        self.server = server and sa.make_url(server).set(drivername="postgresql+psycopg")
        self._made = []

    def new(self, copy_of=None):
        """The URL of an empty database, or of a copy of one that nobody has open."""
        name = f"natmort_test_{uuid.uuid4().hex}"
        original = copy_of and sa.make_url(copy_of).database
        if not self.server:
            path = self.folder / f"{name}.sqlite3"
            if original:
                shutil.copyfile(original, path)
            return f"sqlite:///{path}"
        self._run(f"CREATE DATABASE {name}" + (f" TEMPLATE {original}" if original else ""))
        self._made.append(name)
        return self.server.set(database=name).render_as_string(hide_password=False)

    def drop_all(self):
        while self._made:
            self._run(f"DROP DATABASE {self._made.pop()} WITH (FORCE)")

    def _run(self, statement):
        engine = sa.create_engine(self.server, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool)
        with engine.connect() as connection:
            connection.exec_driver_sql(statement)
