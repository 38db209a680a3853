"""An instance as a table with one job a row, in CSV or xlsx."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from slc.errors import InputError
from slc.formats import parse
from slc.formats.output.delimited import FORMULA_START, csv_file
from slc.formats.output.sheets import HEADING, MOST_COLUMNS, PLAIN, Book, workbook_bytes
from slc.formats.tables.headings import as_literal
from slc.formats.tables.roles import BY_MACHINE, PACES, WHICH_MACHINES
from slc.model.instance import Instance
from slc.model.keys import KEYS_OF, Key
from slc.model.kinds import Text
from slc.model.limits import DEFAULT_LIMITS, NO_LIMITS

Naming = Callable[[str], str]


def instance_table(instance: Instance, format: str) -> bytes:
    """A table that reads back as the same instance.

    Names are written plainly, unless the reader then takes one for a keyword, a total or a unit. In that case all are
    put in double quotes, which the reader takes literally.
    """
    if len(instance.job_names) * len(instance.constraint_names) > DEFAULT_LIMITS.body_bytes:
        raise InputError("a table of so many jobs and constraints would be too large to read; save as JSON", "format")
    data = instance.to_dict()
    for job in data["jobs"]:  # empty cells cannot tell an empty object from none, so say the same in another way
        for name in [name for name in BY_MACHINE if job.get(name) == {}]:
            del job[name]
            job |= {WHICH_MACHINES: []} if name in PACES else {}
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
    constraints, order = data["constraints"], list(KEYS_OF["job"])
    jobs = [_job_cells(job, naming) for job in data["jobs"]]
    columns = sorted({("min", ""), ("max", "")}.union(*jobs), key=lambda column: (order.index(column[0]), column[1]))
    headings = [f"{KEYS_OF['job'][name].keyword} {machine}".rstrip(" ") for name, machine in columns]
    # Under a plain "time", a job's amount may be read as its time and not as 1.
    headings = ["fixed time" if heading == "time" else heading for heading in headings]
    yield ["job", *(naming(row["name"]) for row in constraints), *headings]
    for job, cells in zip(data["jobs"], jobs, strict=True):
        name = job["name"]
        yield [naming(name), *(_short(row["terms"].get(name)) for row in constraints), *map(cells.get, columns)]
    lows = [_short(row.get("min", None if "max" in row else "-inf")) for row in constraints]
    for side, limits in (("min", lows), ("max", [_short(row.get("max")) for row in constraints])):
        if any(limit is not None for limit in limits):
            yield [side, *limits]
    if isinstance(data["machines"], int):
        yield ["machines", data["machines"]]
    settings = sorted(KEYS_OF["instance"].values(), key=lambda key: not key.affects_plan)
    yield from ([key.keyword, _cell(key, data[key.name], naming)] for key in settings if key.name in data)
    if isinstance(data["machines"], list):
        keys = list(KEYS_OF["machine"].values())
        yield from ([], ["machine", *(key.keyword for key in keys)])
        for machine in data["machines"]:
            stated = {keys[0].name: keys[0].default} | machine  # a row with only a name could pass for a note
            yield [naming(machine["name"]), *(_cell(key, stated.get(key.name), naming) for key in keys)]


def _job_cells(job: dict[str, Any], naming: Naming) -> dict[tuple[str, str], Any]:
    """By the key and the machine, if any, that head each column."""
    cells: dict[tuple[str, str], Any] = {}
    for name, value in job.items():
        if isinstance(value, dict):
            cells |= {(name, naming(machine)): _short(figure) for machine, figure in value.items()}
        elif name != "name":
            cells[name, ""] = _cell(KEYS_OF["job"][name], value, naming)
    return cells


def _cell(key: Key, value: Any, naming: Naming) -> Any:
    """An empty cell would allow every machine, so a list of none is written out."""
    if isinstance(value, list):
        return ", ".join(map(naming, value)) or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return naming(value) if value and isinstance(key.kind, Text) else _short(value)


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
