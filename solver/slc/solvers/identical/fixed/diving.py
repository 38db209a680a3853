"""The strategy `patterns`: use the pattern LP to raise the bound, then dive in it for a packing that meets it."""

import math
from contextlib import suppress
from dataclasses import replace

import msgspec
import numpy as np

from slc.budget import OutOfTime
from slc.model.arrays import Floats, Ints, sums
from slc.search.subproblem import Subproblem
from slc.solvers.base.context import IdenticalContext
from slc.solvers.base.problem import Problem
from slc.solvers.common.packing import list_schedule
from slc.solvers.identical.fixed.patterns import Knapsack, Pattern, PatternLp
from slc.solvers.identical.fixed.times import FixedTimes, fixed_times
from slc.solvers.identical.heuristics import HeuristicState, with_new_streams
from slc.solvers.identical.pacing import limit_slice

PATTERNS = "patterns"


class DiveParams:
    """The largest instance that gets a pattern LP, when it begins, and how many patterns it keeps."""

    most_kinds = 600  # different times
    most_table_cells = 3_000_000  # of the knapsack
    most_jobs_per_machine = 30
    first_age = 0.01  # the quicker strategies settle most instances before the LP could be set up
    stored_patterns_per_kind = 12
    incumbent_patterns_per_kind = 4


_TOLERANCE = 1e-6


class DiveState(HeuristicState):
    """Where a dive stands. The subproblem's bound is the machines' capacity."""

    filled: list[Pattern] = msgspec.field(default_factory=list)  # of the machines that the dive has filled
    patterns: list[Pattern] = msgspec.field(default_factory=list)  # with which another process begins the LP
    backtracks: int = msgspec.field(default=0, name="setbacks")


def suits_patterns(fixed: FixedTimes, makespan: float, machines: int) -> bool:
    """Whether the LP and its knapsack are small enough."""
    params, kinds = DiveParams, len(set(fixed.times.tolist()))
    few = kinds <= params.most_kinds and np.count_nonzero(fixed.times) <= params.most_jobs_per_machine * machines
    return bool(few and kinds * makespan < params.most_table_cells * fixed.time_step)


def search_patterns(context: IdenticalContext, subproblem: Subproblem) -> list[Subproblem]:
    """One slice."""
    fixed, state = context.cached(fixed_times), DiveState.of(subproblem)
    assert fixed is not None
    age, state.age = state.age, limit_slice(context.budget, state.age, 1.0)
    if age < DiveParams.first_age:
        return [replace(subproblem, state=state.to_data())]
    rng, paused = state.generator(context), context.cached(_paused_dive)
    dive = paused.pop(state.stream, None) or Dive(fixed, subproblem.bound, state)
    paused.clear()
    dive.advance(context, rng)
    dive.store(state)
    remaining = with_new_streams(replace(subproblem, bound=dive.bound), [state], rng)
    paused[state.stream] = dive
    return remaining


def _paused_dive(problem: Problem) -> dict[int, "Dive"]:
    """The dive that this process last ran, under its state's stream. Going on with it keeps the LP's basis."""
    return {}


class Dive:
    """Fills machines one by one with the patterns that the LP uses most, and backtracks when the rest cannot fit."""

    def __init__(self, fixed: FixedTimes, bound: float, state: DiveState) -> None:
        self._fixed = fixed
        self._running = np.flatnonzero(fixed.times > 0)
        sizes = np.round(fixed.times[self._running] / fixed.time_step).astype(np.int64)
        self._sizes, self._kind, self._counts = np.unique(sizes, return_inverse=True, return_counts=True)
        self._capacity = round(bound / fixed.time_step)
        self._filled, self._backtracks = state.filled, state.backtracks
        self._start_lp(state.patterns)
        self._seeded_at = math.inf  # the incumbent's makespan when its machines were last added as patterns

    @property
    def bound(self) -> float:
        return self._capacity * self._fixed.time_step

    def store(self, state: DiveState) -> None:
        """Write the dive to `state`, with the patterns in use and the newest others."""
        patterns = dict.fromkeys([*self._in_use, *reversed(self._lp.patterns)])
        state.patterns = list(patterns)[: DiveParams.stored_patterns_per_kind * len(self._sizes)][::-1]
        state.filled, state.backtracks = self._filled, self._backtracks

    def advance(self, context: IdenticalContext, rng: np.random.Generator) -> None:
        """Raises LpFailed."""
        self._context, self._rng = context, rng
        if context.best < self._seeded_at and (best := context.best_assignment()):
            self._seed(best.machine[self._running])
            self._seeded_at = context.best
        with suppress(OutOfTime):
            while self.bound < self._context.cutoff:
                self._step()
                if self._context.budget.spent:
                    break

    def _seed(self, machine: Ints) -> None:
        """Add as patterns the fullest machines of a packing, of those that fit."""
        loads = sums(machine, self._sizes[self._kind].astype(float), 1)
        kinds: list[list[int]] = [[] for _ in loads]
        for index, kind in zip(machine.tolist(), self._kind.tolist(), strict=True):
            kinds[index].append(kind)
        fitting = np.flatnonzero((loads > 0) & (loads <= self._capacity))
        count = DiveParams.incumbent_patterns_per_kind * len(self._sizes)
        fullest = fitting[np.argsort(-loads[fitting], kind="stable")][:count]
        self._lp.add([tuple(sorted(kinds[index])) for index in fullest.tolist()])
        self._require_the_rest()
        self._context.budget.charge(5e-7 * len(machine))

    def _start_lp(self, patterns: list[Pattern]) -> None:
        self._in_use: list[Pattern] = []
        self._lp = PatternLp(self._sizes, self._counts, self._capacity, patterns)
        self._require_the_rest()

    def _require_the_rest(self) -> None:
        assigned = np.array([kind for pattern in self._filled for kind in pattern], np.int64)
        self._lp.require(self._counts - np.bincount(assigned, minlength=len(self._counts)))

    def _step(self) -> None:
        lp, budget = self._lp, self._context.budget
        free = self._context.problem.machines - len(self._filled)
        needed, usage, prices = lp.solve(budget)
        self._in_use = [lp.patterns[index] for index in np.flatnonzero(usage > _TOLERANCE).tolist()]
        if needed <= free + _TOLERANCE:
            self._fill(usage)
            return
        widest = (
            self._capacity if self._filled else max(self._capacity, round(self._context.best / self._fixed.time_step))
        )
        knapsack = Knapsack(self._sizes, lp.left, prices, widest, budget)
        # Whatever the duals are, machines that cannot hold the jobs' total price cannot hold the jobs.
        enough = int(np.searchsorted(free * knapsack.best, float(prices @ lp.left) * (1 - 1e-9)))
        if enough > self._capacity and not self._filled:
            self._capacity = enough
            self._start_lp(lp.patterns)
        elif enough > self._capacity or not lp.add_better(prices, knapsack):
            if self._filled:
                self._offer_and_backtrack()
            else:
                self._fill(usage)  # the LP misses by too little to prove it, so try all the same

    def _fill(self, usage: Floats) -> None:
        """Fill machines with the integer part of the LP's answer, or one machine with a pattern drawn from it."""
        if not usage.any():
            self._offer_and_backtrack()
            return
        copies = np.floor(usage + _TOLERANCE).astype(np.int64)
        if not copies.any() or self._backtracks % 2:
            copies[:] = 0
            copies[(usage * self._rng.random(len(usage)) ** min(1, 0.1 * self._backtracks)).argmax()] = 1
        left = self._lp.left.copy()
        for index in self._rng.permutation(np.repeat(np.arange(len(copies)), copies)).tolist():
            kinds = [kind for kind in self._lp.patterns[index] if _take_one(left, kind)]
            self._filled += [tuple(kinds)] if kinds else []
        self._require_the_rest()
        if not left.any() or len(self._filled) >= self._context.problem.machines:
            self._offer_and_backtrack()

    def _offer_and_backtrack(self) -> None:
        """List-schedule the other jobs onto the filled machines, offer that, and empty the last few machines."""
        times, machines = self._fixed.times, self._context.problem.machines
        waiting: list[list[int]] = [[] for _ in self._sizes]
        for job, kind in zip(self._running.tolist(), self._kind.tolist(), strict=True):
            waiting[kind].append(job)
        machine, assigned = np.zeros(len(times), np.int64), np.zeros(len(times), bool)
        for index, pattern in enumerate(self._filled[:machines]):
            jobs = [waiting[kind].pop() for kind in pattern]
            machine[jobs], assigned[jobs] = index, True
        rest = np.array([job for jobs in reversed(waiting) for job in jobs], np.int64)
        list_schedule(times, rest, sums(machine, times * assigned, machines), machine)
        self._context.offer(times, machine, least_total=True)
        self._backtracks += 1
        undone = 1 + int(len(self._filled) * self._rng.random() ** 3)
        del self._filled[-undone:]
        self._require_the_rest()


def _take_one(left: Ints, kind: int) -> bool:
    if not left[kind]:
        return False
    left[kind] -= 1
    return True
