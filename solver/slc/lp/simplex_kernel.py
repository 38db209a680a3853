"""The dual simplex method on the LP of mixtures.py, with a dense inverse of the basis.

Each set has one *key* point, which takes whatever weight the set's other points leave. So a set needs no row, and the
column of any other point is its own less its key's. Row i has a slack, its sum, whose column is −e_i.

Any duals are feasible once every key is its set's cheapest point. The method therefore starts from any basis, and the
objective only rises: a search may stop it at a limit.
"""

from typing import Any

import cython
import numpy as np

if cython.compiled:
    from cython.cimports.slc.kernels.types import INFINITY, ConstFloats, ConstInts, Floats, FloatTable, Int, Ints
else:
    from slc.kernels.types import INFINITY, ConstFloats, ConstInts, Floats, FloatTable, Int, Ints

OPTIMAL, ABOVE_LIMIT, UNFINISHED = 0, 1, 2

_MISS = cython.declare(float, 1e-9)  # by how much a weight or a row may pass its limit
_LEAST_PIVOT = cython.declare(float, 1e-10)
_TIE = cython.declare(float, 1e-13)  # added to each reduced cost, so that of equal ratios the largest pivot wins


@cython.final
@cython.cclass
class Simplex:
    """Solves the LP `mixtures`, and keeps its state in the arrays of `basis`. Both are described in mixtures.py."""

    rows: Int
    lower: ConstFloats
    upper: ConstFloats
    first_cell: ConstInts
    last_cell: ConstInts
    cell_rows: ConstInts
    cell_values: ConstFloats
    first_option: ConstInts
    owner: ConstInts
    time_row: ConstInts
    count_row: ConstInts
    amounts: ConstFloats
    times: ConstFloats
    costs: ConstFloats

    inverse: FloatTable
    values: Floats
    duals: Floats
    worth: Floats
    objective: Floats
    basic: Ints
    side: Ints
    key: Ints
    in_basis: Ints
    present: Ints
    allowed: Ints
    effort: Ints

    live: Ints  # the sets in which weight can move
    lives: Int
    direction: Floats  # of the duals in this step
    slope: Floats  # how fast each set's worth rises along it
    ratio: Floats  # for each live set, the step at which another point becomes as cheap as its key
    rival: Ints  # that point
    column: Floats  # a vector over the rows, all zero between uses
    solved: Floats  # the inverse times that vector
    nonzero: Ints
    rest: Floats  # each key's weight

    def __init__(self, mixtures: Any, basis: Any) -> None:
        self.rows, self.lower, self.upper = len(mixtures.lower), mixtures.lower, mixtures.upper
        self.first_cell, self.last_cell = mixtures.first_cell, mixtures.last_cell
        self.cell_rows, self.cell_values = mixtures.cell_rows, mixtures.cell_values
        self.first_option, self.owner = mixtures.first_option, mixtures.owner
        self.time_row, self.count_row = mixtures.time_row, mixtures.count_row
        self.amounts, self.times, self.costs = mixtures.amounts, mixtures.times, mixtures.costs
        self.inverse, self.values, self.duals, self.worth = basis.inverse, basis.values, basis.duals, basis.worth
        self.objective, self.basic, self.side, self.key = basis.objective, basis.basic, basis.side, basis.key
        self.in_basis, self.present, self.allowed = basis.in_basis, basis.present, basis.allowed
        self.effort = basis.effort
        self.slope, self.ratio, self.rest = np.zeros((3, len(basis.key)))
        self.live, self.rival = np.zeros((2, len(basis.key)), np.int64)
        self.direction, self.column, self.solved = np.zeros((3, self.rows + 1))
        self.nonzero = np.zeros(self.rows, np.int64)

    def solve(self, limit: float, most_pivots: Int) -> Int:
        """Take in the changes to `allowed`, and pivot. After ABOVE_LIMIT only the duals and the objective hold."""
        verdict: Int = 2
        with cython.nogil:
            self._choose_keys()
            for _ in range(most_pivots):
                if self.objective[0] > limit:
                    break
                position = self._leaving()
                if position < 0:
                    verdict = 0
                    break
                self._step(position, limit)
        return 1 if self.objective[0] > limit else verdict

    @cython.cfunc
    @cython.inline
    @cython.nogil
    def _priced(self, point: Int, worth: float, by_row: Floats) -> float:
        """A point's column times a vector, given the product of its set's column with that vector."""
        option = point >> 1
        time_price, count_price = by_row[self.time_row[option]], by_row[self.count_row[option]]
        result: float = self.amounts[point] * worth + self.times[point] * time_price + count_price
        return result

    @cython.cfunc
    @cython.inline
    @cython.nogil
    def _cost(self, point: Int, own: Int) -> float:
        result: float = self.costs[point] - self._priced(point, self.worth[own], self.duals)
        return result

    @cython.cfunc
    @cython.inline
    @cython.nogil
    def _product(self, own: Int, by_row: Floats) -> float:
        total: float = 0.0
        for cell in range(self.first_cell[own], self.last_cell[own]):
            total += self.cell_values[cell] * by_row[self.cell_rows[cell]]
        return total

    @cython.cfunc
    @cython.nogil
    def _add_column(self, point: Int, weight: float) -> cython.void:
        option, amount = point >> 1, weight * self.amounts[point]
        if amount != 0:
            for cell in range(self.first_cell[self.owner[option]], self.last_cell[self.owner[option]]):
                self.column[self.cell_rows[cell]] += amount * self.cell_values[cell]
        self.column[self.time_row[option]] += weight * self.times[point]
        self.column[self.count_row[option]] += weight

    @cython.cfunc
    @cython.nogil
    def _solve_column(self) -> cython.void:
        count: Int = 0
        for row in range(self.rows):
            if self.column[row] != 0:
                self.nonzero[count] = row
                count += 1
        for position in range(self.rows):
            total: float = 0.0
            for at in range(count):
                total += self.inverse[position, self.nonzero[at]] * self.column[self.nonzero[at]]
            self.solved[position] = total
        for at in range(count):
            self.column[self.nonzero[at]] = 0
        self.effort[0] += self.rows * (count + 2)

    @cython.cfunc
    @cython.nogil
    def _absorb_column(self) -> cython.void:
        """Let the basic variables make up for what was added to `column`."""
        self._solve_column()
        for position in range(self.rows):
            self.values[position] -= self.solved[position]

    @cython.cfunc
    @cython.nogil
    def _choose_keys(self) -> cython.void:
        """Replace the keys that are no longer allowed, where the basis does not rest on them. List the live sets."""
        self.lives = 0
        for own in range(len(self.key)):
            first, last, key = self.first_option[own], self.first_option[own + 1], self.key[own]
            options: Int = 0
            for option in range(first, last):
                options += self.allowed[option]
            if self.present[own] and not self.allowed[key >> 1] and not (options and self.in_basis[own]):
                self._leave(own)
            if options and not self.present[own]:
                self._enter(own)
            key = self.key[own]
            if options > 1 or self.in_basis[own] or (options and self.amounts[key] != self.amounts[key ^ 1]):
                self.live[self.lives] = own
                self.lives += 1
        self._absorb_column()
        self.effort[0] += 3 * len(self.allowed)

    @cython.cfunc
    @cython.nogil
    def _leave(self, own: Int) -> cython.void:
        self.worth[own] = self._product(own, self.duals)
        self.objective[0] -= self._cost(self.key[own], own)
        self._add_column(self.key[own], -1)
        self.present[own] = 0

    @cython.cfunc
    @cython.nogil
    def _enter(self, own: Int) -> cython.void:
        self.worth[own] = self._product(own, self.duals)
        least: float = INFINITY
        for point in range(2 * self.first_option[own], 2 * self.first_option[own + 1]):
            if not self.in_basis[own] and self.allowed[point >> 1] and self._cost(point, own) < least:
                least, self.key[own] = self._cost(point, own), point
        self.objective[0] += self._cost(self.key[own], own)
        self._add_column(self.key[own], 1)
        self.present[own] = 1

    @cython.cfunc
    @cython.nogil
    def _rekey_in_basis(self, own: Int) -> cython.void:
        """Exchange the key with the set's heaviest basic point, by preference an allowed one."""
        chosen: Int = -1
        heaviest: float = -INFINITY
        for position in range(self.rows):
            point = self.basic[position]
            if point >= 0 and self.owner[point >> 1] == own:
                weight = self.values[position] + 1e9 * self.allowed[point >> 1]
                if chosen < 0 or weight > heaviest:
                    chosen, heaviest = position, weight
        for position in range(self.rows):
            if position != chosen and self.basic[position] >= 0 and self.owner[self.basic[position] >> 1] == own:
                self.values[chosen] += self.values[position]
                for row in range(self.rows):
                    self.inverse[chosen, row] += self.inverse[position, row]
        for row in range(self.rows):
            self.inverse[chosen, row] = -self.inverse[chosen, row]
        self.values[chosen] = 1 - self.values[chosen]
        self.basic[chosen], self.key[own] = self.key[own], self.basic[chosen]
        self.effort[1] += 1

    @cython.cfunc
    @cython.inline
    @cython.nogil
    def _excess(self, position: Int) -> float:
        """How far a basic variable lies above its range, or if negative, below it."""
        point, value = self.basic[position], self.values[position]
        if point < 0:
            result: float = value - min(max(value, self.lower[-1 - point]), self.upper[-1 - point])
            return result
        return min(value, 0.0) if self.allowed[point >> 1] else value

    @cython.cfunc
    @cython.nogil
    def _leaving(self) -> Int:
        """The position whose excess is steepest, or -1. A key of a wrong weight first goes into the basis."""
        for position in range(self.rows):
            if self.basic[position] >= 0:
                self.rest[self.owner[self.basic[position] >> 1]] = 1
        for position in range(self.rows):
            if self.basic[position] >= 0:
                self.rest[self.owner[self.basic[position] >> 1]] -= self.values[position]
        for position in range(self.rows):
            if self.basic[position] >= 0:
                own = self.owner[self.basic[position] >> 1]
                miss = -self.rest[own] if self.allowed[self.key[own] >> 1] else abs(self.rest[own])
                if self.present[own] and miss > _MISS:
                    self._rekey_in_basis(own)
                    self.rest[own] = 0
        chosen: Int = -1
        steepest: float = 0.0
        for position in range(self.rows):
            excess = self._excess(position)
            if abs(excess) > _MISS:
                norm: float = 1e-30
                for row in range(self.rows):
                    norm += self.inverse[position, row] * self.inverse[position, row]
                self.effort[0] += self.rows
                if excess * excess > steepest * norm:
                    chosen, steepest = position, excess * excess / norm
        return chosen

    @cython.cfunc
    @cython.inline
    @cython.nogil
    def _pivot_of(self, point: Int, own: Int) -> float:
        slope = self.slope[own]
        return self._priced(point, slope, self.direction) - self._priced(self.key[own], slope, self.direction)

    @cython.cfunc
    @cython.nogil
    def _find_rival(self, at: Int, leaving: Int) -> cython.void:
        own = self.live[at]
        slope, key = self.slope[own], self.key[own]
        key_cost, key_rate = self._cost(key, own), self._priced(key, slope, self.direction)
        cost: float = 1.0
        pivot: float = 0.0
        for option in range(self.first_option[own], self.first_option[own + 1]):
            if self.allowed[option]:
                for point in range(2 * option, 2 * option + 2):
                    rate = self._priced(point, slope, self.direction) - key_rate
                    if rate > _LEAST_PIVOT and point != leaving:
                        extra = max(self._cost(point, own) - key_cost, 0.0) + _TIE
                        if extra * pivot < cost * rate:
                            cost, pivot, self.rival[at] = extra, rate, point
                self.effort[0] += 16
        self.ratio[at] = cost / pivot if pivot > 0 else INFINITY

    @cython.cfunc
    @cython.nogil
    def _step(self, position: Int, limit: float) -> cython.void:
        """Move the duals for as long as the objective rises, changing keys on the way, and exchange one column."""
        excess, leaving = self._excess(position), self.basic[position]
        sign: float = 1.0 if excess > 0 else -1.0
        for row in range(self.rows):
            self.direction[row] = sign * self.inverse[position, row]
        slack: Int = -1
        slack_ratio: float = INFINITY
        for row in range(self.rows):
            rate = self.side[row] * self.direction[row]
            if rate > _LEAST_PIVOT and self.lower[row] < self.upper[row]:
                ratio = (max(-self.side[row] * self.duals[row], 0.0) + _TIE) / rate
                if ratio < slack_ratio:
                    slack, slack_ratio = row, ratio
        for at in range(self.lives):
            own = self.live[at]
            self.slope[own] = self._product(own, self.direction)
            self.effort[0] += 8 + self.last_cell[own] - self.first_cell[own]
            self._find_rival(at, leaving)

        rise: float = abs(excess)
        length: float = 0.0
        entering: Int = -1 - slack
        while True:
            nearest: Int = -1
            ratio = slack_ratio
            for at in range(self.lives):
                if self.ratio[at] < ratio:
                    nearest, ratio = at, self.ratio[at]
            self.effort[0] += self.lives
            # Well past the limit there is no use in going on, and without a breakpoint the step would never end.
            far = length + (2 * (limit - self.objective[0]) + 1e-2) / rise
            pivot: float = 0.0
            if nearest >= 0:
                pivot = self._pivot_of(self.rival[nearest], self.live[nearest])
                ratio -= _TIE / pivot
            elif slack >= 0:
                ratio -= _TIE / abs(self.direction[slack])
            ratio = max(min(ratio, far), length)
            self.objective[0] += rise * (ratio - length)
            length = ratio
            if nearest < 0 or self.objective[0] > limit:
                break
            own = self.live[nearest]
            if self.in_basis[own] or pivot >= rise - _MISS:
                entering = self.rival[nearest]
                break
            rise -= pivot
            self._add_column(self.key[own], -1)
            self.key[own] = self.rival[nearest]
            self._add_column(self.key[own], 1)
            self._find_rival(nearest, leaving)

        for row in range(self.rows):
            self.duals[row] += length * self.direction[row]
        if self.objective[0] > limit:
            for row in range(self.rows):
                self.column[row] = 0
            return
        for at in range(self.lives):
            self.worth[self.live[at]] += length * self.slope[self.live[at]]
        self._absorb_column()
        self._exchange(position, entering, sign)
        if leaving >= 0:
            own = self.owner[leaving >> 1]
            if self.present[own] and not self.in_basis[own] and not self.allowed[self.key[own] >> 1]:
                self._leave(own)
                self._enter(own)
                self._absorb_column()

    @cython.cfunc
    @cython.nogil
    def _exchange(self, position: Int, entering: Int, sign: float) -> cython.void:
        leaving = self.basic[position]
        start: float = 0.0  # the entering variable's value, and the one at which the other leaves
        end: float = 0.0
        if entering >= 0:
            self._add_column(entering, 1)
            self._add_column(self.key[self.owner[entering >> 1]], -1)
        else:
            self.column[-1 - entering] = -1
            start = self.upper[-1 - entering] if self.side[-1 - entering] > 0 else self.lower[-1 - entering]
        self._solve_column()
        pivot = self.solved[position]
        if not abs(pivot) > 1e-3 * _LEAST_PIVOT:  # the inverse has lost its precision
            return
        if entering >= 0:
            self.in_basis[self.owner[entering >> 1]] += 1
        else:
            self.side[-1 - entering], self.duals[-1 - entering] = 0, 0
        if leaving >= 0:
            self.in_basis[self.owner[leaving >> 1]] -= 1
        else:
            self.side[-1 - leaving] = 1 if sign > 0 else -1
            end = self.upper[-1 - leaving] if sign > 0 else self.lower[-1 - leaving]
        move = (self.values[position] - end) / pivot
        for row in range(self.rows):
            self.direction[row] = self.inverse[position, row] / pivot
        for other in range(self.rows):
            factor = self.solved[other]
            if abs(factor) > 1e-14 * abs(pivot):
                self.values[other] -= move * factor
                for row in range(self.rows):
                    self.inverse[other, row] -= factor * self.direction[row]
                self.effort[0] += self.rows
        for row in range(self.rows):
            self.inverse[position, row] = self.direction[row]
        self.basic[position], self.values[position] = entering, start + move
        self.effort[1] += 1
