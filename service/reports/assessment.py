"""Gathering what a report says of a stock, all from one state of the database."""

from dataclasses import dataclass

import sqlalchemy as sa
from pydantic import Field

from db import schema
from db.validation import M, validated
from estimators.model_inputs import LORENZEN
from estimators.warnings import without_repeats
from service.context import Context
from service.usecases.predictions import curves, priors, single
from service.usecases.predictions.curve_requests import AgeOptions, AtAgeRequest, Scaling
from service.usecases.predictions.priors import MOST_POOLED, PriorRequest, PriorSources
from service.usecases.predictions.requests import StockInputs
from service.usecases.releases import ReleaseDetail, get_release

_ABOUT_THE_CURVE = ("curve", "export", "adult_m", "max_age", "mean_from_age", "reference_age")


class ReportRequest(AgeOptions, Scaling, StockInputs):
    name: str | None = Field(None, max_length=200, description="The stock's name, for the title.")
    estimator: list[str] = Field(
        [],
        max_length=MOST_POOLED,
        description="The estimators behind the prior. The default is the recommended one.",
    )
    curve: str = Field(LORENZEN, description="The estimator by size for M at age.")
    scaled: bool | None = Field(None, description="Scale that curve to the prior. The default.")


@dataclass(frozen=True)
class Assessment:
    """`ages` needs a growth curve. `release` is the one that holds the data that were used."""

    request: ReportRequest
    prediction: single.Prediction
    prior: priors.PriorReply
    ages: curves.Curves | None
    release: ReleaseDetail | None

    @property
    def warnings(self) -> list[str]:
        """Every warning behind the numbers, each once."""
        found = [*self.prediction.all_warnings, *self.prior.all_warnings]
        found += self.ages.all_warnings if self.ages else []
        return without_repeats(found)


def assess(context: Context, request: ReportRequest) -> Assessment:
    """Work out a stock's estimates, its prior and its M at age."""
    sources, given = PriorSources.read(context, request), request.model_dump(exclude_defaults=True)
    prior = priors.prior_from(sources, _part(PriorRequest, given))
    prediction = single.prediction_from(
        sources.reference,
        sources.places,
        _part(single.PredictionRequest, given | {"estimator": []}),
    )
    ages = None
    has_growth = all(each.inputs.keys() & {"k", "k_low"} for each in prediction.by_sex)
    if has_growth or given.keys() & _ABOUT_THE_CURVE:
        options = {"estimator": [request.curve], "pool": request.estimator}
        options_on = {name: getattr(request, name) is not False for name in ("mid_year", "scaled")}
        at_age = given | options | options_on
        if request.adult_m or request.scaled is False:  # the curve then owes nothing to the prior
            at_age = {name: at_age[name] for name in at_age if not curves.is_for_the_prior(name)}
        ages = curves.at_age_from(sources, _part(AtAgeRequest, at_age))
        curves.only_curves(ages)
    name = prediction.evidence.release or _release_at(context, prediction.evidence.revision)
    return Assessment(
        request, prediction, prior, ages, get_release(context, name) if name else None
    )


def _part(model: type[M], given: dict[str, object]) -> M:
    return validated(model, {name: given[name] for name in given if name in model.model_fields})


def _release_at(context: Context, revision: int) -> str | None:
    release = schema.release
    query = sa.select(release.c.name).where(release.c.revision_id == revision)
    with context.database.read() as connection:
        return connection.scalars(query.order_by(release.c.created_at)).first()
