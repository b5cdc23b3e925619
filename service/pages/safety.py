"""Sessions, protection from forged forms, the content security policy, and error pages."""

import secrets

from flask import Flask, Request, Response, make_response, redirect, render_template, request
from flask.sessions import SecureCookieSession, SecureCookieSessionInterface
from flask.typing import ResponseReturnValue
from flask_wtf.csrf import validate_csrf
from werkzeug.exceptions import BadRequest, HTTPException

from db.errors import ForbiddenError, RefusedError
from service.api.problems import problem_for, problem_response
from service.pages.links import Query, current_query, here
from service.pages.views import blueprint
from service.usecases.sign_in import cookie_key

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)


def is_for_programs(path: str) -> bool:
    """Tell whether a path is the API's, and so has no session and no error page."""
    return path in ("/api", "/openapi.json") or path.startswith("/api/")


class PageSessions(SecureCookieSessionInterface):
    """The key is fetched by the first page asked for, so that the API never depends on it."""

    def __init__(self) -> None:
        # For a database that cannot store one. Made now, so that forked workers share it.
        self._spare_key = secrets.token_urlsafe(48)

    def open_session(self, app: Flask, request: Request) -> SecureCookieSession | None:
        if is_for_programs(request.path):
            return None
        try:
            app.secret_key = app.secret_key or cookie_key(app.extensions["natmort"])
        except ForbiddenError:
            app.secret_key = self._spare_key
        except RefusedError:
            return None  # pages that only read can do without
        return super().open_session(app, request)

    def get_cookie_secure(self, app: Flask) -> bool:
        return request.is_secure

    def get_cookie_path(self, app: Flask) -> str:
        return request.script_root or "/"


@blueprint.before_request
def _refuse_forged_forms() -> None:
    if request.method != "POST":
        return
    try:
        validate_csrf(request.form.get("csrf_token"))
    except ValueError:
        raise BadRequest(
            "The form could not be confirmed as yours, so nothing was changed. Go back, copy what "
            "you typed, reload the page and send it again. Forms need cookies."
        ) from None


@blueprint.before_request
def _drop_blank_fields() -> ResponseReturnValue | None:
    """Forms send what was left blank, which makes an ugly URL and a refused filter."""
    query = current_query()
    filled = Query(tuple(pair for pair in query if pair[1].strip()))
    return redirect(here(filled)) if request.method == "GET" and filled != query else None


@blueprint.after_request
def _with_policy(response: Response) -> Response:
    response.headers["Content-Security-Policy"] = POLICY
    response.headers["Referrer-Policy"] = "same-origin"
    response.headers.setdefault("Cache-Control", "private, no-cache")
    return response


def error_response(error: Exception) -> Response:
    """Answer an error with a page, or with a problem document for a program."""
    if is_for_programs(request.path):
        return problem_response(error)
    problem = problem_for(error)
    response = make_response(render_template("error.html", problem=problem), problem.status)
    if isinstance(error, HTTPException):
        response.headers.extend(item for item in error.get_headers() if item[0] != "Content-Type")
    return _with_policy(response)
