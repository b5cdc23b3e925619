"""Turning keyword arguments into the requests of the use cases, and opening the database."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any, get_origin

import numpy as np
import pandas as pd

from db.records.filters import OPTIONS, Filter
from db.validation import M, validated
from natmort.errors import NatmortError
from service.context import Context
from service.settings import Settings


def current_context() -> Context:
    """Open the database that the environment names now."""
    return _prepared(Settings.from_environment())


@lru_cache(maxsize=4)
def _prepared(settings: Settings) -> Context:
    return Context(settings).prepare()


def plain(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Spell `class_` as `class`, and turn NumPy and pandas values into Python's own."""
    return {"class" if name == "class_" else name: _plain(v) for name, v in arguments.items()}


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping | pd.DataFrame):
        return value
    if pd.api.types.is_list_like(value):
        return [_plain(each) for each in value]
    if pd.isna(value):
        return None
    return np.asarray(value).item() if isinstance(value, np.generic | np.ndarray) else value


def request_from(model: type[M], arguments: Mapping[str, Any]) -> M:
    """Validate the arguments. None and NaN mean not given, and one value may stand for a list."""
    given = {}
    for name, value in plain(arguments).items():
        field = model.model_fields.get(name)
        takes_list = field and get_origin(field.annotation) is list
        if value is not None or not field:
            given[name] = [value] if takes_list and not isinstance(value, list) else value
    return validated(model, given)


def filter_and_request(model: type[M], arguments: Mapping[str, Any]) -> tuple[Filter, M]:
    """Take whatever is not one of the model's options for a term of the filter."""
    given, pairs = plain(arguments), []
    options = {name: given.pop(name) for name in model.model_fields if name in given}
    for name, value in given.items():
        values = value if isinstance(value, list) else [value]
        if value is None and name in OPTIONS:
            continue
        # Dropping such a term would quietly select every record.
        if not values or not all(isinstance(each, str | int | float) for each in values):
            raise NatmortError(f"{name} needs a value or a list of values, not {value!r}.", name)
        pairs += [(name, each) for each in values]
    return Filter.parse(pairs, model.model_fields), request_from(model, options)


def require_frame(value: object, name: str) -> pd.DataFrame:
    """Refuse anything but a DataFrame."""
    if not isinstance(value, pd.DataFrame):
        raise NatmortError(f"{name} must be a DataFrame, not {type(value).__name__}.", name)
    return value
