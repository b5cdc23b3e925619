"""Refuse an option that is given two values but takes one. Click would keep the last."""

from collections.abc import Sequence
from copy import copy

import click


def refuse_repeats(command: click.Command, context: click.Context, words: Sequence[str]) -> None:
    """Check the words after a command, or after its subcommand."""
    if isinstance(command, click.Group):
        if words and (below := command.get_command(context, words[0])):
            refuse_repeats(below, context, words[1:])
        return
    parameters = [copy(each) for each in command.params]
    single = [
        each
        for each in parameters
        if isinstance(each, click.Option) and not each.multiple and not each.is_flag
    ]
    for option in single:
        option.multiple = True
    collecting = click.Command(command.name, params=parameters)
    # Any other fault in the words is left for the real parser to report.
    lenient = click.Context(collecting, resilient_parsing=True)
    given = collecting.make_parser(lenient).parse_args(list(words))[0]
    for option in single:
        if len(set(given.get(option.name or "") or ())) > 1:
            raise click.UsageError(f"{option.opts[0]} is given more than once.")
