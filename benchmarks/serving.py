"""A real `natmort serve` on this machine's loopback address, for load runs and tests."""

import http.client
import json
import os
import re
import socket
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

LOOPBACK = "127.0.0.1"
NATMORT = (sys.executable, "-m", "service.cli")
_START_WITHIN_S = 120


def free_port() -> int:
    with socket.create_server((LOOPBACK, 0)) as probe:
        return int(probe.getsockname()[1])


@dataclass(frozen=True)
class Answer:
    status: int  # 0 if the connection failed
    body: bytes

    @property
    def json(self) -> Any:
        return json.loads(self.body)


class Client:
    """One kept-alive connection. It never repeats a request."""

    def __init__(self, port: int, token: str | None = None) -> None:
        self._connection = http.client.HTTPConnection(LOOPBACK, port, timeout=180)
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}

    def ask(self, path: str, method: str = "GET", body: object = None) -> Answer:
        try:
            sent = None if body is None else json.dumps(body).encode()
            self._connection.request(method, path, sent, self._headers)
            response = self._connection.getresponse()
            return Answer(response.status, response.read())
        except (OSError, http.client.HTTPException) as error:
            self.close()
            return Answer(0, repr(error).encode())

    def close(self) -> None:
        self._connection.close()


class Server:
    """Starts at once. `with` waits until it answers, and stops it afterwards."""

    def __init__(
        self,
        url: str,
        log: Path,
        workers: int = 1,
        command: Sequence[str] = (*NATMORT, "serve"),
        **environment: str,
    ) -> None:
        self.port, self.log = free_port(), log
        command = [*command, "--port", str(self.port), "--workers", str(workers)]
        environment = {**os.environ, "NATMORT_DATABASE_URL": url, **environment}
        with log.open("wb") as output:
            self.process = subprocess.Popen(command, env=environment, stdout=output, stderr=output)

    @property
    def sign_in_link(self) -> str | None:
        """The owner's one-time link, if the server printed one. Read it once the server answers."""
        found = re.search(r"http://\S+/sign-in\?token=\S+", self.log.read_text("utf-8"))
        return found[0] if found else None

    def ask(self, path: str, method: str = "GET", body: object = None) -> Answer:
        client = Client(self.port)
        answer = client.ask(path, method, body)
        client.close()
        return answer

    def __enter__(self) -> "Server":
        deadline = time.monotonic() + _START_WITHIN_S
        while self.ask("/api/v1/health").status != 200:
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.stop()
                raise RuntimeError(f"natmort did not start:\n{self.log.read_text('utf-8')}")
            time.sleep(0.1)
        return self

    def __exit__(self, *_error: object) -> None:
        self.stop()

    def stop(self) -> int:
        self.process.terminate()
        return self.process.wait(90)
