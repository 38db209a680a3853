"""A plant's keys as a reader found them, and the checks that are the same for every format."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from slc.errors import InputError, suggestion
from slc.model.arrays import Floats, Ints, Mask
from slc.model.items import Items, check_names
from slc.model.json_values import NO_LIMIT, as_list, numbers, wrong
from slc.model.limits import Limits
from slc.model.plant import ByMachine, Plant
from slc.model.result import Objective
from slc.model.wording import figure, listed, member, quoted

MACHINE_KEYS = ("name", "speed", "ready", "until")
JOB_KEYS = ("rate", "time", "setup", "on", "min_batch", "split", "cost")

# Beyond this range, products of rates, speeds and amounts leave that of a float.
_SMALLEST, _LARGEST = 1e-100, 1e100
_POSITIVE_KEYS = ("rate", "speed")


@dataclass(kw_only=True)
class PlantDraft:
    """Each value is as JSON would give it. The `place` functions say where one is written."""

    machines: Sequence[Mapping[str, Any]] | None = None  # with MACHINE_KEYS, if the machines are listed
    machine_place: Callable[[int, str], str] = "machines[{}].{}".format
    job_values: dict[str, dict[int, Any]] = field(default_factory=dict)  # by key of JOB_KEYS, then by job's index
    objective: object = None
    objective_place: str = "objective"
    deadline: object = None
    deadline_place: str = "deadline"

    def checked(self, jobs: Items, machines: int, limits: Limits) -> tuple[Plant | None, list[str]]:
        """The plant, or None if nothing was said of one, and warnings. A fixed job's limits in `jobs` are set to 1."""
        objective, deadline = self._goal()
        if not (self.machines or any(self.job_values.values())) and deadline == math.inf:
            return None, []
        names, speed, ready, until = self._machines(machines, limits)
        values = _JobValues(jobs, self.job_values, names, limits)
        plant = Plant(
            machine_names=names,
            named=self.machines is not None,
            speed=speed,
            ready=ready,
            until=until,
            fixed=values.fix_timed_jobs(),
            pace=values.by_machine(("rate", "time"), 1.0),
            setup=values.by_machine(("setup",), 0.0),
            on=values.by_machine(("on",), 1.0),
            min_batch=values.plain("min_batch"),
            split=values.flags("split"),
            cost=values.plain("cost"),
            objective=objective,
            deadline=deadline,
        )
        return plant, values.jobs_that_cannot_run(plant)

    def _goal(self) -> tuple[Objective, float]:
        deadline = math.inf
        if self.deadline is not None:
            deadline = float(_figures([self.deadline], "deadline", lambda _: self.deadline_place)[0])
        if self.objective is None or self.objective == "makespan":
            return "makespan", deadline
        if self.objective != "cost":
            raise wrong(self.objective, "'makespan' or 'cost'", self.objective_place)
        if deadline == math.inf:
            raise InputError("the cost objective needs a deadline, by which all work ends", self.objective_place)
        return "cost", deadline

    def _machines(self, count: int, limits: Limits) -> tuple[tuple[str, ...], Floats, Floats, Floats]:
        entries, place = self.machines or [], self.machine_place
        names: list[Any] = [str(number) for number in range(1, count + 1)]
        for index, entry in enumerate(entries):
            names[index] = entry.get("name", names[index])
            if not isinstance(names[index], str):
                raise wrong(names[index], "text", place(index, "name"))

        def column(key: str, default: float) -> Floats:
            given = [index for index, entry in enumerate(entries) if entry.get(key) is not None]
            values = np.full(count, default)
            values[given] = _figures([entries[index][key] for index in given], key, lambda at: place(given[at], key))
            return values

        speed, ready, until = column("speed", 1.0), column("ready", 0.0), column("until", math.inf)
        check_names(Items(names, ready, until, place), "machine", limits)
        for index in np.flatnonzero(until < ready)[:1].tolist():
            hours = f"until {figure(until[index])}, before it is ready at {figure(ready[index])}"
            raise InputError(f"machine {quoted(names[index])} is there {hours}", place(index, "until"))
        return tuple(names), speed, ready, until


class _JobValues:
    """Turns the values of each key into arrays."""

    def __init__(self, jobs: Items, given: dict[str, dict[int, Any]], machines: Sequence[str], limits: Limits) -> None:
        self._jobs = jobs
        self._given = {key: given.get(key, {}) for key in JOB_KEYS}
        self._machines = {name: index for index, name in enumerate(machines)}
        self._limits = limits

    def fix_timed_jobs(self) -> Mask:
        jobs, fixed = self._jobs, self._has("time")
        for key, clash in (("rate", self._has("rate")), ("min", jobs.low > 0), ("max", np.isfinite(jobs.high))):
            for job in np.flatnonzero(fixed & clash)[:1].tolist():
                cause = f"job {quoted(jobs.names[job])} has a fixed time, so it cannot also have a {key}"
                raise InputError(cause, jobs.place(job, key))
        jobs.low, jobs.high = np.where(fixed, 1.0, jobs.low), np.where(fixed, 1.0, jobs.high)
        return fixed

    def plain(self, key: str) -> Floats:
        values = np.zeros(len(self._jobs.names))
        self._fill(values, key, list(self._given[key]))
        return values

    def flags(self, key: str) -> Mask:
        flags = np.zeros(len(self._jobs.names), bool)
        for job, value in self._given[key].items():
            if not isinstance(value, bool | np.bool_):
                raise wrong(value, "true or false", self._jobs.place(job, key))
            flags[job] = value
        return flags

    def by_machine(self, keys: Sequence[str], default: float) -> ByMachine:
        """No job has more than one of these keys."""
        common, parts = np.full(len(self._jobs.names), default), []
        for key in keys:
            given = self._given[key]
            if key == "on":
                given = {job: self._allowed(job, names) for job, names in given.items()}
            lists = {job: value for job, value in given.items() if isinstance(value, dict | Mapping)}
            self._fill(common, key, [job for job in given if job not in lists])
            common[list(lists)] = np.nan
            parts.append(self._listed(key, lists))
        jobs, machines, values = (np.concatenate(column) for column in zip(*parts, strict=True))
        order = np.lexsort((machines, jobs))
        return ByMachine(common, jobs[order], machines[order], values[order])

    def jobs_that_cannot_run(self, plant: Plant) -> list[str]:
        """Refuse such a job if it must run. Of the others, warn."""
        jobs, warnings = self._jobs, []
        reasons = (
            (~plant.has_a_machine(), ("on", "rate", "time"), "no machine can do it"),
            (plant.min_batch > jobs.high, ("min_batch",), "its smallest batch is above its most amount"),
        )
        for unable, keys, reason in reasons:
            for job in np.flatnonzero(unable & (jobs.low > 0))[:1].tolist():
                key = next(key for key in keys if job in self._given[key])
                raise InputError(f"job {quoted(jobs.names[job])} must run, but {reason}", jobs.place(job, key))
            if names := [jobs.names[job] for job in np.flatnonzero(unable & (jobs.high > 0)).tolist()]:
                warnings.append(f"A job does not run if {reason}. That is so of {listed(names)}.")
        return warnings

    def _has(self, key: str) -> Mask:
        has = np.zeros(len(self._jobs.names), bool)
        has[list(self._given[key])] = True
        return has

    def _fill(self, values: Floats, key: str, jobs: list[int]) -> None:
        given = self._given[key]
        values[jobs] = _figures([given[job] for job in jobs], key, lambda at: self._jobs.place(jobs[at], key))

    def _allowed(self, job: int, names: object) -> dict[str, float]:
        place, allowed = self._jobs.place(job, "on"), {}
        for name in as_list(names, place):
            if not isinstance(name, str):
                raise wrong(name, "a machine's name as text", place)
            if name in allowed:
                raise InputError(f"the machine {quoted(name)} is repeated", place)
            allowed[name] = 1.0
        return allowed

    def _listed(self, key: str, lists: Mapping[int, Mapping[Any, Any]]) -> tuple[Ints, Ints, Floats]:
        lengths = [len(figures) for figures in lists.values()]
        self._limits.check("coefficients", sum(lengths), "jobs")
        jobs = np.repeat(np.array(list(lists), np.int64), lengths)
        names = [name for figures in lists.values() for name in figures]
        machines = np.array([self._machines.get(name, -1) for name in names], np.int64)
        place = partial(self._place_of_entry, key, jobs, names)
        for at in np.flatnonzero(machines < 0)[:1].tolist():
            if not isinstance(names[at], str):
                raise wrong(names[at], "a machine's name as text", place(at))
            hint = suggestion(names[at], self._machines) or f"; the machines are {listed(list(self._machines))}"
            raise InputError(f"unknown machine {quoted(names[at])}{hint}", place(at))
        return jobs, machines, _figures([value for figures in lists.values() for value in figures.values()], key, place)

    def _place_of_entry(self, key: str, jobs: Ints, names: Sequence[Any], at: int) -> str:
        place = self._jobs.place(int(jobs[at]), key)
        return member(place, names[at]) if key != "on" and place.endswith(f".{key}") else place


def _figures(values: Sequence[Any], key: str, place: Callable[[int], str]) -> Floats:
    """Numbers in the range that `key` allows. A rate or a speed is positive, and only a cost may be negative."""
    figures = numbers(values, place, none=NO_LIMIT.get(key)) + 0.0
    sizes = np.abs(np.where(np.isinf(figures), 1, figures))
    faults = (
        ((figures <= 0) & (key in _POSITIVE_KEYS), "above zero"),
        ((figures < 0) & (key != "cost"), "zero or more"),
        ((sizes > _LARGEST) | ((sizes > 0) & (sizes < _SMALLEST)), f"between {_SMALLEST:g} and {_LARGEST:g} in size"),
    )
    for wrong_ones, wanted in faults:
        for at in np.flatnonzero(wrong_ones)[:1].tolist():
            raise InputError(f"the {key.replace('_', ' ')} must be {wanted}, not {figure(figures[at])}", place(at))
    return figures
