"""Where the tests find their files and programs."""

import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
CASES = ROOT / "tests" / "cases"
REFERENCE_TABLES = ROOT / "tests" / "reference_tables"
# Other people's data, which may not be shipped. They are read in place, beside the checkout.
SHARED = ROOT.parent / "shared"


def missing(reason):
    """Skip on a developer's machine; in CI a missing prerequisite is a failure."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def shared_file(name):
    """The path of e.g. `outside/Mlifehist_ver1.0.csv`. A lone clone skips the test, even in CI."""
    if not SHARED.is_dir():
        pytest.skip(f"needs ../shared/{name}, which natmort does not ship")
    if not (SHARED / name).is_file():
        missing(f"../shared/{name} is not here")
    return SHARED / name


def program(name):
    return shutil.which(name) or missing(f"{name} is not installed")
