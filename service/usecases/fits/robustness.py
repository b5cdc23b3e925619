"""One model refitted by group, or under several filters, side by side."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

from pydantic import Field

from db.errors import InvalidInputError, TooLargeError
from db.records import queries
from db.records.filters import Filter, Term
from db.vocabulary.fields import FIELDS
from estimators.errors import FitError
from estimators.refit.form_model import SPARE_RECORDS
from estimators.refit.model import Model
from estimators.refit.result import FitResult
from estimators.refit.sample import Progress, no_progress
from estimators.refit.warnings import about_fit, about_uncertainty
from estimators.warnings import CodedWarning
from service.context import Context
from service.usecases.fits import pipeline
from service.usecases.fits.replies import CoefficientReply, Selected
from service.usecases.fits.requests import Bootstrapping
from service.usecases.schema import Reply, WithWarnings
from service.usecases.selection import Selection

MOST_FITS = 300
CRITERIA = tuple(name for name in FIELDS if name.startswith("criterion_"))
Grouping = Literal[
    "class",
    "order",
    "family",
    "habitat",
    "realm",
    "method",
    "compilation",
    "quality",
    "sex",
    "life_stage",
    "exploitation",
    "criteria",
]


class RobustnessRequest(Bootstrapping):
    by: Grouping | None = Field(
        None, description="Refit for each value of this field, or for each quality criterion."
    )
    variant: list[str] = Field(
        [],
        max_length=MOST_FITS,
        description="A further filter to refit under, as a query string: `tmax__gte=3&sex=male`.",
    )


class Refit(WithWarnings):
    label: str
    n: int
    n_species: int
    equation: str
    coefficients: dict[str, CoefficientReply]
    rmse_log: float | None = Field(description="The scatter of ln M about this fit.")
    data_hash: str
    url: str | None = Field(description="The full report, where one filter can express this fit.")


class NotFitted(Reply):
    label: str
    reason: str


class Robustness(Selected):
    model: str
    formula: str
    by: Grouping | None
    level: float
    seed: int
    items: list[Refit] = Field(description="The first is the fit to the whole selection.")
    skipped: list[NotFitted]


def check_robustness(
    context: Context,
    model_id: str,
    wanted: Filter,
    request: RobustnessRequest,
    progress: Progress = no_progress,
) -> Robustness:
    """Refit one model by group or under several filters, with its coefficients side by side."""
    model = pipeline.model_at_path(model_id, request.model_options())
    if not request.by and not request.variant:
        raise InvalidInputError("Give `by`, such as by=family, or one or more `variant`s.", "by")
    if not all(request.variant):
        raise InvalidInputError("A variant is empty. Write it as tmax__gte=3.", "variant")
    whole = pipeline.select_for(context, wanted, request, [model])
    base = wanted.pinned(whole.revision)
    variants, skipped = _groups(context, base, request.by)
    variants += [(text, _narrowed(base, Filter.from_query(text))) for text in request.variant]
    if len(variants) > MOST_FITS:
        message = f"That is {len(variants)} fits, past the limit of {MOST_FITS}. Narrow the filter."
        raise TooLargeError(message, "by")

    with pipeline.explained(whole, model.needs):
        items = [_refit(context, "all", model, base, whole, request)]
    fitted_records = len(whole.frame)
    for done, (label, narrower) in enumerate(variants, 1):
        selection = pipeline.select_for(context, narrower, request, [model])
        fitted_records += len(selection.frame)
        refits = max(request.bootstrap, 100)  # influence alone costs about that many
        context.limits.check("resampled_records", refits * fitted_records, "bootstrap")
        try:
            items.append(_refit(context, label, model, narrower, selection, request))
        except FitError as error:
            reason = " ".join([str(error), *selection.warnings])
            skipped.append(NotFitted(label=label, reason=reason))
        progress("Refits", done, len(variants))

    if request.by != "criteria":
        # The largest groups first, then the variants as they were given.
        items[1:] = sorted(items[1:], key=lambda row: 0 if row.label in request.variant else -row.n)
    warnings = list(items[0].warnings)
    if request.by == "criteria":
        text = (
            "A record meets a criterion only if its verdict is pass or not_applicable. Records "
            "with no verdict on a criterion are left out of that row."
        )
        warnings.append(CodedWarning("left_out", text))
    return Robustness(
        **pipeline.selected_fields(whole, warnings),
        model=model.id,
        formula=model.formula,
        by=request.by,
        level=request.level,
        seed=request.seed,
        items=items,
        skipped=skipped,
    )


def _narrowed(base: Filter, variant: Filter) -> Filter:
    """A variant that names a release is read as of that release."""
    both = base.narrowed(variant)
    if variant.release or variant.revision is not None:
        return replace(both, release=variant.release, revision=variant.revision)
    return both


def _quality_variants(base: Filter) -> Iterator[tuple[str, Filter]]:
    yield "accepted", base.narrowed(Filter((Term("quality", "", ("accepted",)),)))
    for name in CRITERIA:
        met = Term(name, "", ("pass", "not_applicable"))
        yield f"meets {name.replace('_', ' ')}", base.narrowed(Filter((met,)))


def _groups(
    context: Context, base: Filter, by: Grouping | None
) -> tuple[list[tuple[str, Filter]], list[NotFitted]]:
    """The filter of each group, and the groups too small for any model."""
    if by is None or by == "criteria":
        return list(_quality_variants(base)) if by else [], []
    with context.reading_for(base) as snapshot:
        counts = queries.counts_by(snapshot, Filter(base.expanded(snapshot).terms), by)
    # A group's one value replaces any list of values that the filter has for that field.
    others = tuple(term for term in base.terms if term.key != by)
    groups, small = [], []
    for value, count in sorted(counts, key=lambda pair: pair[0] or ""):
        label = value or "unknown"
        term = Term(by, "isnull", (True,)) if value is None else Term(by, "", (value,))
        if count > SPARE_RECORDS:
            groups.append((label, replace(base, terms=(*others, term))))
        else:
            small.append(NotFitted(label=label, reason=f"Too few records: it has {count}."))
    return groups, small


def _refit(
    context: Context,
    label: str,
    model: Model,
    wanted: Filter,
    selection: Selection,
    request: RobustnessRequest,
) -> Refit:
    result = FitResult(pipeline.with_background(context, selection, model), selection.frame)
    warnings = [*pipeline.selection_warnings(selection, model.needs, model.pools_species)]
    warnings += about_fit(result)
    try:
        resampled = pipeline.resample(context, result, request, no_progress)
        warnings += about_uncertainty(result.fit, resampled)
        coefficients = result.coefficients(resampled, request.level)
    except FitError as error:  # the estimates stand, but a t interval must not pass for BCa
        warnings.append(CodedWarning("failed_replicates", str(error)))
        coefficients = result.coefficients(None, request.level).assign(ci_low=None, ci_high=None)
    # In a URL a repeated field means "any of", where these terms must both hold.
    is_one_filter = len({term.key for term in wanted.terms}) == len(wanted.terms)
    return Refit(
        label=label,
        n=result.sample.n,
        n_species=result.sample.n_groups,
        equation=result.fit.equation,
        coefficients=pipeline.coefficient_replies(coefficients),
        rmse_log=result.in_sample_errors()["rmse_log"],
        data_hash=selection.data_hash,
        url=pipeline.fit_url(model, wanted, request) if is_one_filter else None,
        warnings=warnings,
    )
