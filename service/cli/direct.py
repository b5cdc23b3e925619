"""`natmort direct`."""

from pathlib import Path

import click

from db.spreadsheets import ReadOptions
from db.validation import validated
from service.cli import common
from service.cli.options import given, options_from
from service.usecases.direct import METHODS, DirectReply, Method, estimate_from_sheet
from service.usecases.schema import Upload


@click.group()
def direct() -> None:
    """Estimate Z or M from a stock's own ages, lengths, effort or surveys."""


def _add_command(name: str, method: Method) -> None:
    columns = ", ".join(c.name if c.required else f"{c.name} (optional)" for c in method.columns)

    @direct.command(name, help=f"{method.summary}\n\nFILE has the columns {columns}.")
    @click.argument("file", type=common.existing_file)
    @options_from(method.request, without=[column.name for column in method.columns])
    @options_from(ReadOptions)
    @common.json_option
    def command(file: Path, as_json: bool, **options: object) -> None:
        settings = given(options)
        reading = {
            name: settings.pop(name) for name in ReadOptions.model_fields if name in settings
        }
        upload = Upload(file.name, file.read_bytes())
        reply = estimate_from_sheet(
            common.open_context(), name, upload, validated(ReadOptions, reading), settings
        )
        (common.print_json if as_json else _print_estimate)(reply)


def _print_estimate(reply: DirectReply) -> None:
    common.print_table(
        (reply.quantity, "SE", "low", "high", "n", *reply.details),
        [(reply.estimate, reply.se, reply.low, reply.high, reply.n, *reply.details.values())],
    )
    for note in reply.notes:
        common.say(note)
    common.warn(reply.warnings)


for _name, _method in METHODS.items():
    _add_command(_name, _method)
