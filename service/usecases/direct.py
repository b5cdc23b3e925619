"""Direct estimates from a stock's own data, given as JSON arrays or as a sheet."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from db.errors import Fault, InvalidInputError, refuse_if_any
from db.spreadsheets import Column, ReadOptions, Table, standard_columns
from db.spreadsheets.table import UNREADABLE
from db.validation import Request, validated
from estimators import direct
from estimators.direct.catch_curve import MIN_COUNT
from estimators.direct.result import Observation
from service.context import Context
from service.usecases.predictions.sheet import read_sheet
from service.usecases.schema import Upload, WithWarnings

# Strict, so that true is not read as 1. R's jsonlite sends a vector of one as a bare number.
Numbers = Annotated[
    list[Annotated[float, Field(strict=True)]],
    BeforeValidator(lambda value: [value] if isinstance(value, int | float) else value),
]


class ChapmanRobsonRequest(Request):
    age: Numbers = Field(description="Whole years: one for each fish, or for each count.")
    count: Numbers | None = Field(None, description="The number of fish aged at each age.")
    full_age: int | None = Field(
        None, description="The first fully selected age. The default is the age after the peak."
    )


class RegressionRequest(ChapmanRobsonRequest):
    min_count: float = Field(
        MIN_COUNT, ge=0, description="Stop at the age where fewer fish are expected (default 5)."
    )


class BevertonHoltRequest(Request):
    length_cm: Numbers = Field(description="One for each fish, or the midpoints of length classes.")
    count: Numbers | None = Field(None, description="The number of fish measured at each length.")
    linf_cm: float = Field(description="Asymptotic length (cm).")
    k: float = Field(description="Von Bertalanffy K (per year).")
    lc_cm: float = Field(description="The smallest fully selected length; a class's lower edge.")


class EffortRequest(Request):
    effort: Numbers = Field(description="Fishing effort in each period, in any unit.")
    z: Numbers = Field(description="Total mortality in each period (per year).")


class AbundanceRequest(Request):
    abundance: Numbers = Field(description="The number of fish at each year's survey.")
    survivors: Numbers = Field(description="The same fish a year later, without recruits.")
    catch: Numbers = Field(description="The number of them caught in between.")
    years_after_catch: float = Field(
        description="The time from the middle of the fishery to the next survey, from 0 to 1."
    )
    survey_cv: float | None = Field(None, description="The CV of each survey, as a fraction.")


class DirectReply(WithWarnings):
    method: str
    quantity: Literal["M", "Z"]
    estimate: float = Field(description="Per year.")
    se: float | None
    low: float | None = Field(description="The lower end of the 95% confidence interval.")
    high: float | None
    annual_mortality: float
    n: float = Field(description="The fish, ages, periods or years used.")
    details: dict[str, float]
    points: list[Observation] = Field(description="The data and the fit, for a plot.")
    notes: list[str] = Field(description="How the sheet was read.")


@dataclass(frozen=True)
class Method:
    """`columns` are the fields of `request` that a sheet supplies."""

    summary: str
    request: type[Request]
    compute: Callable[..., direct.DirectEstimate]
    columns: tuple[Column, ...]


_COUNT = Column("count", spellings=("n", "number", "numbers", "frequency", "freq", "catch"))
_AGES = (*standard_columns("age", required=["age"]), _COUNT)

METHODS = {
    "chapman_robson": Method(
        "Z from a catch curve, by Chapman & Robson's estimator.",
        ChapmanRobsonRequest,
        direct.chapman_robson,
        _AGES,
    ),
    "regression": Method(
        "Z from a catch curve, by regression of ln(count) on age.",
        RegressionRequest,
        direct.regression_catch_curve,
        _AGES,
    ),
    "beverton_holt": Method(
        "Z from mean length, by Beverton & Holt's equation.",
        BevertonHoltRequest,
        direct.beverton_holt,
        (*standard_columns("length_cm", required=["length_cm"]), _COUNT),
    ),
    "z_against_effort": Method(
        "M as the intercept of Z against fishing effort.",
        EffortRequest,
        direct.z_against_effort,
        (
            Column("effort", spellings=("fishing effort",), required=True),
            Column("z", dimension="rate", spellings=("total mortality",), required=True),
        ),
    ),
    "abundance_ratio": Method(
        "M from surveys a year apart and the catch between, by Somerton's method.",
        AbundanceRequest,
        direct.abundance_ratio,
        tuple(Column(name, required=True) for name in ("abundance", "survivors", "catch")),
    ),
}


def estimate(context: Context, method: str, request: Request) -> DirectReply:
    """Estimate Z or M by one of the `METHODS`, from a stock's own data."""
    for column in METHODS[method].columns:
        context.limits.check("rows", len(getattr(request, column.name) or ()), column.name)
    return DirectReply(**vars(METHODS[method].compute(**dict(request))), notes=[])


def estimate_from_sheet(
    context: Context, method: str, file: Upload, options: ReadOptions, settings: dict[str, Any]
) -> DirectReply:
    """Estimate from a sheet, with the method's other fields in `settings`. No row may be bad."""
    columns = METHODS[method].columns
    table = read_sheet(file.data, columns, options, context.limits.for_tables)
    table.raise_faults()
    rows = [row for row in table.rows if row.values]
    refuse_if_any(
        [
            Fault("the cell is blank", header, row.number)
            for row in rows
            for name, header in table.fields.items()
            if name not in row.values
        ],
        UNREADABLE,
    )
    data = {name: [row.values[name].number for row in rows] for name in table.fields}
    notes = list(table.notes)
    if _COUNT in columns and "count" not in data:
        _refuse_if_tallied(table, data)
        notes.append("There is no count column, so each row is one fish.")
    if blank := len(table.rows) - len(rows):
        notes.append(f"Rows left out for want of any value: {blank}.")
    reply = estimate(context, method, validated(METHODS[method].request, data | settings))
    return reply.model_copy(update={"notes": notes})


def _refuse_if_tallied(table: Table, data: dict[str, list[float | None]]) -> None:
    """Distinct values in order, beside another column, are classes and their counts."""
    (values,) = ([value or 0.0 for value in column] for column in data.values())
    others = [header for header in table.headers if header not in table.fields.values()]
    ordered = sorted(set(values))
    if others and values in (ordered, ordered[::-1]):
        raise InvalidInputError(
            "The rows look like classes, but no column gives their counts. Name it count, or map "
            f"it, as in '{others[0]}=count'. If each row is one fish, remove the other columns.",
            "count",
        )
