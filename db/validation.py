"""The base of every model that validates what a user sends."""

import math
from typing import TypeVar

from pydantic import (
    BaseModel,
    ConfigDict,
    ValidationError,
    ValidatorFunctionWrapHandler,
    field_validator,
)

from db.errors import Fault, InvalidInputError, nearest
from db.vocabulary.fields import text_fault

M = TypeVar("M", bound=BaseModel)
_FAULTS_SHOWN = 50


class Request(BaseModel):
    """What a user sends. Unknown names are refused, since a misspelt option must not be ignored."""

    model_config = ConfigDict(
        extra="forbid", allow_inf_nan=False, str_strip_whitespace=True, defer_build=True
    )

    @field_validator("*", mode="wrap")
    @classmethod
    def _no_silent_coercion(cls, value: object, validate: ValidatorFunctionWrapHandler) -> object:
        if isinstance(value, str) and (fault := text_fault(value, longest=1_000_000)):
            raise ValueError(fault)
        result = validate(value)
        if isinstance(value, bool) and not isinstance(result, bool):
            raise ValueError("true or false is not allowed here")
        return result


def validated(model: type[M], data: object) -> M:
    """Validate what a user sent, or raise InvalidInputError."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise refusal(error, model) from None


def refusal(error: ValidationError, model: type[BaseModel] | None = None) -> InvalidInputError:
    """Pydantic's findings, each with its field and cause."""
    faults = []
    for found in error.errors(include_url=False, include_input=False)[:_FAULTS_SHOWN]:
        field = ".".join(str(part)[:80] for part in found["loc"]) or None
        message = found["msg"].removeprefix("Value error, ").rstrip(".")
        if found["type"] == "extra_forbidden":
            message = "there is no such field"
            if model and model.model_fields and len(found["loc"]) == 1:
                known = [info.alias or name for name, info in model.model_fields.items()]
                message += f"; did you mean {nearest(field or '', known)!r}?"
        faults.append(Fault(message, field))
    summary = "; ".join(map(str, faults[:3]))
    return InvalidInputError(
        summary if summary.endswith("?") else f"{summary}.", faults[0].field, faults
    )


def finite_number(text: str) -> float | None:
    """Read a number with a decimal point. Python alone would also take 1_000, nan and inf."""
    try:
        number = float(text)
    except ValueError:
        return None
    return number if math.isfinite(number) and "_" not in text else None
