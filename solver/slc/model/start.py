"""The plan that a solve starts from, as much of it as a run has to keep."""

from collections.abc import Mapping
from typing import Any

import msgspec
import numpy as np

from slc.errors import InputError
from slc.model.arrays import Floats, Ints, Mask
from slc.model.clock import SECONDS_IN
from slc.model.instance import Instance
from slc.model.records import from_data, to_data
from slc.model.result import DatedJob, ResultData
from slc.model.wording import quoted

NEEDS_START = "needs `start`, the plan that is being followed"


class Start(msgspec.Struct):
    """An earlier result's pieces, column by column, under the names that it gave their jobs and machines."""

    jobs: list[str]
    machine_numbers: list[int]  # from 1
    machine_names: list[str | None]
    amounts: list[float]
    starts: list[float | None]
    ends: list[float | None]
    cut: list[int]  # the positions of the pieces that a stop of their machine ended early
    idle: list[str]  # the jobs that it does not make
    late: list[str]
    begins: str | None  # the date of its time 0
    time_unit: str | None

    @staticmethod
    def of(result: ResultData) -> "Start":
        pieces = [entry for entry in result.schedule if entry.machine is not None and 0 < entry.amount < np.inf]
        jobs = [entry.job for entry in pieces]
        return Start(
            jobs=jobs,
            machine_numbers=[entry.machine or 0 for entry in pieces],
            machine_names=[entry.machine_name for entry in pieces],
            amounts=[entry.amount for entry in pieces],
            starts=[entry.start for entry in pieces],
            ends=[entry.end for entry in pieces],
            cut=[at for at, entry in enumerate(pieces) if isinstance(entry, DatedJob) and entry.cut],
            idle=sorted({entry.job for entry in result.schedule}.difference(jobs)),
            late=list(dict.fromkeys(entry.job for entry in pieces if isinstance(entry, DatedJob) and entry.late > 0)),
            begins=result.begins,
            time_unit=result.time_unit,
        )

    @staticmethod
    def from_dict(data: Mapping[str, Any]) -> "Start":
        return from_data(data, Start, "start")

    def to_dict(self) -> dict[str, Any]:
        data: dict[str, Any] = to_data(self)
        return data

    def jobs_in(self, instance: Instance) -> Ints:
        """Each piece's job, or -1 if the instance has none of that name."""
        job_of = {name: job for job, name in enumerate(instance.job_names)}
        return np.array([job_of.get(name, -1) for name in self.jobs], np.int64)

    def machines_in(self, instance: Instance, *, strictly: bool = False) -> Ints:
        """Each piece's machine, or -1 if it is gone.

        Machines are matched by name, or else by number. `strictly`, that is only if one of the two plans has no names.
        """
        machine_of = {name: machine for machine, name in enumerate(instance.listed_machines)}
        pairs = zip(self.machine_names, self.machine_numbers, strict=True)
        named = strictly and machine_of and any(name not in (None, str(number)) for name, number in pairs)
        if named or any(name in machine_of for name in self.machine_names):
            return np.array([machine_of.get(name or "", -1) for name in self.machine_names], np.int64)
        return np.array([n - 1 if 0 < n <= instance.machines else -1 for n in self.machine_numbers], np.int64)

    def times_in(self, instance: Instance) -> tuple[Floats, Floats]:
        """Each piece's start and end as the instance counts time, or NaN where it states none."""
        starts, ends = np.array([self.starts, self.ends], np.float64)
        old, new = (SECONDS_IN.get((unit or "").lower()) for unit in (self.time_unit, instance.time_unit))
        scale = old / new if old and new else 1.0
        offset = instance.clock.time_of(self.begins, place="start") if instance.clock and self.begins else 0.0
        return offset + scale * starts, offset + scale * ends


def time_of_now(instance: Instance, now: float | str) -> float:
    if not isinstance(now, str):
        return float(now)
    if not instance.clock:
        raise InputError(f"must be a number, since the instance has no `begins`, not {quoted(now)}", "now")
    if (time := instance.clock.time_of(now, place="now")) < 0:
        raise InputError(f"{now} is before the plan begins, on {instance.begins}", "now")
    return time


def began_before(starts: Floats, now: float) -> Mask:
    """A start that differs from `now` only by rounding is not before it."""
    return np.asarray(starts < now - 8 * np.spacing(now))
