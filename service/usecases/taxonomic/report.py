"""What a fit of the taxonomic model reports beyond the other refits."""

from pydantic import Field

from estimators.taxonomic.refit import TaxonomicFit
from estimators.taxonomic.reml import fit_random_intercepts
from service.usecases.schema import Reply


class RandomInterceptsReply(Reply):
    """The plain form, fitted by REML, as R's lmer gives it."""

    coefficients: dict[str, float] = Field(description="The intercept, then a slope by trait.")
    se: dict[str, float]
    sd: dict[str, float | None] = Field(
        description="Of ln M, by rank and between records. Null where the records cannot show it."
    )
    reml_criterion: float


class TaxonomicFitReport(Reply):
    traits: list[str] = Field(description="Those of the equation, and of all that follows.")
    n_records: int = Field(description="How many records have those traits.")
    design_weights: dict[str, float]
    random_intercepts: RandomInterceptsReply


def fit_report(fit: TaxonomicFit) -> TaxonomicFitReport:
    shown = fit.shown
    plain = fit_random_intercepts(fit.pool.training(shown.traits))
    names = ("intercept", *shown.traits)
    return TaxonomicFitReport(
        traits=list(shown.traits),
        n_records=shown.census.n_records,
        design_weights=shown.design_weights,
        random_intercepts=RandomInterceptsReply(
            coefficients=dict(zip(names, plain.model.overall()[0].tolist(), strict=True)),
            se=dict(zip(names, plain.standard_errors.tolist(), strict=True)),
            sd=plain.sd,
            reml_criterion=plain.criterion,
        ),
    )
