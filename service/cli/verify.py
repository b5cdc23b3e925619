"""`natmort reproduce` and `validate-taxonomic`: the evidence for natmort's own numbers."""

from itertools import groupby

import click

from service.cli import common
from service.cli.options import options_from, request_from
from service.usecases.fits import reproduce as use_case
from service.usecases.schema import AsOf
from service.usecases.taxonomic_validation import TITLES, ValidationRow, known_text, validate

_PAPERS = {
    "then2015": "Then et al. (2015)",
    "gislason2008": "Gislason et al.",
    "kenchington2014": "Kenchington (2014)",
}
_VERDICTS = {True: "ok", False: "MISMATCH", None: "known difference"}
_FIGURE_HEADERS = ("model", "figure", "published", "recomputed", "tolerance", "")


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
            common.say(f"{_PAPERS[paper]}, {table}\n")
            common.print_table(_FIGURE_HEADERS, map(_figure_cells, figures))
            common.say()
        unchecked = "".join(f" {_PAPERS[paper]} was not checked." for paper in reply.not_checked)
        total = sum(item.matches is not None for item in reply.items)
        common.say(f"{total - reply.mismatches} of {total} checked figures match.{unchecked}")
        common.warn(reply.warnings)
    if reply.mismatches:
        raise SystemExit(1)


def _figure_cells(figure: use_case.Figure) -> tuple[object, ...]:
    name = figure.quantity.removeprefix("coefficients.").removeprefix("in_sample.")
    numbers = (figure.published, figure.recomputed, figure.tolerance)
    return (figure.model, name.replace(".", " "), *numbers, _VERDICTS[figure.matches])


_VALIDATION_HEADERS = (
    *("known", "species", "published", "its error", "intercepts", "+ slopes", "+ relatives"),
    *("taxonomic", "verdict", "bias", "95% cover"),
)


@click.command("validate-taxonomic")
@options_from(AsOf)
@common.json_option
def validate_taxonomic(release: str | None, as_json: bool) -> None:
    """Test the taxonomic model against the published formulas, on species it has not seen."""
    context = common.open_context()
    with common.progress_bars() as progress:
        reply = validate(context, AsOf(release=release), progress)
    if as_json:
        common.print_json(reply)
        return
    for test, rows in groupby(reply.items, lambda row: row.test):
        common.say(TITLES[test])
        common.print_table(_VALIDATION_HEADERS, map(_validation_cells, rows))
        common.say()
    common.say("Errors are root mean squares of ln M. A lead within one standard error is a tie.")
    common.warn(reply.warnings)


def _validation_cells(row: ValidationRow) -> list[object]:
    errors = (
        *(row.published_rmse_log, row.intercepts_rmse_log, row.slopes_rmse_log),
        *(row.relatives_rmse_log, row.rmse_log),
    )
    return [
        *(known_text(row.traits), row.n_species, row.published),
        *(None if error is None else f"{error:.3f}" for error in errors),
        *(row.verdict, f"{row.bias_log:+.2f}", f"{row.coverage:.1%}"),
    ]
