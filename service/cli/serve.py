"""`natmort serve`."""

import click

from service import server
from service.cli import common


@click.command()
@click.option("--host", default="127.0.0.1", show_default=True)
@click.option("--port", default=8000, show_default=True, type=click.IntRange(1, 65535))
@click.option("--workers", default=2, show_default=True, type=click.IntRange(min=1))
def serve(host: str, port: int, workers: int) -> None:
    """Serve the pages and the API. A new database is created, migrated and seeded first."""
    context = common.open_context()
    where = context.database.path or context.database.url.render_as_string()
    common.say(f"natmort is starting at http://{host}:{port}/ with the database {where}")
    server.run(context, host, port, workers)
