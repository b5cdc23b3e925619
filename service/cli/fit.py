"""`natmort fit`, `natmort models` and `natmort saved-fit`."""

from collections.abc import Sequence

import click

from service.cli import common
from service.cli import refit_options as shared
from service.usecases.fits import saved, tables
from service.usecases.fits.models import list_models
from service.usecases.fits.replies import Errors, FitPrediction, FitReply
from service.usecases.fits.report import fit_model
from service.usecases.fits.requests import FitRequest

_TABLES = ("coefficients", "predictions", "records", "curves")


@click.command()
@click.argument("model")
@shared.selecting
@shared.bootstrapping
@shared.validating
@shared.seed
@shared.predict
@click.option("--detail", is_flag=True, help="Add residuals, curves and a methods paragraph.")
@click.option("--save", metavar="NAME", help="Keep the fit under this name, for ever.")
@click.option("--notes", help="A note to keep with the saved fit.")
@click.option("--table", type=click.Choice(_TABLES), help="Which table to print as CSV.")
@shared.output
def fit(
    model: str,
    where: tuple[str, ...],
    save: str | None,
    notes: str | None,
    table: str | None,
    as_csv: bool,
    as_json: bool,
    **options: object,
) -> None:
    """Fit MODEL to the records that pass a filter. `natmort models` lists the models."""
    as_csv = as_csv or table is not None
    shared.check_output(as_json, as_csv)
    if notes and save is None:
        raise click.UsageError("--notes goes with --save.")
    wanted, request = common.parse_filter(where), shared.request_from(FitRequest, options)
    request.detail |= table in ("records", "curves")
    context, kept = common.open_context(), None
    with shared.progress_bars() as progress:
        if save is None:
            reply = fit_model(context, model, wanted, request, progress)
        else:
            user = common.command_line_user()
            kept = saved.save_fit(
                context, user, save, model, wanted, request, notes or "", progress
            )
            reply = kept.fit.model_copy(update={"predictions": kept.predictions})
    csv = tables.fit_table(reply, table or ("predictions" if request.predict else "coefficients"))
    if not shared.printed_as_data(kept if kept and as_json else reply, csv, as_json, as_csv):
        _print_fit(reply, reply.predictions, reply.level)
        if kept:
            common.say(f"\nSaved as {kept.name}.")


def _print_fit(reply: FitReply, predictions: Sequence[FitPrediction], level: float) -> None:
    common.say(f"{reply.equation}\n\n{reply.model}, fitted by {reply.fitting}.")
    shared.say_selection(reply)
    interval = f"{100 * reply.level:g}% {'BCa ' * (reply.ci_method == 'bca')}"
    headers = {"meaning": "", "estimate": "estimate", "se": "SE", "bootstrap_se": "bootstrap SE"}
    headers |= {"ci_low": f"{interval}low", "ci_high": "high"}
    rows = {name: each.model_dump() for name, each in reply.coefficients.items()}
    filled = [key for key in headers if any(row[key] is not None for row in rows.values())]
    common.say()
    common.print_table(
        ["", *(headers[key] for key in filled)],
        ([name, *(row[key] for key in filled)] for name, row in rows.items()),
    )
    if reply.bootstrap:
        made = reply.bootstrap
        common.say(f"{made.replicates} replicates, {made.failed} failed, seed {reply.seed}.")

    scores: dict[str, Errors] = {"fitted": reply.in_sample}
    if reply.cv:
        scores[f"held out ({reply.cv.folds} folds × {reply.cv.repeats})"] = reply.cv
    measures = ("rmse", "rmse_log", "r2", "mad", "smae", "smad")
    common.say()
    common.print_table(
        ["errors", *measures],
        ([name, *(getattr(score, key) for key in measures)] for name, score in scores.items()),
    )
    _print_taxonomic(reply)
    if reply.methods:
        cited = (f"[{number}] {text}" for number, text in enumerate(reply.citations or (), 1))
        common.say("\n".join(["", reply.methods, "", *cited]))
    _print_predictions(predictions, level)
    common.warn(reply.warnings)


def _print_taxonomic(reply: FitReply) -> None:
    if not (report := reply.taxonomic):
        return
    weights = (f"{name} {weight:.2f}" for name, weight in report.design_weights.items())
    spread = (
        f"{name} {sd:.2f}" for name, sd in report.random_intercepts.sd.items() if sd is not None
    )
    common.say(f"\nWeights of the designs: {', '.join(weights)}.")
    common.say(f"SD of ln M with random intercepts alone: {', '.join(spread)}.")
    if reply.cv and reply.cv.coverage is not None:
        common.say(f"Its 95% intervals cover {reply.cv.coverage:.1%} of the held-out values.")


def _print_predictions(predictions: Sequence[FitPrediction], level: float) -> None:
    if not predictions:
        return
    stocks = [
        ", ".join(f"{name}={common.shown(value)}" for name, value in each.inputs.items())
        for each in predictions
    ]
    pairs = list(zip(stocks, predictions, strict=True))
    common.say()
    common.print_table(
        ["stock", "M", f"{100 * level:g}% low", "high"],
        ([stock, each.m, each.low, each.high] for stock, each in pairs),
    )
    for stock, each in pairs:
        if each.taxonomic:
            common.say(f"For {stock}: {each.taxonomic.summary}")
    common.warn(f"For {stock}: {warning}" for stock, each in pairs for warning in each.warnings)


@click.command()
@shared.output
def models(as_csv: bool, as_json: bool) -> None:
    """List the models that can be refitted."""
    reply = list_models()
    if not shared.printed_as_data(reply, tables.models_table(reply), as_json, as_csv):
        rows = ((item.id, item.formula, item.fitting) for item in reply.items)
        common.print_table(("model", "formula", "fitted by"), rows)
        common.say(f"\nThe terms of custom: {', '.join(reply.terms)}.")


@click.group("saved-fit")
def saved_fit() -> None:
    """Read the fits that were kept with `natmort fit --save NAME`."""


@saved_fit.command("list")
@shared.output
def list_saved(as_csv: bool, as_json: bool) -> None:
    """List the saved fits."""
    reply = saved.list_saved_fits(common.open_context())
    if not shared.printed_as_data(reply, tables.saved_list_table(reply), as_json, as_csv):
        columns = ("name", "equation", "n", "filter", "author", "created_at")
        common.print_table(columns, ([getattr(i, name) for name in columns] for i in reply.items))


@saved_fit.command("show")
@click.argument("name")
@shared.predict
@shared.level
@shared.output
def show_saved(name: str, as_csv: bool, as_json: bool, **options: object) -> None:
    """Show a saved fit, and predict from it."""
    request = shared.request_from(saved.SavedPredictionRequest, options)
    reply = saved.saved_fit(common.open_context(), name, request)
    if not shared.printed_as_data(reply, tables.saved_table(reply), as_json, as_csv):
        common.say(
            f"{reply.name}, saved by {reply.author} on {reply.created_at:%Y-%m-%d}. {reply.notes}"
        )
        _print_fit(reply.fit, reply.predictions, reply.level)
