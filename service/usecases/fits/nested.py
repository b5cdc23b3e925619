"""Testing whether a fuller model fits better than one that is a special case of it."""

from dataclasses import asdict

from pydantic import Field

from db.errors import InvalidInputError
from db.records.filters import Filter
from estimators.refit.catalogue import find_model
from estimators.refit.likelihood import aic, nested_test
from estimators.refit.sample import Sample
from estimators.warnings import CodedWarning
from service.context import Context
from service.usecases.fits import pipeline
from service.usecases.fits.replies import Selected
from service.usecases.fits.requests import Names, Selecting
from service.usecases.schema import Reply


class NestedRequest(Selecting):
    """The model options belong to the fuller model."""

    simpler: str = Field(description="The id of the simpler model.")
    fuller: str = Field(description="The id of the model that has it as a special case.")
    simpler_terms: Names = Field([], description="The terms of a simpler `custom` model.")


class TestedModel(Reply):
    model: str
    equation: str
    aic: float | None


class NestedReply(Selected):
    simpler: TestedModel
    fuller: TestedModel
    chi_squared: float = Field(description="Twice the gain in log-likelihood.")
    df: int
    p_value: float
    f: float
    f_p_value: float = Field(description="From the F test, which is safer with few records.")


def compare_nested(context: Context, wanted: Filter, request: NestedRequest) -> NestedReply:
    """Test a model against a special case of it, by their likelihood ratio."""
    if request.simpler_terms and request.simpler != "custom":
        raise InvalidInputError("simpler_terms needs simpler=custom.", "simpler_terms")
    own_terms = {"terms": tuple(request.simpler_terms)} if request.simpler_terms else {}
    simpler = find_model(request.simpler, own_terms, "simpler")
    fuller = find_model(request.fuller, request.model_options(), "fuller")
    selection = pipeline.select_for(context, wanted, request, [simpler, fuller])
    needs = (*simpler.needs, *fuller.needs)
    sample = Sample.of(selection.frame, (*needs, *simpler.optional, *fuller.optional))
    with pipeline.explained(selection, needs):
        fits = simpler.fit(sample), fuller.fit(sample)
    test = nested_test(*fits, sample)
    small, large = (
        TestedModel(model=fit.model.id, equation=fit.equation, aic=aic(fit, sample)) for fit in fits
    )
    warnings = [*pipeline.selection_warnings(selection, needs), *fits[1].cautions()]
    if fits[1].scale == "raw":
        text = (
            "The test assumes equal scatter at every M, which is far from so on the raw scale. "
            "Trust the test of the log-linear forms more."
        )
        warnings.append(CodedWarning("raw_scale", text))
    return NestedReply(
        **pipeline.selected_fields(selection, warnings),
        **asdict(test),
        simpler=small,
        fuller=large,
    )
