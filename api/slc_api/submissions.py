"""Turn an upload into an instance and its options."""

import dataclasses
from collections.abc import Mapping
from pathlib import PurePosixPath
from typing import Any

from slc.errors import InputError, suggestion
from slc.formats import parse
from slc.formats.decoding import decode, unpack
from slc.formats.detection import is_json
from slc.formats.json_text import load_json_text
from slc.model.instance import Instance
from slc.model.limits import Limits
from slc.model.options import Options
from slc_api.bodies import receive

_ENVELOPE_KEYS = ("instance", "options", "warnings")
_MOST_WARNINGS, _LONGEST_WARNING = 100, 2000


def read_submission(query: Mapping[str, Any], limits: Limits) -> tuple[Instance | str, Options]:
    """The request's instance, or a stored one's id, and its options from the query, the form and the envelope."""
    given = {name: value for name, value in query.items() if name != "filename"}
    Options.parse(given, limits)  # a wrong option is refused before a long upload is read
    with receive(limits) as upload:
        given = _merge(given, upload.fields, limits)
        filename = query.get("filename", upload.filename)
        data = unpack(upload.data, limits)
        if not is_json(data, filename):
            options = Options.parse(given, limits)
            instance = parse(data, filename=filename, machines=options.machines, limits=limits)
            return _named(instance, filename, limits), options
        text, warnings = decode(data)
        document = load_json_text(text, limits)
        if isinstance(document, dict) and document.keys() & {"instance", "options"}:
            document, inner, passed_on = _open_envelope(document)
            given = _merge(given, inner, limits)
            if isinstance(document, str):
                return document, Options.parse(given, limits)
            warnings += passed_on
        options = Options.parse(given, limits)
        instance = Instance.from_data(document, options.machines, limits)
        return _named(
            dataclasses.replace(instance, warnings=(*warnings, *instance.warnings)), filename, limits
        ), options


def _open_envelope(envelope: dict[str, Any]) -> tuple[Any, dict[str, Any], list[str]]:
    """Its instance or id, its options and its warnings."""
    for key in envelope:
        if key not in _ENVELOPE_KEYS:
            hint = suggestion(key, _ENVELOPE_KEYS) or '; the form is {"instance": object or id, "options": {...}}'
            raise InputError(f"unknown key{hint}", key[:80])
    inner = {} if envelope.get("options") is None else envelope["options"]
    if not isinstance(inner, dict):
        raise InputError("must be an object", "options")
    content, warnings = envelope.get("instance"), _warnings(envelope.get("warnings", []))
    if not isinstance(content, dict | str):
        raise InputError("must be an instance, or the id of a stored one", "instance")
    if warnings and isinstance(content, str):
        raise InputError("cannot be added to a stored instance", "warnings")
    return content, inner, warnings


def _warnings(given: object) -> list[str]:
    if not (isinstance(given, list) and all(isinstance(text, str) for text in given)):
        raise InputError("must be a list of texts", "warnings")
    if len(given) > _MOST_WARNINGS or any(len(text) > _LONGEST_WARNING for text in given):
        raise InputError(f"must be at most {_MOST_WARNINGS} texts of {_LONGEST_WARNING:,} characters", "warnings")
    return [_printable(text) for text in given]


def _merge(given: Mapping[str, Any], more: Mapping[str, Any], limits: Limits) -> dict[str, Any]:
    more = {name: value for name, value in more.items() if value is not None or name not in given}
    for name in given.keys() & more.keys():
        if Options.parse({name: given[name]}, limits) != Options.parse({name: more[name]}, limits):
            raise InputError("has one value in the query and another in the body", name)
    return {**given, **more}


def _named(instance: Instance, filename: str | None, limits: Limits) -> Instance:
    if instance.name or not filename:
        return instance
    stem = PurePosixPath(filename.replace("\\", "/").removesuffix(".gz")).stem
    return dataclasses.replace(instance, name=_printable(stem)[: limits.name_length] or None)


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text).strip()
