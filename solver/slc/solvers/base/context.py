"""A slice of a search on identical machines, where a schedule is a time and a machine for each job."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TypeVar, cast

import numpy as np

from slc.lp.traces import with_traces
from slc.model.arrays import Floats, Ints, sums
from slc.search.context import SliceContext
from slc.search.subproblem import Incumbent
from slc.solvers.base.problem import Problem
from slc.verification.schedules import schedule_faults

T = TypeVar("T")

# Times this small, relative to the longest, are usually an LP's rounding noise.
_NOISE = 1e-11


@dataclass(frozen=True, eq=False)
class Assignment:
    """Each job's time and machine. Machines count from 0; that of a job with no time means nothing."""

    times: Floats
    machine: Ints
    least_total: bool = False  # the total time is known to be least for these machines and this makespan
    stopgap: bool = False  # a better schedule is on its way, and trimming this one would only delay it

    @property
    def makespan(self) -> float:
        return float(sums(self.machine, self.times, 1).max())


@dataclass(kw_only=True)
class IdenticalContext(SliceContext):
    """Every time and bound here is in the problem's unit."""

    problem: Problem
    incumbent: Incumbent  # as it was when the slice began, in the user's units
    unit_times: Floats  # the time that a unit of each job's amount takes, in the user's units
    cache: dict[Callable[[Problem], object], object]
    found: Assignment | None = None  # the best of this slice, if it beats the incumbent

    def cached(self, build: Callable[[Problem], T]) -> T:
        """What `build` makes of the problem, kept from slice to slice. It may only save time."""
        if build not in self.cache:
            self.cache[build] = build(self.problem)
        return cast(T, self.cache[build])

    def best_assignment(self) -> Assignment | None:
        """The best schedule that this slice or the run knows of."""
        if self.found or (schedule := self.incumbent.load()) is None:
            return self.found
        times, machine = np.zeros(self.problem.jobs), np.zeros(self.problem.jobs, np.int64)
        times[schedule.jobs] = schedule.amounts * self.unit_times[schedule.jobs] / self.problem.unit
        # A start may use any machines, and the problem has no more than it has jobs.
        machine[schedule.jobs] = np.unique(schedule.machines, return_inverse=True)[1]
        return Assignment(times, machine, schedule.least_total)

    def offer(self, times: Floats, machine: Ints, *, least_total: bool = False, stopgap: bool = False) -> bool:
        """Keep this schedule if it is valid and the shortest yet. Say whether it was kept."""
        offered = Assignment(times, machine, least_total, stopgap)
        if offered.makespan >= self.best or (valid := self.validated(offered)) is None or valid.makespan >= self.best:
            return False
        self.found, self.best = valid, valid.makespan
        return True

    def validated(self, assignment: Assignment) -> Assignment | None:
        """A copy without rounding noise that passes the verifier, if there is one."""
        problem = self.problem
        for times in self._cleaned(assignment.times):
            jobs = np.flatnonzero(times)
            if not schedule_faults(problem.instance, jobs, assignment.machine[jobs], times[jobs] * problem.unit):
                return replace(assignment, times=times, machine=assignment.machine.copy())
        return None

    def _cleaned(self, times: Floats) -> Iterator[Floats]:
        """Versions of an LP's times to verify in turn: without noise, as they are, and with tiny misses mended."""
        constraints = self.problem.constraints
        exact = np.clip(times, constraints.lower, constraints.upper)
        rounded = np.where(exact < _NOISE * exact.max(initial=0), constraints.lower, exact)
        yield rounded
        yield exact
        yield with_traces(constraints, rounded)
