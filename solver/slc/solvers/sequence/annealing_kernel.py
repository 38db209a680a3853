# cython: annotation_typing=False
# mypy: warn-return-any=False
"""Simulated annealing at one temperature."""

import cython
import numpy as np

from slc.solvers.sequence.moves import RESIZE

if not cython.compiled:
    from slc.kernels.types import INFINITY, ConstInts, ConstIntTable, Floats, FloatTable, Ints
    from slc.solvers.sequence.resizing_kernel import Resizing


class Annealer:
    """Makes random moves, and records the best schedule that it passes.

    That is the one of the least `value`, then `makespan`, and then `busy` time. `improved` is set with each record.
    """

    def __init__(self, resizing: Resizing, by_makespan: bool, trace: float) -> None:
        self.resizing = resizing
        self.neighbours, self.totals, self.move = self.resizing.random, self.resizing.totals, self.resizing.move
        self.plant, self.table, self.slack = self.move.plant, self.move.table, self.move.slack
        self.thresholds = -np.log((np.arange(4096) + 0.5) / 4096)
        self.by_makespan, self.trace = by_makespan, trace
        self.value = self.makespan = self.busy = INFINITY
        self.improved, self.count, self.next_record = False, 0, 0
        self.pieces, self.machines = np.zeros((2, self.table.pieces), np.int64)
        self.amounts = np.zeros(self.table.pieces)

    def recorded(self) -> tuple[Ints, Ints, Floats]:
        count = self.count
        return np.array(self.pieces[:count]), np.array(self.machines[:count]), np.array(self.amounts[:count])

    def record(self) -> None:
        """Record the timetable if it is a better schedule."""
        self._record()

    def run(self, steps: int, temperature: float, kinds: ConstIntTable, wheel: ConstInts, tally: FloatTable) -> None:
        """Make moves for about this many of the timetable's steps.

        Args:
            steps: How long to go on.
            temperature: The mean rise in cost that a move is allowed.
            kinds: A row for each kind of move: its shape, its block and where that goes.
            wheel: The kinds to draw from. A kind is the likelier the more often it is listed.
            tally: To each kind's row are added the steps that it took, and the cost that it saved.
        """
        with cython.nogil:
            stop, self.next_record = self.table.steps + steps, 0
            next_adaptation = self.table.steps
            self.table.time_all()
            if self.plant.has_after:
                self.slack.update()
            while self.table.steps < stop:
                kind, began = wheel[self.neighbours.below(len(wheel))], self.table.steps
                self.table.steps += 8
                self.resizing.changed = 0
                if kinds[kind, 0] < RESIZE:
                    drawn = self.neighbours.draw(kinds[kind, 0], kinds[kind, 1], kinds[kind, 2])
                else:
                    drawn = self.resizing.draw(kinds[kind, 0], kinds[kind, 2])
                if drawn:
                    tally[kind, 1] += self._attempt(temperature * self.thresholds[self.neighbours.below(4096)])
                tally[kind, 0] += self.table.steps - began
                if self.table.steps >= next_adaptation:
                    self.totals.adapt()
                    next_adaptation = self.table.steps + self.totals.interval
            self._record()

    def _attempt(self, allowed: float) -> float:
        """Make the move that was drawn, unless it raises the cost by more than is allowed. Gives what it saved."""
        rise, cost = 0.0, self.table.cost
        for at in range(self.resizing.changed):
            job, change = self.resizing.jobs[at], self.resizing.changes[at]
            rise += self.totals.add(job, change) + self.table.value_weight * self.totals.unit_cost[job] * change
            self.table.steps += 2 + self.totals.first_cell[job + 1] - self.totals.first_cell[job]
        if self._is_promising(allowed - rise):
            if self.move.apply() and (not self.table.coupled or self.table.cost - cost <= allowed - rise):
                if self.plant.has_after:
                    self.slack.update()
                if self.table.steps >= self.next_record:
                    self._record()
                return max(0.0, cost - self.table.cost - rise)
            self.move.undo()
        for at in range(self.resizing.changed):
            self.totals.add(self.resizing.jobs[at], -self.resizing.changes[at])
        return 0.0

    def _is_promising(self, allowed: float) -> bool:
        """Estimates that may be too high are now and then passed over, so that they rule out no move for good."""
        if self.table.coupled:
            return self.move.estimate(allowed, False) <= allowed or self.neighbours.below(16 * self.table.pieces) < 4
        if not (self.plant.dated or self.plant.waits):
            return self.move.estimate(allowed, True) <= allowed
        if self.neighbours.below(32) > 0 and self.move.estimate(allowed, True) > allowed:
            return False
        return self.move.estimate(allowed, False) <= allowed

    def _record(self) -> None:
        if self.totals.broken > 0 or self.table.total_overrun > 0:
            return
        makespan, busy = self.table.makespan, self.table.total_busy
        value = makespan if self.by_makespan else self.table.tardiness + self.totals.cost
        noise = 1e-11 * abs(value) + self.trace
        if value > self.value + noise:
            return
        if value >= self.value - noise:
            if makespan > self.makespan * (1 + 1e-11):
                return
            if makespan >= self.makespan * (1 - 1e-11) and busy >= self.busy * (1 - 1e-9):
                return
        self.value, self.makespan, self.busy, self.improved = value, makespan, busy, True
        self.count = self.table.list_pieces(self.pieces, self.machines, self.amounts)
        # In a large plant nearly every move of a descent is a record, and copying would take most of the time.
        self.next_record = self.table.steps + 4 * (self.count - 500)
