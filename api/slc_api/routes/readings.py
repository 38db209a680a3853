"""Show how a file is read, before anything is stored."""

from dataclasses import dataclass

from flask import Response, jsonify

from slc.formats import inspect, parse
from slc.formats.output import INSTANCE_FORMATS
from slc.formats.reading import Question, TableView
from slc_api.bodies import receive
from slc_api.downloads import download_instance, file_content, format_parameter
from slc_api.openapi.bodies import upload
from slc_api.openapi.records import ref
from slc_api.operations import Json, Routes
from slc_api.parameters import READING_OPTIONS, checked
from slc_api.service import service
from slc_api.submissions import EDITS, FILENAME, merged, reading_arguments

_FORMAT = format_parameter(INSTANCE_FORMATS, "Answer with the instance as a file of this format instead.", None)
_READING = (*READING_OPTIONS, FILENAME, _FORMAT)

routes = Routes("Readings", "What the service understands of a file.")


@dataclass(frozen=True)
class Reading:
    """As much as was understood of a file.

    Attributes:
        format: The file's format, if that much was found.
        name: The instance's name.
        error: The `cause` and the `place` of a refusal, and the `sheet` and the `cell` if it is at one.
        warnings: What was assumed, ignored or changed.
        sizes: The numbers of `jobs`, `constraints`, `coefficients` and `machines`.
        machines_in_file: How many machines the file itself has, whatever the option `machines` says.
        time_unit: The label of times.
        amount_unit: The label of amounts.
        constraints: The first constraints, as sentences.
        table: The sheet that holds the jobs, if the file is a table.
        sheets: The first cells of every sheet, its tables, and the role of each row and column.
        kinds: What each kind of table holds.
        questions: What the file does not say, and an option of reading can.
        left_out: What was not read, though it may limit the plan.
    """

    format: str | None
    name: str | None
    error: dict[str, str | None] | None
    warnings: list[str]
    sizes: dict[str, int | None] | None
    machines_in_file: int | None
    time_unit: str | None
    amount_unit: str | None
    constraints: list[str]
    table: TableView | None
    sheets: list[TableView]
    kinds: dict[str, str]
    questions: list[Question]
    left_out: list[str]


@routes.operation(
    "POST",
    "/v1/readings",
    "What was understood or, with `format`, the instance.",
    query=_READING,
    body=upload(ref("Instance")),
    content=file_content(INSTANCE_FORMATS, Reading, ref("WrittenInstance")),
)
def read_file(query: Json) -> Response:
    """Read a file without storing it.

    A file that would be refused still gets 200, with its `error` and its cells, so that `jobs_in` and `roles` can
    be corrected. With `format` it gets 422.
    """
    with receive(service().limits) as file:
        values = merged(query, checked(file.fields, [*_READING, *EDITS]))
        arguments = reading_arguments(values, file.filename)
        if "format" in values:
            return download_instance(parse(file.data, **arguments), values["format"])
        reading = inspect(file.data, **arguments)
        in_file = (len(reading.draft.listed_machines) or reading.draft.machines) if reading.draft else None
        return jsonify(reading.to_dict() | {"machines_in_file": in_file})
