"""The two ways to split a node. Each has a tree of its own.

A job's location is a machine i, or a pool m + i from which it may still go to machine i or any later one.
"""

from typing import NamedTuple, Protocol

import numpy as np

from slc.model.arrays import Floats, Ints
from slc.solvers.base.problem import Problem


class Split(NamedTuple):
    """A node's children: one for each location of one job."""

    job: int
    locations: range
    first: int  # the index of the most promising location


class Rule(Protocol):
    """A branching rule."""

    pools: int

    def makespan(self, loads: list[float]) -> float:
        """The makespan with this total time in each location, if pooled jobs may be split."""

    def branch(self, location: Ints, times: Floats, loads: list[float], room: float) -> Split | None:
        """How to split a node whose `times` fit within the makespan `room`, or None if they are a schedule already."""

    def moving(self, location: Ints, job: int, target: int) -> int | Ints:
        """The jobs that go to `target` when `job` does."""


class ByJob:
    """The longest pooled job goes to each machine in use, or to one new one. Wins when long jobs must share."""

    def __init__(self, problem: Problem) -> None:
        self._machines = problem.machines
        self.pools = 1

    def makespan(self, loads: list[float]) -> float:
        return max(max(loads[: self._machines]), sum(loads) / self._machines)

    def branch(self, location: Ints, times: Floats, loads: list[float], room: float) -> Split | None:
        m = self._machines
        if loads[m] <= 0:
            return None
        pooled = location == m
        in_use = m if loads[m - 1] else int(np.where(pooled, -1, location).max()) + 1
        options = loads[: min(in_use + 1, m)]
        return Split(int((times * pooled).argmax()), range(len(options)), options.index(min(options)))

    def moving(self, location: Ints, job: int, target: int) -> int | Ints:
        return job


class ByMachine:
    """A job is on the first machine still open to it, or on a later one. Wins when loads must match closely."""

    def __init__(self, problem: Problem) -> None:
        self._machines = self.pools = problem.machines
        self._twins = _identical_jobs(problem)

    def makespan(self, loads: list[float]) -> float:
        m = self._machines
        needed, from_the_last = max(loads[:m]), 0.0
        for count in range(1, m + 1):
            from_the_last += loads[m - count] + loads[-count]
            if from_the_last > needed * count:
                needed = from_the_last / count
        return needed

    def branch(self, location: Ints, times: Floats, loads: list[float], room: float) -> Split | None:
        m = self._machines
        # The last pool has only the last machine, so its jobs have their machine already.
        machine = next((level for level in range(m - 1) if loads[m + level] > 0), None)
        if machine is None:
            return None
        job = int((times * (location == m + machine)).argmax())
        if not loads[machine] and machine not in location:
            return Split(job, range(machine, machine + 1), 0)  # it and all later ones are empty, and so alike
        return Split(job, range(machine, m + machine + 2, m + 1), int(loads[machine] + times[job] > room))

    def moving(self, location: Ints, job: int, target: int) -> int | Ints:
        if target <= self._machines or job not in self._twins:
            return job
        # Its identical jobs skip the machine too: if one ran there, a swap would put this job there instead.
        twins = self._twins[job]
        return twins.compress(location[twins] == target - 1)


def _identical_jobs(problem: Problem) -> dict[int, Ints]:
    """For each job that has any, all the jobs with the same limits and coefficients."""
    constraints = problem.constraints
    matrix = constraints.matrix
    order = np.argsort(matrix.columns, kind="stable")
    starts = np.searchsorted(matrix.columns[order], np.arange(problem.jobs + 1)).tolist()
    cells = np.column_stack([matrix.rows[order], matrix.values[order]])
    groups: dict[object, list[int]] = {}
    for job, limits in enumerate(zip(constraints.lower.tolist(), constraints.upper.tolist(), strict=True)):
        groups.setdefault((limits, cells[starts[job] : starts[job + 1]].tobytes()), []).append(job)
    arrays = [np.array(group) for group in groups.values() if len(group) > 1]
    return {job: twins for twins in arrays for job in twins.tolist()}
