"""`natmort prior`, `m-at-age` and `m-at-length`: M in the forms that an assessment takes."""

import click

from estimators.published.inputs import SPREAD_FIELDS
from service.cli import common
from service.cli.common import Output
from service.cli.names import say_names
from service.cli.options import options_from, request_from
from service.usecases.predictions import curves, priors
from service.usecases.predictions.curves import AtAgeRequest, AtLengthRequest, Curves
from service.usecases.predictions.priors import PriorReply, PriorRequest


@click.command()
@options_from(PriorRequest, hidden=SPREAD_FIELDS)
@common.output_options
def prior(output: Output, **options: object) -> None:
    """Make a lognormal prior for M, with its Stock Synthesis line.

    An input may have a CV (--tmax-cv 0.2) or a range (--tmax-low 25 --tmax-high 40).
    """
    reply = priors.make_prior(common.open_context(), request_from(PriorRequest, options))
    output.show(reply, priors.prior_table, _print_prior)


def _print_prior(reply: PriorReply) -> None:
    say_names(reply.names)
    common.print_table(
        ("estimator", "M", "log SD", "SD from", "weight"),
        ((m.estimator, m.m, m.log_sd, m.accuracy.basis, m.weight) for m in reply.members),
    )
    for pair in reply.correlations:
        common.say(
            f"Correlation of {pair.first} and {pair.second}: {pair.value:.2f} ({pair.basis})"
        )
    common.say()
    common.print_table(
        priors.PRIOR_NUMBERS, [[getattr(reply, name) for name in priors.PRIOR_NUMBERS]]
    )
    common.say("\n#_LO HI INIT PRIOR PR_SD PR_type PHASE, then env, dev and block settings")
    common.say(reply.stock_synthesis)
    common.warn(reply.warnings)


_POINT_COLUMNS = ("age", "length_cm", "weight_g", "m", "low", "high", "survivorship")


@click.command("m-at-age")
@options_from(AtAgeRequest)
@click.option("--stock-synthesis", is_flag=True, help="Print only the rows for one --estimator.")
@common.output_options
def m_at_age(stock_synthesis: bool, output: Output, **options: object) -> None:
    """Give M and survivorship at each age, from the estimators by size."""
    reply = curves.m_at_age(common.open_context(), request_from(AtAgeRequest, options))
    if not stock_synthesis:
        output.show(reply, curves.at_age_table, _print_curves)
        return
    if output.as_csv or output.as_json or len(reply.items) + len(reply.skipped) != 1:
        raise click.UsageError("--stock-synthesis takes one --estimator, and no other format.")
    if reply.skipped:
        raise click.ClickException(reply.skipped[0].reason)
    common.warn(dict.fromkeys(reply.warnings + reply.items[0].warnings))
    if reply.items[0].stock_synthesis is None:
        raise click.ClickException("Stock Synthesis needs an M at every age.")
    common.say(reply.items[0].stock_synthesis)


@click.command("m-at-length")
@options_from(AtLengthRequest)
@common.output_options
def m_at_length(output: Output, **options: object) -> None:
    """Give M at each of a series of lengths, from the estimators by size."""
    reply = curves.m_at_length(common.open_context(), request_from(AtLengthRequest, options))
    output.show(reply, curves.at_length_table, _print_curves)


def _print_curves(reply: Curves) -> None:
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
