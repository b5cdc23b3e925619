"""`natmort estimators`."""

from pathlib import Path

import click

from estimators.published import ESTIMATORS
from service.cli import common
from service.cli.predict import output_options, wants_csv, write_csv
from service.usecases.predictions import catalogue
from service.usecases.predictions.catalogue import Catalogue, EstimatorInfo
from service.usecases.schema import AsOf


@click.command()
@click.argument("estimator", required=False)
@common.release_option
@click.option("--markdown", is_flag=True, help="Print the catalogue as a page of the manual.")
@output_options
def estimators(
    estimator: str | None,
    release: str | None,
    markdown: bool,
    as_csv: bool,
    output: Path | None,
    as_json: bool,
) -> None:
    """List the published estimators, or describe one ESTIMATOR."""
    as_csv, request = wants_csv(as_csv, output, as_json), AsOf(release=release)
    if (estimator and (markdown or as_csv)) or (markdown and (as_csv or as_json)):
        raise click.UsageError("--markdown and CSV each give the whole catalogue, on their own.")
    if markdown:
        click.echo(catalogue.catalogue_markdown(), nl=False)
    elif as_csv:
        write_csv(catalogue.estimators_csv(common.open_context(), request), output)
    elif estimator:
        info = catalogue.get_estimator(common.open_context(), estimator, request)
        (common.print_json if as_json else _describe)(info)
    else:
        listing = catalogue.list_estimators(common.open_context(), request)
        (common.print_json if as_json else _list)(listing)


def _list(listing: Catalogue) -> None:
    common.print_table(
        ("id", "formula", "made for", "log SD", "SD from"),
        ((e.id, e.formula, e.taxa, e.accuracy.log_sd, e.accuracy.basis) for e in listing.items),
    )
    if listing.evidence.advice:
        common.say(f"\n{listing.evidence.advice}")


def _describe(info: EstimatorInfo) -> None:
    common.say(f"{info.id}: {info.formula}\n{info.citation}\n")
    common.say(f"Inputs: {', '.join(f'{name} ({unit})' for name, unit in info.units.items())}")
    ranges = catalogue.ranges_in_words(ESTIMATORS[info.id])
    common.say(f"Made for: {'; '.join([info.taxa, *ranges])}")
    sd = "unknown" if info.accuracy.log_sd is None else f"{info.accuracy.log_sd:.2f}"
    common.say(f"SD of ln M: {sd}. {info.accuracy.description}")
    for caveat in filter(None, [*info.caveats, info.accuracy.warning]):
        common.say(f"- {caveat}")
