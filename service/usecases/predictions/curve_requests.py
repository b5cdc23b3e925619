"""What a user can ask of M at age and at length."""

import re
from typing import Annotated

from pydantic import Field, field_validator

from estimators.at_age import OLDEST_AGE
from estimators.model_inputs import Format
from estimators.published.estimator import LARGEST_M, SMALLEST_M
from service.usecases.predictions.priors import MOST_POOLED, PriorOptions
from service.usecases.predictions.requests import AdultMBySex, LifeHistory

Age = Annotated[int, Field(ge=0, le=OLDEST_AGE)]
Length = Annotated[float, Field(ge=0.001, lt=1e5)]

DEFAULT_LENGTHS = 20
_YEARS = re.compile(r"([0-9]{1,4})(?: ?[-–:] ?([0-9]{1,4}))?")
_MOST_YEARS = 1000


class Scaling(PriorOptions, LifeHistory):
    adult_m: float | None = Field(
        None,
        ge=SMALLEST_M,
        le=LARGEST_M,
        description="Scale each curve to this M at the reference, in place of the prior's median.",
    )
    reference_age: float | None = Field(
        None, ge=0, le=OLDEST_AGE, description="A reference: one age."
    )
    reference_length_cm: Length | None = Field(None, description="A reference: one length.")
    mean_from_age: Age | None = Field(None, description="A reference: the mean from this age.")
    mean_to_age: Age | None = Field(None, description="The last age of that mean.")


class CurveRequest(Scaling):
    estimator: list[str] = Field(
        [], max_length=200, description="Estimators by size. The default is all."
    )
    scaled: bool = Field(
        False,
        description="Scale every curve, as length_inverse always is. The default is to the "
        "prior's median, over the adult ages.",
    )
    pool: list[str] = Field(
        [],
        max_length=MOST_POOLED,
        description="The estimators behind that prior. The default is the recommended one.",
    )


class AgeOptions(AdultMBySex):
    max_age: Age | None = Field(
        None, description="The model's last age, or plus group. The default is tmax."
    )
    mid_year: bool | None = Field(
        None,
        description="Take size and M half a year after each age. "
        "The default for length_inverse and for an export.",
    )
    sexes: int = Field(1, ge=1, le=2, description="How many sexes the Stock Synthesis model has.")
    export: Format | None = Field(None, description="Write one curve as this model reads it.")
    years: str | None = Field(None, description="For SAM and ASAP: the years, as in 1990-2025.")
    first_age: Age = Field(1, description="For SAM and ASAP: the model's first age.")

    @field_validator("years")
    @classmethod
    def _a_range_of_years(cls, years: str | None) -> str | None:
        if years is not None:
            year_range(years)
        return years


class AtAgeRequest(AgeOptions, CurveRequest):
    pass


class AtLengthRequest(CurveRequest):
    length_cm: list[Length] = Field(
        [],
        max_length=1000,
        description=f"The lengths. The default is {DEFAULT_LENGTHS} steps up to linf_cm.",
    )


def year_range(text: str) -> tuple[int, int]:
    """Read the first and last year, and raise ValueError if they make no range."""
    if not (found := _YEARS.fullmatch(text)):
        raise ValueError("write the first and the last year, as in 1990-2025")
    first, last = int(found[1]), int(found[2] or found[1])
    if not 0 <= last - first < _MOST_YEARS:
        raise ValueError(f"write both years in full, in order, and at most {_MOST_YEARS:,} apart")
    return first, last
