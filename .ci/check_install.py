"""Install from a wheel and from a git URL, away from the checkout, and use each one."""

import json
import os
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LOOPBACK = urllib.request.build_opener(urllib.request.ProxyHandler({}))
PAGES = ("/", "/docs/", "/docs/assets/swagger-ui-bundle.js", "/openapi.json")
THEN = ROOT.parent / "shared" / "outside" / "Mlifehist_ver1.0.csv"
USES_THE_LIBRARY = """
import sys
import natmort
import pandas as pd

assert "site-packages" in natmort.__file__
assert abs(natmort.predict(tmax=30)["m"][0] - 5.4 / 30) < 1e-12
for path in sys.argv[1:]:
    records = pd.read_csv(path, encoding="cp1252").query("Genus != 'Eviota'")
    coefficients = natmort.fit("hoenig_nls", data=records).params.round(3).tolist()
    assert coefficients == [4.899, -0.916], coefficients
    print("Then's file, read with pandas, gives", coefficients)
"""


def run(*command: object, cwd: Path) -> None:
    subprocess.run(list(map(str, command)), cwd=cwd, check=True)


def fetch(url: str) -> bytes:
    with LOOPBACK.open(url, timeout=60) as response:
        return response.read()


def wait_for(url: str, server: subprocess.Popen[bytes]) -> None:
    for _ in range(600):
        try:
            fetch(url)
        except OSError:
            if server.poll() is not None:
                break
            time.sleep(0.2)
        else:
            return
    sys.exit("The installed natmort did not start.")


def check_serves(natmort: Path, home: Path) -> None:
    """With no settings at all, so that the default database is made in `home`."""
    home.mkdir()
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    base = f"http://127.0.0.1:{port}"
    environment = {"HOME": str(home), "PATH": os.defpath}
    with subprocess.Popen(
        [natmort, "serve", "--port", str(port)], cwd=home, env=environment
    ) as server:
        try:
            wait_for(f"{base}/api/v1/health", server)
            fit = json.loads(fetch(f"{base}/api/v1/fits/gislason_full?compilation=gislason2008"))
            prediction = json.loads(fetch(f"{base}/api/v1/predictions?tmax=30"))
            assert fit["n"] == 163
            assert prediction["recommended"]
            assert all(fetch(base + page) for page in PAGES)
        finally:
            server.terminate()
    assert list(home.rglob("natmort.sqlite3"))


def check_library(python: Path, home: Path) -> None:
    """Then's file is not shipped, so a lone clone does without that part."""
    files = [THEN] if THEN.parent.parent.is_dir() else []
    command = [python, "-W", "ignore", "-c", USES_THE_LIBRARY, *files]
    subprocess.run(command, cwd=home, env={"HOME": str(home), "PATH": os.defpath}, check=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run(sys.executable, "-m", "build", "--quiet", "--outdir", folder, ROOT, cwd=folder)
        venv.create(folder / "venv", with_pip=True)
        pip = [folder / "venv/bin/pip", "--quiet"]
        sources = {"wheel": next(folder.glob("*.whl")), "git": f"git+{ROOT.as_uri()}"}
        for kind, source in sources.items():
            run(*pip, "install", "--constraint", ROOT / "requirements.txt", source, cwd=folder)
            check_serves(folder / "venv/bin/natmort", folder / kind)
            check_library(folder / "venv/bin/python", folder / kind)
            run(*pip, "uninstall", "--yes", "natmort", cwd=folder)
            print(f"Installed from {kind}: migrates, seeds, serves and imports.")


if __name__ == "__main__":
    main()
