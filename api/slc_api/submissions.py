"""Turn an upload into an instance and what goes with it."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Annotated, Any

from flask import request
from msgspec import Meta

from slc.errors import InputError
from slc.formats import completed, parse
from slc.formats.decoding import decode, on_one_line, unpack
from slc.formats.detection import detect
from slc.formats.json_text import load_instance_text, load_json
from slc.formats.reading import Request
from slc.model.instance import Instance
from slc.model.json_forms import draft_of
from slc.model.options import OPTIONS, Option, Options
from slc.model.result import ResultData
from slc_api.bodies import receive
from slc_api.parameters import READING_OPTIONS, checked, parameter
from slc_api.service import service
from slc_models.resources.idempotency import unquoted

FILENAME = parameter(
    "filename",
    Annotated[str, Meta(max_length=255)],
    "The name of the file in a raw body. It names an instance that has no name of its own.",
    "text of at most 255 characters",
)
_SHEET_ROWS = 2**20
# What only a form may hold, beside a table's file.
EDITS = (
    parameter(
        "new_rows",
        dict[str, Annotated[list[Annotated[int, Meta(ge=1, le=_SHEET_ROWS)]], Meta(max_length=10_000)]],
        'Empty rows to insert in a table, by sheet, such as {"Orders": [7]}. The sheet of a text file is "".',
        "a JSON object of sheets and lists of row numbers",
    ),
    parameter(
        "edits",
        dict[str, Annotated[dict[str, Annotated[str, Meta(max_length=32_767)]], Meta(max_length=100_000)]],
        'Texts that replace cells once the rows are inserted, by sheet, such as {"Orders": {"B7": "60"}}.',
        "a JSON object of sheets, each an object of cells and texts",
    ),
)
IDEMPOTENCY_KEY = parameter(
    "Idempotency-Key",
    Annotated[str, Meta(min_length=1, max_length=255)],
    "The same request under the same key gives the same reply; another request is refused. Quotes are optional.",
    "from 1 to 255 characters",
)
# What a JSON body may hold beside `instance`.
ENVELOPE_KEYS = (
    parameter("options", dict[str, Any], "The same options as in the query.", "an object"),
    parameter(
        "warnings",
        Annotated[list[Annotated[str, Meta(max_length=2000)]], Meta(max_length=100)],
        "What the client's reader ignored or changed; results repeat it. Not with an id.",
        "at most 100 texts of 2,000 characters, in a list",
    ),
)
START = parameter("start", dict[str, Any], "A result to start from, in place of a run's id in `options`.", "a result")
_INSTANCE = parameter("instance", Any, "An instance, or the id of a stored one.", "an instance or an id")


@dataclasses.dataclass(frozen=True)
class Submission:
    """What a request sent.

    Attributes:
        instance: An instance, or the id of a stored one.
        values: The checked values from the query, the form and the envelope.
        start: A result in the envelope, to start from.
    """

    instance: Instance | str
    values: dict[str, Any]
    start: ResultData | None = None

    @property
    def options(self) -> Options:
        return options_in(self.values)


def options_in(values: Mapping[str, Any]) -> Options:
    return Options.parse({name: value for name, value in values.items() if name in OPTIONS}, service().limits)


def reading_arguments(values: Mapping[str, Any], filename: str | None) -> dict[str, Any]:
    """The fields of a `Request`, which `slc.formats.parse` and `inspect` take."""
    given = {one.name: values[one.name] for one in (*READING_OPTIONS, FILENAME, *EDITS) if one.name in values}
    return {"filename": filename, "limits": service().limits} | given


def read_submission(
    query: Mapping[str, Any], parameters: Sequence[Option], envelope_keys: Sequence[Option] = ENVELOPE_KEYS
) -> Submission:
    """Read the body of a route whose query takes `parameters`."""
    limits = service().limits
    options_in(query)  # an option past its limit is refused before a long upload is read
    with receive(limits) as upload:
        values = merged(query, checked(upload.fields, [*parameters, *EDITS]))
        filename = values.get("filename", upload.filename)
        data = unpack(upload.data, limits)
        if detect(data, filename) != "json":
            return Submission(parse(data, **reading_arguments(values, filename)), values)
        text, warnings = decode(data)
        names = tuple(key.name for key in envelope_keys)
        document, start = load_instance_text(text, limits, names), None
        if isinstance(document, dict) and document.keys() & {"instance", "options", "scenarios"}:
            document, start, beside = _open_envelope(document, envelope_keys)
            warnings += map(on_one_line, beside.pop("warnings", []))
            values = merged(values, checked(beside.pop("options", {}), list(OPTIONS.values())) | beside)
            if start and "start" in values:
                raise InputError("is given both as a result and as a run's id", "start")
            if isinstance(document, str):
                return Submission(document, values, start)
        machines = options_in(values).machines
        draft = completed(draft_of(document, limits), Request(**reading_arguments(values, filename)), warnings)
        return Submission(Instance.from_draft(draft, machines, limits), values, start)


def read_object(keys: Sequence[Option]) -> dict[str, Any]:
    """Read a body that is a JSON object with some of these keys. A null stays, as None."""
    with receive(service().limits) as upload:
        document = load_json(upload.data, service().limits)
    if not isinstance(document, dict):
        raise InputError("must be a JSON object", "body")
    return dict.fromkeys(document) | checked(document, keys, "key")


def merged(query: Mapping[str, Any], body: Mapping[str, Any]) -> dict[str, Any]:
    for name in query.keys() & body.keys():
        if query[name] != body[name]:
            raise InputError("has one value in the query and another in the body", name)
    return {**query, **body}


def idempotency_key() -> str | None:
    header = request.headers.get(IDEMPOTENCY_KEY.name)
    if header is not None:
        IDEMPOTENCY_KEY.checked(unquoted(header))
    return header


def _open_envelope(envelope: dict[str, Any], keys: Sequence[Option]) -> tuple[Any, ResultData | None, dict[str, Any]]:
    """Its instance or id, its start, and the rest. The first two are large, and are left to their own readers."""
    content, start = envelope.get("instance"), envelope.get("start")
    beside = checked(envelope | dict.fromkeys(envelope.keys() & {"instance", "start"}), [_INSTANCE, *keys], "key")
    if not isinstance(content, dict | str):
        raise InputError("must be an instance, or the id of a stored one", "instance")
    if beside.get("warnings") and isinstance(content, str):
        raise InputError("cannot be added to a stored instance", "warnings")
    return content, None if start is None else _start(start), beside


def _start(data: object) -> ResultData:
    if not isinstance(data, dict):
        raise InputError("must be a result; a run's id goes in `options`", "start")
    try:
        return ResultData.from_dict(data)
    except InputError as error:
        raise InputError(error.cause, "start" if error.place == "result" else f"start.{error.place}") from None
