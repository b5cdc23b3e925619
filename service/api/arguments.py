"""Reading a request's query, form, files and JSON into validated models."""

import json
import os
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import IO, Any, get_args, get_origin

from flask import request
from pydantic import BaseModel
from werkzeug.exceptions import RequestEntityTooLarge, UnsupportedMediaType

from db.errors import InvalidInputError
from db.records.filters import Filter
from db.validation import M, validated
from service.settings import Limits
from service.usecases.schema import Upload

Pairs = Iterable[tuple[str, str]]
_SLICE_BYTES = 1 << 16
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{},"'))


def parameter_names(model: type[BaseModel] | None) -> dict[str, Any]:
    """Each name that the model takes, with its type."""
    fields = model.model_fields if model else {}
    return {info.alias or name: info.annotation for name, info in fields.items()}


def from_pairs(model: type[M], pairs: Pairs) -> M:
    """Validate names and values. A repeated name fills a list, or else is an error."""
    types = parameter_names(model)
    grouped: dict[str, list[str]] = {}
    for name, value in pairs:
        grouped.setdefault(name, []).append(value)
    data: dict[str, object] = {}
    for name, values in grouped.items():
        if _takes_many(types.get(name)):
            data[name] = values
        elif len(set(values)) > 1:
            raise InvalidInputError(f"{name[:80]} is given more than once.", name)
        else:
            data[name] = values[0]
    return validated(model, data)


def _takes_many(annotation: Any) -> bool:
    origin = get_origin(annotation)
    if isinstance(origin, type) and issubclass(origin, Sequence | set | frozenset | dict):
        return True
    return any(_takes_many(member) for member in get_args(annotation))


def filter_and_rest(model: type[BaseModel] | None, pairs: Pairs) -> tuple[Filter, Pairs]:
    """Split off the filter, which is whatever is not one of the model's options."""
    options, pairs = parameter_names(model), list(pairs)
    wanted = Filter.parse([pair for pair in pairs if pair[0] not in options], also_known=options)
    return wanted, [pair for pair in pairs if pair[0] in options]


def is_form() -> bool:
    """Tell whether the body is a multipart form."""
    return request.mimetype == "multipart/form-data"


def receive() -> int:
    """Read the whole body from the client, without yet making sense of it. Returns its size."""
    if is_form():
        return sum(_size_of(file.stream) for file in request.files.values())
    body = request.get_data()
    # A body sent in chunks has no stated length, and is cut off at the limit without a word.
    if request.content_length is None and len(body) == request.max_content_length:
        raise RequestEntityTooLarge
    return len(body)


def _size_of(file: IO[bytes]) -> int:
    size = file.seek(0, os.SEEK_END)
    file.seek(0)
    return size


def upload(name: str) -> Upload | None:
    """Give the file sent under this name, if there is one."""
    files = request.files.getlist(name)
    if len(files) > 1:
        raise InvalidInputError(f"Send one file as {name!r}, not {len(files)}.", name)
    data = files[0].read() if files else b""
    return Upload(files[0].filename or "", data) if files and (data or files[0].filename) else None


def json_body(model: type[M], limits: Limits) -> M:
    """Validate the JSON body, after checking its size and depth."""
    if is_form():
        raise UnsupportedMediaType("This route takes JSON, not a form.")
    body = request.get_data()
    structure = _structure(body)
    limits.check("json_values", sum(map(structure.count, (b",", b"[", b"{"))))
    limits.check("json_depth", _depth(structure, limits.json_values))
    try:
        data = json.loads(body, object_pairs_hook=_unique_keys, parse_constant=_no_constant)
    except (ValueError, RecursionError) as error:
        raise InvalidInputError(f"The body is not valid JSON: {error}.") from None
    # Before validation, which describes every fault of every item however many there are.
    for name, value in [(None, data), *data.items()] if isinstance(data, dict) else ():
        if isinstance(value, list | dict):
            limits.check("rows", len(value), name and name[:80])
    return validated(model, data)


def _structure(body: bytes) -> bytes:
    """The brackets and commas outside strings, found without parsing."""
    unescaped = body.replace(b"\\\\", b"").replace(b'\\"', b"")
    marks, outside, in_string = unescaped.translate(None, _NOT_STRUCTURE), [], 0
    for start in range(0, len(marks), _SLICE_BYTES):  # split whole, it takes ten times the memory
        pieces = marks[start : start + _SLICE_BYTES].split(b'"')
        outside.append(b"".join(pieces[in_string::2]))
        in_string = (in_string + len(pieces) - 1) % 2
    return b"".join(outside)


def _depth(structure: bytes, most_values: int) -> int:
    brackets = structure.replace(b",", b"")[: 2 * most_values]
    return max(accumulate(1 if byte in b"[{" else -1 for byte in brackets), default=0)


def _unique_keys(pairs: list[tuple[str, object]]) -> dict[str, object]:
    data = dict(pairs)
    if len(data) < len(pairs):
        raise ValueError("an object repeats a key; give several values as a list")
    return data


def _no_constant(name: str) -> None:
    raise ValueError(f"{name} is not a number; use null for what is unknown")
