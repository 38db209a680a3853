"""An algorithm's view of one slice of work."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TypeVar, cast

import numpy as np

from slc.arrays import Floats, Ints
from slc.lp.traces import with_traces
from slc.options import Options
from slc.search.budget import Budget
from slc.search.ledger import cutoff
from slc.search.parts import Schedule
from slc.search.problem import Problem
from slc.verification import schedule_faults

T = TypeVar("T")

LP_FAILED = "An LP could not be solved reliably, so the result claims less than it might."

# Times this small beside the longest are usually an LP's rounding noise.
_NOISE = 1e-11


@dataclass
class Slice:
    """Every time and bound here is in the problem's unit."""

    problem: Problem
    options: Options
    budget: Budget
    pieces: int  # how many subproblems of the taken lane may remain
    best: float
    cache: dict[Callable[[Problem], object], object]
    schedule: Schedule | None = None
    closed_bound: float = math.inf
    floor: float = 0.0  # proved of every schedule; it outlives a step that is cut short
    warnings: list[str] = field(default_factory=list)
    keeps_guarantee: bool = True

    @property
    def cutoff(self) -> float:
        """A piece with at least this bound cannot matter, given the wanted gap."""
        return cutoff(self.best, self.options.gap)

    def cached(self, build: Callable[[Problem], T]) -> T:
        """What `build` makes of the problem, kept from slice to slice. It may only save time."""
        if build not in self.cache:
            self.cache[build] = build(self.problem)
        return cast(T, self.cache[build])

    def close(self, bound: float) -> None:
        """A part of the search is done with, and holds no schedule shorter than `bound`."""
        if bound < self.closed_bound:
            self.closed_bound = bound

    def meets(self, bound: float, ratio: float = 1.0) -> bool:
        """Whether the best schedule is within `ratio` of this bound, or within the wanted gap."""
        return bound >= self.cutoff or ratio * bound >= cutoff(self.best, 0)

    def settle(self, bound: float, ratio: float = 1.0) -> None:
        """Close a part whose schedule, already offered, should be within `ratio` of `bound` unless an LP was off."""
        if self.meets(bound, ratio):
            self.close(bound)
        else:
            self.give_up(bound)

    def give_up(self, bound: float) -> None:
        """Close a part that a failed LP left unsearched, at the bound already known of it."""
        self.close(bound)
        self.keeps_guarantee = False
        if LP_FAILED not in self.warnings:
            self.warnings.append(LP_FAILED)

    def offer(self, times: Floats, machine: Ints, *, least_work: bool = False) -> bool:
        """Keep this schedule if it is valid and the shortest yet. Say whether it was kept."""
        schedule = Schedule(times, machine, least_work)
        if schedule.makespan >= self.best or (valid := self.validated(schedule)) is None or valid.makespan >= self.best:
            return False
        self.schedule, self.best = valid, valid.makespan
        return True

    def validated(self, schedule: Schedule) -> Schedule | None:
        """A copy without rounding noise that passes the verifier, if there is one."""
        for times in self._readings(schedule.times):
            if not schedule_faults(self.problem.instance, times * self.problem.unit, schedule.machine):
                return Schedule(times, schedule.machine.copy(), schedule.least_work)
        return None

    def _readings(self, times: Floats) -> Iterator[Floats]:
        region = self.problem.region
        exact = np.clip(times, region.lower, region.upper)
        rounded = np.where(exact < _NOISE * exact.max(initial=0), region.lower, exact)
        yield rounded
        yield exact
        yield with_traces(region, rounded)
