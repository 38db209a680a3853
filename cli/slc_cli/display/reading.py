"""What was understood of a file, in plain words."""

from collections.abc import Iterator, Sequence
from typing import Any

import click

from slc.formats.reading import LineView, Reading, TableView
from slc.model.instance import Instance
from slc.model.sentences import change_phrases
from slc.model.wording import count
from slc_cli.display.streams import printable
from slc_cli.display.text import dim, table

_MOST_LISTED = 5
_MOST_OF_A_ROLE = 12
_FORMATS = {"json": "JSON", "mps": "MPS", "lp": "CPLEX LP", "junit": "JUnit XML", "test-durations": "test timings"}


def reading_lines(reading: Reading) -> list[str]:
    """Sections for the format and units, the roles in a table, the machines, and the first jobs and constraints."""
    data, view = reading.to_dict(), reading.table
    sections = [list(_overview(reading, data)), *(_table_sections(view) if view else [])]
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
        deadline = "" if instance.deadline is None else f", with all work done by {instance.deadline:.12g}"
        yield f"The aim is the least {instance.objective}{deadline}."
        said = ("objective", "deadline")
        own = [key for key in instance.keys_in_use.values() if key.owner == "instance" and key.name not in said]
        if phrases := change_phrases({key.name: getattr(instance, key.attribute) for key in own}):
            yield printable(f"It also has: {', '.join(phrases)}.")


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
    named = instance.entries("machine", _MOST_OF_A_ROLE) if instance.listed_machines else []
    return [
        _listing("Machines", [_described(machine, "always there, at speed 1") for machine in named], instance.machines),
        _listing("Jobs", [_described(job, "no limits of its own") for job in jobs], len(instance.job_names)),
    ]


def _described(entry: dict[str, Any], otherwise: str) -> str:
    keys = {key: value for key, value in entry.items() if key != "name"}
    if "min" in keys and keys["min"] == keys.get("max"):
        keys = {"exactly": keys.pop("min")} | {key: value for key, value in keys.items() if key != "max"}
    return f"{entry['name']}: {', '.join(change_phrases(keys)) or otherwise}"


def _listing(title: str, lines: Sequence[str], total: int) -> list[str]:
    more = [dim(f"  ... and {count(total - len(lines), 'other')}")] if total > len(lines) else []
    return [click.style(title, bold=True), *(f"  {printable(line)}" for line in lines), *more] if lines else []
