"""A tableau whose jobs keep changing machines. The last rows of A are the machines', with a 1 for each job."""

from __future__ import annotations

import cython
import numpy as np

if cython.compiled:
    from cython.cimports.slc.kernels.types import ConstFloatTable, ConstInts, Floats, Int, Ints
    from cython.cimports.slc.solvers.identical.dense.simplex_kernel import Tableau
else:
    from slc.kernels.types import ConstFloatTable, ConstInts, Floats, Int, Ints
    from slc.solvers.identical.dense.simplex_kernel import Tableau

IS_COMPILED = cython.compiled

_LEAST_UPDATE_PIVOT = cython.declare(float, 1e-2)


@cython.final
@cython.cclass
class AssignmentTableau(Tableau):
    """Every bound is finite, so any basis can be made dual feasible. The caller reads the answer in `value`."""

    machine: Ints
    first_machine: Int  # the variable of the first machine's row

    def __init__(self, value: Floats, lower: Floats, upper: Floats, jobs: Int, machines: Int) -> None:
        super().__init__(value, lower, upper, jobs + 1)
        self.machine, self.first_machine = np.zeros(jobs, np.int64), len(value) - machines

    def restart(self, matrix: ConstFloatTable, machine: ConstInts) -> None:
        """Begin at the slack basis. `matrix` is c, and then A without the jobs' ones."""
        self.rows, self.pivots = self.spare, 0
        for column in range(self.columns):
            self.nonbasic[column], self.place[column], self.value[column] = column, -1 - column, 0
        for row in range(self.rows):
            variable = self.columns + row
            self.basic[row], self.place[variable], self.value[variable] = variable, row, 0
            for column in range(self.columns):
                self.table[row, column] = matrix[row, column]
        for job in range(len(machine)):
            self.machine[job] = machine[job]
            self.table[self.first_machine - self.columns + machine[job], job] = 1

    def copy(self, other: AssignmentTableau) -> Int:
        """Take the other's state. Gives its pivots since the slack basis, with which its rounding errors grow."""
        self.copy_from(other)
        for job in range(len(self.machine)):
            self.machine[job] = other.machine[job]
        return self.pivots

    def solve(self, machine: ConstInts, cutoff: float, most_pivots: Int) -> tuple[cython.bint, Int]:
        """Whether this assignment's optimum was found and is below `cutoff`, and how many pivots that took."""
        before = self.pivots
        with cython.nogil:
            self._assign(machine)
            self.make_dual_feasible()
            solved: cython.bint = self.optimise(cutoff, most_pivots)
        return solved, self.pivots - before

    def prices(self, prices: Floats) -> None:
        """Write what a unit of load on each machine adds to the cost."""
        for index in range(len(prices)):
            place = self.place[self.first_machine + index]
            prices[index] = max(0.0, -self.table[0, -1 - place]) if place < 0 else 0.0

    @cython.cfunc
    @cython.nogil
    def _assign(self, machine: ConstInts) -> cython.void:
        """Redefine the machines' rows, and keep the basis wherever it stays regular."""
        count: Int = 0
        for job in range(len(machine)):
            if machine[job] != self.machine[job] and self.place[job] < 0:
                self._add_nonbasic(self.first_machine + self.machine[job], job, -1.0)
                self._add_nonbasic(self.first_machine + machine[job], job, 1.0)
            elif machine[job] != self.machine[job]:
                self.candidates[count] = job
                count += 1
        for index in range(len(self.value) - self.first_machine):
            self._redefine(index, machine, count)
        for job in range(len(machine)):
            self.machine[job] = machine[job]

    @cython.cfunc
    @cython.nogil
    def _add_nonbasic(self, load: Int, job: Int, sign: float) -> cython.void:
        column, place = -1 - self.place[job], self.place[load]
        self.value[load] += sign * self.value[job]
        if place >= 0:
            self.table[place, column] += sign
        else:
            for row in range(self.rows):
                self.table[row, column] -= sign * self.table[row, -1 - place]

    @cython.cfunc
    @cython.nogil
    def _redefine(self, index: Int, machine: ConstInts, count: Int) -> cython.void:
        """Give one machine's row those of the first `count` candidates that come to it, less those that leave it."""
        load = self.first_machine + index
        if not self._write_spare(index, machine, count):
            return
        if self.place[load] < 0:
            own = -1 - self.place[load]
            if abs(self.table[self.spare, own]) > _LEAST_UPDATE_PIVOT:
                self.value[load] += self._shift(index, machine, count)
                self.eliminate(self.spare, own)
                return
            self.pivot(self._nearest_bound(own), own)
            self._write_spare(index, machine, count)
        self.value[load] += self._shift(index, machine, count)
        for column in range(self.columns):
            self.table[self.place[load], column] = self.table[self.spare, column]

    @cython.cfunc
    @cython.nogil
    def _write_spare(self, index: Int, machine: ConstInts, count: Int) -> cython.bint:
        """Put the machine's new row in the spare one, if it changes."""
        changed: cython.bint = False
        for each in range(count):
            job = self.candidates[each]
            if machine[job] == index or self.machine[job] == index:
                if not changed:
                    changed = True
                    for column in range(self.columns):
                        self.table[self.spare, column] = 0
                    self.add_to(self.spare, self.first_machine + index, 1.0)
                self.add_to(self.spare, job, 1.0 if machine[job] == index else -1.0)
        return changed

    @cython.cfunc
    @cython.nogil
    def _shift(self, index: Int, machine: ConstInts, count: Int) -> float:
        shift: float = 0.0
        for each in range(count):
            job = self.candidates[each]
            shift += self.value[job] if machine[job] == index else -self.value[job] if self.machine[job] == index else 0
        return shift

    @cython.cfunc
    @cython.nogil
    def _nearest_bound(self, column: Int) -> Int:
        """The row of a basic variable that a small change in this column brings to a bound."""
        best: Int = 1
        most: float = -1.0
        for row in range(1, self.rows):
            value, lower, upper = self.value[self.basic[row]], self.lower[self.basic[row]], self.upper[self.basic[row]]
            speed = abs(self.table[row, column]) / (min(abs(value - lower), abs(upper - value)) + 0.01)
            if speed > most:
                best, most = row, speed
        return best
