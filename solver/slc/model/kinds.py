"""The kinds of value that a key can have: how each is checked, held as a column, written as JSON and described.

A column holds one key's value for every machine, job or constraint.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from slc.errors import InputError, suggestion
from slc.model.arrays import ByMachine, Floats, Ints, Mask
from slc.model.clock import Clock, is_date
from slc.model.items import check_name
from slc.model.json_values import as_list, numbers, wrong
from slc.model.limits import Limits
from slc.model.wording import figure, listed, member, quoted

if TYPE_CHECKING:
    from slc.model.instance import Instance

Range = Literal["above zero", "zero or more", "any"]

# Beyond these sizes, products of rates, speeds and amounts leave the range of a float.
_SMALLEST, _LARGEST = 1e-100, 1e100
_RANGE_SCHEMAS: dict[Range, dict[str, int]] = {
    "above zero": {"exclusiveMinimum": 0},
    "zero or more": {"minimum": 0},
    "any": {},
}
NAME_SCHEMA = {"type": "string", "minLength": 1}


@dataclass(frozen=True)
class Context:
    """What the rest of an instance says, as far as it is checked."""

    limits: Limits
    clock: Clock | None = None
    machine_names: Sequence[str] = ()
    job_names: Sequence[str] = ()
    warnings: list[str] = field(default_factory=list)  # which a kind may add to


@dataclass(frozen=True)
class Stated:
    """What a reader found of one key, yet to be checked."""

    key: str
    values: Mapping[int, Any]  # by the index of the machine, job or constraint; each is as JSON would give it
    locate: Callable[[int, str], str]  # where the value of an index and a key is written
    default: Any
    count: int  # the length of the column
    context: Context

    @property
    def limits(self) -> Limits:
        return self.context.limits

    def place(self, index: int) -> str:
        return self.locate(index, self.key)

    def place_within(self, index: int, part: object) -> str:
        """The place of one member of a value. A table's cell has no smaller places."""
        place = self.place(index)
        return member(place, part) if place.rpartition(".")[2] == self.key else place


class Kind(ABC):
    """A kind of value. Unless a kind says otherwise, its column is a NumPy array."""

    dtype: type = object
    is_number = False  # whether a table's cell holds it as a number

    def filled(self, default: Any, count: int) -> Any:
        """The column of a key that nobody stated. It is read-only, and takes no memory."""
        return np.broadcast_to(np.array(default, self.dtype), count)

    def column(self, stated: Stated) -> Any:
        """Raises InputError at the place of a wrong value."""
        column = self.filled(stated.default, stated.count).copy()
        column[list(stated.values)] = self.checked(stated)
        return column

    @abstractmethod
    def checked(self, stated: Stated) -> Any:
        """The stated values in their order, as the column holds them."""

    def differs(self, column: Any, default: Any, count: int) -> Mask:
        if isinstance(column, np.ndarray) and column.strides == (0,):  # one value repeated, which is compared once
            return np.full(count, column[0] != default) if count else np.zeros(0, bool)
        return np.atleast_1d(column != default)

    def as_json(self, column: Any, indices: Ints, instance: "Instance") -> list[Any]:
        return list(column[indices].tolist())

    def one_as_json(self, value: Any, instance: "Instance") -> Any:
        """The same for a key of the instance itself."""
        return value

    @abstractmethod
    def schema(self) -> dict[str, Any]:
        """The JSON Schema of one value."""


@dataclass(frozen=True)
class Number(Kind):
    """A finite number. Where the default is infinite, which means no limit, that may be stated too."""

    range: Range = "zero or more"
    dtype = float
    is_number = True

    def checked(self, stated: Stated) -> Floats:
        indices, none = list(stated.values), stated.default if math.isinf(stated.default) else None
        return self.figures(list(stated.values.values()), stated.key, lambda at: stated.place(indices[at]), none)

    def figures(self, values: Sequence[Any], key: str, place: Callable[[int], str], none: float | None) -> Floats:
        figures = numbers(values, place, none=none) + 0.0  # also turns -0.0 into 0.0
        sizes = np.abs(np.where(np.isinf(figures), 1, figures))
        faults = {
            self.range: (figures <= 0 if self.range == "above zero" else figures < 0) & (self.range != "any"),
            f"between {_SMALLEST:g} and {_LARGEST:g} in size": (sizes > _LARGEST) | ((sizes > 0) & (sizes < _SMALLEST)),
        }
        for wanted, wrong_ones in faults.items():
            for at in np.flatnonzero(wrong_ones)[:1].tolist():
                raise InputError(f"the {key.replace('_', ' ')} must be {wanted}, not {figure(figures[at])}", place(at))
        return figures

    def schema(self) -> dict[str, Any]:
        return {"type": "number", **_RANGE_SCHEMAS[self.range]}


@dataclass(frozen=True)
class Moment(Number):
    """A point in time: a number, or a date if the instance has `begins`."""

    ends_day: bool = False  # a date alone is the end of that day, and not its start
    before_begins: Literal["is refused", "is zero", "counts"] = "is refused"

    def checked(self, stated: Stated) -> Floats:
        if set(map(type, stated.values.values())) <= {int, float}:
            return super().checked(stated)
        times = {at: self._time(value, stated, at) for at, value in stated.values.items() if is_date(value)}
        return super().checked(replace(stated, values={**stated.values, **times}))

    def _time(self, value: object, stated: Stated, index: int) -> float:
        clock, place = stated.context.clock, stated.place(index)
        if not clock:
            raise wrong(value, "a number, or a date if the instance has `begins`", place)
        time = clock.time_of(value, end=self.ends_day, place=place)
        if clock.is_unclear(value):
            stated.context.warnings.append(
                f"{place}: the clocks change at {value}, which was read by the time before the change."
            )
        if time < 0 and self.before_begins == "is refused":
            raise InputError(f"{value} is before the plan begins, on {clock.text(0)}", place)
        return time if self.before_begins == "counts" else max(time, 0.0)

    def schema(self) -> dict[str, Any]:
        return super().schema() | {"type": ["number", "string"]}


class Flag(Kind):
    """True or false."""

    dtype = bool

    def checked(self, stated: Stated) -> list[bool]:
        for index, value in stated.values.items():
            if not isinstance(value, bool | np.bool_):
                raise wrong(value, "true or false", stated.place(index))
        return list(stated.values.values())

    def schema(self) -> dict[str, Any]:
        return {"type": "boolean"}


class Text(Kind):
    """A name or a label. Empty text is none."""

    def checked(self, stated: Stated) -> list[str | None]:
        for index, value in stated.values.items():
            if not isinstance(value, str):
                raise wrong(value, "text", stated.place(index))
            if value:
                check_name(value, stated.place(index), stated.limits)
        return [value or None for value in stated.values.values()]

    def schema(self) -> dict[str, Any]:
        return dict(NAME_SCHEMA)


@dataclass(frozen=True)
class Choice(Kind):
    """One of a few words."""

    words: tuple[str, ...]

    def checked(self, stated: Stated) -> list[str]:
        for index, value in stated.values.items():
            if not isinstance(value, str) or value not in self.words:
                raise wrong(value, " or ".join(map(repr, self.words)), stated.place(index))
        return list(map(str, stated.values.values()))

    def schema(self) -> dict[str, Any]:
        return {"enum": list(self.words)}


@dataclass(frozen=True)
class NumberByMachine(Number):
    """A job's number, or an object of its numbers by machine name. The column is a `ByMachine`."""

    def filled(self, default: Any, count: int) -> ByMachine:
        none = np.zeros(0, np.int64)
        return ByMachine(super().filled(default, count), none, none, np.zeros(0))

    def column(self, stated: Stated) -> ByMachine:
        lists = {job: value for job, value in stated.values.items() if isinstance(value, dict | Mapping)}
        plain, common = [job for job in stated.values if job not in lists], np.full(stated.count, float(stated.default))
        values = [stated.values[job] for job in plain]
        common[plain] = self.figures(values, stated.key, lambda at: stated.place(plain[at]), None)
        common[list(lists)] = np.nan
        return ByMachine.sorted(common, *self._listed(lists, stated))

    def _listed(self, lists: Mapping[int, Mapping[Any, Any]], stated: Stated) -> tuple[Ints, Ints, Floats]:
        lengths = [len(figures) for figures in lists.values()]
        stated.limits.check("coefficients", sum(lengths), "jobs")
        jobs = np.repeat(np.array(list(lists), np.int64), lengths)
        names = [name for figures in lists.values() for name in figures]
        known = {name: index for index, name in enumerate(stated.context.machine_names)} if names else {}
        machines = np.array([known.get(name, -1) for name in names], np.int64)

        def place(at: int) -> str:
            return self._place_of_machine(stated, int(jobs[at]), names[at])

        for at in np.flatnonzero(machines < 0)[:1].tolist():
            if not isinstance(names[at], str):
                raise wrong(names[at], "a machine's name as text", place(at))
            hint = suggestion(names[at], known) or f"; the machines are {listed(list(known))}"
            raise InputError(f"unknown machine {quoted(names[at])}{hint}", place(at))
        values = [value for figures in lists.values() for value in figures.values()]
        return jobs, machines, self.figures(values, stated.key, place, None)

    def _place_of_machine(self, stated: Stated, job: int, name: object) -> str:
        return stated.place_within(job, name)

    def differs(self, column: ByMachine, default: Any, count: int) -> Mask:
        return super().differs(column.common, default, count)

    def as_json(self, column: ByMachine, indices: Ints, instance: "Instance") -> list[Any]:
        commons = zip(indices.tolist(), column.common[indices].tolist(), strict=True)
        figures: dict[int, Any] = {job: {} if math.isnan(common) else common for job, common in commons}
        at = np.isin(column.jobs, indices)
        entries = column.jobs[at].tolist(), column.machines[at].tolist(), column.values[at].tolist()
        for job, machine, value in zip(*entries, strict=True):
            figures[job][instance.machine_name(machine)] = value
        return list(figures.values())

    def schema(self) -> dict[str, Any]:
        number = super().schema()
        return {"oneOf": [number, {"type": "object", "additionalProperties": {"anyOf": [number, {"type": "null"}]}}]}


class MachineList(NumberByMachine):
    """A job's list of machine names. The column is a `ByMachine` that has 1 for those machines."""

    is_number = False

    def column(self, stated: Stated) -> ByMachine:
        lists = {job: self._ones(names, stated.place(job)) for job, names in stated.values.items()}
        return super().column(replace(stated, values=lists))

    def _ones(self, names: object, place: str) -> dict[str, float]:
        ones: dict[str, float] = {}
        for name in as_list(names, place):
            if not isinstance(name, str):
                raise wrong(name, "a machine's name as text", place)
            if name in ones:
                raise InputError(f"the machine {quoted(name)} is repeated", place)
            ones[name] = 1.0
        return ones

    def _place_of_machine(self, stated: Stated, job: int, name: object) -> str:
        return stated.place(job)

    def as_json(self, column: ByMachine, indices: Ints, instance: "Instance") -> list[Any]:
        return list(map(list, super().as_json(column, indices, instance)))

    def schema(self) -> dict[str, Any]:
        return {"type": "array", "items": NAME_SCHEMA}
