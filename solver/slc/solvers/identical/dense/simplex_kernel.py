"""The dual simplex method on a dense tableau.

    minimise c·x   subject to   s = A x,   lower ≤ (x, s) ≤ upper

It does not scale or refactor, and proves nothing: whoever relies on an answer checks it against A.
"""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from slc.kernels.types import Floats, Int

_PRIMAL_TOLERANCE = 1e-9
_DUAL_TOLERANCE = 1e-11
_LEAST_PIVOT = 1e-7
_NOISE = 1e-14


class Tableau:
    """Each basic variable as a row of multiples of the nonbasic ones. Variables are numbered as (x, c·x, s).

    Attributes:
        table: Row 0 holds the reduced costs. The first `rows` are in use, and `spare` is the last.
        place: A basic variable's row, or -1 less a nonbasic one's column.
        blocked: The row that no pivot could bring within its bounds, or 0.
    """

    def __init__(self, value: Floats, lower: Floats, upper: Floats, columns: Int) -> None:
        self.value, self.lower, self.upper = value, lower, upper
        self.rows, self.columns, self.spare, self.blocked, self.pivots = 1, columns, len(value) - columns, 0, 0
        self.table, self.weight = np.zeros((self.spare + 1, columns)), np.ones(self.spare)
        self.basic, self.nonbasic = np.arange(columns, len(value), dtype=np.int64), np.arange(columns, dtype=np.int64)
        self.place = np.append(-1 - np.arange(columns, dtype=np.int64), np.arange(self.spare))
        self.candidates = np.zeros(columns, np.int64)

    def copy_from(self, other: Tableau) -> cython.void:
        self.rows, self.pivots = other.rows, other.pivots
        for row in range(self.rows):
            variable = other.basic[row]
            self.basic[row], self.place[variable], self.value[variable] = variable, row, other.value[variable]
            for column in range(self.columns):
                self.table[row, column] = other.table[row, column]
        for column in range(self.columns):
            variable = other.nonbasic[column]
            self.nonbasic[column], self.place[variable], self.value[variable] = (
                variable,
                -1 - column,
                other.value[variable],
            )

    def add_to(self, row: Int, variable: Int, factor: float) -> cython.void:
        """Add a multiple of any variable to a row."""
        place = self.place[variable]
        if place < 0:
            self.table[row, -1 - place] += factor
        else:
            for column in range(self.columns):
                self.table[row, column] += factor * self.table[place, column]

    def make_dual_feasible(self) -> cython.void:
        """Move each nonbasic variable to the bound that its reduced cost asks for, which must be finite."""
        for column in range(self.columns):
            variable, reduced = self.nonbasic[column], self.table[0, column]
            if abs(reduced) <= _DUAL_TOLERANCE:
                reduced = self.lower[variable] + self.upper[variable] - 2 * self.value[variable]
            self._move(column, self.lower[variable] if reduced > 0 else self.upper[variable])

    def optimise(self, cutoff: float, most_pivots: Int) -> cython.bint:
        """From a dual feasible basis. Says whether the optimum was reached, and is below `cutoff`."""
        self.blocked = 0
        for row in range(self.rows):
            self.weight[row] = 1
        for _ in range(most_pivots):
            if not self.value[self.columns] < cutoff:
                break
            row = self._leaving_row()
            if not row:
                return True
            if not self._dual_step(row):
                self.blocked = row
                break
        return False

    def pivot(self, row: Int, column: Int) -> cython.void:
        self.eliminate(row, column)
        entering, leaving = self.nonbasic[column], self.basic[row]
        self.basic[row], self.nonbasic[column] = entering, leaving
        self.place[entering], self.place[leaving] = row, -1 - column

    def eliminate(self, row: Int, column: Int) -> cython.void:
        """Solve this row for the column's variable, and substitute that in the other rows."""
        self.pivots += 1
        inverse = 1 / self.table[row, column]
        for each in range(self.columns):
            self.table[row, each] *= -inverse
        self.table[row, column] = inverse
        for other in range(self.rows):
            if other != row:
                self._substitute(other, row, column)

    def _substitute(self, other: Int, row: Int, column: Int) -> cython.void:
        factor = self.table[other, column]
        self.table[other, column] = 0
        if abs(factor) > _NOISE:
            for each in range(self.columns):
                self.table[other, each] += factor * self.table[row, each]

    def _move(self, column: Int, target: float) -> cython.void:
        """Give a nonbasic variable this value, and let the basic ones follow."""
        step = target - self.value[self.nonbasic[column]]
        if step != 0:
            self.value[self.nonbasic[column]] = target
            for row in range(self.rows):
                self.value[self.basic[row]] += step * self.table[row, column]

    def _leaving_row(self) -> Int:
        """The row furthest outside its bounds by the Devex weights, or 0."""
        best: Int = 0
        most: float = 0.0
        for row in range(1, self.rows):
            variable = self.basic[row]
            miss = max(self.lower[variable] - self.value[variable], self.value[variable] - self.upper[variable])
            if miss > _PRIMAL_TOLERANCE and miss * miss > most * self.weight[row]:
                best, most = row, miss * miss / self.weight[row]
        return best

    def _dual_step(self, row: Int) -> cython.bint:
        """Bring this row's variable to its bound, by the long-step ratio test. False if nothing can."""
        leaving = self.basic[row]
        bound = min(max(self.value[leaving], self.lower[leaving]), self.upper[leaving])
        sign: float = 1.0 if bound > self.value[leaving] else -1.0
        count: Int = 0
        for column in range(self.columns):
            variable, slope = self.nonbasic[column], sign * self.table[row, column]
            room = max(
                slope * (self.upper[variable] - self.value[variable]),
                slope * (self.lower[variable] - self.value[variable]),
            )
            self.candidates[count] = column
            count += (abs(slope) > _LEAST_PIVOT) & (room > 0)
        while count:
            chosen = self._least_ratio(row, count)
            entering = self.candidates[chosen]
            variable, pivot = self.nonbasic[entering], self.table[row, entering]
            wanted = self.value[variable] + (bound - self.value[leaving]) / pivot
            reached = min(max(wanted, self.lower[variable]), self.upper[variable])
            if abs((wanted - reached) * pivot) <= _PRIMAL_TOLERANCE:
                self._move(entering, wanted)
                self.value[leaving] = bound
                self._reweigh(row, entering)
                self.pivot(row, entering)
                return True
            self._move(entering, reached)
            count -= 1
            self.candidates[chosen] = self.candidates[count]
        return False

    def _least_ratio(self, row: Int, count: Int) -> Int:
        """The tolerance favours large pivots among ties."""
        best: Int = 0
        cost: float = 1.0
        size: float = 0.0
        for each in range(count):
            column = self.candidates[each]
            own_cost, own_size = abs(self.table[0, column]) + _DUAL_TOLERANCE, abs(self.table[row, column])
            if own_cost * size < cost * own_size:
                best, cost, size = each, own_cost, own_size
        return best

    def _reweigh(self, row: Int, column: Int) -> cython.void:
        scale = self.weight[row] / (self.table[row, column] * self.table[row, column])
        for other in range(1, self.rows):
            self.weight[other] = max(self.weight[other], scale * self.table[other, column] * self.table[other, column])
        self.weight[row] = max(scale, 1.0)
