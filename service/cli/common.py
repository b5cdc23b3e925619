"""Options and output that the commands share."""

import getpass
import os
import re
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import click
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from db.accounts import User
from db.errors import InvalidInputError
from db.records.filters import Filter
from service.context import Context
from service.settings import Settings
from service.usecases.schema import Download, Reply

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")

json_option = click.option("--json", "as_json", is_flag=True, help="Print what the API returns.")
where_option = click.option(
    "--where",
    multiple=True,
    metavar="FIELD=VALUE",
    help="A filter term, such as family=Lutjanidae, tmax__gte=10 or subset=NAME. Repeatable.",
)
release_option = click.option("--release", help="Read the database as of this release.")
existing_file = click.Path(exists=True, dir_okay=False, path_type=Path)
new_file = click.Path(dir_okay=False, path_type=Path)


def open_context() -> Context:
    """The prepared database, closed when the command ends."""
    context = Context(Settings.from_environment())
    click.get_current_context().call_on_close(context.database.close)
    return context.prepare()


def command_line_user() -> User:
    """Whoever can run commands on the database is a curator."""
    try:
        name = os.environ.get("NATMORT_AUTHOR") or f"{getpass.getuser()} (command line)"
    except (OSError, KeyError):
        name = "command line"
    return User(name, "curator")


def split_pairs(texts: Iterable[str], option: str) -> list[tuple[str, str]]:
    pairs = []
    for text in texts:
        name, equals, value = text.partition("=")
        if not equals:
            raise InvalidInputError(f"Write {option} as FIELD=VALUE, not {text!r}.")
        pairs.append((name.strip(), value))
    return pairs


def parse_filter(where: Iterable[str]) -> Filter:
    return Filter.parse(split_pairs(where, "--where"))


def print_json(reply: Reply) -> None:
    click.echo(reply.as_json())


def say(text: str = "") -> None:
    """Print users' text without letting it steer the terminal."""
    click.echo(_CONTROL.sub("?", text))


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        click.echo(f"Warning: {_CONTROL.sub('?', message)}", err=True)


def shown(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.4g}" if abs(value) < 10_000 else f"{value:.0f}"
    return "" if value is None else _CONTROL.sub("?", str(value))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Numbers are shown to four significant figures, and are never cut short to fit."""
    rows = list(rows)
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for index, header in enumerate(headers):
        numeric = any(isinstance(row[index], int | float) for row in rows)
        table.add_column(
            Text(header), justify="right" if numeric else "left", overflow="fold", no_wrap=numeric
        )
    for row in rows:
        table.add_row(*(Text(shown(value)) for value in row))
    Console(width=None if sys.stdout.isatty() else 200).print(table, crop=False)


@contextmanager
def working(message: str) -> Iterator[None]:
    """A spinner on a terminal, while work of unknown length goes on."""
    with Console(stderr=True).status(Text(message)):
        yield


def write_download(download: Download, path: Path | None) -> None:
    """To standard output, or to a file that appears only once it is whole."""
    if path is None:
        sys.stdout.buffer.writelines(download.chunks)
        sys.stdout.buffer.flush()
        return
    if not path.parent.is_dir():
        raise InvalidInputError(f"The folder {path.parent} does not exist.")
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".natmort-") as folder:
        partial = Path(folder, "partial")
        with partial.open("wb") as file:
            file.writelines(download.chunks)
        partial.replace(path)
