"""Getting the pinned files from the internet, a mirror or a folder: the only use of the network."""

import http.client
import os
import ssl
import urllib.request
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path

import truststore

from db.errors import InvalidInputError, UnavailableError, listed
from db.importers.pinned import THEN, PinnedFile
from db.importers.published import checksum
from estimators.refit.sample import Progress, no_progress
from service.disk_cache import cache_folder
from service.settings import Settings
from service.usecases.schema import write_whole

Files = dict[PinnedFile, bytes]
_TIMEOUT_S = 30
_CHUNK = 1 << 16


def from_folder(folder: Path, wanted: Collection[PinnedFile]) -> Files:
    """Find the files below a folder by their checksums, whatever they are called."""
    if not folder.is_dir():
        raise InvalidInputError(f"There is no folder {folder}.", "from")
    found = _found_in(folder, wanted)
    if lacking := [each.url for each in wanted if each not in found]:
        raise InvalidInputError(
            f"Nothing was imported, as {folder} holds no exact copy of {listed(lacking, 12)}. Save "
            "each there without opening it: a spreadsheet would change it.",
            "from",
        )
    return found


def _found_in(folder: Path, wanted: Collection[PinnedFile]) -> Files:
    sizes, by_checksum = {each.size for each in wanted}, {each.sha256: each for each in wanted}
    found = {}
    for parent, _, names in os.walk(folder):
        for path in (Path(parent, name) for name in names):
            with suppress(OSError):  # such as a broken link
                if path.stat().st_size in sizes:
                    data = path.read_bytes()
                    if pinned := by_checksum.get(checksum(data)):
                        found[pinned] = data
    return found


def _kept_folder() -> Path:
    return cache_folder() / "downloads"


def download_all(settings: Settings, wanted: Collection[PinnedFile], progress: Progress) -> Files:
    """Download the files. Each is kept until `forget_downloads`, so that a later try goes on."""
    found, total = _found_in(_kept_folder(), wanted), sum(each.size for each in wanted)
    for pinned in (each for each in wanted if each not in found):
        before = sum(map(len, found.values()))

        def report(stage: str, done: int, _: int, before: int = before) -> None:
            progress(stage, before + done, total)

        found[pinned] = download(settings, pinned, report)
        with suppress(OSError, InvalidInputError):  # a read-only disk only costs the next try
            _kept_folder().mkdir(parents=True, exist_ok=True)
            write_whole(_kept_folder() / pinned.filename, [found[pinned]])
    return found


def forget_downloads(files: Collection[PinnedFile]) -> None:
    """Delete the kept copies of files that have been imported."""
    for pinned in files:
        with suppress(OSError):
            (_kept_folder() / pinned.filename).unlink()


def download(settings: Settings, pinned: PinnedFile, progress: Progress = no_progress) -> bytes:
    """Download one file, and check that it is the published one."""
    by_hand = (
        f"To do it by hand, save {pinned.url} (SHA-256 {pinned.sha256}) on any machine, copy it "
        "here and run: natmort import "
    )
    by_hand += f"{THEN.filename} --format then2015" if pinned is THEN else "all --from FOLDER"
    data = bytearray()
    try:
        for chunk in _chunks(_address(settings, pinned), pinned.size):
            data += chunk
            progress("Downloading", len(data), pinned.size)
    except (OSError, ValueError, http.client.HTTPException) as error:
        cause = getattr(error, "reason", error)
        raise UnavailableError(
            f"{pinned.filename} could not be downloaded ({cause}). {by_hand}"
        ) from None
    if (found := checksum(bytes(data))) != pinned.sha256:
        raise UnavailableError(
            f"The download of {pinned.filename} has the wrong checksum ({found}), so nothing was "
            f"imported. {by_hand}"
        )
    return bytes(data)


def _address(settings: Settings, pinned: PinnedFile) -> str:
    if pinned is THEN and settings.then2015_url:
        return settings.then2015_url
    mirror = settings.mirror_url
    return f"{mirror.rstrip('/')}/{pinned.filename}" if mirror else pinned.url


def _chunks(url: str, size: int) -> Iterator[bytes]:
    # The system's certificates include any that an institute's proxy needs.
    certificates = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    with urllib.request.urlopen(url, timeout=_TIMEOUT_S, context=certificates) as response:
        for _ in range(0, size + 1, _CHUNK):  # a longer file is the wrong one
            yield response.read(_CHUNK)
