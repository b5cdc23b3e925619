"""Slow results kept in the user's cache folder, for other workers and later commands.

A key must name all that its result depends on; the code's own version is added here. A file that
is missing, damaged or unwritable costs only the time to compute its result.
"""

import hashlib
import os
import pickle
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar, cast

from platformdirs import user_cache_path

T = TypeVar("T")
_FILES_KEPT = 200
_BYTES_KEPT = 300_000_000
_CHECKSUM_BYTES = 32


def cache_folder() -> Path:
    """Give the folder of all that natmort can fetch or compute again."""
    return user_cache_path("natmort", appauthor=False)


def remembered(key: object, compute: Callable[[], T]) -> T:
    """Load the result that has this key, or else compute and save it."""
    if (found := load(key)) is None:
        found = (compute(),)
        save(key, found)
    return cast("T", found[0])


def load(key: object) -> Any:
    """Give what was saved under this key, or None."""
    try:
        path = _path(key)
        data = path.read_bytes()
        if _checksum(path, data[_CHECKSUM_BYTES:]) != data[:_CHECKSUM_BYTES]:
            return None
        with suppress(OSError):
            os.utime(path)
        return pickle.loads(data[_CHECKSUM_BYTES:])
    except Exception:  # unpickling can raise anything
        return None


def save(key: object, value: object) -> None:
    """Save a value, if that can be done, and drop the files that have gone unused longest."""
    data = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
    with suppress(OSError, RuntimeError):
        path = _path(key)
        with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as file:
            file.write(_checksum(path, data) + data)
        Path(file.name).replace(path)
        files = [(each.stat(), each) for each in path.parent.iterdir()]
        total = 0
        for count, (about, each) in enumerate(sorted(files, key=lambda f: -f[0].st_mtime), 1):
            total += about.st_size
            if count > _FILES_KEPT or total > _BYTES_KEPT:
                each.unlink()


def _path(key: object) -> Path:
    """A pickle can run code, so the folder must be one that nobody else can write to."""
    folder = cache_folder() / "results"
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    about = folder.stat()
    if sys.platform != "win32" and (about.st_uid != os.getuid() or about.st_mode & 0o022):
        raise PermissionError(folder)
    return folder / hashlib.sha256(_CODE + repr(key).encode()).hexdigest()


def _checksum(path: Path, data: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + data).digest()


def _code_version() -> bytes:
    versions = [sys.version, *map(version, ("numpy", "pandas", "scipy"))]
    digest = hashlib.sha256(repr(versions).encode())
    for package in ("db", "estimators", "service/usecases"):
        for source in sorted((Path(__file__).parents[1] / package).rglob("*.py")):
            digest.update(source.read_bytes())
    return digest.digest()


# Taken at import, so that a server that outlives an upgrade does not speak for the new code.
_CODE = _code_version()
