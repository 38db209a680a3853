# cython: annotation_typing=False
# mypy: warn-return-any=False
"""Draw random moves that change the pieces' amounts. Each keeps the jobs' limits, steps and smallest batches."""

from typing import TYPE_CHECKING

import cython
import numpy as np

from slc.solvers.sequence.moves import RESIZE, SHARE, TRADE

if not cython.compiled:
    from slc.kernels.types import ConstFloats, floor
    from slc.solvers.sequence.neighbours_kernel import Neighbours
    from slc.solvers.sequence.totals_kernel import Totals
if TYPE_CHECKING:
    from slc.solvers.sequence.problem import SequenceProblem


class Resizing:
    """Writes moves into a `Move`. The amounts of the first `changed` of `jobs` would rise by `changes`."""

    def __init__(
        self, problem: "SequenceProblem", usual_amounts: ConstFloats, random: Neighbours, totals: Totals
    ) -> None:
        self.random, self.totals = random, totals
        self.plant, self.table, self.move = self.random.plant, self.random.table, self.random.move
        self.free_jobs, self.split_jobs = problem.free_jobs, problem.split_jobs
        self.low, self.high, self.least, self.step = problem.limits
        self.usual = usual_amounts
        self.changed, self.jobs, self.changes = 0, np.zeros(2, np.int64), np.zeros(2)

    def draw(self, shape: int, where: int) -> bool:
        """Write a move of this kind. False if the draw gave none."""
        self.move.clear()
        if shape == SHARE:
            return self._share(where)
        job = self.free_jobs[self.random.below(len(self.free_jobs))]
        piece = self._piece_of(job)
        machine, size = self.table.machine[piece], self._size(piece)
        if shape != RESIZE and machine < 0:
            return False
        change = self._allowed(piece, size if machine < 0 or self.random.bits() & 1024 else -size, False)
        if change == 0 or not self._resize(piece, change, -1, where):
            return False
        self.changed, self.jobs[0], self.changes[0] = 1, job, change
        if shape == RESIZE:
            return True
        if shape == TRADE:
            other = self.table.order[self.table.first[machine] + 1 + self.random.below(self.table.length[machine] - 1)]
            if self.table.work[other] == 0:
                return False
            ratio = (
                self.table.work[piece] / self.table.amount[piece] * self.table.amount[other] / self.table.work[other]
            )
        else:
            cells = self.totals.first_cell[job + 1] - self.totals.first_cell[job]
            if cells == 0:
                return False
            cell = self.totals.first_cell[job] + self.random.below(cells)
            row = self.totals.cell_row[cell]
            term = self.totals.first_term[row]
            term += self.random.below(self.totals.first_term[row + 1] - term)
            other = self._piece_of(self.totals.term_job[term])
            ratio = self.totals.cell_value[cell] / self.totals.term_value[term]
        job, change = self.plant.job_of[other], self._allowed(other, -ratio * change, False)
        if job == self.jobs[0] or change == 0:
            return False
        self.changed, self.jobs[1], self.changes[1] = 2, job, change
        return self._resize(other, change, piece, where) and self.move.is_valid()

    def _piece_of(self, job: int) -> int:
        """One of the job's pieces, and one that is made if there is any."""
        first = self.plant.first_piece[job]
        count = self.plant.first_piece[job + 1] - first
        start = self.random.below(count)
        for offset in range(count):
            if self.table.machine[first + (start + offset) % count] >= 0:
                return first + (start + offset) % count
        return first

    def _size(self, piece: int) -> float:
        """How much to change an amount by. Each order of magnitude, from a step up, is about as likely."""
        job = self.plant.job_of[piece]
        size = max(self.usual[job], self.table.amount[piece] if self.table.machine[piece] >= 0 else 0.0)
        return max(self.step[job], 2 * size * self.random.uniform() / (1 << self.random.below(8)))

    def _allowed(self, piece: int, change: float, keep_total: bool) -> float:
        """A change near this one that the piece may have. With `keep_total`, another piece makes up for it."""
        job = self.plant.job_of[piece]
        amount, others = self.table.amount[piece] if self.table.machine[piece] >= 0 else 0.0, 0.0
        for other in range(self.plant.first_piece[job], self.plant.first_piece[job + 1]):
            others += self.table.amount[other] if other != piece and self.table.machine[other] >= 0 else 0.0
        lowest, trace = 0.0 if keep_total else self.low[job] - others, 1e-9 * self.usual[job]
        new = max(amount + change, lowest)
        if new < self.least[job] + trace:
            new = 0.0 if change < 0 and lowest <= trace and new < self.least[job] - trace else self.least[job]
        new = new if keep_total else min(new, self.high[job] - others)
        if self.step[job] > 0:
            new = self.step[job] * floor(new / self.step[job] + 0.5)
        if new < trace:
            return -amount if lowest <= trace else 0.0
        return new - amount if new >= self.least[job] * (1 - 1e-9) and abs(new - amount) > trace else 0.0

    def _resize(self, piece: int, change: float, like: int, where: int) -> bool:
        """Add the edit. A new piece may take the place of the piece `like`."""
        machine = self.table.machine[piece]
        if machine >= 0:
            self.move.edit(machine, self.table.position[piece], 1)
            amount = self.table.amount[piece] + change
            return amount <= 0 or self.move.put(piece, amount)
        job = self.plant.job_of[piece]
        if like >= 0 and self.plant.job_of[like] != job and self.random.bits() & 1024:
            self.move.edit(self.table.machine[like], self.table.position[like], 0)
        else:
            machine = self.random.able_machine(job)
            # `place` goes by when a piece finishes, which for one that is not made is free to set.
            time = self.table.finish[like] if like >= 0 else self.random.uniform() * self.table.makespan
            self.table.finish[piece] = time
            self.move.edit(machine, self.random.place(machine, piece, piece, where, 0, 0), 0)
        return self.move.put(piece, change)

    def _share(self, where: int) -> bool:
        job = self.split_jobs[self.random.below(len(self.split_jobs))]
        giver, taker, first = self._piece_of(job), self._piece_of(job), self.plant.first_piece[job]
        if taker == giver or self.random.below(4) == 0:
            taker = first
            while taker + 1 < self.plant.first_piece[job + 1] and self.table.machine[taker] >= 0:
                taker += 1
        if taker == giver or self.table.machine[giver] < 0:
            return False
        size = self._size(giver) if self.table.machine[taker] >= 0 else max(self._size(giver), self.least[job])
        change = self._allowed(giver, -size, True)
        if change >= 0 or (self.table.machine[taker] < 0 and -change < self.least[job] * (1 - 1e-9)):
            return False
        return (
            self._resize(giver, change, -1, where)
            and self._resize(taker, -change, giver, where)
            and self.move.is_valid()
        )
