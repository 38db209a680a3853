"""The OpenAPI document."""

import inspect
import re
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any, get_type_hints

from slc.model.options import Option
from slc_api import problems
from slc_api.access import KEY_HEADER
from slc_api.openapi import bodies
from slc_api.openapi.records import option_schema, record_schemas, ref
from slc_api.operations import Json, Operation, Routes

_DESCRIPTION = (
    "Schedule jobs whose amounts are bound by linear constraints, on identical machines or in a plant. Submit an "
    "instance to `/v1/runs`, wait for the run, and fetch its result. Errors are RFC 9457 problem JSON."
)
_REFUSALS = {
    400: "The request is malformed or cut short.",
    401: "A key is needed, and the request has no valid one.",
    403: "The service has no keys, and the request comes through a proxy, from another host or from another site.",
    404: "There is none with this id, or it is another key's.",
    408: "The body stalled.",
    409: "The request conflicts with what is stored.",
    413: "The body is past the limit, as sent or once unpacked.",
    414: "The path and query are too long.",
    415: "The Content-Encoding is not gzip.",
    422: "The instance or an option is wrong, or past a limit. `place` says where.",
    429: "This key has too many unfinished runs.",
    431: "The headers are too long or too many.",
    503: "The service cannot answer now. Try again after `Retry-After` seconds.",
}
_KEYS = {
    "key": {"type": "http", "scheme": "bearer", "description": "From `slc keys create`."},
    "key_header": {
        "type": "apiKey",
        "in": "header",
        "name": KEY_HEADER,
        "description": "The same key, behind a proxy that takes `Authorization` for a password.",
    },
}
_PATH_PARAMETER = re.compile(r"<(\w+)>")
_TEXT = {"type": "string"}


def document(groups: Sequence[Routes]) -> Json:
    """The spec but for `servers`, which depends on the request's path prefix."""
    paths: dict[str, Json] = {}
    records = []
    for group in groups:
        for operation in group.operations:
            path = paths.setdefault(_PATH_PARAMETER.sub(r"{\1}", operation.path), {})
            path[operation.method.lower()] = {"tags": [group.name]} | _operation(operation)
            records += [kind for kinds in _content(operation).values() for kind in kinds if isinstance(kind, type)]
    schemas = bodies.COMPONENTS | record_schemas(records) | {"Problem": problems.SCHEMA}
    return {
        "openapi": "3.1.0",
        "info": {"title": "slc", "version": version("slc-scheduler"), "description": _DESCRIPTION},
        "tags": [{"name": group.name, "description": group.description} for group in groups],
        "paths": paths,
        "components": {"schemas": schemas, "securitySchemes": _KEYS},
    }


def _operation(operation: Operation) -> Json:
    summary, _, description = (inspect.getdoc(operation.view) or "").partition("\n\n")
    in_path = _PATH_PARAMETER.findall(operation.path)
    needs_key = operation.path.startswith("/v1/")
    refusals = {400, 403, 414, 431, *operation.refusals}
    refusals |= {401, 503} if needs_key else set()
    refusals |= {404} if in_path else set()
    refusals |= {422} if operation.query else set()
    refusals |= {408, 413, 415, 422} if operation.body else set()
    described: Json = {
        "operationId": operation.view.__name__,
        "summary": summary.rstrip("."),
        "description": description,
        "parameters": [
            *({"name": name, "in": "path", "required": True, "schema": _TEXT} for name in in_path),
            *(_parameter(option, "query") for option in operation.query),
            *(_parameter(option, "header") for option in operation.headers),
        ],
        "requestBody": operation.body,
        "responses": {f"{operation.status:d}": _reply(operation)} | {str(n): _refusal(n) for n in sorted(refusals)},
        "security": [*({name: []} for name in _KEYS), {}] if 401 in refusals else None,
    }
    return {key: value for key, value in described.items() if value}


def _parameter(option: Option, location: str) -> Json:
    schema = option_schema(option)
    about = {"name": option.name, "in": location, "description": schema.pop("description")}
    if schema.get("type") == "object":  # declared as text, or Swagger UI would make up a value and send it
        within = bodies.refined(option.name, schema)
        schema = _TEXT | {"contentMediaType": "application/json", "contentSchema": within}
    return about | {"schema": schema}


def _content(operation: Operation) -> dict[str, list[Any]]:
    """The records or schemas that a reply of each media type may be."""
    if operation.content:
        return {media_type.partition(";")[0]: kinds for media_type, kinds in operation.content.items()}
    record = get_type_hints(operation.view)["return"]
    return {} if record is type(None) else {"application/json": [record]}


def _reply(operation: Operation) -> Json:
    reply: Json = {"description": operation.reply}
    for media_type, kinds in _content(operation).items():
        schemas = [ref(kind.__name__) if isinstance(kind, type) else kind for kind in kinds]
        reply.setdefault("content", {})[media_type] = {"schema": {"oneOf": schemas} if schemas[1:] else schemas[0]}
    if operation.creates:
        location = {"description": "The path of what was made.", "required": True, "schema": _TEXT}
        reply["headers"] = {"Location": location}
    return reply


def _refusal(status: int) -> Json:
    refusal = {"description": _REFUSALS[status], "content": {problems.MEDIA_TYPE: {"schema": ref("Problem")}}}
    retry = {"Retry-After": {"required": True, "schema": {"type": "integer"}}}
    return refusal | {"headers": retry} if status == 503 else refusal
