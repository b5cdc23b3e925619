"""The Flask application."""

from flask import Flask

from service import api, cross_origin, middleware, pages
from service.api.problems import problem_response
from service.context import Context
from service.settings import Settings


def create_app(context: Context | None = None) -> Flask:
    """Make the Flask application: by default, on the database that the environment names."""
    context = context or Context(Settings.from_environment()).prepare()
    app = Flask(__name__, static_folder=None)
    app.extensions["natmort"] = context
    cross_origin.install(app)  # first, so that a preflight is never refused for its size
    middleware.install(app, context.settings)
    app.json.sort_keys = False  # type: ignore[attr-defined]
    api.register(app)
    app.register_error_handler(Exception, problem_response)
    pages.register(app)
    return app
