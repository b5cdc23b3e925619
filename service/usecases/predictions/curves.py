"""M at age and at length, from each estimator by size."""

import math
from dataclasses import asdict
from typing import Annotated, Any

from pydantic import Field

from db.errors import InvalidInputError
from estimators.at_age import Curve, GrowthPath, Point, Reference, age_range
from estimators.predictor import NO_INPUT, Predictor
from estimators.published import Estimator
from estimators.published.estimator import LARGEST_M, SMALLEST_M
from estimators.published.prediction import Stock
from estimators.published.results import Derived, Skipped
from estimators.stock_synthesis import m_at_age_rows
from estimators.warnings import CodedWarning
from service.context import Context
from service.usecases.predictions.requests import LifeHistory, choose_estimators, listed_names
from service.usecases.reference_data import reference_for
from service.usecases.schema import AsOf, Download, WithWarnings, csv_download

Age = Annotated[int, Field(ge=0, le=999)]
Length = Annotated[float, Field(ge=0.001, lt=1e5)]

_DEFAULT_LENGTHS = 20
POINT_COLUMNS = (
    *("estimator", "age", "length_cm", "weight_g", "m", "low", "high", "survivorship"),
    *("scale", "warnings"),
)


class CurveRequest(AsOf, LifeHistory):
    estimator: list[str] = Field(
        [], max_length=200, description="Estimators by size. The default is all."
    )
    adult_m: float | None = Field(
        None,
        ge=SMALLEST_M,
        le=LARGEST_M,
        description="Scale each curve to this M at the reference.",
    )
    reference_age: float | None = Field(None, ge=0, le=999, description="A reference: one age.")
    reference_length_cm: Length | None = Field(None, description="A reference: one length.")
    mean_from_age: Age | None = Field(None, description="A reference: the mean from this age.")
    mean_to_age: Age | None = Field(None, description="The last age of that mean.")


class AtAgeRequest(CurveRequest):
    max_age: Age | None = Field(None, description="The plus group. The default is tmax.")
    mid_year: bool = Field(False, description="Take size and M half a year after each age.")
    sexes: int = Field(1, ge=1, le=2, description="How many Stock Synthesis rows to write.")


class AtLengthRequest(CurveRequest):
    length_cm: list[Length] = Field(
        [],
        max_length=1000,
        description=f"The lengths. The default is {_DEFAULT_LENGTHS} steps up to linf_cm.",
    )


class CurveReply(WithWarnings):
    estimator: str
    scale: float = Field(description="What the formula was multiplied by.")
    mean_m: float | None = Field(description="The mean M over the reference, after scaling.")
    points: list[Point]
    stock_synthesis: str | None = Field(description="By age only, and if every age has an M.")


class Curves(WithWarnings):
    items: list[CurveReply]
    skipped: list[Skipped]
    derived: list[Derived]


def m_at_age(context: Context, request: AtAgeRequest) -> Curves:
    """Give M and survivorship at each age, with Stock Synthesis rows."""
    predictor, stock, warnings = _stock(context, vars(request))
    for name in ("k", "linf_cm"):
        if name not in stock.values and not (name == "linf_cm" and "winf_g" in stock.values):
            raise InvalidInputError(f"M at age needs {name}, for the growth curve.", name)
    if "t0" not in stock.values:
        stock = Stock({**stock.values, "t0": 0.0}, stock.taxonomy)
        text = "t0 was not given and is taken as 0. M at young ages depends on it."
        warnings.append(CodedWarning("default_used", text))
    if stock.values["t0"] >= 0 and not request.mid_year:
        text = "With t0 at or above 0, fish have no length at age 0. Try mid_year."
        warnings.append(CodedWarning("no_estimate", text))
    ages = age_range(0, _plus_group(request, stock), "max_age")
    path = GrowthPath(stock, "age", ages, request.mid_year)
    return _curves(request, path, predictor, warnings, request.sexes)


def m_at_length(context: Context, request: AtLengthRequest) -> Curves:
    """Give M at each of a series of lengths."""
    predictor, stock, warnings = _stock(context, vars(request) | {"length_cm": None})
    lengths = request.length_cm
    if not lengths:
        if (linf := stock.values.get("linf_cm")) is None:
            raise InvalidInputError("Give linf_cm, or the lengths as length_cm.", "linf_cm")
        lengths = [linf * step / _DEFAULT_LENGTHS for step in range(1, _DEFAULT_LENGTHS + 1)]
    if max(lengths) > stock.values.get("linf_cm", math.inf) * (1 + 1e-12):
        text = "Some lengths are above linf_cm. Are they in cm?"
        warnings.append(CodedWarning("doubtful_input", text))
    return _curves(request, GrowthPath(stock, "length_cm", lengths), predictor, warnings)


def point_rows(curves: Curves) -> list[dict[str, Any]]:
    """Make a row for each point of each curve."""
    return [
        asdict(point)
        | {"estimator": item.estimator, "scale": item.scale}
        | {"warnings": list(dict.fromkeys(curves.warnings + item.warnings))}
        for item in curves.items
        for point in item.points
    ]


def at_age_table(curves: Curves, filename: str = "m_at_age.csv") -> Download:
    """Give M and survivorship at each age as CSV."""
    skipped = [{"estimator": each.estimator, "warnings": each.reason} for each in curves.skipped]
    return csv_download(filename, POINT_COLUMNS, [*point_rows(curves), *skipped])


def at_length_table(curves: Curves) -> Download:
    """Give M at each length as CSV."""
    return at_age_table(curves, "m_at_length.csv")


def _stock(context: Context, given: dict[str, Any]) -> tuple[Predictor, Stock, list[str]]:
    reference, places = reference_for(context, given["release"], [given])
    stock = reference.predictor.stock(places.placed(given))
    if not stock.values:
        raise InvalidInputError(NO_INPUT)
    return reference.predictor, stock, [*stock.taxonomy_warnings]


def _plus_group(request: AtAgeRequest, stock: Stock) -> int:
    if request.max_age is not None:
        return request.max_age
    if "tmax" in stock.values:
        # An impossible tmax is refused later, with the other inputs.
        return math.ceil(min(max(stock.values["tmax"], 0), 999))
    if request.mean_to_age is not None:
        return request.mean_to_age
    raise InvalidInputError("Give max_age, the age of the plus group, or tmax.", "max_age")


def _reference(request: CurveRequest) -> Reference | None:
    first, last, adult_m = request.mean_from_age, request.mean_to_age, request.adult_m
    found = []
    if first is not None and last is not None:
        found.append(Reference("age", age_range(first, last, "mean_from_age"), adult_m))
    elif first is not None or last is not None:
        raise InvalidInputError("Give both mean_from_age and mean_to_age.", "mean_from_age")
    if request.reference_age is not None:
        found.append(Reference("age", [request.reference_age], adult_m))
    if request.reference_length_cm is not None:
        found.append(Reference("length_cm", [request.reference_length_cm], adult_m))
    if len(found) > 1 or (adult_m is not None and not found):
        raise InvalidInputError(
            "Give one reference: reference_age, reference_length_cm, or mean_from_age with "
            "mean_to_age.",
            "reference_age",
        )
    if found and adult_m is None and first is None:
        raise InvalidInputError("Give adult_m, the M to scale to at the reference.", "adult_m")
    return found[0] if found else None


def _by_size(request: CurveRequest) -> list[Estimator]:
    chosen = choose_estimators(request.estimator, default="all")
    for each in chosen:
        if not each.by_size and each.id in listed_names(request.estimator):
            raise InvalidInputError(f"{each.id} does not vary with size or age.", "estimator")
    if not (by_size := [each for each in chosen if each.by_size]):
        raise InvalidInputError("Name estimators by size, such as lorenzen1996.", "estimator")
    return by_size


def _curves(
    request: CurveRequest,
    path: GrowthPath,
    predictor: Predictor,
    warnings: list[str],
    sexes: int | None = None,
) -> Curves:
    reference = _reference(request)
    outcomes = [
        path.curve(each, predictor.evidence.accuracy[each.id], reference)
        for each in _by_size(request)
    ]
    return Curves(
        items=[_reply(each, sexes) for each in outcomes if isinstance(each, Curve)],
        skipped=[each for each in outcomes if isinstance(each, Skipped)],
        derived=path.derived,
        warnings=[text for texts in path.doubts.values() for text in texts] + warnings,
    )


def _reply(curve: Curve, sexes: int | None) -> CurveReply:
    m = [point.m for point in curve.points if point.m is not None]
    rows = None
    if sexes and len(m) == len(curve.points):
        rows = m_at_age_rows(m, curve.estimator, sexes)
    return CurveReply(**vars(curve), stock_synthesis=rows)
