"""The description and its interactive page, whose assets come from an installed package."""

from importlib.resources import files

from flask import Blueprint, Response, jsonify, request, send_from_directory

from service.api.openapi import description

blueprint = Blueprint(
    "interactive", __name__, static_folder="static", static_url_path="/docs/static"
)


@blueprint.get("/openapi.json")
def openapi() -> Response:
    return jsonify(description() | {"servers": [{"url": request.script_root or "/"}]})


@blueprint.get("/docs/")
def page() -> Response:
    response = blueprint.send_static_file("api-page.html")
    # Swagger UI styles its elements inline.
    response.headers["Content-Security-Policy"] = (
        "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
        "frame-ancestors 'none'"
    )
    return response


@blueprint.get("/docs/assets/<any('swagger-ui.css', 'swagger-ui-bundle.js'):name>")
def asset(name: str) -> Response:
    return send_from_directory(str(files("flask_swagger_ui") / "dist"), name)
