"""What was understood of a file, in plain words."""

from collections.abc import Iterator, Sequence
from dataclasses import MISSING, fields
from typing import Any

import click

from slc.formats.reading import KINDS, LineView, PartView, Reading, TableView
from slc.model.dates import Dates
from slc.model.instance import Instance
from slc.model.keys import Key
from slc.model.result import ResultData
from slc.model.sentences import change_phrases
from slc.model.units import in_unit
from slc.model.wording import count, figure
from slc_cli.display.streams import printable
from slc_cli.display.text import dim, table

_MOST_LISTED = 5
_MOST_OF_A_ROLE = 12
_WITH_ROLES = KINDS.keys() - {"jobs", "ignore", "settings"}
_FORMATS = {"json": "JSON", "mps": "MPS", "lp": "CPLEX LP", "junit": "JUnit XML", "test-durations": "test timings"}


def reading_lines(reading: Reading) -> list[str]:
    """Sections for the format and units, the roles in a table, the machines, and the first jobs and constraints."""
    data, view = reading.to_dict(), reading.table
    sections = [list(_overview(reading, data)), _tables(reading), *(_table_sections(view) if view else [])]
    sections.append(_roles([line for part in _parts(reading) if part.kind in _WITH_ROLES for line in _own_lines(part)]))
    if reading.instance:
        sections += _machines_and_jobs(reading.instance)
    sections.append(_listing("Constraints", data["constraints"], (data["sizes"] or {}).get("constraints", 0)))
    return [line for section in sections if section for line in ("", *section)][1:]


def _overview(reading: Reading, data: dict[str, Any]) -> Iterator[str]:
    view, instance = reading.table, reading.instance
    sheet = f", sheet {printable(view.sheet)!r}" if view and view.sheet else ""
    layout = f", with one job a {view.jobs_in.removesuffix('s')}" if view and view.jobs_in else ""
    yield f"Read as {_FORMATS.get(data['format'], 'a table')}{sheet}{layout}."
    if view and view.why:
        yield printable(view.why)
    units = [f"{kind}s are in {printable(unit)}" for kind in ("time", "amount") if (unit := data[f"{kind}_unit"])]
    sentence = ", and ".join(units) or "no units are stated"
    yield f"{sentence[0].upper()}{sentence[1:]}."
    if instance:
        dates = Dates(_units_of(instance))
        if dates.clock:
            yield f"The plan begins on {dates.text(0, year=True)}."
        deadline = "" if instance.deadline is None else f", with all work done by {dates.text(instance.deadline)}"
        yield f"The aim is the least {instance.objective}{deadline}."
        said = ("objective", "deadline")
        own = [key for key in instance.keys_in_use.values() if key.owner == "instance" and key.name not in said]
        if phrases := change_phrases({key.name: _stated(instance, key) for key in own}, _units_of(instance)):
            yield printable(f"It also has: {', '.join(phrases)}.")


def _stated(instance: Instance, key: Key) -> Any:
    """As JSON has it. Of a long list, such as that of changeovers, only the first entries."""
    value = key.kind.one_as_json(getattr(instance, key.attribute), instance)
    return value[:_MOST_LISTED] if isinstance(value, list) else value


def _units_of(instance: Instance) -> ResultData:
    """A result with no plan, which gives figures their units and their dates."""
    labels = {name: getattr(instance, name) for name in ("time_unit", "amount_unit", "begins", "timezone")}
    nothing: dict[str, Any] = {one.name: None for one in fields(ResultData) if one.default is MISSING}
    return ResultData(**nothing | labels)


def _parts(reading: Reading) -> list[PartView]:
    return [part for sheet in reading.sheets for part in sheet.tables]


def _tables(reading: Reading) -> list[str]:
    """Where there are several, what each was read as, and how it is joined."""
    rows = []
    for part in _parts(reading):
        joins = [f"{join['column']} = {join['to_column']} of {join['to']}" for join in part.joins]
        rows.append(list(map(printable, (part.title.removeprefix("the "), KINDS[part.kind], ", ".join(joins)))))
    width = 3 if any(row[2] for row in rows) else 2
    return (
        table(["Table", "Read as", "Joined by"][:width], [row[:width] for row in rows], "<" * width) if rows[1:] else []
    )


def _own_lines(part: PartView) -> list[LineView]:
    return [line for line in part.columns if line.role not in ("key", "family to")]


def _table_sections(view: TableView) -> list[list[str]]:
    """The lines that run across the jobs, the lines along them that are not jobs, and what was left out."""
    left_out = {line.key for line in view.left_out}
    lines = [line for line in (*view.columns, *view.rows) if line.key not in left_out]
    notable = [line for line in lines if line.role not in ("job", "header") or line.why]
    return [_roles(notable), _listing("Left out", list(map(_reason, view.left_out[:_MOST_OF_A_ROLE])), len(left_out))]


def _roles(lines: Sequence[LineView]) -> list[str]:
    seen: dict[str, int] = {}
    rows = []
    for line in lines:
        seen[line.role] = seen.get(line.role, 0) + 1
        if seen[line.role] <= _MOST_OF_A_ROLE:
            cells = line.key, line.name, line.role.replace("_", " "), line.unit or "", line.why or ""
            rows.append(list(map(printable, cells)))
    more = [
        dim(f"... and {n - _MOST_OF_A_ROLE:,} more read as {role}") for role, n in seen.items() if n > _MOST_OF_A_ROLE
    ]
    kept = [column for column in range(5) if any(row[column] for row in rows)]
    header = [("Where", "Heading", "Read as", "Unit", "Why")[column] for column in kept]
    return table(header, [[row[column] for column in kept] for row in rows], "<" * len(kept)) + more if rows else []


def _reason(line: LineView) -> str:
    return f"{line.key}{f' ({line.name})' if line.name else ''}: {line.why or 'as asked'}"


def _machines_and_jobs(instance: Instance) -> list[list[str]]:
    jobs = instance.entries("job", _MOST_LISTED)
    units = _units_of(instance)
    named = instance.entries("machine", _MOST_OF_A_ROLE) if instance.listed_machines else []
    return [
        _listing(
            "Machines",
            [_described("machines", machine, "always there, at speed 1", units) for machine in named],
            instance.machines,
        ),
        _listing(
            "Jobs", [_described("jobs", job, "no limits of its own", units) for job in jobs], len(instance.job_names)
        ),
    ]


def _described(owner: str, entry: dict[str, Any], otherwise: str, units: ResultData) -> str:
    keys = {key: value for key, value in entry.items() if key != "name"}
    exact = []
    if "min" in keys and keys["min"] == keys.get("max"):
        exact = [f"exactly {in_unit(figure(keys.pop('min')), units.amount_unit)}"]
        del keys["max"]
    [phrase] = change_phrases({owner: {entry["name"]: keys}}, units)
    said = phrase.removeprefix(f"{owner[:-1]} {entry['name']}: ") if keys else None
    return f"{entry['name']}: {'; '.join(filter(None, [*exact, said])) or otherwise}"


def _listing(title: str, lines: Sequence[str], total: int) -> list[str]:
    more = [dim(f"  ... and {count(total - len(lines), 'other')}")] if total > len(lines) else []
    return [click.style(title, bold=True), *(f"  {printable(line)}" for line in lines), *more] if lines else []
