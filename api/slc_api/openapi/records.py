"""JSON Schemas of records and options. msgspec reads the types, and the docstrings give the descriptions."""

import inspect
import json
import re
from collections.abc import Sequence
from typing import Any

import msgspec

from slc.model.options import OPTIONS, Option
from slc.model.result import DatedJob
from slc.solvers.registry import ALGORITHMS
from slc_api.operations import Json

# Generated clients take their class names from the spec, so these stay as they were released.
_PUBLIC_NAMES = {"RunStatus": "Run", "ResultData": "Result", "InstanceView": "StoredInstance", "WorkerView": "Worker"}
_OBJECTIVE = {"enum": ["cost", "makespan"], "description": "Tardiness counts as a cost here; see `minimises`."}
_ATTRIBUTE = re.compile(r"^    (\w+): (.*(?:\n {8}.*)*)", re.MULTILINE)


def ref(name: str) -> Json:
    return {"$ref": f"#/components/schemas/{_PUBLIC_NAMES.get(name, name)}"}


def option_schema(option: Option) -> Json:
    schema = option.json_schema | {"description": option.description}
    schema.pop("pattern", None)  # it is in Python's dialect, which JSON Schema does not share
    return schema | {"enum": list(ALGORITHMS)} if option is OPTIONS["algorithm"] else schema


def options_schema(*, in_reply: bool) -> Json:
    """An object of options. A request may leave any out or make it null; a reply has each, with its default."""
    properties = {}
    for name, option in OPTIONS.items():
        schema = option_schema(option) | (ref("WrittenChanges" if in_reply else "Changes") if name == "changes" else {})
        properties[name] = schema if in_reply and option.default is not None else or_null(schema)
    return {"type": "object", "properties": properties} | ({"required": list(OPTIONS)} if in_reply else {})


def or_null(schema: Json) -> Json:
    about = {key: value for key, value in schema.items() if key in ("description", "default")}
    return about | {"anyOf": [{key: schema[key] for key in schema if key not in about}, {"type": "null"}]}


def record_schemas(records: Sequence[Any]) -> Json:
    """The components for these records and all those within them."""
    _, components = msgspec.json.schema_components([*records, DatedJob], ref_template="#/components/schemas/{name}")
    text = json.dumps({_PUBLIC_NAMES.get(name, name): _described(schema) for name, schema in components.items()})
    named: Json = json.loads(re.sub(r'"#/components/schemas/(\w+)"', lambda to: json.dumps(ref(to[1])["$ref"]), text))
    named["Run"]["properties"]["options"] |= options_schema(in_reply=True)
    run, result = named["Run"]["properties"], named["Result"]["properties"]
    run["objective"] = result["objective"] = _OBJECTIVE
    run["minimises"]["description"] = "The objective."
    result["minimises"] = run["minimises"]
    named["Result"]["required"].append("minimises")
    named["ScheduledJob"]["properties"] = named.pop("DatedJob")["properties"] | named["ScheduledJob"]["properties"]
    return named


def _described(schema: Json) -> Json:
    """Give each field its line of the docstring. A reply has every field, so a default means nothing in it."""
    summary, _, attributes = inspect.cleandoc("\n" + schema.get("description", "")).partition("Attributes:\n")
    descriptions = dict(_ATTRIBUTE.findall(attributes))
    properties = schema["properties"]
    for name, field in properties.items():
        field.pop("default", None)
        if name in descriptions:
            field["description"] = _prose(descriptions[name])
        if name.endswith("_at"):
            field["format"] = "date-time"
    return {"type": "object", "description": _prose(summary), "required": list(properties), "properties": properties}


def _prose(docstring: str) -> str:
    return re.sub(r"\bNone\b", "null", " ".join(docstring.split()))
