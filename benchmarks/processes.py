"""Measuring a fresh Python process. It needs a Unix system."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

NATMORT = "from service.cli import main; main()"
FIRST_RELEASE = "d8d0e8d"


def cost(arguments: list[str], database: Path, source: Path | None = None) -> tuple[float, float]:
    """Run `python -c ...` in the folder `source`, and give its CPU seconds and peak megabytes."""
    environment = os.environ | {"NATMORT_DATABASE_URL": f"sqlite:///{database}"}
    command = [sys.executable, "-c", *arguments]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, env=environment, cwd=source)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"The run failed with status {process.returncode}.")
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * bytes_per_unit / 1e6


def first_release(scratch: Path) -> Path:
    """Unpack the first release's source from git, and give its folder."""
    source = scratch / "source"
    subprocess.run(["git", "archive", "-o", f"{source}.zip", FIRST_RELEASE], check=True)
    shutil.unpack_archive(f"{source}.zip", source)
    return source
