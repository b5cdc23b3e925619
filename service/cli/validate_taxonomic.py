"""`natmort validate-taxonomic`."""

from itertools import groupby

import click

from service.cli import common
from service.cli.options import options_from
from service.usecases.schema import AsOf
from service.usecases.taxonomic_validation import TITLES, ValidationRow, known_text, validate

_HEADERS = (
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
        common.print_table(_HEADERS, map(_cells, rows))
        common.say()
    common.say("Errors are root mean squares of ln M. A lead within one standard error is a tie.")
    common.warn(reply.warnings)


def _cells(row: ValidationRow) -> list[object]:
    errors = (
        *(row.published_rmse_log, row.intercepts_rmse_log, row.slopes_rmse_log),
        *(row.relatives_rmse_log, row.rmse_log),
    )
    return [
        *(known_text(row.traits), row.n_species, row.published),
        *(None if error is None else f"{error:.3f}" for error in errors),
        *(row.verdict, f"{row.bias_log:+.2f}", f"{row.coverage:.1%}"),
    ]
