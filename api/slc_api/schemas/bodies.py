"""JSON Schemas of the request bodies. They only document: the library's readers validate, and name the place."""

from typing import Any

Json = dict[str, Any]


def ref(name: str) -> Json:
    return {"$ref": f"#/components/schemas/{name}"}


def _record(required: list[str], description: str, **properties: Json) -> Json:
    closed = {"type": "object", "additionalProperties": False, "description": description}
    return closed | {"required": required, "properties": properties}


def _or_null(schema: Json) -> Json:
    return schema | {"type": [schema["type"], "null"]}


def _array(items: Json, least: int = 0) -> Json:
    return {"type": "array", "items": items} | ({"minItems": least} if least else {})


_NAME = {"type": "string", "minLength": 1}
_NUMBER = {"type": "number"}
_TIME = {"type": "number", "minimum": 0}
_COMMON: dict[str, Any] = {"name": _or_null(_NAME), "machines": _or_null({"type": "integer", "minimum": 1})}
_FILE = {"type": "string", "format": "binary", "description": "JSON, CSV, TSV, xlsx, MPS or CPLEX LP; may be gzipped."}
_EXAMPLE = {
    "name": "alloys",
    "machines": 2,
    "jobs": [{"name": "a1", "max": 10}, {"name": "a2", "min": 1, "max": 7}, "a3"],
    "constraints": [{"name": "iron", "terms": {"a1": 24, "a2": 8, "a3": 3}, "min": 56}],
}

COMPONENTS = {
    "Job": _record(["name"], "A job and the limits on its time.", name=_NAME, min=_or_null(_TIME), max=_or_null(_TIME)),
    "Constraint": _record(
        ["terms"],
        "min ≤ the sum of coefficient × time over the jobs in `terms` ≤ max",
        name=_NAME,
        terms={"type": "object", "additionalProperties": _NUMBER},
        min=_or_null(_NUMBER),
        max=_or_null(_NUMBER),
    ),
    "Instance": {
        "description": "`machines` may be left out when it is given as an option.",
        "oneOf": [
            _record(
                ["jobs"],
                "Named jobs and constraints.",
                **_COMMON,
                jobs=_array({"oneOf": [_NAME, ref("Job")]}, 1),
                constraints=_or_null(_array(ref("Constraint"))),
            ),
            _record(["A", "b"], "Ax ≥ b.", **_COMMON, A=_array(_array(_NUMBER, 1), 1), b=_array(_NUMBER, 1)),
            _record(["times"], "Fixed times.", **_COMMON, times=_array(_TIME, 1)),
        ],
    },
    "Submission": _record(
        ["instance"],
        "An instance, or the id of a stored one, with options.",
        instance={"oneOf": [ref("Instance"), {"type": "string"}]},
        options=ref("SolveOptions"),
        warnings=_array({"type": "string"})
        | {"description": "What the client's reader ignored or changed; results repeat it. Not with an id."},
    ),
}


def upload(json_schema: Json) -> Json:
    """The request body of a route that takes an instance file."""
    form = {"type": "object", "required": ["file"], "properties": {"file": _FILE}}
    content = {
        "application/json": {"schema": json_schema, "example": _EXAMPLE},
        "application/octet-stream": {"schema": _FILE},
        "multipart/form-data": {"schema": form},
    }
    description = "The format is told by the content, whatever the Content-Type."
    return {"requestBody": {"required": True, "description": description, "content": content}}
