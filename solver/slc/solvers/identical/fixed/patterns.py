"""The LP of Gilmore and Gomory: how few machines of a given capacity hold all the jobs, at fixed integer times.

Jobs of equal time are one *kind*. A *pattern* p is a set of jobs that fits on a machine, with a_kp jobs of kind k.

    minimise    Σ_p u_p
    subject to  Σ_p a_kp·u_p ≥ left_k   for each kind k,      u ≥ 0

Patterns are generated as needed. With the duals y, a knapsack finds those of negative reduced cost, y·a > 1:

    maximise Σ y_k·a_k   subject to   Σ size_k·a_k ≤ capacity,   0 ≤ a_k ≤ left_k,   a integer
"""

import numpy as np

from slc.budget import Budget
from slc.lp.checked import LpFailed
from slc.lp.glop import WARM_PRIMAL, Glop, Verdict
from slc.lp.program import Program
from slc.model.arrays import Floats, Ints, Matrix

# The kinds of job on one machine, in order and with repeats.
Pattern = tuple[int, ...]

_PATTERNS_PER_ROUND = 25


class Knapsack:
    """The highest total price of jobs that fit on one machine, for every capacity up to the given one."""

    def __init__(self, sizes: Ints, counts: Ints, prices: Floats, capacity: int, budget: Budget) -> None:
        self._sizes: list[int] = sizes.tolist()
        self._bundles: list[tuple[int, int]] = []  # a kind, and 1, 2, 4, … jobs of it: the items of a 0-1 knapsack
        for kind in np.flatnonzero((prices > 0) & (counts > 0)).tolist():
            left, copies = min(int(counts[kind]), capacity // self._sizes[kind]), 1
            while left:
                self._bundles.append((kind, min(copies, left)))
                left, copies = left - min(copies, left), 2 * copies
        self.best = np.zeros(capacity + 1)
        self._taken = np.zeros((capacity + 1, len(self._bundles)), np.uint8)
        for index, (kind, copies) in enumerate(self._bundles):
            size = copies * self._sizes[kind]
            with_it = self.best[:-size] + copies * prices[kind]
            self._taken[size:, index] = with_it > self.best[size:]
            np.maximum(self.best[size:], with_it, out=self.best[size:])
        budget.charge(len(self._bundles) * (3e-6 + 2e-9 * capacity))

    def contents(self, capacity: int) -> list[int]:
        kinds, index = [], len(self._bundles)
        while (index := self._taken[capacity].tobytes().rfind(1, 0, index)) >= 0:
            kind, copies = self._bundles[index]
            kinds += [kind] * copies
            capacity -= copies * self._sizes[kind]
        return kinds


class PatternLp:
    """Covers the jobs still `left` with as few machines as it can, from the patterns found so far."""

    def __init__(self, sizes: Ints, counts: Ints, capacity: int, patterns: list[Pattern]) -> None:
        self._sizes, self._capacity = sizes, capacity
        self.left = counts
        self.patterns: list[Pattern] = []
        self._known: set[Pattern] = set()
        self._usable = np.zeros(0, bool)
        self._cells = np.zeros((0, 3), np.int64)  # rows of (k, p, a_kp)
        program = Program.of_rows(counts.astype(float), np.full(len(sizes), np.inf))
        # Each kind alone on a machine, so that there is always a cover.
        self._glop = Glop(program.with_slacks(np.arange(len(sizes)), 1, cost=1), f"{WARM_PRIMAL} use_scaling:false")
        self.add(patterns)

    def require(self, left: Ints) -> None:
        for kind in np.flatnonzero(left != self.left).tolist():
            self._glop.set_row_bounds(kind, float(left[kind]), np.inf)
        kinds, patterns, counts = self._cells.T
        usable = np.bincount(patterns[counts > left[kinds]], minlength=len(self.patterns)) == 0
        for index in np.flatnonzero(usable != self._usable).tolist():
            self._glop.set_bounds(len(left) + index, 0, np.inf if usable[index] else 0)
        self.left, self._usable = left, usable

    def solve(self, budget: Budget) -> tuple[float, Floats, Floats]:
        """The machines needed, how much of each pattern is used, and each kind's price."""
        if self._glop.solve(budget) is not Verdict.OPTIMAL:
            raise LpFailed
        return self._glop.objective, self._glop.values[len(self.left) :], np.maximum(self._glop.duals, 0)

    def add_better(self, prices: Floats, knapsack: Knapsack) -> bool:
        """Add patterns of negative reduced cost: the best, and the best around each of some other kinds."""
        room = self._capacity - self._sizes
        around = np.where(self.left > 0, prices + knapsack.best[room], 0)
        found = [knapsack.contents(self._capacity)] if knapsack.best[self._capacity] > 1 + 1e-7 else []
        covered: set[int] = set()
        for kind in np.argsort(-around).tolist():
            if around[kind] <= 1 + 1e-7 or len(found) >= _PATTERNS_PER_ROUND:
                break
            if kind not in covered and (rest := knapsack.contents(int(room[kind]))).count(kind) < self.left[kind]:
                found.append([kind, *rest])
                covered.update(rest)
        return self.add([tuple(sorted(kinds)) for kinds in found])

    def add(self, patterns: list[Pattern]) -> bool:
        """Say whether any was new."""
        new = [pattern for pattern in dict.fromkeys(patterns) if pattern not in self._known]
        if new:
            cells = [(kind, column, pattern.count(kind)) for column, pattern in enumerate(new) for kind in set(pattern)]
            rows, columns, values = np.array(cells).T
            matrix = Matrix.from_cells((len(self.left), len(new)), rows, columns, values.astype(float))
            self._glop.add_columns(np.ones(len(new)), np.zeros(len(new)), np.full(len(new), np.inf), matrix)
            self._cells = np.concatenate([self._cells, np.column_stack([rows, columns + len(self.patterns), values])])
            self.patterns += new
            self._known.update(new)
            self._usable = np.append(self._usable, np.ones(len(new), bool))
        return bool(new)
