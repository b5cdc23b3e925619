"""What all views share: their blueprint, reading a query or a form, and showing a refusal."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar, get_args

from flask import Blueprint, request

from db.errors import InvalidInputError, RefusedError
from db.records.filters import Filter
from db.spreadsheets.numbers import NumberStyle
from db.validation import M
from estimators.errors import EstimatorError
from service.api import arguments
from service.api.problems import Problem, problem_for
from service.pages.links import Query, current_query

T = TypeVar("T")
PAGE_SIZE = 50
_DECIMAL_COMMA = re.compile(r"[-+]?[0-9]*,[0-9]+")

blueprint = Blueprint("pages", __name__, static_folder="static", template_folder="templates")


@dataclass(frozen=True)
class Attempt(Generic[T]):
    """A result, or the reason why there is none. With neither, nothing was asked."""

    value: T | None = None
    problem: Problem | None = None

    @property
    def status(self) -> int:
        return self.problem.status if self.problem else 200

    @property
    def faults(self) -> dict[str, str]:
        """What is wrong, by the field that it concerns."""
        if not self.problem:
            return {}
        whole = {self.problem.field: self.problem.detail} if self.problem.field else {}
        return whole | {each.field: each.message for each in self.problem.errors if each.field}


def attempt(work: Callable[[], T]) -> Attempt[T]:
    """Do the work, and keep any refusal to be shown on the page."""
    try:
        return Attempt(work())
    except (RefusedError, EstimatorError) as error:
        return Attempt(problem=problem_for(error))


def asked(model: type[M], query: Query | None = None) -> M:
    """Validate the query string, or `query`, as a request."""
    return arguments.from_pairs(
        model, with_points(model, current_query() if query is None else query)
    )


def with_points(model: type[M], query: Query) -> Query:
    """Write a decimal comma as a point, in each parameter that takes a number."""
    numbers = [
        name
        for name, kind in arguments.parameter_names(model).items()
        if float in (kind, *get_args(kind))
    ]
    return Query(tuple((n, with_point(n, text) if n in numbers else text) for n, text in query))


def with_point(name: str, text: str) -> str:
    """Write a typed number's decimal comma as a point. Refuse 1,500, which can be read two ways."""
    if NumberStyle(".").means_thousands(text):
        raise InvalidInputError(
            f"Write {text} as {text.replace(',', '.')} or {text.replace(',', '')}.", name
        )
    return text.replace(",", ".") if _DECIMAL_COMMA.fullmatch(text) else text


def asked_page(model: type[M], query: Query | None = None) -> M:
    """Validate the query for a listing: one screenful unless the URL says otherwise."""
    query = current_query() if query is None else query
    return asked(model, query if "limit" in query else query.set(limit=PAGE_SIZE))


def filter_and(model: type[M], query: Query) -> tuple[Filter, M]:
    """Split a query into its filter and a request."""
    wanted, rest = arguments.filter_and_rest(model, query)
    return wanted, arguments.from_pairs(model, with_points(model, Query(tuple(rest))))


def names_of(model: type[M]) -> list[str]:
    """List the parameters that a request takes."""
    return list(arguments.parameter_names(model))


def tidied(text: str) -> str:
    """Strip typed text, and undo the CRLF that browsers send for every line break."""
    return text.replace("\r\n", "\n").replace("\r", "\n").strip()


def filled_fields() -> Query:
    """Give the fields of the posted form that were not left blank."""
    pairs = ((name, tidied(value)) for name, value in request.form.items(multi=True))
    return Query(tuple(pair for pair in pairs if pair[1])).without(["csrf_token"])
