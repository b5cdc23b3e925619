"""Reference files that live beside the checkout and are read in place."""

import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"


def missing(reason):
    """Skip on a developer's machine; in CI a missing prerequisite is a failure."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def shared_file(name):
    """The path of e.g. `outside/Mlifehist_ver1.0.csv` or `tables/then2015_refits.csv`."""
    path = SHARED / name
    if not path.is_file():
        missing(f"../shared/{name} is not here")
    return path


def program(name):
    return shutil.which(name) or missing(f"{name} is not installed")
