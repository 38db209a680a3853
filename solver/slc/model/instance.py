"""A scheduling problem, in the user's own names and units."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, cast

from numpy.typing import ArrayLike

from slc.model.arrays import Floats, Matrix
from slc.model.draft import Draft
from slc.model.json_forms import draft_of
from slc.model.json_values import TimedeltaError
from slc.model.limits import DEFAULT_LIMITS, Limits
from slc.model.plant import Plant
from slc.model.result import Objective
from slc.model.timedeltas import without_timedeltas


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Instance:
    """Jobs, linear constraints on their amounts, and machines. An instance cannot be changed.

    Make one with `slc.read`, `slc.Model`, `from_dict` or `from_matrix`, which check it. The constructor and any
    attribute that is not listed here are internal.

    Attributes:
        name: Its name, if it has one.
        machines: How many machines there are.
        job_names: The jobs, in order.
        constraint_names: The constraints, in order.
        time_unit: The label of times, if there is one.
        amount_unit: The label of amounts, if there is one.
        warnings: What the reader assumed, ignored or changed. Every result repeats them.
    """

    name: str | None
    machines: int
    job_names: tuple[str, ...]
    job_min: Floats
    job_max: Floats  # inf where there is none
    constraint_names: tuple[str, ...]
    constraint_min: Floats  # -inf where there is none
    constraint_max: Floats
    matrix: Matrix
    plant: Plant | None = None  # None if amounts are times and the machines identical
    time_unit: str | None = None
    amount_unit: str | None = None
    warnings: tuple[str, ...] = ()

    @property
    def objective(self) -> Objective:
        return self.plant.objective if self.plant else "makespan"

    @property
    def deadline(self) -> float | None:
        return self.plant.deadline if self.plant and self.plant.deadline < math.inf else None

    @staticmethod
    def from_draft(draft: Draft, machines: int | None, limits: Limits) -> "Instance":
        return Instance(**draft.checked_fields(machines, limits))

    @staticmethod
    def from_data(data: object, machines: int | None, limits: Limits) -> "Instance":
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
                `times`. A time may be a timedelta; it is converted to `time_unit`, which by default becomes `s`.
            machines: The number of machines, in place of the data's own.

        Raises:
            InputError: The data is wrong; the error says where.
        """
        return Instance.from_data(data, machines, DEFAULT_LIMITS)

    @staticmethod
    def from_matrix(A: ArrayLike, b: Sequence[float] | ArrayLike, machines: int) -> "Instance":  # noqa: N803
        """Build an instance from Ax ≥ b, x ≥ 0, where x holds the jobs' times.

        Args:
            A: A row for each constraint and a column for each job: lists, a NumPy array, a SciPy sparse matrix or a
                pandas DataFrame, whose labels name the constraints and the jobs.
            b: Each constraint's least value. A Series is matched to A's rows by label. If only one of the two has
                labels, they are paired by position, with a warning.
            machines: The number of identical machines.

        Raises:
            InputError: A value is not a finite number, or the sizes or the labels do not match.
        """
        return Instance.from_dict({"machines": machines, "A": A, "b": b})

    def to_dict(self) -> dict[str, Any]:
        """Give the full JSON form, which `from_dict` reads back."""
        jobs = [
            {"name": name} | _sides(low if low else -math.inf, high)
            for name, low, high in zip(self.job_names, self.job_min.tolist(), self.job_max.tolist(), strict=True)
        ]
        starts = self.matrix.row_starts().tolist()
        names = [self.job_names[column] for column in self.matrix.columns.tolist()]
        values = self.matrix.values.tolist()
        lows, highs = self.constraint_min.tolist(), self.constraint_max.tolist()
        constraints = [
            {"name": name, "terms": dict(zip(names[first:last], values[first:last], strict=True))} | _sides(low, high)
            for name, low, high, first, last in zip(
                self.constraint_names, lows, highs, starts, starts[1:], strict=False
            )
        ]
        if self.plant:
            self.plant.add_job_keys(jobs)
        data = {
            "name": self.name,
            "machines": self.plant.machines_as_json() if self.plant else self.machines,
            "jobs": jobs,
            "constraints": constraints,
            "objective": "cost" if self.objective == "cost" else None,
            "deadline": self.deadline,
            "time_unit": self.time_unit,
            "amount_unit": self.amount_unit,
        }
        return {key: value for key, value in data.items() if value is not None}

    def __repr__(self) -> str:
        sizes = f"{len(self.job_names)} jobs, {len(self.constraint_names)} constraints, {self.machines} machines"
        return f"<Instance {self.name or 'unnamed'}: {sizes}>"


def _sides(low: float, high: float) -> dict[str, Any]:
    return {key: side for key, side in (("min", low), ("max", high)) if math.isfinite(side)}
