"""A scheduling problem, in the user's own names and units."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike

from slc.model.arrays import ByMachine, Floats, Mask, Matrix
from slc.model.changeovers import Families, unknown_families, unknown_machine_families
from slc.model.clock import Clock
from slc.model.draft import Draft
from slc.model.frames import without_frames
from slc.model.json_forms import draft_of
from slc.model.json_values import TimedeltaError
from slc.model.keys import DATED_KEYS, KEYS, KEYS_OF, LINEAR_KEYS, Key, KeyValues, Owner, default_values
from slc.model.limits import DEFAULT_LIMITS, Limits
from slc.model.timedeltas import without_timedeltas

if TYPE_CHECKING:
    import pandas as pd

# A model file's objective is kept as the jobs' costs, so this no longer holds once `cost` is asked for.
IGNORED_OBJECTIVE = "The file's objective is ignored: slc minimises the makespan."


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Instance(KeyValues):
    """Jobs, linear constraints on their amounts, and machines. An instance cannot be changed.

    Make one with `slc.read`, `slc.Model`, `from_dict`, `from_frame` or `from_matrix`, which check it. The constructor
    and any attribute that is not listed here are internal.

    Attributes:
        name: Its name, if it has one.
        machines: How many machines there are.
        job_names: The jobs, in order.
        constraint_names: The constraints, in order.
        time_unit: The label of times, if there is one.
        amount_unit: The label of amounts, if there is one.
        warnings: What the reader assumed, ignored or changed. Every result repeats them.
    """

    machines: int
    listed_machines: tuple[str, ...] = ()  # their names, unless they were merely counted
    job_names: tuple[str, ...]
    constraint_names: tuple[str, ...]
    matrix: Matrix
    warnings: tuple[str, ...] = ()
    left_out: tuple[str, ...] = ()  # what was not read though it may limit the plan, such as "the sheet Downtime"

    @cached_property
    def machine_names(self) -> tuple[str, ...]:
        return self.listed_machines or tuple(map(str, range(1, self.machines + 1)))

    def machine_name(self, index: int) -> str:
        """One name, without making those of a million machines."""
        return self.listed_machines[index] if self.listed_machines else str(index + 1)

    def names_of(self, owner: Owner) -> tuple[str, ...]:
        """The names of the machines, the jobs or the constraints."""
        return cast(tuple[str, ...], getattr(self, f"{owner}_names"))

    def stating(self, key: Key) -> Mask:
        """For each owner of the key, whether its value is not the default. The instance is one owner."""
        return key.kind.differs(getattr(self, key.attribute), key.default, self._counts[key.owner])

    @property
    def _counts(self) -> dict[Owner, int]:
        sizes = 1, self.machines, len(self.job_names), len(self.constraint_names)
        return dict(zip(KEYS_OF, sizes, strict=True))

    @cached_property
    def keys_in_use(self) -> dict[str, Key]:
        """By attribute, the keys that affect the plan and are not at their default throughout."""
        stated = {name: key for name, key in KEYS.items() if key.affects_plan and self.stating(key).any()}
        idle = {name for name, key in stated.items() if key.matters_with and stated.keys().isdisjoint(key.matters_with)}
        idle |= set() if self.objective == "tardiness" else {"due", "weight"}
        idle |= set() if self.objective == "cost" else {"cost"}
        return {name: key for name, key in stated.items() if name not in idle}

    def uses(self, *attributes: str) -> bool:
        """Whether any of these keys is in use."""
        return not self.keys_in_use.keys().isdisjoint(attributes)

    @property
    def is_plant(self) -> bool:
        """Whether it says more than the paper's problem does. If not, its users speak of times and not of amounts."""
        return bool(self.listed_machines or self.keys_in_use.keys() - LINEAR_KEYS)

    @cached_property
    def is_dated(self) -> bool:
        """Whether it states any key of plans against the clock, be it only `notes`."""
        return self.objective == "tardiness" or any(self.stating(KEYS[name]).any() for name in DATED_KEYS)

    @cached_property
    def clock(self) -> Clock | None:
        return Clock.of(self.begins, self.timezone, self.time_unit) if self.begins else None

    @cached_property
    def families(self) -> Families:
        return Families.of(self)

    @cached_property
    def origin(self) -> float:
        """When the first machine is ready. Tolerances count from there."""
        return float(self.ready.min())

    def keeping(self, attributes: Collection[str]) -> "Instance":
        """The instance with every other key that affects the plan at its default."""
        defaults = default_values(self._counts)
        return replace(self, **{name: defaults[name] for name in self.keys_in_use if name not in attributes})

    @property
    def deadline(self) -> float | None:
        return self.overall_deadline if self.overall_deadline < math.inf else None

    @cached_property
    def latest(self) -> Floats:
        """When each machine's last piece must end; inf if nothing says."""
        return np.minimum(self.until, self.overall_deadline)

    @cached_property
    def fixed(self) -> Mask:
        """Whether each job has a `time`, and so the amount 1."""
        return self.stating(KEYS["time"])

    @cached_property
    def pace(self) -> ByMachine:
        """The time of each fixed job, and the rate of any other."""
        if not self.fixed.any():
            return self.rate
        rate, time = self.rate, self.time
        listed = np.append(rate.jobs, time.jobs), np.append(rate.machines, time.machines)
        common = np.where(self.fixed, time.common, rate.common)
        return ByMachine.sorted(common, *listed, np.append(rate.values, time.values))

    @cached_property
    def runs_anywhere(self) -> Mask:
        """Whether each job is free of any list of the machines that can do it."""
        return ~(np.isnan(self.pace.common) | np.isnan(self.on.common))

    def has_a_machine(self) -> Mask:
        """Whether any machine can do each job."""
        able = self.runs_anywhere.copy()
        for jobs, machines in ((self.pace.jobs, self.pace.machines), (self.on.jobs, self.on.machines)):
            able[jobs[~np.isnan(self.pace.at(jobs, machines) + self.on.at(jobs, machines))]] = True
        return able

    @staticmethod
    def from_draft(draft: Draft, machines: int | None, limits: Limits) -> "Instance":
        instance = Instance(**draft.checked_fields(machines, limits))
        warnings = (
            draft.jobs_that_cannot_run(instance) + unknown_families(instance) + unknown_machine_families(instance)
        )
        return replace(instance, warnings=(*instance.warnings, *warnings)) if warnings else instance

    @staticmethod
    def from_data(data: object, machines: int | None, limits: Limits) -> "Instance":
        data = without_frames(data)
        try:
            return Instance.from_draft(draft_of(data, limits), machines, limits)
        except TimedeltaError:  # rare, and to look for them first would slow every large instance
            data, warnings = without_timedeltas(cast(Mapping[str, Any], data))
        draft = draft_of(data, limits)
        draft.warnings += warnings
        return Instance.from_draft(draft, machines, limits)

    @staticmethod
    def from_dict(data: Mapping[str, Any], *, machines: int | None = None) -> "Instance":
        """Build an instance from JSON data.

        Args:
            data: Any of the three JSON forms. A list may be an array or a pandas Series, whose labels name the jobs in
                `times`. A time may be a timedelta; it is converted to `time_unit`, which by default becomes `s`. With
                `begins`, a point in time may be a date or a datetime. A list of objects may be a DataFrame, as in
                `from_frame`.
            machines: The number of machines, in place of the data's own.

        Raises:
            InputError: The data is wrong; the error says where.
        """
        return Instance.from_data(data, machines, DEFAULT_LIMITS)

    @staticmethod
    def from_frame(jobs: "pd.DataFrame", machines: Any = None, **keys: Any) -> "Instance":
        """Build an instance from a pandas DataFrame.

        Args:
            jobs: One job a row, with the keys of JSON as columns. NaN, NaT and None mean that a key is absent. The
                names are those of the column `name`, or else the labels of the rows.
            machines: Their number, a list, or a DataFrame with one machine a row.
            **keys: The instance's other keys, such as `begins` and `constraints`. `changeovers` may be a DataFrame
                with the columns `from`, `to`, `time` and `on`, or a matrix from the families of its index to those of
                its columns.

        Raises:
            InputError: A column is unknown or a value is wrong; the error says where, with rows counted from 0.
        """
        return Instance.from_dict({"jobs": jobs, "machines": machines, **keys})

    @staticmethod
    def from_matrix(
        A: ArrayLike,  # noqa: N803
        b: ArrayLike | None,
        machines: int,
        *,
        b_max: ArrayLike | None = None,
        min: ArrayLike | None = None,
        max: ArrayLike | None = None,
    ) -> "Instance":
        """Build an instance from b ≤ Ax ≤ b_max and min ≤ x ≤ max, where x holds the jobs' times.

        Args:
            A: A row for each constraint and a column for each job: lists, a NumPy array, a SciPy sparse matrix or a
                pandas DataFrame, whose labels name the constraints and the jobs.
            b: Each constraint's least value. A Series is matched to A's rows by label. If only one of the two has
                labels, they are paired by position, with a warning. Beside `b_max`, it may leave limits out too.
            machines: The number of identical machines.
            b_max: Each constraint's greatest value, or one number for all. None or infinity stands for no limit, and
                so does NaN or a missing label in a Series.
            min: Each job's least time, in the same way. By default 0.
            max: Each job's greatest time, in the same way.

        Raises:
            InputError: A value is not a finite number, or the sizes or the labels do not match.
        """
        return Instance.from_dict({"machines": machines, "A": A, "b": b, "b_max": b_max, "min": min, "max": max})

    def to_dict(self) -> dict[str, Any]:
        """Give the full JSON form, which `from_dict` reads back."""
        starts = self.matrix.row_starts().tolist()
        names = [self.job_names[column] for column in self.matrix.columns.tolist()]
        values = self.matrix.values.tolist()
        constraints = [
            {"name": entry["name"], "terms": dict(zip(names[first:last], values[first:last], strict=True))} | entry
            for entry, first, last in zip(self.entries("constraint"), starts, starts[1:], strict=False)
        ]
        stated = (key for key in KEYS_OF["instance"].values() if self.stating(key)[0])
        own = {key.name: key.kind.one_as_json(getattr(self, key.attribute), self) for key in stated}
        if np.isfinite(self.due).any():  # which makes tardiness the default
            own["objective"] = self.objective
            if self.objective == "tardiness":
                del own["objective"]
        machines = self.entries("machine") if self.listed_machines else self.machines
        head = {"name": self.name} if self.name else {}
        return head | {"machines": machines, "jobs": self.entries("job"), "constraints": constraints} | own

    def entries(self, owner: Owner, most: int | None = None) -> list[dict[str, Any]]:
        """The first machines, jobs or constraints as JSON, with every key that is not at its default."""
        entries: list[dict[str, Any]] = [{"name": name} for name in self.names_of(owner)[:most]]
        for name, key in KEYS_OF[owner].items():
            implied = self.fixed if key.attribute in ("job_min", "job_max") else np.False_
            indices = np.flatnonzero((self.stating(key) & ~implied)[:most])
            values = key.kind.as_json(getattr(self, key.attribute), indices, self)
            for index, value in zip(indices.tolist(), values, strict=True):
                entries[index][name] = value
        return entries

    def __repr__(self) -> str:
        sizes = f"{len(self.job_names)} jobs, {len(self.constraint_names)} constraints, {self.machines} machines"
        return f"<Instance {self.name or 'unnamed'}: {sizes}>"
