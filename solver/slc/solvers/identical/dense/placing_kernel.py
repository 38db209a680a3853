"""Once the long jobs have their machines, find out whether the short ones could have one each too."""

from __future__ import annotations

import cython

if not cython.compiled:
    from slc.kernels.types import ConstFloatTable, Flags, FloatTable, Int, Ints
    from slc.solvers.identical.dense.cone_kernel import ConeLp

_IDLE = 1e-6


class Placing(ConeLp):
    """One level of a tree in which the longest short job without a machine goes to each machine in turn.

    Args:
        pool: Its rows from `row` on are written to, one for each level.
        margin: As for `ConeLp`.
        row: This level's.
        times: The load of each short job.
        machine_rows: The row of the pool that holds each machine's load less its capacity.
        placed: Whether each short job has a machine.
    """

    def __init__(
        self, pool: FloatTable, margin: float, row: Int, times: ConstFloatTable, machine_rows: Ints, placed: Flags
    ) -> None:
        super().__init__(pool, margin)
        self.row, self.times, self.machine_rows, self.placed = row, times, machine_rows, placed
        if row + 1 < len(pool):
            self.child = Placing(pool, margin, row + 1, times, machine_rows, placed)

    def may_place(self, parent: ConeLp, most_work: Int) -> cython.bint:
        """True unless it is proved impossible, within about this much work, below the parent's optimum."""
        job = self._longest(parent)
        if job < 0 or self.row + 1 == len(self.pool):
            return True
        self.placed[job] = True
        possible: cython.bint = False
        for machine in range(len(self.machine_rows)):
            before = self.machine_rows[machine]
            for column in range(self.columns):
                self.pool[self.row, column] = self.pool[before, column] + self.times[job, column]
            if parent.at_optimum(self.row) > 0 and parent.rules_out(self.row):
                continue
            self.copy_from(parent)
            self.machine_rows[machine] = self.row
            possible = self.may_fit(self.row, self.row + 1)
            if possible and self.work < most_work:
                possible = self.child.may_place(self, most_work - self.work)
                self.work += self.child.work
                self.child.work = 0
            self.machine_rows[machine] = before
            if possible:
                break
        self.placed[job] = False
        return possible

    def _longest(self, parent: ConeLp) -> Int:
        longest: Int = -1
        most: float = _IDLE
        for job in range(len(self.placed)):
            time: float = 0.0
            for each in range(parent.moved_count):
                time += self.times[job, parent.moved[each]] * parent.value[parent.moved[each]]
            if time > most and not self.placed[job]:
                longest, most = job, time
        self.work += 2 * len(self.placed) * parent.moved_count
        return longest
