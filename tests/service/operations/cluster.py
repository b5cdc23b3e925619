"""A PostgreSQL server of the test's own, in a temporary folder, on the loopback address."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from benchmarks.serving import LOOPBACK, free_port
from tests.shared_files import missing

USER = "natmort"
PASSWORD = "p@ss/w:rd %41"  # would need escaping in a URL

on_unix = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and fork")


def _programs():
    """Debian keeps the server's programs off the PATH."""
    candidates = [shutil.which("initdb"), *sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))]
    found = next(filter(None, candidates), None) or missing("PostgreSQL's initdb is not installed")
    return Path(found).parent


class Cluster:
    def __enter__(self):
        self._programs, self.port = _programs(), free_port()
        # PostgreSQL refuses to run as root.
        self._owner = "postgres" if os.geteuid() == 0 else None
        self._folder = Path(tempfile.mkdtemp(prefix="natmort-cluster-"))
        (self._folder / "password").write_text(PASSWORD, encoding="utf-8")
        if self._owner:
            shutil.chown(self._folder, self._owner)
        options = ("--auth=scram-sha-256", "--pwfile=password", "--encoding=UTF8", "--no-sync")
        self._run("initdb", f"--username={USER}", *options)
        self.start()
        self.url = f"postgresql://{USER}@{LOOPBACK}:{self.port}/postgres"
        return self

    def __exit__(self, *_error):
        if (self._folder / "data" / "postmaster.pid").exists():
            self.crash()
        shutil.rmtree(self._folder)

    def start(self, settings=""):
        where = f"-h {LOOPBACK} -p {self.port} -c unix_socket_directories="
        self._run("pg_ctl", "start", "--wait", "--log=log", f"--options={where} {settings}")

    def stop(self):
        self._run("pg_ctl", "stop", "--mode=fast")

    def crash(self):
        """No checkpoint and no farewell: the next start must recover from the log."""
        self._run("pg_ctl", "stop", "--mode=immediate")

    def _run(self, program, *arguments):
        command = [self._programs / program, "--pgdata=data", *arguments]
        done = subprocess.run(
            command, cwd=self._folder, user=self._owner, capture_output=True, text=True, timeout=120
        )
        assert done.returncode == 0, done.stdout + done.stderr
