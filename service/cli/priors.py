"""`natmort prior`."""

from pathlib import Path

import click

from db.validation import validated
from estimators.published.inputs import SPREAD_FIELDS
from service.cli import common
from service.cli.options import given, options_from
from service.cli.predict import output_options, wants_csv, write_csv
from service.usecases.predictions import priors
from service.usecases.predictions.priors import PriorReply, PriorRequest

_SUMMARIES = ("median", "mean", "log_mean", "log_sd", "cv", "low", "high")


@click.command()
@options_from(PriorRequest, hidden=SPREAD_FIELDS)
@output_options
def prior(as_csv: bool, output: Path | None, as_json: bool, **options: object) -> None:
    """Make a lognormal prior for M, with its Stock Synthesis line.

    An input may have a CV (--tmax-cv 0.2) or a range (--tmax-low 25 --tmax-high 40).
    """
    request = validated(PriorRequest, given(options))
    if wants_csv(as_csv, output, as_json):
        write_csv(priors.prior_csv(common.open_context(), request), output)
    elif as_json:
        common.print_json(priors.make_prior(common.open_context(), request))
    else:
        _print_prior(priors.make_prior(common.open_context(), request))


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
