"""The web page, the spec and its browser. They hold no data, so they need no key."""

from functools import cache
from importlib.resources import files

from flask import Blueprint, Response, current_app, jsonify, send_from_directory

from slc_api.openapi.document import document
from slc_api.operations import Json
from slc_api.proxying import link
from slc_api.routes import DOCUMENTED

_SWAGGER_UI = ("swagger-ui-bundle.js", "swagger-ui.css")

blueprint = Blueprint("pages", __name__)


@blueprint.get("/")
def index() -> Response:
    return current_app.send_static_file("index.html")


@blueprint.get("/openapi.json")
def spec() -> Response:
    return jsonify(_document() | {"servers": [{"url": link("") or "/"}]})


@blueprint.get("/docs")
def docs() -> Response:
    return send_from_directory("reference", "index.html")


@blueprint.get("/docs/<file>")
def docs_file(file: str) -> Response:
    return send_from_directory(str(files("flask_swagger_ui") / "dist") if file in _SWAGGER_UI else "reference", file)


@cache
def _document() -> Json:
    return document(DOCUMENTED)
