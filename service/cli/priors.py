"""`natmort prior`."""

import click

from estimators.published.inputs import SPREAD_FIELDS
from service.cli import common
from service.cli.common import Output
from service.cli.options import options_from, request_from
from service.usecases.predictions import priors
from service.usecases.predictions.priors import PriorReply, PriorRequest

_SUMMARIES = ("median", "mean", "log_mean", "log_sd", "cv", "low", "high")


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
    common.print_table(
        ("estimator", "M", "log SD", "SD from", "weight"),
        ((m.estimator, m.m, m.log_sd, m.accuracy.basis, m.weight) for m in reply.members),
    )
    for pair in reply.correlations:
        common.say(
            f"Correlation of {pair.first} and {pair.second}: {pair.value:.2f} ({pair.basis})"
        )
    common.say()
    common.print_table(_SUMMARIES, [[getattr(reply, name) for name in _SUMMARIES]])
    common.say("\n#_LO HI INIT PRIOR PR_SD PR_type PHASE, then env, dev and block settings")
    common.say(reply.stock_synthesis)
    common.warn(reply.warnings)
