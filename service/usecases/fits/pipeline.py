"""The steps that every use case here shares: select, fit, resample and cite."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any
from urllib.parse import urlencode

from scipy.special import stdtrit

from db.errors import NotFoundError
from db.records.filters import Filter
from estimators.errors import FitError, InputError
from estimators.refit.bootstrap import Bootstrap, bootstrap
from estimators.refit.catalogue import find_model
from estimators.refit.cross_validation import assign_folds, cross_validate
from estimators.refit.influence import Influence, influence
from estimators.refit.metrics import errors, finite
from estimators.refit.model import Fit, Model, Options
from estimators.refit.sample import Progress, Sample
from estimators.taxonomic.refit import TaxonomicRefit
from service.context import Context
from service.usecases.fits.replies import CoefficientReply, Errors, HeldOutErrors
from service.usecases.fits.requests import Bootstrapping, Selecting, Validating
from service.usecases.fits.warnings import then_advice
from service.usecases.selection import Selection, select_for_fit
from service.usecases.taxonomic.sources import background_of


@dataclass(frozen=True)
class Fitted:
    selection: Selection
    sample: Sample
    fit: Fit

    @cached_property
    def influence(self) -> Influence:
        return influence(self.fit, self.sample)


def model_at_path(model_id: str, options: Options) -> Model:
    """A model that is named in a URL's path is a resource: an unknown one is not found."""
    try:
        model = find_model(model_id)
    except InputError as error:
        raise NotFoundError(str(error), "model") from None
    return model.with_options(options)


def select_for(
    context: Context, wanted: Filter, request: Selecting, models: Sequence[Model]
) -> Selection:
    """The records that all of the models can use."""
    needs = dict.fromkeys(field for model in models for field in model.needs)
    positive = dict.fromkeys(field for model in models for field in model.positive)
    return select_for_fit(context, wanted, list(needs), request.include, list(positive))


@contextmanager
def explained(selection: Selection, needs: Sequence[str]) -> Iterator[None]:
    """Add to a refusal what was left out, which is usually its real cause."""
    try:
        yield
    except FitError as error:
        notes = [f"Left out: {left_out_text(selection)}."] if selection.left_out else []
        notes += [*selection.warnings, *then_advice(selection, needs)]
        raise FitError(" ".join([str(error), *notes]), error.field) from None


def left_out_text(selection: Selection) -> str:
    return "; ".join(f"{each.count} ({each.reason})" for each in selection.left_out)


def fit_to(context: Context, selection: Selection, model: Model) -> Fitted:
    if isinstance(model, TaxonomicRefit):
        model = replace(model, background=background_of(context, selection.revision))
    sample = model.sample(selection.frame)
    return Fitted(selection, sample, model.fit(sample))


def select_and_fit(context: Context, wanted: Filter, request: Selecting, model: Model) -> Fitted:
    selection = select_for(context, wanted, request, [model])
    with explained(selection, model.needs):
        return fit_to(context, selection, model)


def selected_fields(selection: Selection, wanted: Filter, warnings: list[str]) -> dict[str, Any]:
    """The fields of `Selected`."""
    return {
        "n": len(selection.frame),
        "n_species": selection.frame["group"].nunique(),
        "description": selection.description,
        "filter": wanted.query(),
        "release": selection.release,
        "revision": selection.revision,
        "data_hash": selection.data_hash,
        "left_out": selection.left_out,
        "warnings": [*selection.warnings, *warnings],
    }


def pinned(wanted: Filter, selection: Selection) -> Filter:
    """The filter, held to the state of the database that the selection was read from."""
    return wanted if wanted.release else replace(wanted, revision=selection.revision)


def fit_url(model: Model, wanted: Filter, request: Selecting) -> str:
    given = request.model_dump(exclude_defaults=True)
    asked = {*Bootstrapping.model_fields, *Validating.model_fields}
    options = urlencode({name: given[name] for name in given if name in asked}, doseq=True)
    return f"/api/v1/fits/{model.id}?" + "&".join(filter(None, [wanted.query(), options]))


def resample(
    context: Context, fitted: Fitted, request: Bootstrapping, progress: Progress
) -> Bootstrap | None:
    if not request.bootstrap:
        return None
    context.limits.check("resampled_records", request.bootstrap * fitted.sample.n, "bootstrap")
    return bootstrap(
        fitted.fit, fitted.sample, request.bootstrap, request.seed, request.level, progress
    )


def coefficient_replies(
    fitted: Fitted, resampled: Bootstrap | None, level: float
) -> dict[str, CoefficientReply]:
    coefficients = fitted.fit.coefficients
    t = float(stdtrit(fitted.sample.n - len(coefficients), (1 + level) / 2))
    replies = {}
    for j, each in enumerate(coefficients):
        se = low = high = None
        if resampled:
            se, low, high = (finite(of[j]) for of in (resampled.se, resampled.low, resampled.high))
        elif each.se is not None and fitted.fit.scale == "log":
            low, high = each.estimate - t * each.se, each.estimate + t * each.se
        replies[each.name] = CoefficientReply(
            meaning=each.meaning,
            estimate=each.estimate,
            se=each.se,
            bootstrap_se=se,
            ci_low=low,
            ci_high=high,
        )
    return replies


def in_sample_errors(fitted: Fitted) -> Errors:
    return Errors(**asdict(errors(fitted.sample.m, fitted.fit.predict(fitted.sample.columns).m)))


def refits_in_validation(request: Validating, species: int) -> int:
    if isinstance(request.cv, int) and request.cv < species:
        return request.cv * request.repeats
    return 0 if request.cv == "none" else species


def held_out_errors(fitted: Fitted, request: Validating, progress: Progress) -> HeldOutErrors:
    count = request.cv if isinstance(request.cv, int) else None
    folds = assign_folds(fitted.sample, count, request.repeats, request.seed)
    folds = folds[: fitted.fit.model.most_repeats]
    found = cross_validate(fitted.fit, fitted.sample, folds, progress)
    return HeldOutErrors(
        **asdict(found.errors),
        folds=found.folds,
        repeats=found.repeats,
        rmse_sd=found.rmse_sd,
        coverage=fitted.fit.held_out_coverage(fitted.sample, folds),
    )
