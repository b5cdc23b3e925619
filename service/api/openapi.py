"""The OpenAPI description, made from the declared routes, and its interactive page."""

from functools import cache
from http import HTTPStatus
from importlib.resources import files
from typing import Any

from flask import Blueprint, Response, jsonify, request, send_from_directory
from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaMode, models_json_schema

from db.vocabulary.fields import FIELDS
from service.api.arguments import parameter_names
from service.api.problems import MEDIA_TYPE, Problem
from service.api.routing import PATH_PART, PREFIX, ROUTES, Route
from service.context import VERSION

Json = dict[str, Any]

_REFERENCE = "#/components/schemas/{model}"
_INTRODUCTION = """\
A curated, versioned database of direct estimates of fish natural mortality (M).

**Filters.** Where a route takes a filter, give `field=value` (repeat it for "any of"), or add \
`__ne`, `__gt`, `__gte`, `__lt`, `__lte`, `__contains` or `__isnull` to the field. \
`/api/v1/fields` lists every field. `__ne` keeps records whose value is unknown.

**Errors** are RFC 9457 problem documents. **Writes** need `Authorization: Bearer TOKEN`."""
_FILTER_OPTIONS: dict[str, tuple[Json, str]] = {
    "subset": ({"type": "array", "items": {"type": "string"}}, "A saved filter."),
    "release": ({"type": "string"}, "Read the database as of this release."),
    "revision": ({"type": "integer", "minimum": 1}, "Read the database as of this revision."),
    "one_per_species": ({"type": "boolean"}, "Keep one record of each species."),
    "one_per_study": ({"type": "boolean"}, "Keep one record of each species from each study."),
    "without_juveniles": ({"type": "boolean"}, "Leave out juveniles, and fish under half of Linf."),
}
# Listed one by one for convenience; the `filter` object covers all the others.
_COMMON_FIELDS = ("species", "family", "compilation", "habitat", "method", "quality")
# A schema is named after its class, except these four, which generated clients know by other names.
_RELEASED_NAMES = {
    "Skipped": "estimators__published__results__Skipped",
    "NotRanked": "service__usecases__fits__comparisons__Skipped",
    "FitPrediction": "service__usecases__fits__replies__Prediction",
    "Prediction": "service__usecases__predictions__single__Prediction",
}


class _SchemaGenerator(GenerateJsonSchema):
    def normalize_name(self, name: str) -> str:
        return _RELEASED_NAMES.get(name) or super().normalize_name(name)


@cache
def description() -> Json:
    """Describe every route in OpenAPI."""
    wanted: list[tuple[type[BaseModel], JsonSchemaMode]] = [(Problem, "serialization")]
    for declared in ROUTES.values():
        for name in ("query", "form", "body", "return"):
            for model in declared.models(name):
                wanted.append((model, "serialization" if name == "return" else "validation"))
    references, definitions = models_json_schema(
        wanted, ref_template=_REFERENCE, schema_generator=_SchemaGenerator
    )
    builder = _Builder(references, definitions["$defs"])

    paths: dict[str, Json] = {}
    for declared in ROUTES.values():
        path = PREFIX + PATH_PART.sub(r"{\2}", declared.path)
        paths.setdefault(path, {})[declared.method.lower()] = builder.operation(declared)
    return {
        "openapi": "3.1.0",
        "info": {"title": "natmort", "version": VERSION, "description": _INTRODUCTION},
        "paths": paths,
        "components": {
            "schemas": definitions["$defs"],
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    }


class _Builder:
    def __init__(self, references: dict[Any, Json], definitions: dict[str, Json]) -> None:
        self._references = references
        self._definitions = definitions

    def operation(self, declared: Route) -> Json:
        summary, _, rest = declared.description.partition("\n")
        access = f"\n\nNeeds the token of a {declared.role}." if declared.role else ""
        operation: Json = {
            "operationId": declared.endpoint.replace(".", "_"),
            "tags": [declared.endpoint.partition(".")[0]],
            "summary": summary,
            "description": (rest + access).strip(),
            "parameters": [*_path_parameters(declared), *self._query_parameters(declared)],
            "responses": self._responses(declared),
        }
        if content := self._bodies(declared):
            operation["requestBody"] = {"required": True, "content": content}
        if declared.role:
            operation["security"] = [{"token": []}]
        return operation

    def _inline(self, model: type[BaseModel] | None) -> Json:
        if model is None:
            return {}
        return self._definitions[self._references[model, "validation"]["$ref"].rpartition("/")[2]]

    def _query_parameters(self, declared: Route) -> list[Json]:
        own = self._inline(declared.model("query"))
        parameters = [
            _query(name, _without_null(schema), schema.get("description", ""))
            | {"required": name in own.get("required", ())}
            for name, schema in own.get("properties", {}).items()
        ]
        if "wanted" in declared.hints:
            taken = parameter_names(declared.model("query"))
            parameters += [each for each in _filter_parameters() if each["name"] not in taken]
        return parameters

    def _bodies(self, declared: Route) -> Json:
        content: Json = {}
        if body := declared.model("body"):
            content["application/json"] = {"schema": self._references[body, "validation"]}
        if declared.model("form") or declared.files:
            form = self._inline(declared.model("form"))
            fields = {
                name: _without_null(each) for name, each in form.get("properties", {}).items()
            }
            files = {name: {"type": "string", "format": "binary"} for name in declared.files}
            needed = [name for name in declared.files if not declared.is_optional(name)]
            schema = {"type": "object", "properties": files | fields}
            schema["required"] = needed + form.get("required", [])
            content["multipart/form-data"] = {"schema": schema}
        return content

    def _responses(self, declared: Route) -> Json:
        replies = [self._references[each, "serialization"] for each in declared.models("return")]
        content: Json = {declared.media_type: {}}
        if replies:
            schema = {"anyOf": replies} if len(replies) > 1 else replies[0]
            content = {"application/json": {"schema": schema}}
        responses: Json = {
            str(status): {"description": HTTPStatus(status).phrase, "content": content}
            for status in declared.statuses
        }
        takes_release = "wanted" in declared.hints or "release" in parameter_names(
            declared.model("query")
        )
        if declared.method == "GET" and (takes_release or declared.path.startswith("/releases/")):
            etag = {"description": "Only on a read of a release", "schema": {"type": "string"}}
            responses["200"]["headers"] = {"ETag": etag}
            responses["304"] = {"description": "If-None-Match names the ETag, so nothing is sent"}
        problem = {MEDIA_TYPE: {"schema": self._references[Problem, "serialization"]}}
        return responses | {
            "429": {
                "description": "Past a rate, or busy with other costly requests",
                "headers": {"Retry-After": {"required": True, "schema": {"type": "integer"}}},
                "content": problem,
            },
            "4XX": {"description": "Refused, with the field and the cause", "content": problem},
            "503": {"description": "The database is unavailable", "content": problem},
        }


def _path_parameters(declared: Route) -> list[Json]:
    return [
        {
            "name": name,
            "in": "path",
            "required": True,
            "schema": {"type": "integer", "minimum": 1}
            if converter == "int"
            else {"type": "string"},
        }
        for converter, name in PATH_PART.findall(declared.path)
    ]


def _filter_parameters() -> list[Json]:
    parameters = [_query(name, *described) for name, described in _FILTER_OPTIONS.items()]
    for field in (FIELDS[name] for name in _COMMON_FIELDS):
        item: Json = {"type": "string"} | ({"enum": list(field.terms)} if field.terms else {})
        parameters.append(_query(field.name, {"type": "array", "items": item}, field.description))
    anything = {"type": "object", "additionalProperties": {"type": "string"}, "default": {}}
    others = _query("filter", anything, 'Any other terms, such as {"tmax__gte": "10"}.')
    return [*parameters, others | {"style": "form", "explode": True}]


def _query(name: str, schema: Json, description: str) -> Json:
    return {"name": name, "in": "query", "schema": schema, "description": description}


def _without_null(schema: Json) -> Json:
    """In a query or form, null is said by leaving the parameter out."""
    kept = {key: value for key, value in schema.items() if key != "anyOf" and value is not None}
    options = [option for option in schema.get("anyOf", ()) if option != {"type": "null"}]
    return kept | (options[0] if len(options) == 1 else {"anyOf": options} if options else {})


blueprint = Blueprint(
    "interactive", __name__, static_folder="static", static_url_path="/docs/static"
)


@blueprint.get("/openapi.json")
def document() -> Response:
    """Send the description."""
    return jsonify(description() | {"servers": [{"url": request.script_root or "/"}]})


@blueprint.get("/docs/")
def page() -> Response:
    """Send the interactive page."""
    response = blueprint.send_static_file("api-page.html")
    # Swagger UI styles its elements inline.
    response.headers["Content-Security-Policy"] = (
        "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
        "frame-ancestors 'none'"
    )
    return response


@blueprint.get("/docs/assets/<any('swagger-ui.css', 'swagger-ui-bundle.js'):name>")
def asset(name: str) -> Response:
    """Send one of the page's files from the installed Swagger UI."""
    return send_from_directory(str(files("flask_swagger_ui") / "dist"), name)
