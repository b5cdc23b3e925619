"""`natmort reproduce`."""

from itertools import groupby

import click

from service.cli import common
from service.cli.options import options_from, request_from
from service.usecases.fits import reproduce as use_case

_TITLES = {"then2015": "Then et al. (2015)", "gislason2008": "Gislason et al."}
_VERDICTS = {True: "ok", False: "MISMATCH", None: "known difference"}
_HEADERS = ("model", "figure", "published", "recomputed", "tolerance", "")


@click.command()
@options_from(use_case.ReproductionRequest)
@common.json_option
def reproduce(as_json: bool, **options: object) -> None:
    """Recompute the papers' tables from the database. Exits with 1 on a mismatch."""
    request = request_from(use_case.ReproductionRequest, options)
    with common.progress_bars() as progress:
        reply = use_case.reproduce(common.open_context(), request, progress)
    if as_json:
        common.print_json(reply)
    else:
        for (paper, table), figures in groupby(reply.items, lambda item: (item.paper, item.table)):
            common.say(f"{_TITLES[paper]}, {table}\n")
            common.print_table(_HEADERS, map(_row, figures))
            common.say()
        unchecked = "".join(f" {_TITLES[paper]} was not checked." for paper in reply.not_checked)
        total = sum(item.matches is not None for item in reply.items)
        common.say(f"{total - reply.mismatches} of {total} checked figures match.{unchecked}")
        common.warn(reply.warnings)
    if reply.mismatches:
        raise SystemExit(1)


def _row(figure: use_case.Figure) -> tuple[object, ...]:
    name = figure.quantity.removeprefix("coefficients.").removeprefix("in_sample.")
    numbers = (figure.published, figure.recomputed, figure.tolerance)
    return (figure.model, name.replace(".", " "), *numbers, _VERDICTS[figure.matches])
