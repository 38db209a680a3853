"""The plan that a solve starts from, as much of it as a run has to keep."""

from collections.abc import Mapping
from typing import Any

import msgspec
import numpy as np

from slc.model.arrays import Ints
from slc.model.instance import Instance
from slc.model.records import from_data, to_data
from slc.model.result import ResultData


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
            cut=[at for at, entry in enumerate(pieces) if getattr(entry, "cut", False)],
            idle=sorted({entry.job for entry in result.schedule}.difference(jobs)),
            late=list(dict.fromkeys(entry.job for entry in pieces if getattr(entry, "late", 0))),
            begins=getattr(result, "begins", None),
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

    def machines_in(self, instance: Instance) -> Ints:
        """Each piece's machine, or -1 if it is gone. Machines are matched by name, or by number if no name matches."""
        machine_of = {name: machine for machine, name in enumerate(instance.listed_machines)}
        if any(name in machine_of for name in self.machine_names):
            return np.array([machine_of.get(name or "", -1) for name in self.machine_names], np.int64)
        return np.array([n - 1 if 0 < n <= instance.machines else -1 for n in self.machine_numbers], np.int64)
