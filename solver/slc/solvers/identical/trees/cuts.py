"""Benders cuts: the duals of one node's LP bound every other node, and often prune a neighbour with no LP.

Take duals y of the constraints, and prices π ≥ 0 of the machines with Σ π = 1. A pool's price is that of its cheapest
machine. The makespan is at least the π-weighted mean of the loads, so at any node, and however wrong y and π are,

    t ≥ Σ_i y_i·side_i + Σ_j min {(π_location(j) − (Aᵀy)_j)·x_j : lower_j ≤ x_j ≤ upper_j}
"""

import math
from typing import NamedTuple

import numpy as np

from slc.model.arrays import Floats, Ints
from slc.solvers.base.assignment_lp import AssignmentLp
from slc.solvers.base.problem import Problem
from slc.solvers.base.relaxation.bound import safe_products

_CUTS_KEPT = 100
_MOST_TABLE_ROWS = 6000  # jobs times locations; past this, testing the cuts costs more than it saves
_MOST_DENSE_CELLS = 30_000
# While the terms of a bound are within this factor of it, their rounding errors do not matter.
_MOST_CANCELLING = 1000


class Cut(NamedTuple):
    """The terms of one cut."""

    from_sides: float  # Σ y_i·side_i
    priced: Floats  # Aᵀy
    prices: Floats  # π of each location
    lower: Floats
    upper: Floats  # of any job in a schedule no longer than `cap`
    cap: float

    def bound(self, location: Ints) -> float:
        reduced = self.prices[location] - self.priced
        return min(self.cap, self.from_sides + float(reduced.dot(np.where(reduced > 0, self.lower, self.upper))))


class CutPool:
    """The most recent cuts, as a table of what each job adds to each cut in each location."""

    def __init__(self, problem: Problem, pools: int) -> None:
        self._constraints, self._pools = problem.constraints, pools
        matrix, cells = problem.constraints.matrix, problem.jobs * (problem.machines + pools)
        self._row_sizes = matrix.magnitudes(np.ones(problem.jobs))
        self._dense = None
        if math.prod(matrix.shape) <= _MOST_DENSE_CELLS:
            self._dense = np.zeros(matrix.shape)
            self._dense[matrix.rows, matrix.columns] = matrix.values
        self._terms = np.zeros((cells, _CUTS_KEPT)) if cells <= _MOST_TABLE_ROWS else None
        self._caps = np.zeros(_CUTS_KEPT)
        self._jobs, self._ones = np.arange(problem.jobs), np.ones(problem.jobs)
        self._added = 0

    def cut_of(self, lp: AssignmentLp) -> Cut:
        """The cut from the LP's last answer."""
        constraints, duals, cap = self._constraints, lp.answer.duals, lp.valid_up_to
        prices = lp.machine_prices(duals)
        total = sum(prices.tolist()) or math.inf
        row_duals, from_sides = constraints.usable_duals(duals[: len(self._row_sizes)] / total)
        if self._dense is not None and np.abs(row_duals).dot(self._row_sizes) < _MOST_CANCELLING:
            priced = row_duals.dot(self._dense)
        else:
            from_sides, priced = safe_products(constraints, row_duals)
        prices = np.concatenate([prices, np.minimum.accumulate(prices[::-1])[::-1][: self._pools]]) / total
        return Cut(from_sides, priced, prices, constraints.lower, np.minimum(constraints.upper, cap), cap)

    def add(self, cut: Cut, location: Ints) -> float:
        """Keep the cut in place of the oldest, and return its bound on this node."""
        if self._terms is not None:
            slot = self._added % len(self._caps)
            self._added += 1
            reduced = cut.prices[:, None] - cut.priced
            terms = reduced * np.where(reduced > 0, cut.lower, cut.upper)
            terms[:, 0] += cut.from_sides
            self._terms[:, slot], self._caps[slot] = terms.ravel(), cut.cap
        return cut.bound(location)

    def bound(self, location: Ints) -> float:
        """The best bound of any kept cut on this node."""
        if self._terms is None:
            return 0.0
        bounds = np.minimum(self._ones.dot(self._terms.take(location * len(location) + self._jobs, 0)), self._caps)
        return float(bounds[bounds.argmax()])
