"""The HTTP API: one blueprint a topic, each a thin face on the use cases."""

from importlib import import_module

from flask import Flask

from service.api import interactive
from service.api.routing import PREFIX

# Modules of this package that have a `blueprint`, in the order of the description.
TOPICS = (
    "records",
    "fits",
    "comparisons",
    "saved_fits",
    "reference",
    "estimators",
    "predictions",
    "direct",
    "curation",
    "releases",
)


def register(app: Flask) -> None:
    for topic in TOPICS:
        app.register_blueprint(import_module(f"{__name__}.{topic}").blueprint, url_prefix=PREFIX)
    app.register_blueprint(interactive.blueprint)
