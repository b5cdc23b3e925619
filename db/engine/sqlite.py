"""Opening a SQLite file: for writing where that is allowed, and otherwise for reading alone."""

import os
import sqlite3
import time
from pathlib import Path
from typing import Any
from urllib.parse import quote

from db.errors import UnavailableError

_NO_WRITE_ACCESS = (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN)


class ReadOnlyConnection(sqlite3.Connection):
    """A connection to a file that this user cannot change, though its owner may.

    SQLite locks through files beside the database, which exist only while a writer has it open.
    A reader cannot make them, or would leave some that the owner cannot use. Without them it reads
    with no lock, so the connection must serve one read, and then be checked.
    """

    def __init__(self, file: Path, **options: Any) -> None:
        self._file = file = file.resolve()
        self._opened_as = _version_of(file)
        has_log = any(_holds_changes(file, suffix) for suffix in ("-wal", "-journal"))
        mode = "mode=ro" if has_log else "mode=ro&immutable=1"
        options["uri"] = True
        super().__init__(f"{_uri_of(file)}?{mode}", **options)
        try:
            self.execute("PRAGMA schema_version")
        except sqlite3.OperationalError as error:
            self.close()
            if not has_log or error_code(error) not in _NO_WRITE_ACCESS:
                raise
            raise UnavailableError(
                f"The database is read-only, and its latest changes are in a file beside "
                f"{file.name} that cannot be read without write access. Have someone who may "
                "write there run `natmort user list` once, and keep that file until then."
            ) from error

    def require_unchanged(self) -> None:
        """Refuse what was read, if the file was written to meanwhile."""
        if _version_of(self._file) != self._opened_as:
            raise UnavailableError("The database was changed while it was being read. Try again.")


def _version_of(file: Path) -> tuple[int, int]:
    status = file.stat()
    return status.st_mtime_ns, status.st_size


def _holds_changes(file: Path, suffix: str) -> bool:
    try:
        return Path(f"{file}{suffix}").stat().st_size > 0
    except FileNotFoundError:
        return False


def _uri_of(file: Path) -> str:
    # Not `as_uri`, which gives a Windows share a host, and SQLite refuses that.
    return "file:///" + quote(os.fsencode(file.as_posix().removeprefix("/")), safe="/:")


def error_code(error: BaseException | None) -> int:
    """Give SQLite's primary result code for an error, or 0 if the error is not SQLite's."""
    return int(getattr(error, "sqlite_errorcode", 0)) & 0xFF


def connect(file: Path, **options: Any) -> sqlite3.Connection:
    """Open the file, with `options` as for `sqlite3.connect`. A missing file is made."""
    connection = _open_for_writing(file, options) or ReadOnlyConnection(file, **options)
    # The built-in knows only ASCII, and would miss "GJØSÆTER".
    connection.create_function("lower", 1, lambda text: text and text.lower(), deterministic=True)
    return connection


def _open_for_writing(file: Path, options: dict[str, Any]) -> sqlite3.Connection | None:
    """Give None if the file or its folder is read-only."""
    if os.access(file, os.R_OK) and not os.access(file, os.W_OK):
        return None
    # Only trying tells about the folder, since `os.access` ignores Windows' access lists.
    connection: sqlite3.Connection | None = None
    try:
        connection = sqlite3.Connection(file, **options)
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("PRAGMA synchronous = FULL")
        _switch_to_wal(connection)
    except sqlite3.Error as error:
        if connection:
            connection.close()
        if error_code(error) not in _NO_WRITE_ACCESS:
            raise
        if not os.access(file, os.R_OK):
            raise UnavailableError(f"The database {file} can be neither read nor made.") from error
        return None
    return connection


def _switch_to_wal(connection: sqlite3.Connection) -> None:
    # This ignores the timeout, so processes that start together must retry.
    for attempts_left in reversed(range(100)):
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or not attempts_left:
                raise
            time.sleep(0.1)
