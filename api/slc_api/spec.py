"""The parts of the OpenAPI spec that every route shares."""

from importlib.metadata import version
from typing import Any

from apiflask import APIFlask
from apispec import APISpec

from slc_api import problems
from slc_api.schemas import bodies, queries, responses

Responses = dict[int | str, Any]

_DESCRIPTION = (
    "Schedule jobs on identical machines when their times are bound by linear constraints. Submit an instance to "
    "`/v1/runs`, wait for the run, and fetch its result. Errors are RFC 9457 problem JSON."
)
_REFUSALS = {
    400: "The request is malformed or cut short.",
    401: "The service has keys, and the request has no valid one.",
    403: "The service has no keys, and the request comes from another host or another site's page.",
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
UPLOAD_REFUSALS = (408, 413, 415, 422)


def refusals(*statuses: int) -> Responses:
    """Problem responses, as a route's `doc` takes them."""
    content = {problems.MEDIA_TYPE: {"schema": bodies.ref("Problem")}}
    described: Responses = {status: {"description": _REFUSALS[status], "content": content} for status in statuses}
    if 503 in described:
        described[503]["headers"] = {"Retry-After": {"required": True, "schema": {"type": "integer"}}}
    return described


def reply(description: str, schemas: dict[str, bodies.Json]) -> Responses:
    """A 200 that the route writes itself, with a schema for each media type."""
    content = {media_type.partition(";")[0]: {"schema": schema} for media_type, schema in schemas.items()}
    return {200: {"description": description, "content": content}}


def describe(app: APIFlask) -> None:
    app.title, app.version, app.description = "slc", version("slc-scheduler"), _DESCRIPTION
    app.security_schemes = {"key": {"type": "http", "scheme": "bearer", "description": "From `slc keys create`."}}
    app.config.update(
        AUTO_SERVERS=False,
        AUTO_OPERATION_ID=True,
        AUTO_404_RESPONSE=False,
        AUTO_VALIDATION_ERROR_RESPONSE=False,
        SPEC_PROCESSOR_PASS_OBJECT=True,
    )
    app.spec_processor(_complete)  # type: ignore[arg-type]  # its type does not know of SPEC_PROCESSOR_PASS_OBJECT


def _complete(spec: APISpec) -> APISpec:
    for schema in (responses.Problem, responses.Result, queries.SolveOptions):
        spec.components.schema(schema.__name__, schema=schema)
    for name, component in bodies.COMPONENTS.items():
        spec.components.schema(name, component)
    for path, operations in spec.to_dict()["paths"].items():
        for operation in operations.values():
            operation["operationId"] = operation["operationId"].split("_", 2)[2]  # without method and blueprint
            shared = [400, 403, 414, 431]
            shared += [404 if parameter["in"] == "path" else 422 for parameter in operation.get("parameters", [])]
            if path.startswith("/v1/"):
                operation["security"] = [{"key": []}, {}]
                shared += [401, 503]
            operation["responses"] |= {str(status): response for status, response in refusals(*shared).items()}
            operation["responses"] = dict(sorted(operation["responses"].items()))
    return spec
