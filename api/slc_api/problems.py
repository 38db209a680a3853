"""Every error as RFC 9457 problem JSON."""

import json
import logging
from collections.abc import Mapping
from http import HTTPStatus

from flask import Flask, Response, request
from werkzeug.exceptions import HTTPException, MethodNotAllowed, NotFound

from slc.errors import InputError, LimitError
from slc_models.errors import ConflictError, NotFoundError, QuotaError, SchemaError, UnavailableError

MEDIA_TYPE = "application/problem+json"
SCHEMA = {
    "type": "object",
    "description": "Why a request was refused, as RFC 9457 specifies.",
    "required": ["type", "title", "status", "detail"],
    "properties": {
        "type": {"type": "string", "description": "Always about:blank: the status tells the kind."},
        "title": {"type": "string", "description": "The status in words."},
        "status": {"type": "integer", "description": "The HTTP status."},
        "detail": {"type": "string", "description": "The whole message, with the place."},
        "place": {"type": "string", "description": "The JSON path, cell, line or option at fault."},
        "limit": {"type": "string", "description": "The name of the limit that was passed."},
    },
}

RETRY_SOON = {"Retry-After": "2"}
_RETRY_LATER = {"Retry-After": "30"}

log = logging.getLogger(__name__)


class ProblemError(Exception):
    """A refusal that only HTTP knows of."""

    def __init__(self, status: int, detail: str, headers: Mapping[str, str] | None = None) -> None:
        super().__init__(detail)
        self.status = status
        self.headers = headers


def problem_json(status: int, detail: str, **members: str | None) -> bytes:
    body = {"type": "about:blank", "title": HTTPStatus(status).phrase, "status": status, "detail": detail}
    return json.dumps(body | {name: value for name, value in members.items() if value}).encode() + b"\n"


def problem(status: int, detail: str, headers: Mapping[str, str] | None = None, **members: str | None) -> Response:
    return Response(problem_json(status, detail, **members), status, headers, mimetype=MEDIA_TYPE)


def answer_errors(app: Flask) -> None:
    app.register_error_handler(Exception, _answer)


def _answer(error: Exception) -> Response:
    match error:
        case ProblemError():
            return problem(error.status, str(error), error.headers)
        case QuotaError():
            return problem(429, str(error), _RETRY_LATER, limit=error.limit)
        case LimitError():
            return problem(
                413 if error.limit == "body_bytes" else 422, str(error), place=error.place, limit=error.limit
            )
        case InputError():
            status = 404 if isinstance(error, NotFoundError) else 409 if isinstance(error, ConflictError) else 422
            return problem(status, str(error), place=error.place)
        case UnavailableError():
            log.warning("%s", error)  # its message names the server, which is no caller's business
            return problem(503, error.summary, RETRY_SOON)
        case SchemaError():
            return problem(503, str(error), _RETRY_LATER)
        case MemoryError():
            log.error("Out of memory in %s %r", request.method, request.path)
            return problem(503, "The service has too little memory for this request now.", _RETRY_LATER)
        case HTTPException():
            return _answer_routing(error)
    log.error("Failed in %s %r", request.method, request.path, exc_info=error)
    return problem(500, "The service failed. Its log has the cause.")


def _answer_routing(error: HTTPException) -> Response:
    detail = error.description or error.name
    if isinstance(error, NotFound):
        detail = f"There is nothing at this path. {request.script_root}/docs lists the routes."
    elif isinstance(error, MethodNotAllowed):
        detail = f"This path takes {', '.join(sorted(error.valid_methods or ()))}."
    headers = {name: value for name, value in error.get_headers() if name != "Content-Type"}
    return problem(error.code or 500, detail, headers)
