"""Running the application on a production server: gunicorn, or waitress on Windows."""

import sys

from flask import Flask

from service.app import create_app
from service.context import Context

_THREADS = 8


def run(context: Context, host: str, port: int, workers: int) -> None:
    """Serve until stopped."""
    app = create_app(context)
    address = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
    if sys.platform == "win32":
        run_waitress(app, address, workers)
    else:
        # Workers are forked, and must not share this process's connections.
        context.database.close()
        _run_gunicorn(app, address, workers)


def run_waitress(app: Flask, address: str, workers: int) -> None:
    import waitress

    waitress.serve(app, listen=address, threads=workers * _THREADS)


def _run_gunicorn(app: Flask, address: str, workers: int) -> None:
    from gunicorn.app.base import BaseApplication

    options = {"bind": address, "workers": workers, "threads": _THREADS}

    class Server(BaseApplication):  # type: ignore[misc]
        def load_config(self) -> None:
            for name, value in options.items():
                self.cfg.set(name, value)

        def load(self) -> Flask:
            return app

    Server().run()
