"""The kinds of value that dates, calendars and the order of jobs need."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from typing import TYPE_CHECKING, Any

import numpy as np

from slc.errors import InputError, suggestion
from slc.model.arrays import Floats, Ints, Mask
from slc.model.clock import as_datetime, as_text, is_date
from slc.model.items import check_name, check_text
from slc.model.json_values import as_list, wrong
from slc.model.kinds import NAME_SCHEMA, Kind, Moment, Number, Stated, Text
from slc.model.shifts import weekly_hours
from slc.model.wording import figure, member, quoted

if TYPE_CHECKING:
    from slc.model.instance import Instance

_NO_INDICES = np.zeros(0, np.int64)
_MOST_OF_A_CYCLE = 12


class Date(Kind):
    """A date and a time of day, held as ISO 8601 text."""

    def checked(self, stated: Stated) -> list[str]:
        return [as_text(as_datetime(value, stated.place(index))) for index, value in stated.values.items()]

    def schema(self) -> dict[str, Any]:
        return dict(NAME_SCHEMA)


class Shifts(Text):
    """Weekly working hours, held as the user's text."""

    def checked(self, stated: Stated) -> list[str | None]:
        for index, value in stated.values.items():
            if not isinstance(value, str):
                raise wrong(value, "text", stated.place(index))
            if not stated.context.clock:
                raise InputError("shifts need `begins`, the date and time of time 0", stated.place(index))
            try:
                weekly_hours(value)
            except InputError as error:
                raise InputError(error.cause, stated.place(index)) from None
        return list(stated.values.values())


class Notes(Kind):
    """An object of texts. An empty one is none."""

    def checked(self, stated: Stated) -> list[dict[str, str] | None]:
        for index, notes in stated.values.items():
            if not isinstance(notes, Mapping):
                raise wrong(notes, "an object of texts", stated.place(index))
            for title, text in notes.items():
                if not (isinstance(title, str) and isinstance(text, str)):
                    raise wrong(text if isinstance(title, str) else title, "text", member(stated.place(index), title))
                try:
                    check_name(title, "", stated.limits)
                    check_text(text, "")
                except InputError:  # a table takes long to find a place, so only a fault is given one
                    check_name(title, stated.place(index), stated.limits)
                    check_text(text, stated.place(index))
        return [{str(title): str(text) for title, text in notes.items()} or None for notes in stated.values.values()]

    def as_json(self, column: Any, indices: Ints, instance: "Instance") -> list[Any]:
        return list(map(dict, column[indices]))

    def schema(self) -> dict[str, Any]:
        return {"type": "object", "additionalProperties": {"type": ["string", "null"]}}


@dataclass(frozen=True, eq=False)
class Intervals:
    """Stretches of time as the user listed them, sorted by their owner."""

    owners: Ints
    begins: Floats
    ends: Floats


class Breaks(Kind):
    """A list of `[from, until]`. The column is `Intervals`."""

    _SIDES = Moment(before_begins="is zero"), Moment(ends_day=True, before_begins="is zero")

    def filled(self, default: Any, count: int) -> Intervals:
        return Intervals(_NO_INDICES, np.zeros(0), np.zeros(0))

    def checked(self, stated: Stated) -> Intervals:
        lists = {owner: as_list(value, stated.place(owner)) for owner, value in sorted(stated.values.items())}
        stated.limits.check("coefficients", sum(map(len, lists.values())), "machines")
        positions = [(owner, at) for owner, pairs in lists.items() for at in range(len(pairs))]

        def place(at: int, key: str = "") -> str:
            return stated.place_within(*positions[at])

        pairs = [as_list(lists[owner][at], place(index)) for index, (owner, at) in enumerate(positions)]
        for at in (at for at, pair in enumerate(pairs) if len(pair) != 2):
            raise InputError("must be a list of two points in time, [from, until]", place(at))
        sides = (dict(enumerate(pair[side] for pair in pairs)) for side in (0, 1))
        begins, ends = (
            kind.checked(replace(stated, key="break", values=values, locate=place, default=0))
            for kind, values in zip(self._SIDES, sides, strict=True)
        )
        backwards = ends < begins
        for at in np.flatnonzero((ends == begins) & (begins > 0)).tolist():  # as from one date until the day before
            backwards[at] = is_date(pairs[at][1]) and pairs[at][0] != pairs[at][1]
        for at in np.flatnonzero(backwards)[:1].tolist():
            begin, end = (figure(side) if isinstance(side, int | float) else str(side) for side in pairs[at])
            raise InputError(f"the break ends at {end}, before it begins at {begin}", place(at))
        return Intervals(np.array([owner for owner, _ in positions], np.int64), begins, ends)

    column = checked

    def differs(self, column: Intervals, default: Any, count: int) -> Mask:
        return np.bincount(column.owners, minlength=count) > 0

    def as_json(self, column: Intervals, indices: Ints, instance: "Instance") -> list[Any]:
        return _grouped(column.owners, np.column_stack((column.begins, column.ends)).tolist(), indices)

    def schema(self) -> dict[str, Any]:
        pair = {"type": "array", "items": Moment().schema(), "minItems": 2, "maxItems": 2}
        return {"type": "array", "items": pair}


@dataclass(frozen=True, eq=False)
class Lags:
    """Each job's work starts no earlier than the lag after its predecessor ends. Sorted by job, and without a cycle."""

    jobs: Ints
    predecessors: Ints
    lags: Floats


class Predecessors(Kind):
    """A list of jobs, or an object of jobs and their lags. The column is `Lags`."""

    def filled(self, default: Any, count: int) -> Lags:
        return Lags(_NO_INDICES, _NO_INDICES, np.zeros(0))

    def checked(self, stated: Stated) -> Lags:
        lists = {job: self._lags(value, stated.place(job)) for job, value in sorted(stated.values.items())}
        stated.limits.check("coefficients", sum(map(len, lists.values())), "jobs")
        known = {name: job for job, name in enumerate(stated.context.job_names)}
        pairs = [(job, name) for job, lags in lists.items() for name in lags]
        for job, name in (pair for pair in pairs if pair[1] not in known):
            raise InputError(f"unknown job {quoted(name)}{suggestion(name, known)}", stated.place(job))
        values = [lag for lags in lists.values() for lag in lags.values()]
        lags = Number().figures(values, "lag", lambda at: stated.place_within(*pairs[at]), None)
        _refuse_cycle({job: [known[name] for name in lags] for job, lags in lists.items()}, stated)
        jobs, predecessors = np.array([(job, known[name]) for job, name in pairs], np.int64).reshape(-1, 2).T.copy()
        return Lags(jobs, predecessors, lags)

    column = checked

    def _lags(self, value: object, place: str) -> Mapping[str, Any]:
        if isinstance(value, str):
            raise wrong(value, "a list of jobs, or an object of jobs and lags", place)
        lags: dict[str, Any] = {}
        for name in value if isinstance(value, Mapping) else as_list(value, place):
            if not isinstance(name, str):
                raise wrong(name, "a job's name as text", place)
            if name in lags:
                raise InputError(f"the job {quoted(name)} is repeated", place)
            lags[name] = value[name] if isinstance(value, Mapping) else 0
        return lags

    def differs(self, column: Lags, default: Any, count: int) -> Mask:
        return np.bincount(column.jobs, minlength=count) > 0

    def as_json(self, column: Lags, indices: Ints, instance: "Instance") -> list[Any]:
        names = map(instance.job_names.__getitem__, column.predecessors.tolist())
        lists = map(dict, _grouped(column.jobs, list(zip(names, column.lags.tolist(), strict=True)), indices))
        return [lags if any(lags.values()) else list(lags) for lags in lists]

    def schema(self) -> dict[str, Any]:
        lags = {"type": "object", "additionalProperties": {"type": ["number", "null"], "minimum": 0}}
        return {"oneOf": [{"type": "array", "items": NAME_SCHEMA}, lags]}


def _refuse_cycle(predecessors: Mapping[int, Sequence[int]], stated: Stated) -> None:
    try:
        TopologicalSorter(predecessors).prepare()
    except CycleError as error:
        jobs = error.args[1][::-1]
        names = [quoted(stated.context.job_names[job]) for job in jobs]
        if (hidden := len(names) - 1 - _MOST_OF_A_CYCLE) > 0:
            names[_MOST_OF_A_CYCLE:-1] = [f"{hidden:,} more"]
        cause = f"these jobs wait for each other in a cycle: {' after '.join(names)}"
        raise InputError(cause, stated.place(jobs[0])) from None


def _grouped(owners: Ints, values: list[Any], wanted: Ints) -> list[list[Any]]:
    """The values of each wanted owner. `owners` is sorted."""
    firsts, lasts = (np.searchsorted(owners, wanted, side).tolist() for side in ("left", "right"))
    return [values[first:last] for first, last in zip(firsts, lasts, strict=True)]
