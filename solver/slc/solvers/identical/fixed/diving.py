"""At whole-number times, use the pattern LP to raise the bound, then dive in it for a packing that meets it."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from slc.budget import OutOfTime
from slc.model.arrays import Floats, Ints, sums
from slc.solvers.base.context import IdenticalContext
from slc.solvers.base.packing import list_schedule
from slc.solvers.identical.fixed.patterns import Knapsack, Pattern, PatternLp
from slc.solvers.identical.fixed.times import FixedTimes


class DiveParams:
    """The largest instance that gets a pattern LP, and how much of it is stored."""

    most_kinds = 600  # different times
    most_table_cells = 3_000_000  # of the knapsack
    most_jobs_a_machine = 30
    stored_a_kind = 12  # patterns
    seeded_a_kind = 4


_SLACK = 1e-6


def in_reach(fixed: FixedTimes, makespan: float, machines: int) -> bool:
    kinds = len(set(fixed.times.tolist()))
    few = kinds <= DiveParams.most_kinds and np.count_nonzero(fixed.times) <= DiveParams.most_jobs_a_machine * machines
    return bool(few and kinds * makespan < DiveParams.most_table_cells * fixed.granule)


class Dive:
    """Fills machines one by one with the patterns that the LP uses most, and backtracks when the rest cannot fit."""

    def __init__(self, fixed: FixedTimes, bound: float, state: dict[str, Any]) -> None:
        self._fixed = fixed
        self._running = np.flatnonzero(fixed.times > 0)
        sizes = np.round(fixed.times[self._running] / fixed.granule).astype(np.int64)
        self._sizes, self._kind, self._counts = np.unique(sizes, return_inverse=True, return_counts=True)
        self._capacity = round(bound / fixed.granule)
        self._filled: list[Pattern] = [tuple(pattern) for pattern in state.get("filled", [])]
        self._backtracks: int = state.get("setbacks", 0)
        self._start_lp([tuple(pattern) for pattern in state.get("patterns", [])])
        self._seeded_at = math.inf  # the incumbent's makespan when its machines were last added as patterns

    @property
    def bound(self) -> float:
        return self._capacity * self._fixed.granule

    def state(self) -> dict[str, Any]:
        patterns = dict.fromkeys([*self._in_use, *reversed(self._lp.patterns)])
        kept = list(patterns)[: DiveParams.stored_a_kind * len(self._sizes)][::-1]
        return {
            "filled": list(map(list, self._filled)),
            "patterns": list(map(list, kept)),
            "setbacks": self._backtracks,
        }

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
        fullest = fitting[np.argsort(-loads[fitting], kind="stable")][: DiveParams.seeded_a_kind * len(self._sizes)]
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
        self._in_use = [lp.patterns[index] for index in np.flatnonzero(usage > _SLACK).tolist()]
        if needed <= free + _SLACK:
            self._fill(usage)
            return
        widest = (
            self._capacity if self._filled else max(self._capacity, round(self._context.best / self._fixed.granule))
        )
        knapsack = Knapsack(self._sizes, lp.left, prices, widest, budget)
        # Whatever the duals are, machines that cannot hold the jobs' total price cannot hold the jobs.
        enough = int(np.searchsorted(free * knapsack.best, float(prices @ lp.left) * (1 - 1e-9)))
        if enough > self._capacity and not self._filled:
            self._capacity = enough
            self._start_lp(lp.patterns)
        elif enough > self._capacity or not lp.add_better(prices, knapsack):
            self._backtrack(usage)

    def _fill(self, usage: Floats) -> None:
        if not usage.any():
            self._finish()
            return
        whole = np.floor(usage + _SLACK).astype(np.int64)
        if not whole.any() or self._backtracks % 2:
            whole[:] = 0
            whole[(usage * self._rng.random(len(usage)) ** min(1, 0.1 * self._backtracks)).argmax()] = 1
        left = self._lp.left.copy()
        for index in self._rng.permutation(np.repeat(np.arange(len(whole)), whole)).tolist():
            kinds = [kind for kind in self._lp.patterns[index] if _take_one(left, kind)]
            self._filled += [tuple(kinds)] if kinds else []
        self._require_the_rest()
        if not left.any() or len(self._filled) >= self._context.problem.machines:
            self._finish()

    def _backtrack(self, usage: Floats) -> None:
        if not self._filled:
            self._fill(usage)  # the LP misses by too little to prove it, so try all the same
            return
        self._finish()

    def _finish(self) -> None:
        """Offer what is filled, with the other jobs listed onto it, and undo a random share of it."""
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
