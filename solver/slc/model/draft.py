"""What a reader hands over, and the checks that are the same for every format."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from slc.errors import InputError
from slc.model.arrays import Floats, Ints, Matrix
from slc.model.clock import Clock
from slc.model.items import Items, check_names
from slc.model.json_values import wrong
from slc.model.keys import KEYS_OF, Owner, default_values
from slc.model.kinds import Context, MachineList, Stated
from slc.model.limits import Limits
from slc.model.options import Options
from slc.model.wording import figure, listed, quoted

if TYPE_CHECKING:
    from slc.model.instance import Instance

Place = Callable[[int, str], str]

_SAY_WHICH_MACHINES = [name for name, key in KEYS_OF["job"].items() if isinstance(key.kind, MachineList)]
_SAY_WHICH_MACHINES += ["time", *KEYS_OF["job"]["time"].in_place_of]


@dataclass(kw_only=True)
class Draft:
    """An instance as a reader found it, with values as JSON would give it. `Instance.from_draft` checks it."""

    jobs: Items
    constraints: Items
    cells: tuple[Ints, Ints, Floats]  # the constraint, job and value of each coefficient, none twice
    machines: int | None = None
    how_to_state_machines: str = ""
    listed_machines: Sequence[Mapping[str, Any]] = ()
    machine_place: Place = "machines[{}].{}".format
    settings: dict[str, Any] = field(default_factory=dict)  # the instance's own keys
    setting_places: dict[str, str] = field(default_factory=dict)  # where those are written, if not under their names
    warnings: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)  # see `Instance.left_out`

    def checked_fields(self, machines: int | None, limits: Limits) -> dict[str, Any]:
        """Check the whole, and give the fields of an instance. `machines` overrides the file's own."""
        jobs, constraints = self.jobs, self.constraints
        if not jobs.names:
            raise InputError("there must be at least one job", "jobs")
        limits.check("jobs", len(jobs.names), "jobs")
        limits.check("constraints", len(constraints.names), "constraints")
        limits.check("coefficients", len(self.cells[2]), "constraints")
        context = Context(limits, self._clock(limits), job_names=jobs.names, warnings=list(self.warnings))
        check_names(jobs.names, jobs.place, "job", limits)
        check_names(constraints.names, constraints.place, "constraint", limits)
        self._check_finite()
        self._check_limits()
        count = self._machine_count(machines, limits)
        names, of_machines = self._checked_machines(count, context)
        fixed = self._fixed_jobs()
        may_name_machines = any(jobs.values.values()) or not all(map(_is_plain, self.settings.values()))
        machine_names = names or (tuple(map(str, range(1, count + 1))) if may_name_machines else ())
        context = replace(context, machine_names=machine_names)
        settings = self._checked_settings(self.settings, context)
        of_jobs = _columns("job", len(jobs.names), jobs.values, jobs.place, context)
        if self.settings.get("objective") is None and jobs.values.get("due") and np.isfinite(of_jobs["due"]).any():
            settings["objective"] = "tardiness"
        of_jobs |= {"job_min": jobs.low + 0.0, "job_max": jobs.high + 0.0}  # also turns -0.0 into 0.0
        of_jobs["job_min"][fixed] = of_jobs["job_max"][fixed] = 1
        of_constraints = _columns("constraint", len(constraints.names), constraints.values, constraints.place, context)
        of_constraints |= {"constraint_min": constraints.low + 0.0, "constraint_max": constraints.high + 0.0}
        return dict(
            settings | of_machines | of_jobs | of_constraints,
            machines=count,
            listed_machines=names,
            job_names=tuple(jobs.names),
            constraint_names=tuple(constraints.names),
            matrix=Matrix.from_cells((len(constraints.names), len(jobs.names)), *self.cells),
            warnings=tuple(context.warnings),
            left_out=tuple(self.left_out),
        )

    def jobs_that_cannot_run(self, instance: "Instance") -> list[str]:
        """Refuse such a job if it must run. Of the others, warn."""
        jobs, warnings = self.jobs, []
        reasons = (
            (~instance.has_a_machine(), _SAY_WHICH_MACHINES, "no machine can do it"),
            (instance.min_batch > instance.job_max, ("min_batch",), "its smallest batch is above its most amount"),
        )
        for unable, keys, reason in reasons:
            for job in np.flatnonzero(unable & (instance.job_min > 0))[:1].tolist():
                key = next(key for key in keys if job in jobs.values.get(key, ()))
                raise InputError(f"job {quoted(jobs.names[job])} must run, but {reason}", jobs.place(job, key))
            if names := [jobs.names[job] for job in np.flatnonzero(unable & (instance.job_max > 0)).tolist()]:
                warnings.append(f"A job does not run if {reason}. That is so of {listed(names)}.")
        return warnings

    def _setting_place(self, index: int, key: str) -> str:
        return self.setting_places.get(key, key)

    def _clock(self, limits: Limits) -> Clock | None:
        """It is made first, since any other key may hold a date. A datetime as `begins` brings its own zone."""
        if self.settings.get("timezone") is None:
            self.settings["timezone"] = getattr(getattr(self.settings.get("begins"), "tzinfo", None), "key", None)
        names = "begins", "timezone", "time_unit"
        settings = self._checked_settings({name: self.settings.get(name) for name in names}, Context(limits))
        try:
            if settings["timezone"] and not settings["begins"]:
                raise InputError("a time zone needs `begins`, the date and time of time 0", "timezone")
            return Clock.of(*map(settings.__getitem__, names)) if settings["begins"] else None
        except InputError as error:
            raise InputError(error.cause, self._setting_place(0, error.place or "begins")) from None

    def _checked_settings(self, stated: Mapping[str, Any], context: Context) -> dict[str, Any]:
        place = self._setting_place
        columns = _columns("instance", 1, _by_key([stated]), place, context)
        settings = {name: one.item() if isinstance(one, np.ndarray) else one for name, one in columns.items()}
        if settings["objective"] == "cost" and settings["overall_deadline"] == math.inf:
            raise InputError("the cost objective needs a deadline, by which all work ends", place(0, "objective"))
        return settings

    def _checked_machines(self, count: int, context: Context) -> tuple[tuple[str, ...], dict[str, Any]]:
        """The names of listed machines, and the columns of the machines' keys."""
        place = self.machine_place
        names = tuple(entry.get("name", str(index + 1)) for index, entry in enumerate(self.listed_machines))
        for index, name in enumerate(names):
            if not isinstance(name, str):
                raise wrong(name, "text", place(index, "name"))
        columns = _columns("machine", count, _by_key(self.listed_machines), place, context)
        check_names(names, place, "machine", context.limits)
        ready, until = columns["ready"], columns["until"]
        for index in np.flatnonzero(until < ready)[:1].tolist():
            hours = f"until {figure(until[index])}, before it is ready at {figure(ready[index])}"
            raise InputError(f"machine {quoted(names[index])} is there {hours}", place(index, "until"))
        return names, columns

    def _fixed_jobs(self) -> Ints:
        """The jobs that have a time, and so can have no rate and no limits."""
        jobs = self.jobs
        fixed = np.array(sorted(jobs.values.get("time", ())), np.int64)
        limited = {"min": jobs.low[fixed] > 0, "max": np.isfinite(jobs.high[fixed])}
        for key in KEYS_OF["job"]["time"].in_place_of:
            clash = limited[key] if key in limited else np.isin(fixed, list(jobs.values.get(key, ())))
            for job in fixed[clash][:1].tolist():
                cause = f"job {quoted(jobs.names[job])} has a fixed time, so it cannot also have a {key}"
                raise InputError(cause, jobs.place(job, key))
        return fixed

    def _check_limits(self) -> None:
        jobs, quantity = self.jobs, "amount" if any(self.jobs.values.values()) else "time"
        for key, limit in (("min", jobs.low), ("max", jobs.high)):
            for index in np.flatnonzero(limit < 0)[:1].tolist():
                cause = f"job {quoted(jobs.names[index])} cannot have the negative {quantity} {figure(limit[index])}"
                raise InputError(cause, jobs.place(index, key))
        for kind, items in (("job", jobs), ("constraint", self.constraints)):
            for index in np.flatnonzero(items.low > items.high)[:1].tolist():
                sides = f"min {figure(items.low[index])} above its max {figure(items.high[index])}"
                raise InputError(f"{kind} {quoted(items.names[index])} has {sides}", items.place(index, "min"))

    def _check_finite(self) -> None:
        """A reader should refuse these itself, where it knows the very cell. None may reach a solver."""
        rows, jobs, values = self.cells
        for cell in np.flatnonzero(~np.isfinite(values))[:1].tolist():
            term = f"job {quoted(self.jobs.names[jobs[cell]])} in {quoted(self.constraints.names[rows[cell]])}"
            raise InputError(f"the coefficient of {term} is not a finite number", self.jobs.place(jobs[cell], "name"))
        for items in (self.jobs, self.constraints):
            for key, sound in (("min", items.low < np.inf), ("max", items.high > -np.inf)):
                for index in np.flatnonzero(~sound)[:1].tolist():
                    cause = f"the {key} of {quoted(items.names[index])} is not a finite number"
                    raise InputError(cause, items.place(index, key))

    def _machine_count(self, override: int | None, limits: Limits) -> int:
        own = len(self.listed_machines) or self.machines
        machines = Options.parse({"machines": own if override is None else override}, limits).machines
        if self.listed_machines and machines != own:
            cause = f"the instance lists its {own:,} machines by name, so their number cannot be set to {machines:,}"
            raise InputError(f"{cause}; add or remove machines by name", "machines")
        if machines is None:
            ways = f"{self.how_to_state_machines}, or give" if self.how_to_state_machines else "give"
            cause = f"the file does not say how many machines there are; {ways} the machines option (--machines 3)"
            raise InputError(cause, "machines")
        return machines


def _is_plain(value: object) -> bool:
    return value is None or isinstance(value, str | float | int)


def _by_key(entries: Sequence[Mapping[str, Any]]) -> dict[str, dict[int, Any]]:
    """The values of some entries by key and then by index, less those that are null."""
    values: dict[str, dict[int, Any]] = {}
    for index, entry in enumerate(entries):
        for key, value in entry.items():
            if value is not None:
                values.setdefault(key, {})[index] = value
    return values


def _columns(
    owner: Owner, count: int, values: Mapping[str, Mapping[int, Any]], place: Place, context: Context
) -> dict[str, Any]:
    """By attribute, the checked column of each key of an owner, or its default."""
    columns = default_values({owner: count})
    for name, key in KEYS_OF[owner].items():
        if stated := values.get(name):
            found = Stated(name, stated, place, key.default, count, context)
            columns[key.attribute] = key.kind.column(found)
    return columns
