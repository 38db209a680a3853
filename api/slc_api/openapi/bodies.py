"""JSON Schemas of instances and changes. They only document: the library's readers validate, and name the place."""

import json
import re
from collections.abc import Sequence
from importlib.resources import files

from slc.model.keys import KEYS_OF, Key
from slc.model.options import Option
from slc_api.openapi.records import option_schema, options_schema, or_null, ref
from slc_api.operations import Json
from slc_api.submissions import EDITS


def _object(required: list[str], description: str, **properties: Json) -> Json:
    """A closed object, in which what is not required may also be null."""
    nullable = {name: schema if name in required else or_null(schema) for name, schema in properties.items()}
    closed = {"type": "object", "additionalProperties": False, "description": description}
    return closed | {"required": required, "properties": nullable}


def _array(items: Json, least: int = 0) -> Json:
    return {"type": "array", "items": items} | ({"minItems": least} if least else {})


def _by_name(values: Json) -> Json:
    return {"type": "object", "additionalProperties": values}


def _about(schema: Json, description: str) -> Json:
    return schema | {"description": description}


def _key_schema(key: Key) -> Json:
    """`x-key` is what the page needs. The default is there too: as `default`, generated clients would send it."""
    default = key.default if key.shows_default else None
    for_page = {"caption": key.caption or key.title, "unit": key.unit, "default": default}
    for_page |= {"prominent": key.prominent, "affects_plan": key.affects_plan, "in_place_of": key.in_place_of}
    for_page |= {"kind": type(key.kind).__name__, "ends_day": getattr(key.kind, "ends_day", False)}
    about = key.description if default is None else f"{key.description} Default `{json.dumps(default)}`."
    return _about(key.kind.schema(), about) | {"x-key": for_page}


_NAME = {"type": "string", "minLength": 1}
_NUMBER = {"type": "number"}
_MACHINES = [{"type": "integer", "minimum": 1}, _array({"oneOf": [_NAME, ref("Machine")]}, 1)]
_KEYS = {owner: {name: _key_schema(key) for name, key in keys.items()} for owner, keys in KEYS_OF.items()}
_WHOLE, _MACHINE, _JOB, _LIMITS = _KEYS["instance"], _KEYS["machine"], _KEYS["job"], _KEYS["constraint"]
_COMMON = _WHOLE | {"machines": {"oneOf": _MACHINES, "description": "Their number, or the machines of a plant."}}
_MACHINE_CHANGE = _object([], "A new name adds a machine, and null drops one.", **_MACHINE)
_CONSTRAINT_CHANGE = _object(
    [], "A new name with `terms` adds a constraint, and null drops one.", terms=_by_name(or_null(_NUMBER)), **_LIMITS
)
_FILE = {
    "type": "string",
    "format": "binary",
    "description": "JSON, a table or workbook, MPS, CPLEX LP or test timings; may be gzipped.",
}
_ALLOYS = {
    "name": "alloys",
    "machines": 2,
    "jobs": [{"name": "a1", "max": 10}, {"name": "a2", "min": 1, "max": 7}, "a3"],
    "constraints": [{"name": "iron", "terms": {"a1": 24, "a2": 8, "a3": 3}, "min": 56}],
}
_FOUNDRY = json.loads((files("slc_examples") / "foundry.json").read_bytes())
INSTANCE_EXAMPLES = {"Identical machines": _ALLOYS, "A plant": _FOUNDRY}

COMPONENTS: Json = {
    "Machine": _object(["name"], "A machine of a plant.", name=_NAME, **_MACHINE),
    "Job": _object(["name"], "A job. A piece of it takes setup + amount / (rate × speed).", name=_NAME, **_JOB),
    "Constraint": _object(
        ["terms"],
        "min ≤ the sum of coefficient × amount over the jobs in `terms` ≤ max",
        name=_NAME,
        terms=_by_name(_NUMBER),
        **_LIMITS,
    ),
    "Instance": {
        "description": "`machines` may be left out when it is given as an option.",
        "oneOf": [
            _object(
                ["jobs"],
                "Named jobs and constraints.",
                **_COMMON,
                jobs=_array({"oneOf": [_NAME, ref("Job")]}, 1),
                constraints=_array(ref("Constraint")),
            ),
            _object(["A", "b"], "Ax ≥ b.", **_COMMON, A=_array(_array(_NUMBER, 1), 1), b=_array(_NUMBER, 1)),
            _object(["times"], "Fixed times.", **_COMMON, times=_array(_NUMBER | {"minimum": 0}, 1)),
        ],
    },
    "Changes": _object(
        [],
        "A what-if. It names only what differs from the instance, and null removes a key.",
        **_WHOLE,
        machines={"oneOf": [*_MACHINES, _by_name(or_null(_MACHINE_CHANGE))]},
        jobs=_by_name(_object([], "The keys of the job that change.", **_JOB)),
        constraints=_by_name(or_null(_CONSTRAINT_CHANGE)),
    ),
    "SolveOptions": _about(options_schema(in_reply=False), "The options of a run. Null stands for the default."),
}


def _as_written(name: str) -> Json:
    """A point in time may be sent as a date, but is always written as a number."""
    text = json.dumps(COMPONENTS[name]).replace('["number", "string"]', '"number"')
    written: Json = json.loads(re.sub(r'(?<=/schemas/)(?=(Machine|Job)")', "Written", text))
    return written


COMPONENTS |= {f"Written{name}": _as_written(name) for name in ("Machine", "Job", "Instance", "Changes")}

# What the types of these values leave open.
_REFINED = {
    "changes": ref("Changes"),
    "options": ref("SolveOptions"),
    "start": ref("Result"),
    "scenarios": {"additionalProperties": ref("Changes")},
}


def refined(name: str, schema: Json) -> Json:
    return schema | _REFINED.get(name, {})


def envelope(keys: Sequence[Option], *required: str) -> Json:
    """The schema of a JSON body that has these keys beside `instance`."""
    return _object(
        ["instance", *required],
        "An instance, or the id of a stored one, with what goes with it.",
        instance={"oneOf": [ref("Instance"), {"type": "string"}]},
        **{key.name: refined(key.name, option_schema(key)) for key in keys},
    )


def patch(keys: Sequence[Option], examples: Json) -> Json:
    """The request body of a route that changes some keys of a record."""
    schemas = {key.name: option_schema(key) for key in keys}
    return _json_body(_object([], "A key that is left out stays as it is, and null removes one.", **schemas), examples)


def _json_body(schema: Json, examples: Json) -> Json:
    shown = {title: {"value": example} for title, example in examples.items()}
    return {"required": True, "content": {"application/json": {"schema": schema, "examples": shown}}}


def upload(json_schema: Json, examples: Json = INSTANCE_EXAMPLES) -> Json:
    """The request body of a route that takes an instance file."""
    fields = {"file": _FILE} | {field.name: {"type": "string", "description": field.description} for field in EDITS}
    form = {"type": "object", "required": ["file"], "properties": fields}
    body = _json_body(json_schema, examples)
    body["content"] |= {"application/octet-stream": {"schema": _FILE}, "multipart/form-data": {"schema": form}}
    about = (
        "The format is told by the content, whatever the Content-Type. A form may hold the query's parameters too, "
        "and `file` several times for the tables of one instance."
    )
    return body | {"description": about}
