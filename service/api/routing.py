"""Declaring a route once, for its validation, its access rule and its description.

    @route(blueprint, "GET", "/records")
    def list_records(context: Context, wanted: Filter, query: RecordsRequest) -> RecordPage:
        '''The first line is the summary; the rest, the description.'''

A view gets what its parameters ask for:

    context          the Context
    wanted           the filter: the query string, less the fields of `query`
    query, form      the query string or a multipart form, as the annotated model
    body             the JSON body, as the annotated model
    any `Upload`     the file of that name in a multipart form
    user             who is signed in; needs `role=`
    any other        that part of the path

Annotate `body`, `form` or a file with `| None` to make it optional, as for a route that takes
either JSON or a form. A view returns a Reply, or a Download (CSV unless `media_type=` says else).
"""

import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass
from types import NoneType
from typing import Any, TypeVar, get_args, get_type_hints
from urllib.parse import quote

from flask import Blueprint, Response, current_app, request
from pydantic import BaseModel
from werkzeug.utils import secure_filename

from db.accounts import Role, User
from db.errors import InvalidInputError
from db.validation import Input
from service import rate_limits
from service.api import arguments, etags
from service.context import Context
from service.usecases.schema import Download, Reply, Upload
from service.usecases.sign_in import user_for_token

View = TypeVar("View", bound=Callable[..., Reply | Download])
PREFIX = "/api/v1"
_LARGE_BODY_BYTES = 100_000  # costly to parse, whatever the route
_LINK = re.compile(rf'[{{,]"(?:next|url)":"(?={PREFIX}/)')


@dataclass(frozen=True)
class Route:
    method: str
    path: str
    endpoint: str
    view: Callable[..., Reply | Download]
    hints: dict[str, Any]
    role: Role | None
    costly: bool
    statuses: tuple[int, ...]
    media_type: str

    def model(self, name: str) -> type[BaseModel] | None:
        """The model of a parameter, or of the reply."""
        options = get_args(self.hints.get(name)) or (self.hints.get(name),)
        models = (
            each for each in options if isinstance(each, type) and issubclass(each, BaseModel)
        )
        return next(models, None)

    def is_optional(self, name: str) -> bool:
        return NoneType in get_args(self.hints[name])

    @property
    def files(self) -> list[str]:
        return [name for name, hint in self.hints.items() if Upload in (hint, *get_args(hint))]

    @property
    def takes_body(self) -> bool:
        return bool(self.model("body") or self.model("form") or self.files)


ROUTES: dict[str, Route] = {}


def current_context() -> Context:
    context: Context = current_app.extensions["natmort"]
    return context


def route(
    blueprint: Blueprint,
    method: str,
    path: str,
    *,
    role: Role | None = None,
    costly: bool = False,
    statuses: tuple[int, ...] = (200,),
    media_type: str = "text/csv",
) -> Callable[[View], View]:
    """`role` is the least role that may call it. A `costly` route is rate-limited.

    The status is the first of `statuses`, unless the reply has an `http_status`.
    """

    def declare(view: View) -> View:
        endpoint = f"{blueprint.name}.{view.__name__}"
        hints = get_type_hints(view)
        declared = Route(method, path, endpoint, view, hints, role, costly, statuses, media_type)
        assert role or "user" not in inspect.signature(view).parameters, "a user needs a role"
        ROUTES[endpoint] = declared
        blueprint.add_url_rule(
            path, view.__name__, lambda **parts: _answer(declared, parts), methods=[method]
        )
        return view

    return declare


def _answer(declared: Route, path_parts: dict[str, object]) -> Response:
    """The cheap refusals, and "not modified", come before any wait for a turn."""
    context = current_context()
    given: dict[str, object] = {"context": context, **path_parts}
    if declared.role:
        given["user"] = user = _signed_in(context)
        user.require(declared.role)
    given |= _from_query(declared)
    tag = etags.for_request(context, declared.path, path_parts)
    if tag and etags.client_has(tag):
        return etags.tagged(Response(status=304), tag)
    # Received first, so that a slow upload does not use up a turn.
    is_large = declared.takes_body and arguments.receive() > _LARGE_BODY_BYTES
    respond = rate_limits.costly(_respond) if declared.costly or is_large else _respond
    response = respond(declared, context, given)
    return etags.tagged(response, tag) if tag else response


def _signed_in(context: Context) -> User:
    credentials = request.authorization
    if credentials is None or credentials.type != "bearer":
        return user_for_token(context, None)
    with rate_limits.checking_a_token():
        return user_for_token(context, credentials.token)


def _respond(declared: Route, context: Context, given: dict[str, object]) -> Response:
    given = given | _from_body(declared, context)
    reply = declared.view(**{name: given[name] for name in declared.hints if name != "return"})
    if isinstance(reply, Download):
        return download_response(reply)
    status = getattr(reply, "http_status", None) or declared.statuses[0]
    return Response(_links_under_prefix(reply.as_json()), status, mimetype="application/json")


def _links_under_prefix(document: str) -> str:
    """Use cases link from the root; a proxy may serve us from a folder."""
    if not request.script_root:
        return document
    # Quotes inside a JSON string are escaped, so no text of a user's can look like this.
    return _LINK.sub(lambda found: found[0] + quote(request.script_root), document)


def _from_query(declared: Route) -> dict[str, object]:
    given: dict[str, object] = {}
    pairs: arguments.Pairs = request.args.items(multi=True)
    if "wanted" in declared.hints:
        given["wanted"], pairs = arguments.filter_and_rest(declared.model("query"), pairs)
    return given | {"query": arguments.from_pairs(declared.model("query") or Input, pairs)}


def _from_body(declared: Route, context: Context) -> dict[str, object]:
    given: dict[str, object] = dict.fromkeys(("body", "form", *declared.files))
    body, form = declared.model("body"), declared.model("form")
    takes_form = bool(form or declared.files)
    if body and not (takes_form and arguments.is_form()):
        if request.get_data() or not declared.is_optional("body"):
            given["body"] = arguments.json_body(body, context.limits)
    elif takes_form:
        for name in declared.files:
            given[name] = arguments.upload(name)
            if given[name] is None and not declared.is_optional(name):
                message = f"Send the file as the part {name!r} of a multipart form."
                raise InvalidInputError(message, name)
        # Browsers send the fields that were left blank, and an empty part for an unchosen file.
        filled = [pair for pair in request.form.items(multi=True) if pair[1]]
        given["form"] = arguments.from_pairs(form or Input, filled)
    return given


def download_response(download: Download) -> Response:
    response = rate_limits.streamed(download.chunks, download.media_type)
    filename = secure_filename(download.filename) or "download"
    response.headers.set("Content-Disposition", "attachment", filename=filename)
    return response
