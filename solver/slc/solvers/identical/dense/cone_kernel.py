"""Decide whether some loads of a cone can all be at most zero at once.

    minimise pool[0]·z   subject to   pool[r]·z ≤ 0 for r ≥ 1,   z_0 = 1,   0 ≤ z ≤ 1

`pool[0]` is the total time less all the machines' capacity, so the loads fit only if the optimum is at most zero. The
tableau holds only the rows that bind. A "no" is proved afresh from the pool: some sum of its rows, with weights that
are not negative, is above zero for every z.
"""

import cython
import numpy as np

if not cython.compiled:
    from slc.kernels.types import INFINITY, FloatTable, Int
    from slc.solvers.identical.dense.simplex_kernel import Tableau

_BROKEN = 1e-6


class ConeLp(Tableau):
    """Row r of the pool is variable `columns + r`. A sum must pass zero by `margin` for each unit of its weights.

    Attributes:
        moved: The first `moved_count` are the z that are not zero at the optimum.
        work: The cells that it has gone through, roughly.
    """

    def __init__(self, pool: FloatTable, margin: float) -> None:
        rows, columns = len(pool), len(pool[0])
        lower, upper = np.zeros((2, columns + rows))
        lower[0], lower[columns:], upper[:columns] = 1, -INFINITY, 1
        super().__init__(np.zeros(columns + rows), lower, upper, columns)
        self.pool, self.margin, self.combined = pool, margin, np.zeros(columns)
        self.moved, self.moved_count, self.work = np.zeros(columns, np.int64), 0, 0
        self._write(0, 0)
        self.make_dual_feasible()

    def may_fit(self, first: Int, end: Int) -> cython.bint:
        """Take in the pool's rows up to `end`, those from `first` on first. True unless that is proved impossible."""
        for _ in range(self.spare + 20):
            before = self.pivots
            solved = self.optimise(2 * self.margin + _BROKEN, 4 * self.rows + 20)
            self.work += (1 + self.pivots - before) * (self.rows + 12) * self.columns
            if not solved and self.blocked:
                variable = self.basic[self.blocked]
                if self._proves(0.0, self.blocked, 1.0 if self.value[variable] > 0 else -1.0, variable):
                    return False
            elif not solved and self._proves(1.0, 0, 0.0, 0):
                return False
            self._drop_slack_rows()
            index = self._most_broken(first, end) or self._most_broken(1, first)
            if not solved or not index:
                break
            variable = self.columns + index
            self._write(self.rows, index)
            self.basic[self.rows], self.place[variable], self.value[variable] = (
                variable,
                self.rows,
                self.at_optimum(index),
            )
            self.rows += 1
        return True

    def rules_out(self, index: Int) -> cython.bint:
        """Whether one step of the dual simplex proves that this row of the pool cannot be met too. Changes nothing."""
        excess: float = self.at_optimum(index)
        left = -self.value[self.columns]
        self._write(self.spare, index)
        speed: float = 0.0  # the most that the excess falls for a unit of cost, by the moves that the cost limits
        for column in range(1, self.columns):
            variable, slope, cost = self.nonbasic[column], self.table[self.spare, column], abs(self.table[0, column])
            fall = slope if self.value[variable] >= self.upper[variable] else -slope
            if variable < self.columns and cost <= 0.5 * left:
                excess -= max(fall, 0.0)
            elif fall > speed * cost:
                speed = fall / (cost + 1e-30)
        self.work += (self.rows + 4) * self.columns
        return excess > speed * left and self._proves(speed, self.spare, 1.0, self.columns + index)

    def at_optimum(self, index: Int) -> float:
        total: float = 0.0
        for each in range(self.moved_count):
            total += self.pool[index, self.moved[each]] * self.value[self.moved[each]]
        return total

    def _most_broken(self, first: Int, end: Int) -> Int:
        worst: Int = 0
        most = _BROKEN
        for index in range(first, end):
            excess = self.at_optimum(index)
            if excess > most:
                worst, most = index, excess
        self.work += 2 * (end - first) * self.moved_count
        return worst

    def _write(self, row: Int, index: Int) -> cython.void:
        """Write a row of the pool in terms of the nonbasic variables."""
        for column in range(self.columns):
            variable = self.nonbasic[column]
            self.table[row, column] = self.pool[index, variable] if variable < self.columns else 0.0
        for other in range(1, self.rows):
            variable = self.basic[other]
            if variable < self.columns:
                self.add_to(row, variable, self.pool[index, variable])

    def _drop_slack_rows(self) -> cython.void:
        """And list the z that have moved."""
        for row in range(self.rows - 1, 0, -1):
            if self.basic[row] >= self.columns:
                self.rows -= 1
                self.basic[row] = self.basic[self.rows]
                self.place[self.basic[row]] = row
                for column in range(self.columns):
                    self.table[row, column] = self.table[self.rows, column]
        self.moved_count = 0
        for variable in range(self.columns):
            self.moved[self.moved_count] = variable
            self.moved_count += self.value[variable] != 0

    def _proves(self, cost_weight: float, row: Int, weight: float, variable: Int) -> cython.bint:
        """Check the sum of the pool's rows that these multiples of the cost's row and of `variable`'s stand for."""
        for column in range(self.columns):
            self.combined[column] = 0
        weights = self._combine(0, cost_weight)
        if variable > self.columns:
            weights += self._combine(variable - self.columns, weight)
        for column in range(self.columns):
            if self.nonbasic[column] >= self.columns:
                dual = -cost_weight * self.table[0, column] - weight * self.table[row, column]
                weights += self._combine(self.nonbasic[column] - self.columns, dual)
        least: float = self.combined[0]
        for column in range(1, self.columns):
            least += 0.5 * (self.combined[column] - abs(self.combined[column]))
        self.work += (self.rows + 4) * self.columns
        return least > self.margin * weights

    def _combine(self, index: Int, weight: float) -> float:
        if not weight > 0:
            return 0.0
        for column in range(self.columns):
            self.combined[column] += weight * self.pool[index, column]
        return weight
