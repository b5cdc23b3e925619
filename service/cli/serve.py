"""`natmort serve`."""

import os

import click

_BLAS_THREADS = (
    *("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"),
    *("MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"),
)


@click.command()
@click.option("--host", default="127.0.0.1", show_default=True)
@click.option("--port", default=8000, show_default=True, type=click.IntRange(1, 65535))
@click.option(
    "--workers",
    default=2,
    show_default=True,
    type=click.IntRange(min=1),
    envvar="NATMORT_WORKERS",
    help="Processes; about one a core. On Windows and macOS there is one.",
)
def serve(host: str, port: int, workers: int) -> None:
    """Serve the pages and the API. A new database is created, migrated and seeded first."""
    # Otherwise one fit spins on every core. NumPy reads these when first imported, just below.
    for name in _BLAS_THREADS:
        os.environ.setdefault(name, "1")
    from service import server
    from service.cli import common

    context = common.open_context()
    listener = server.listen(host, port)
    address = server.address_of(host, port)
    common.say(f"natmort is starting at http://{address}/ with the database {context.database}")
    server.run(context, listener, workers)
