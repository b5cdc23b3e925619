"""`natmort compare`, `natmort robustness` and `natmort nested-test`."""

from typing import get_args

import click

from service.cli import common
from service.cli import refit_options as shared
from service.usecases.fits import comparisons, tables
from service.usecases.fits.nested import NestedRequest, compare_nested
from service.usecases.fits.replies import CoefficientReply
from service.usecases.fits.robustness import Grouping, RobustnessRequest, check_robustness

_MEASURES = ("rmse_log", "rmse", "r2", "mad", "relative_error", "smae", "smad", "aic")


@click.command()
@shared.selecting
@click.option("--models", multiple=True, help="Rank only these refit models, as A,B.")
@click.option("--estimators", multiple=True, help="Rank only these published estimators, as A,B.")
@click.option("--inputs", multiple=True, help="The fields that every record must have, as A,B.")
@click.option(
    "--rank-by", type=click.Choice(get_args(comparisons.Measure)), help="Default: rmse_log."
)
@shared.validating
@shared.seed
@shared.output
def compare(where: tuple[str, ...], as_csv: bool, as_json: bool, **options: object) -> None:
    """Rank refitted models and published estimators on common records."""
    wanted = common.parse_filter(where)
    request = shared.request_from(comparisons.ComparisonRequest, options)
    with shared.progress_bars() as progress:
        reply = comparisons.compare(common.open_context(), wanted, request, progress)
    if shared.printed_as_data(reply, tables.comparison_table(reply), as_json, as_csv):
        return
    shared.say_selection(reply)
    common.say(f"All have {', '.join(reply.inputs)}. Ranked by {reply.rank_by}.\n")
    rows = (
        [item.rank, item.id, item.kind + "*" * bool(item.trained_on_records)]
        + [getattr(item, name) for name in _MEASURES]
        for item in reply.items
    )
    common.print_table(("rank", "id", "kind", *_MEASURES), rows)
    common.say("\nThe errors of refits are cross-validated.")
    if any(item.trained_on_records for item in reply.items):
        common.say("* Derived from some or all of these same records, so its errors are flattered.")
    if request.models or request.estimators:
        common.warn(f"{each.id} is not ranked. {each.reason}" for each in reply.skipped)
    elif reply.skipped:
        common.say(f"{len(reply.skipped)} others cannot be ranked here; --json says why.")
    common.warn(reply.warnings)


def _with_uncertainty(each: CoefficientReply | None) -> str:
    if each is None:
        return ""
    if each.bootstrap_se is not None and each.ci_low is not None:
        spread = f" ({common.shown(each.ci_low)} to {common.shown(each.ci_high)})"
    else:
        spread = "" if each.se is None else f" (SE {each.se:.3g})"
    return common.shown(each.estimate) + spread


@click.command()
@click.argument("model")
@shared.selecting
@click.option("--by", type=click.Choice(get_args(Grouping)), help="Refit for each of these.")
@click.option(
    "--variant",
    multiple=True,
    metavar="FILTER",
    help='A further filter to refit under, such as "tmax__gte=3&sex=male". Repeatable.',
)
@shared.bootstrapping
@shared.seed
@shared.output
def robustness(
    model: str, where: tuple[str, ...], as_csv: bool, as_json: bool, **options: object
) -> None:
    """Refit MODEL by group or under several filters, and show the coefficients side by side."""
    wanted, request = common.parse_filter(where), shared.request_from(RobustnessRequest, options)
    with shared.progress_bars() as progress:
        reply = check_robustness(common.open_context(), model, wanted, request, progress)
    if shared.printed_as_data(reply, tables.robustness_table(reply), as_json, as_csv):
        return
    common.say(reply.formula)
    shared.say_selection(reply)
    common.say()
    # Matched by meaning, since a taxon's letter can differ from one group to the next.
    by_meaning = [{c.meaning: c for c in item.coefficients.values()} for item in reply.items]
    meanings = list(dict.fromkeys(meaning for found in by_meaning for meaning in found))
    rows = (
        [item.label, item.n, item.n_species]
        + [_with_uncertainty(found.get(meaning)) for meaning in meanings]
        + [item.rmse_log]
        for item, found in zip(reply.items, by_meaning, strict=True)
    )
    common.print_table(("", "n", "species", *meanings, "rmse_log"), rows)
    if reply.skipped:
        labels = ", ".join(each.label for each in reply.skipped)
        common.say(f"\nNot fitted (--json says why): {labels}.")
    common.warn(reply.warnings)
    for item in reply.items[1:]:
        common.warn(f"{item.label}: {text}" for text in item.warnings if text not in reply.warnings)


@click.command("nested-test")
@click.argument("simpler")
@click.argument("fuller")
@shared.selecting
@click.option("--simpler-terms", multiple=True, help="The terms of a simpler custom model.")
@shared.output
def nested_test(where: tuple[str, ...], as_csv: bool, as_json: bool, **options: object) -> None:
    """Test whether FULLER fits better than SIMPLER, which is a special case of it."""
    wanted, request = common.parse_filter(where), shared.request_from(NestedRequest, options)
    reply = compare_nested(common.open_context(), wanted, request)
    if shared.printed_as_data(reply, tables.nested_table(reply), as_json, as_csv):
        return
    shared.say_selection(reply)
    common.say()
    rows = ((each.model, each.equation, each.aic) for each in (reply.simpler, reply.fuller))
    common.print_table(("model", "equation", "AIC"), rows)
    common.say(f"\nχ² = {reply.chi_squared:.3g} on {reply.df} df, p = {reply.p_value:.2g}")
    common.say(f"F = {reply.f:.3g}, p = {reply.f_p_value:.2g}")
    common.warn(reply.warnings)
