"""`natmort m-at-age` and `natmort m-at-length`."""

from pathlib import Path

import click

from db.validation import validated
from estimators.at_age import Axis
from service.cli import common
from service.cli.options import given, options_from
from service.cli.predict import output_options, wants_csv, write_csv
from service.usecases.predictions import curves
from service.usecases.predictions.curves import AtAgeRequest, AtLengthRequest, Curves

_POINT_COLUMNS = ("age", "length_cm", "weight_g", "m", "low", "high", "survivorship")


@click.command("m-at-age")
@options_from(AtAgeRequest)
@click.option("--stock-synthesis", is_flag=True, help="Print only the rows for one --estimator.")
@output_options
def m_at_age(
    stock_synthesis: bool, as_csv: bool, output: Path | None, as_json: bool, **options: object
) -> None:
    """Give M and survivorship at each age, from the estimators by size."""
    as_csv = wants_csv(as_csv, output, as_json)
    reply = curves.m_at_age(common.open_context(), validated(AtAgeRequest, given(options)))
    if not stock_synthesis:
        _report(reply, "age", as_csv, output, as_json)
        return
    if as_csv or as_json or len(reply.items) + len(reply.skipped) != 1:
        raise click.UsageError("--stock-synthesis takes one --estimator, and no other format.")
    if reply.skipped:
        raise click.ClickException(reply.skipped[0].reason)
    common.warn(dict.fromkeys(reply.warnings + reply.items[0].warnings))
    if reply.items[0].stock_synthesis is None:
        raise click.ClickException("Stock Synthesis needs an M at every age.")
    common.say(reply.items[0].stock_synthesis)


@click.command("m-at-length")
@options_from(AtLengthRequest)
@output_options
def m_at_length(as_csv: bool, output: Path | None, as_json: bool, **options: object) -> None:
    """Give M at each of a series of lengths, from the estimators by size."""
    as_csv = wants_csv(as_csv, output, as_json)
    reply = curves.m_at_length(common.open_context(), validated(AtLengthRequest, given(options)))
    _report(reply, "length_cm", as_csv, output, as_json)


def _report(reply: Curves, axis: Axis, as_csv: bool, output: Path | None, as_json: bool) -> None:
    if as_csv:
        write_csv(curves.curves_csv(reply, axis), output)
        return
    if as_json:
        common.print_json(reply)
        return
    for curve in reply.items:
        scaled = "" if curve.scale == 1 else f", multiplied by {curve.scale:.4g}"
        mean = "" if curve.mean_m is None else f": M is {curve.mean_m:.4g} over the reference"
        common.say(f"{curve.estimator}{scaled}{mean}")
        rows = ([getattr(point, name) for name in _POINT_COLUMNS] for point in curve.points)
        common.print_table(_POINT_COLUMNS, rows)
        common.warn(text for text in curve.warnings if text not in reply.warnings)
        common.say()
    for skipped in reply.skipped:
        common.say(f"Skipped {skipped.estimator}. {skipped.reason}")
    common.warn(reply.warnings)
