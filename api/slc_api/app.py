"""The Flask application."""

import logging
import mimetypes
from datetime import UTC, datetime

from flask import Flask, Response, request
from flask.json.provider import DefaultJSONProvider

from slc_api import access, problems, proxying
from slc_api.routes import DOCUMENTED, manual, pages
from slc_api.service import Service

SECURITY_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob: data:; connect-src 'self'; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}

log = logging.getLogger(__name__)


class _Json(DefaultJSONProvider):
    sort_keys = False

    @staticmethod
    def default(moment: datetime) -> str:
        return moment.astimezone(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def create_app(service: Service, prefix: str = "") -> Flask:
    """`prefix` is the path under which a proxy shows the service, unless a request names another."""
    mimetypes.add_type("text/javascript", ".js")  # some systems say otherwise, and browsers then refuse a module
    app = Flask(__name__)
    app.extensions["slc"] = service
    app.json = _Json(app)
    app.url_map.merge_slashes = False
    problems.answer_errors(app)
    app.wsgi_app = proxying.PathPrefix(app, prefix)  # type: ignore[method-assign]
    app.before_request(proxying.check_prefix)
    app.before_request(access.admit)
    app.after_request(_finish)
    for blueprint in (*DOCUMENTED, pages.blueprint, manual.blueprint):
        app.register_blueprint(blueprint)
    return app


def _finish(response: Response) -> Response:
    response.headers.update(SECURITY_HEADERS)
    response.headers.setdefault("Cache-Control", "no-store")
    level = logging.INFO if response.status_code >= 400 else logging.DEBUG
    log.log(level, "%s %.200r %d", request.method, request.path, response.status_code)
    return response
