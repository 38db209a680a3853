"""The tables that state an instance: its jobs, its machines, their breaks, its changeovers and its settings."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from itertools import groupby
from typing import Any

from slc.formats.tables.cells.names import as_literal
from slc.model.changeover_kind import ChangeoverList
from slc.model.clock import Clock, as_text
from slc.model.date_kinds import Breaks, Date, Notes, Predecessors, Shifts
from slc.model.keys import DATED_KEYS, KEYS_OF, Key
from slc.model.kinds import Moment, Text

Rows = Iterator[list[Any]]

_PARTS_A_LIST = re.compile("[,;+]")
_NOTES = {name for name, key in KEYS_OF["job"].items() if isinstance(key.kind, Notes)}
_FIRST_DAY = datetime(1900, 3, 1)  # spreadsheets disagree about earlier ones


class InstanceRows:
    """A cell is None, text, a number, a date or a datetime. `naming` writes each of the user's own texts."""

    def __init__(self, data: dict[str, Any], clock: Clock | None, naming: Callable[[str], str]) -> None:
        self._data, self._clock, self._naming = data, clock, naming
        self._machines = data["machines"] if isinstance(data["machines"], list) else []

    def jobs(self) -> Rows:
        data, naming = self._data, self._naming
        constraints, order = data["constraints"], list(KEYS_OF["job"])
        jobs = list(map(self._job_cells, data["jobs"]))
        found = dict.fromkeys([("min", ""), ("max", ""), *(column for cells in jobs for column in cells)])
        columns = sorted(found, key=lambda column: order.index(column[0]))
        yield ["job", *(naming(row["name"]) for row in constraints), *(_heading(*column) for column in columns)]
        for job, cells in zip(data["jobs"], jobs, strict=True):
            name = job["name"]
            yield [naming(name), *(_short(row["terms"].get(name)) for row in constraints), *map(cells.get, columns)]
        lows = [_short(row.get("min", None if "max" in row else "-inf")) for row in constraints]
        for side, limits in (("min", lows), ("max", [_short(row.get("max")) for row in constraints])):
            if any(limit is not None for limit in limits):
                yield [side, *limits]

    def settings(self) -> Rows:
        if not self._machines:
            yield ["machines", self._data["machines"]]
        for key in sorted(KEYS_OF["instance"].values(), key=lambda key: not key.affects_plan):
            if key.name in self._data and not isinstance(key.kind, ChangeoverList):
                yield [key.keyword, self._cell(key, self._data[key.name])]

    def machines(self) -> Rows:
        stated = {name for machine in self._machines for name in machine}
        keys = [key for key in KEYS_OF["machine"].values() if key.attribute not in DATED_KEYS or key.name in stated]
        keys = [key for key in keys if not isinstance(key.kind, Breaks)]
        if self._machines:
            yield ["machine", *(key.keyword for key in keys)]
        for machine in self._machines:
            values = {keys[0].name: keys[0].default} | machine  # a row with only a name could pass for a note
            yield [self._naming(machine["name"]), *(self._cell(key, values.get(key.name)) for key in keys)]

    def breaks(self) -> Rows:
        breaks = [(machine["name"], *pair) for machine in self._machines for pair in machine.get("breaks", ())]
        if breaks:
            yield ["machine", "break from", "break until"]
        dates = [(self._moment(begin, ends_day=False), self._moment(end, ends_day=True)) for _, begin, end in breaks]
        # Beside a date, a number would pass for a time of day.
        as_numbers = any(isinstance(cell, int | float) for pair in dates for cell in pair)
        for (name, *times), pair in zip(breaks, dates, strict=True):
            yield [self._naming(name), *(map(_short, times) if as_numbers else pair)]

    def changeovers(self) -> Rows:
        """A block for each matrix, and one for each run of single entries, with an empty row between the blocks."""
        entries = self._data.get("changeovers", [])
        # A matrix has a key of its own, so that it shares its block with no other entry.
        runs = groupby(enumerate(entries), lambda numbered: numbered[0] if "times" in numbered[1] else None)
        for block, (matrix, run) in enumerate(runs):
            yield from [[]] * bool(block)
            yield from self._pairs([entry for _, entry in run]) if matrix is None else self._matrix(entries[matrix])

    def _pairs(self, entries: list[dict[str, Any]]) -> Rows:
        yield ["from", "to", "changeover", "on"]
        for entry in entries:
            families = [self._naming(entry[side]) if side in entry else None for side in ("from", "to")]
            yield [*families, _short(entry["time"]), self._names(entry["on"]) if "on" in entry else None]

    def _matrix(self, entry: dict[str, Any]) -> Rows:
        families = list(map(self._naming, entry["families"]))
        yield [f"changeover on {self._names(entry['on'])}" if "on" in entry else "changeover", *families]
        yield from ([family, *map(_short, times)] for family, times in zip(families, entry["times"], strict=True))

    def _job_cells(self, job: dict[str, Any]) -> dict[tuple[str, str], Any]:
        """By the key that heads each column, and its machine or the title of its notes."""
        cells: dict[tuple[str, str], Any] = {}
        for name, key in ((name, KEYS_OF["job"][name]) for name in job if name != "name"):
            if isinstance(value := job[name], dict) and not isinstance(key.kind, Predecessors):
                written = self._naming if isinstance(key.kind, Notes) else _short
                cells |= {(name, self._naming(part)): written(one) for part, one in value.items()}
            else:
                cells[name, ""] = self._cell(key, value)
        return cells

    def _cell(self, key: Key, value: Any) -> Any:
        if value is None or isinstance(key.kind, Shifts):
            return value
        if isinstance(key.kind, Moment):
            return self._moment(value, ends_day=key.kind.ends_day)
        if isinstance(key.kind, Date):
            return moment if _fits_a_cell(moment := datetime.fromisoformat(value)) else value
        if isinstance(value, dict):
            return ", ".join(self._names([name]) + (f" + {_short(lag)}" if lag else "") for name, lag in value.items())
        if isinstance(value, list):
            return self._names(value)
        if isinstance(value, bool):
            return "yes" if value else "no"
        return self._naming(value) if value and isinstance(key.kind, Text) else _short(value)

    def _names(self, names: list[str]) -> str:
        """An empty cell would allow every machine, so a list of none is written out."""
        written = (as_literal(name) if _PARTS_A_LIST.search(name) else self._naming(name) for name in names)
        return ", ".join(written) or "none"

    def _moment(self, value: float, *, ends_day: bool) -> Any:
        """The plainest of a day, a local time and a time with its offset that is exactly this, or else the number."""
        if clock := self._clock:
            with suppress(OverflowError):
                moment = clock.moment(value)
                local = moment.replace(tzinfo=None, fold=0)
                day: date = local.date() - timedelta(days=ends_day)
                if _fits_a_cell(local) and not clock.is_unclear(local) and clock.time_of(local) == value:
                    return day if local.time() == time() else local
                if clock.time_of(text := as_text(moment)) == value:
                    return text
        return _short(value)


def drop_empty_texts(job: dict[str, Any]) -> None:
    """An empty cell cannot tell an empty note from none."""
    for name in job.keys() & _NOTES:
        if texts := {title: text for title, text in job.pop(name).items() if text}:
            job[name] = texts


def _heading(name: str, part: str) -> str:
    if isinstance(KEYS_OF["job"][name].kind, Notes):
        return f"note: {part}"
    heading = f"{KEYS_OF['job'][name].keyword} {part}".rstrip(" ")
    # Under a plain "time", a job's amount may be read as its time and not as 1.
    return "fixed time" if heading == "time" else heading


def _fits_a_cell(moment: datetime) -> bool:
    return not (moment.tzinfo or moment.microsecond) and moment >= _FIRST_DAY


def _short(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value
