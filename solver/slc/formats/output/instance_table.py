"""An instance as a table with one job a row, in CSV or xlsx."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from slc.errors import InputError
from slc.formats import parse
from slc.formats.output.delimited import FORMULA_START, csv_file
from slc.formats.output.sheets import HEADING, MOST_COLUMNS, PLAIN, Book, workbook_bytes
from slc.formats.tables.roles import as_literal
from slc.model.instance import Instance
from slc.model.keys import KEYS_OF
from slc.model.limits import DEFAULT_LIMITS, NO_LIMITS

Naming = Callable[[str], str]

_SETTINGS = ("machines", "objective", "deadline", "name", "time_unit", "amount_unit")
_HEADINGS = {"time": "fixed time", "min_batch": "min batch"}


def instance_table(instance: Instance, format: str) -> bytes:
    """A table that reads back as the same instance.

    Names are written plainly, unless the reader then takes one for a keyword, a total or a unit. In that case all are
    put in double quotes, which the reader takes literally.
    """
    if len(instance.job_names) * len(instance.constraint_names) > DEFAULT_LIMITS.body_bytes:
        raise InputError("a table of so many jobs and constraints would be too large to read; save as JSON", "format")
    data = instance.to_dict()
    for job in data["jobs"]:  # empty cells cannot tell an empty object from none, so say the same in another way
        if job.get("setup") == {}:
            del job["setup"]
        if job.get("rate") == {}:
            job["on"] = list(job.pop("rate"))
    reason = "it reads back as another instance"
    for naming in (_plain, as_literal):
        rows = _rows(data, naming)
        content = csv_file(rows) if format == "csv" else workbook_bytes(partial(_fill, rows))
        try:
            if parse(content, limits=NO_LIMITS).to_dict() == data:
                return content
        except InputError as error:
            reason = str(error)
    raise InputError(f"this instance cannot be written as a table ({reason}); save as JSON", "format")


def _plain(name: str) -> str:
    return name if name.isprintable() and name == name.strip() and not FORMULA_START.search(name) else as_literal(name)


def _rows(data: dict[str, Any], naming: Naming) -> Iterator[list[Any]]:
    constraints = data["constraints"]
    jobs = [_job_cells(job, naming) for job in data["jobs"]]
    order = tuple(KEYS_OF["job"])
    used = {"min", "max"}.union(*jobs)
    headings = sorted(used, key=lambda heading: (order.index(heading.split(" ")[0]), heading))
    spelled = [_HEADINGS.get(heading, heading) for heading in headings]
    yield ["job", *(naming(row["name"]) for row in constraints), *spelled]
    for job, cells in zip(data["jobs"], jobs, strict=True):
        name = job["name"]
        yield [naming(name), *(_short(row["terms"].get(name)) for row in constraints), *map(cells.get, headings)]
    lows = [_short(row.get("min", None if "max" in row else "-inf")) for row in constraints]
    for side, limits in (("min", lows), ("max", [_short(row.get("max")) for row in constraints])):
        if any(limit is not None for limit in limits):
            yield [side, *limits]
    for key in _SETTINGS:
        if isinstance(value := data.get(key), str | int | float):
            labels = isinstance(value, str) and key != "objective"
            yield [key.replace("_", " "), naming(str(value)) if labels else _short(value)]
    if isinstance(data["machines"], list):
        yield from ([], ["machine", *KEYS_OF["machine"]])
        for machine in data["machines"]:
            figures = {"speed": 1} | machine
            yield [naming(machine["name"]), *(_short(figures.get(key)) for key in KEYS_OF["machine"])]


def _job_cells(job: dict[str, Any], naming: Naming) -> dict[str, Any]:
    """By column. An empty cell would allow every machine, so a list of none is written out."""
    cells: dict[str, Any] = {}
    for key, value in job.items():
        if isinstance(value, dict):
            cells |= {f"{key} {naming(machine)}": _short(figure) for machine, figure in value.items()}
        elif key == "on":
            cells[key] = ", ".join(map(naming, value)) or "none"
        elif key != "name":
            cells[key] = "yes" if value is True else _short(value)
    return cells


def _short(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value


def _fill(rows: Iterator[list[Any]], book: Book) -> None:
    header = next(rows)
    if len(header) > MOST_COLUMNS:
        raise InputError(f"a sheet holds at most {MOST_COLUMNS:,} columns; save as CSV or JSON", "format")
    sheet = book.add_sheet("Instance", [24, *(min(max(len(heading) + 2, 10), 40) for heading in header[1:])])
    sheet.worksheet.freeze_panes(1, 1)
    sheet.append(header, HEADING)
    style = PLAIN
    for row in rows:
        sheet.append(row, style)
        style = PLAIN if row else HEADING  # the machines' header follows an empty row
