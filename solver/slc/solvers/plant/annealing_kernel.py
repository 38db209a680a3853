"""Simulated annealing over the pairs in use, in which the LP of neighbourhood.py gives each move its best amounts.

A move changes one or two jobs. By weak duality, the duals of any LP bound its value from below: those of the present
LP and of some that were rejected rule out most moves unsolved. The simplex method stops once a move is too dear.
"""

from typing import Any

import cython
import numpy as np

if cython.compiled:
    from cython.cimports.slc.kernels.types import ConstFloats, ConstInts, Floats, FloatTable, Int, Ints, log
else:
    from slc.kernels.types import ConstFloats, ConstInts, Floats, FloatTable, Int, Ints, log

DRAWS_PER_MOVE = 6
_NO_LIMIT = cython.declare(float, 1e9)
_CHANGES_PER_INVERSE = cython.declare(Int, 50_000)  # after which it is worked out anew


@cython.final
@cython.cclass
class Annealing:
    """A pair borrows one of the LP's first sets, its *slot*, for as long as it is in use. -1 stands for no pair."""

    basis: Any
    job_of: ConstInts
    machine_of: ConstInts
    first_pair: ConstInts
    may_idle: ConstInts
    may_split: ConstInts
    job_first_cell: ConstInts
    job_last_cell: ConstInts
    pair_amounts: ConstFloats
    pair_times: ConstFloats
    pair_costs: ConstFloats

    cell_rows: ConstInts
    cell_values: ConstFloats
    first_cell: Ints
    last_cell: Ints
    time_row: Ints
    amounts: Floats
    times: Floats
    costs: Floats
    duals: Floats
    objective: Floats
    allowed: Ints
    in_basis: Ints
    effort: Ints

    held: Ints  # by slot, its pair
    best: Ints  # the same for the least value so far
    most_pivots: Int  # for one move
    least: float
    value: float
    changes: Int  # of the inverse, by the accepted moves
    slot_of: Ints  # by pair
    pieces: Ints  # by job, how many of its pairs are in use
    piece_of: Ints  # and one of them
    by_machine: Ints  # the pairs in use
    first_piece: Ints  # by machine, where its own begin
    move: Ints  # two pairs that leave, and two that enter
    # A row for each set of duals, the first being the present ones: the cost of each pair, with a zero for no pair.
    priced: FloatTable
    bounds: Floats  # on the present value
    used_at: Ints

    def __init__(self, lp: Any, basis: Any, held: Any, best: Any, params: Any) -> None:
        remembered, self.most_pivots = params.remembered_lps, params.pivots_per_move
        mixtures, pairs, self.basis = lp.mixtures, lp.of_pairs, basis
        self.job_of, self.machine_of, self.first_pair = lp.job_of, pairs.time_row, lp.first_pair
        self.may_idle, self.may_split = lp.may_idle, lp.may_split
        self.job_first_cell = pairs.first_cell[lp.first_pair[: len(lp.may_idle)]]
        self.job_last_cell = pairs.last_cell[lp.first_pair[: len(lp.may_idle)]]
        self.pair_amounts, self.pair_times, self.pair_costs = pairs.amounts, pairs.times, pairs.costs
        self.cell_rows, self.cell_values = mixtures.cell_rows, mixtures.cell_values
        self.first_cell, self.last_cell, self.time_row = mixtures.first_cell, mixtures.last_cell, mixtures.time_row
        self.amounts, self.times, self.costs = mixtures.amounts, mixtures.times, mixtures.costs
        self.duals, self.objective, self.effort = basis.duals, basis.objective, basis.effort
        self.allowed, self.in_basis, self.held, self.best = basis.allowed, basis.in_basis, held, best
        self.slot_of, self.by_machine = np.full(len(lp.job_of), -1), np.zeros(len(held), np.int64)
        self.pieces, self.piece_of = np.zeros((2, len(lp.may_idle)), np.int64)
        self.first_piece, self.move = np.zeros(len(basis.duals) + 1, np.int64), np.zeros(4, np.int64)
        self.priced, self.bounds = np.zeros((remembered, len(lp.job_of) + 1)), np.full(remembered, -np.inf)
        self.used_at = np.zeros(remembered, np.int64)
        basis.allowed[:] = 1
        for slot in range(len(held)):
            self.allowed[slot] = 0
            if self.held[slot] >= 0:
                self._load(slot, self.held[slot])
        self.least = np.inf
        self.settle()

    def settle(self) -> float:
        """Solve the LP of the pairs in use from nothing, and give its value."""
        self.basis.reset()
        self.basis.solve(_NO_LIMIT, 50 * len(self.duals) + 1000)
        self.changes = 0
        self._arrive()
        return self.value

    def anneal(self, draws: ConstFloats, temperature: float, most_effort: Int) -> Int:
        """Try moves until the draws or the effort are spent. Gives the number of LPs solved."""
        solved: Int = 0
        for at in range(0, len(draws) - 5, 6):
            self.effort[0] += 70
            if not self._propose(draws[at], draws[at + 1], draws[at + 2], draws[at + 3], draws[at + 4]):
                continue
            limit = self.value - temperature * log(1 - draws[at + 5]) - 1e-9
            if self._may_reach(limit):
                solved += 1
                self._try(limit)
                if self.effort[0] > most_effort:
                    break
        return solved

    @cython.cfunc
    def _propose(
        self, pair_draw: float, kind: float, piece_draw: float, target_draw: float, stay: float
    ) -> cython.bint:
        """A pair enters or leaves. If it enters, a piece may make room for it on its machine, or stop anywhere."""
        pair = cython.cast(Int, pair_draw * len(self.job_of))
        job = self.job_of[pair]
        self.move[0] = self.move[1] = self.move[2] = self.move[3] = -1
        if self.slot_of[pair] >= 0:
            self.move[0] = pair
            return cython.cast(cython.bint, self.may_idle[job] or self.pieces[job] > 1)
        self.move[2] = pair
        if self.pieces[job] and not (self.may_split[job] and stay < 0.3):
            self.move[0] = self._some_piece(job, (stay - 0.3) / 0.7)
        if kind < 0.1:
            return True
        first, last = self.first_piece[self.machine_of[pair]], self.first_piece[self.machine_of[pair] + 1]
        if kind < 0.2 and not self.pieces[job]:
            first, last = 0, self.first_piece[len(self.first_piece) - 1]
        if first == last:
            return True
        piece = self.by_machine[first + cython.cast(Int, piece_draw * (last - first))]
        other, self.move[1] = self.job_of[piece], piece
        if other == job:
            return False
        if kind < (0.2 if self.pieces[job] else 0.7):
            return cython.cast(cython.bint, self.may_idle[other] or self.pieces[other] > 1)
        first, last = self.first_pair[other], self.first_pair[other + 1]
        self.move[3] = first + cython.cast(Int, target_draw * (last - first))
        if kind < 0.85 and self.move[0] >= 0:  # the two change places
            while first < last and self.machine_of[first] != self.machine_of[self.move[0]]:
                first += 1
            if first == last:
                return False
            self.move[3] = first
        return cython.cast(cython.bint, self.slot_of[self.move[3]] < 0)

    @cython.cfunc
    def _some_piece(self, job: Int, draw: float) -> Int:
        if self.pieces[job] > 1:
            skip = cython.cast(Int, draw * self.pieces[job])
            for pair in range(self.first_pair[job], self.first_pair[job + 1]):
                if self.slot_of[pair] >= 0:
                    if skip == 0:
                        return pair
                    skip -= 1
        return cython.cast(Int, self.piece_of[job])

    @cython.cfunc
    @cython.inline
    def _change(self, row: Int) -> float:
        """What the move costs at one set of duals."""
        leaving = self.priced[row, self.move[0] + 1] + self.priced[row, self.move[1] + 1]
        result: float = self.priced[row, self.move[2] + 1] + self.priced[row, self.move[3] + 1] - leaving
        return result

    @cython.cfunc
    def _may_reach(self, limit: float) -> cython.bint:
        for row in range(len(self.bounds)):
            self.effort[0] += 4
            if self.bounds[row] + self._change(row) > limit:
                self.used_at[row] = self.effort[1]
                return False
        return True

    @cython.cfunc
    def _try(self, limit: float) -> cython.void:
        """Solve the move's LP, and make the move if its value is within the limit."""
        first = self._free_slot(0)
        second = self._free_slot(first + 1)
        if second >= len(self.held):
            return
        for at in range(2):
            if self.move[at] >= 0:
                self.allowed[self.slot_of[self.move[at]]] = 0
            if self.move[at + 2] >= 0:
                self._load(second if at else first, self.move[at + 2])
        changes = self.effort[1]
        verdict: Int = self.basis.solve(limit, self.most_pivots)
        self.effort[0] += 3000 + 4 * len(self.allowed)
        if verdict:
            self._remember()
            self.effort[0] += len(self.duals) ** 2 * (self.effort[1] > changes)
            self.basis.load(0)
            return
        for at in range(2):
            if self.move[at] >= 0:
                self.held[self.slot_of[self.move[at]]] = -1
                self.slot_of[self.move[at]] = -1
        self.held[first], self.held[second] = self.move[2], self.move[3]
        for row in range(len(self.bounds)):
            self.bounds[row] += self._change(row)
        self.changes += self.effort[1] - changes
        if self.changes > _CHANGES_PER_INVERSE:
            self.settle()
        else:
            self._arrive()

    @cython.cfunc
    def _free_slot(self, slot: Int) -> Int:
        while slot < len(self.held) and (self.held[slot] >= 0 or self.in_basis[slot]):
            slot += 1
        return slot

    @cython.cfunc
    def _load(self, slot: Int, pair: Int) -> cython.void:
        job = self.job_of[pair]
        self.first_cell[slot], self.last_cell[slot] = self.job_first_cell[job], self.job_last_cell[job]
        self.time_row[slot], self.allowed[slot] = self.machine_of[pair], 1
        for end in range(2):
            self.amounts[2 * slot + end] = self.pair_amounts[2 * pair + end]
            self.times[2 * slot + end] = self.pair_times[2 * pair + end]
            self.costs[2 * slot + end] = self.pair_costs[2 * pair + end]

    @cython.cfunc
    def _remember(self) -> cython.void:
        """Keep the duals that rejected the move, in place of those that have been of no use for longest."""
        oldest: Int = 1
        for row in range(2, len(self.bounds)):
            if self.used_at[row] < self.used_at[oldest]:
                oldest = row
        self._price(oldest)
        self.bounds[oldest], self.used_at[oldest] = self.objective[0] - self._change(oldest), self.effort[1]

    @cython.cfunc
    def _price(self, row: Int) -> cython.void:
        for job in range(len(self.pieces)):
            worth: float = 0.0
            for cell in range(self.job_first_cell[job], self.job_last_cell[job]):
                worth += self.cell_values[cell] * self.duals[self.cell_rows[cell]]
            for pair in range(self.first_pair[job], self.first_pair[job + 1]):
                point, price = 2 * pair, self.duals[self.machine_of[pair]]
                self.priced[row, pair + 1] = min(
                    self.pair_costs[point] - self.pair_amounts[point] * worth - self.pair_times[point] * price,
                    self.pair_costs[point + 1]
                    - self.pair_amounts[point + 1] * worth
                    - self.pair_times[point + 1] * price,
                )
        self.effort[0] += len(self.cell_rows) + 3 * len(self.job_of)

    @cython.cfunc
    def _arrive(self) -> cython.void:
        """Make the LP's solution the present one."""
        self.basis.save(0)
        self.value = self.bounds[0] = self.objective[0]
        self._price(0)
        for job in range(len(self.pieces)):
            self.pieces[job] = 0
        for machine in range(len(self.first_piece)):
            self.first_piece[machine] = 0
        for slot in range(len(self.held)):
            pair = self.held[slot]
            if pair >= 0:
                self.slot_of[pair], self.piece_of[self.job_of[pair]] = slot, pair
                self.pieces[self.job_of[pair]] += 1
                self.first_piece[self.machine_of[pair]] += 1
        for machine in range(1, len(self.first_piece)):
            self.first_piece[machine] += self.first_piece[machine - 1]
        for slot in range(len(self.held)):
            pair = self.held[slot]
            if pair >= 0:
                self.first_piece[self.machine_of[pair]] -= 1
                self.by_machine[self.first_piece[self.machine_of[pair]]] = pair
        if self.value < self.least:
            self.least = self.value
            for slot in range(len(self.held)):
                self.best[slot] = self.held[slot]
        self.effort[0] += 3000 + len(self.duals) ** 2 + 10 * len(self.held)
