"""The web page and the browser of the spec. They hold no data, so they need no key."""

from apiflask import APIBlueprint
from flask import Response, current_app

blueprint = APIBlueprint("pages", __name__, enable_openapi=False)


@blueprint.get("/")
def index() -> Response:
    return current_app.send_static_file("index.html")


@blueprint.get("/docs")
def docs() -> Response:
    return current_app.send_static_file("docs.html")
