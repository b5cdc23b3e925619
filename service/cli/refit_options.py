"""Options and output that the refitting commands share."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar, get_args

import click
from rich.console import Console
from rich.progress import Progress as ProgressBars
from rich.progress import TaskID

from db.validation import M, validated
from estimators.refit.sample import Progress
from service.cli import common
from service.usecases.fits.replies import Selected
from service.usecases.schema import Download, Reply
from service.usecases.selection import Include

Command = TypeVar("Command", bound=Callable[..., Any])


def _together(*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def apply(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return apply


selecting = _together(
    common.where_option,
    click.option(
        "--include",
        multiple=True,
        type=click.Choice(get_args(Include)),
        help="Keep records that fits leave out by default. Repeatable.",
    ),
    click.option("--terms", multiple=True, help="For custom: its terms, such as ln_tmax,ln_k."),
    click.option("--taxon", help="For custom: a factor; elasmobranch, class, order or family."),
    click.option("--components", multiple=True, help="For weighted: its two models, as A,B."),
    click.option("--traits", multiple=True, help="For taxonomic: its traits, such as k,linf_cm."),
)
seed = click.option("--seed", type=int, help="Decides the resamples and the folds (default 1).")
level = click.option("--level", type=float, help="The coverage of intervals (default 0.95).")
bootstrapping = _together(
    click.option("--bootstrap", type=int, metavar="N", help="Bootstrap replicates, such as 5000."),
    level,
)
validating = _together(
    click.option("--cv", metavar="FOLDS|loo|none", help="Cross-validation (default 10 folds)."),
    click.option("--repeats", type=int, help="How often the folds are dealt (default 20)."),
)
predict = click.option(
    "--predict",
    multiple=True,
    metavar="INPUTS",
    help="A stock to predict M for, such as tmax=30 or k=0.14,linf_cm=131. Repeatable.",
)
output = _together(
    click.option("--csv", "as_csv", is_flag=True, help="Print the result as CSV."),
    common.json_option,
)


def request_from(model: type[M], options: Mapping[str, object]) -> M:
    """Options that were not given keep the API's defaults."""
    return validated(model, {name: v for name, v in options.items() if v not in (None, ())})


def check_output(as_json: bool, as_csv: bool) -> None:
    if as_json and as_csv:
        raise click.UsageError("Give --json or --csv, not both.")


def printed_as_data(reply: Reply, table: Download, as_json: bool, as_csv: bool) -> bool:
    """Print the reply as JSON or CSV if either was asked for, and say whether one was."""
    check_output(as_json, as_csv)
    if as_json:
        common.print_json(reply)
    elif as_csv:
        common.write_download(table, None)
        common.warn(getattr(reply, "warnings", ()))
    return as_json or as_csv


def say_selection(reply: Selected) -> None:
    common.say(f"{reply.n} records of {reply.n_species} species, from {reply.description}.")
    for each in reply.left_out:
        common.say(f"  Left out {each.count}: {each.reason}.")


@contextmanager
def progress_bars() -> Iterator[Progress]:
    """One bar for each stage, on standard error, and only on a terminal."""
    console = Console(stderr=True)
    tasks: dict[str, TaskID] = {}
    with ProgressBars(console=console, transient=True, disable=not console.is_terminal) as bars:

        def report(stage: str, done: int, total: int) -> None:
            if stage not in tasks:
                tasks[stage] = bars.add_task(stage)
            bars.update(tasks[stage], completed=done, total=total)

        yield report
