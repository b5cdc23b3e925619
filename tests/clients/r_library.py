"""Installing and running the R package, outside the checkout."""

import os
import subprocess

from tests.shared_files import ROOT, missing, program

PACKAGE = ROOT / "clients" / "r"


def run_r(command, folder, **environment):
    """The output of a command such as `["R", "CMD", "build", ...]`, which must succeed."""
    done = subprocess.run(
        [program(command[0]), *map(str, command[1:])],
        cwd=folder,
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        timeout=900,
    )
    assert done.returncode == 0, done.stdout
    return done.stdout


def require_r_packages(folder, *names):
    for name in names:
        code = f"cat(requireNamespace('{name}', quietly = TRUE))"
        if not run_r(["Rscript", "-e", code], folder).endswith("TRUE"):
            missing(f"the R package {name} is not installed")


def install_r_package(folder):
    """Install into a new library in `folder`. Returns the environment variables that find it."""
    library = folder / "r-library"
    library.mkdir(parents=True, exist_ok=True)
    require_r_packages(folder, "curl", "jsonlite")
    run_r(["R", "CMD", "INSTALL", f"--library={library}", PACKAGE], folder)
    return {"R_LIBS": os.pathsep.join(filter(None, [str(library), os.environ.get("R_LIBS")]))}
