"""Fitting one model to a selection, and predicting from that fit."""

from db.records.filters import Filter
from estimators.errors import FitError
from estimators.published import ESTIMATORS
from estimators.refit.catalogue import find_model
from estimators.refit.likelihood import aic
from estimators.refit.model import Model
from estimators.refit.sample import Progress, no_progress
from estimators.taxonomic.refit import TaxonomicFit
from service.context import VERSION, Context
from service.usecases.fits import diagnostics, methods_text, pipeline
from service.usecases.fits import warnings as fit_warnings
from service.usecases.fits.pipeline import Fitted
from service.usecases.fits.replies import BootstrapReply, FitReply, Published
from service.usecases.fits.requests import FitBody, FitRequest
from service.usecases.fits.stocks import check_stocks, predict_stocks
from service.usecases.taxonomic.report import fit_report


def fit_model(
    context: Context,
    model_id: str,
    wanted: Filter,
    request: FitRequest,
    progress: Progress = no_progress,
) -> FitReply:
    model = pipeline.model_at_path(model_id, request.model_options())
    return fit_and_report(context, model, wanted, request, progress)[1]


def fit_from_body(context: Context, body: FitBody) -> FitReply:
    model = find_model(body.model, body.model_options())
    return fit_and_report(context, model, Filter.from_mapping(body.filter), body)[1]


def fit_and_report(
    context: Context,
    model: Model,
    wanted: Filter,
    request: FitRequest,
    progress: Progress = no_progress,
) -> tuple[Fitted, FitReply]:
    context.limits.check("rows", len(request.predict), "predict")
    check_stocks(model, request.predict)
    fitted = pipeline.select_and_fit(context, wanted, request, model)
    fit, sample, selection = fitted.fit, fitted.sample, fitted.selection
    refits = pipeline.refits_in_validation(request, sample.n_groups)
    context.limits.check("resampled_records", refits * sample.n, "cv")

    resampled = pipeline.resample(context, fitted, request, progress)
    influential = diagnostics.influential_records(fitted)
    warnings = [
        *fit_warnings.about_records(selection, model.needs, model.pools_species),
        *fit.cautions(),
        *fit_warnings.about_influence(fit, influential),
        *fit_warnings.about_uncertainty(fit, resampled),
    ]
    try:
        cv = pipeline.held_out_errors(fitted, request, progress) if refits else None
    except FitError as error:  # the fit itself stands
        cv = None
        warnings.append(str(error))

    coefficients = pipeline.coefficient_replies(fitted, resampled, request.level)
    has_intervals = any(each.ci_low is not None for each in coefficients.values())
    reply = FitReply(
        **pipeline.selected_fields(selection, wanted, warnings),
        model=model.id,
        name=model.name,
        options={name: list(values) for name, values in model.options.items()},
        formula=fit.model.formula,
        equation=fit.equation,
        fitting=model.fitting,
        scale=fit.scale,
        coefficients=coefficients,
        se_method=fit.se_method,
        ci_method="bca" if resampled else "t" if has_intervals else None,
        level=request.level,
        seed=request.seed,
        bootstrap=BootstrapReply(replicates=resampled.replicates, failed=resampled.failed)
        if resampled
        else None,
        in_sample=pipeline.in_sample_errors(fitted),
        cv=cv,
        aic=aic(fit, sample),
        ranges={name: list(limits) for name, limits in fit.ranges.items()},
        influential=influential,
        published=_published(model),
        predictions=predict_stocks(fit, request.predict, request.level),
        taxonomic=fit_report(fit) if isinstance(fit, TaxonomicFit) else None,
        software_version=VERSION,
        url=pipeline.fit_url(model, pipeline.pinned(wanted, selection), request),
    )
    if request.detail:
        reply.records = diagnostics.fitted_records(fitted)
        reply.curves = diagnostics.curves(fitted, request.level)
        reply.methods = methods_text.methods_paragraph(reply, fitted)
        reply.citations = methods_text.citations(fitted)
        reply.snippets = methods_text.snippets(reply.url)
    return fitted, reply


def _published(model: Model) -> Published | None:
    if model.published is None:
        return None
    estimator = ESTIMATORS[model.published]
    return Published(id=estimator.id, formula=estimator.formula, citation=estimator.citation)
