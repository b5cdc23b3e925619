"""Options made from a request's fields, so that a command takes exactly what its route takes."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeVar, get_origin

import click
from pydantic import BaseModel

Command = TypeVar("Command", bound=Callable[..., Any])


def options_from(
    model: type[BaseModel], *, without: Collection[str] = (), hidden: Collection[str] = ()
) -> Callable[[Command], Command]:
    """`linf_cm` becomes `--linf-cm`. Values stay text, for the model to validate."""

    def decorate(command: Command) -> Command:
        for name, info in reversed(model.model_fields.items()):
            if name in without:
                continue
            is_flag = info.annotation is bool
            many = get_origin(info.annotation) in (list, dict)
            flags = ["--column", "--columns"] if name == "columns" else [flag_of(name)]
            command = click.option(
                *flags,
                name,
                is_flag=is_flag or None,  # with False, Click takes the -0.4 of --t0 for an option
                multiple=many,
                metavar=None if is_flag else "VALUE",
                required=info.is_required(),
                hidden=name in hidden,
                help=f"{info.description or ''}{' Repeatable.' * many}",
            )(command)
        return command

    return decorate


def flag_of(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def given(options: Mapping[str, object]) -> dict[str, object]:
    """The options that the user set."""
    return {
        name: list(value) if isinstance(value, tuple) else value
        for name, value in options.items()
        if value not in (None, (), False)
    }
