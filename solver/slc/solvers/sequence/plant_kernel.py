# cython: annotation_typing=False
# mypy: warn-return-any=False
"""What the other kernels look up about a plant: pairs, changeovers, calendars and dates."""

from typing import TYPE_CHECKING

import cython

if not cython.compiled:
    from slc.kernels.types import INFINITY
if TYPE_CHECKING:
    from slc.solvers.sequence.problem import SequenceProblem
    from slc.solvers.sequence.stretches import Stretches


class Plant:
    """A `SequenceProblem`'s arrays, which its attributes explain."""

    def __init__(self, problem: "SequenceProblem", stretches: "Stretches") -> None:
        self.jobs, self.machines = problem.jobs, problem.machines
        self.first_piece, self.job_of, self.family = problem.first_piece, problem.job_of, problem.family
        self.first_pair, self.pair_machine, self.pair_setup, self.pair_unit_time, self.pair_time = problem.pairs
        self.first_arc, self.predecessor, self.lag = problem.arcs
        self.named, self.codes, self.cells, self.cell_times = problem.changeovers[:4]
        self.first_scope, self.scopes, self.table_of, self.tables = problem.changeovers[4:]
        self.first_stretch, self.last_stretch, self.opens, self.closes, self.offset, self.latest = stretches
        self.speed, self.ready, self.closest = problem.speed, problem.ready, problem.closest
        self.release, self.due, self.weight, self.deadline, self.pin = problem.dates
        self.pauses, self.rigid = problem.pauses, problem.rigid
        self.has_changeovers, self.has_after = len(self.codes) > 0, len(self.lag) > 0
        self.dated, self.waits = problem.dated, problem.waits

    def pair(self, job: int, machine: int) -> int:
        """The pair of a job and a machine, or -1 if the machine cannot do the job."""
        pair = self.first_pair[job]
        count = self.first_pair[job + 1] - pair
        if count == self.machines:
            return pair + machine
        while count > 1:
            half = count >> 1
            pair += half if self.pair_machine[pair + half] <= machine else 0
            count -= half
        return pair if count == 1 and (self.pair_machine[pair] == machine or self.pair_machine[pair] < 0) else -1

    def unit_time(self, pair: int, machine: int) -> float:
        if self.pair_machine[pair] < 0:
            return self.pair_unit_time[pair] / self.speed[machine]
        return self.pair_unit_time[pair]

    def changeover(self, machine: int, before: int, after: int) -> float:
        if before < 0 or not self.has_changeovers or (before >= self.named and before == after):
            return 0.0
        table = self.table_of[machine]
        if table < 0:
            return self._first_match(machine, before, after)
        return self.tables[table + min(before, self.named) * (self.named + 1) + min(after, self.named)]

    def _first_match(self, machine: int, before: int, after: int) -> float:
        first = len(self.cell_times)
        for at in range(self.first_scope[machine], self.first_scope[machine + 1]):
            scope = self.scopes[at]
            first = min(first, self._cell(scope, before, after))
            if before != after:
                first = min(first, self._cell(scope, before, -1), self._cell(scope, -1, after))
                first = min(first, self._cell(scope, -1, -1))
        return self.cell_times[first] if first < len(self.cell_times) else 0.0

    def _cell(self, scope: int, before: int, after: int) -> int:
        """Look in the index of `Changeovers`. With no such cell, the answer is one past the last."""
        size = self.named + 2
        code = (scope * size + min(before + 1, size - 1)) * size + min(after + 1, size - 1)
        at, count = 0, len(self.codes)
        while count > 1:
            half = count >> 1
            at += half if self.codes[at + half] <= code else 0
            count -= half
        return self.cells[at] if self.codes[at] == code else len(self.cell_times)

    def stretch(self, machine: int, working: float) -> int:
        """The stretch in which work ends at this working time."""
        stretch = self.first_stretch[machine]
        count = self.last_stretch[machine] + 1 - stretch
        while count > 1:
            half = count >> 1
            stretch += half if self.closes[stretch + half - 1] < working else 0
            count -= half
        return stretch

    def real_end(self, machine: int, working: float) -> float:
        """The time of a working time. At a break, that is the break's beginning."""
        return working + self.offset[self.stretch(machine, working)]

    def real_start(self, machine: int, working: float) -> float:
        """The time of a working time. At a break, that is the break's end."""
        stretch = self.stretch(machine, working * (1 + 2e-10) + 1e-300)
        return max(working, self.opens[stretch]) + self.offset[stretch]

    def working(self, machine: int, time: float) -> float:
        """The working time of a time."""
        stretch = self.first_stretch[machine]
        count = self.last_stretch[machine] + 1 - stretch
        while count > 1:
            half = count >> 1
            stretch += half if self.opens[stretch + half] + self.offset[stretch + half] <= time else 0
            count -= half
        working = time - self.offset[stretch]
        return working if stretch == self.last_stretch[machine] else min(working, self.opens[stretch + 1])

    def delayed(self, job: int, machine: int, end: float, duration: float) -> float:
        """When a piece ends that could end at `end`, but for its pin and for not pausing. All are working times."""
        if self.pin[job] < INFINITY:
            end = max(end, self.working(machine, self.pin[job]) + duration)
        if not self.pauses[job]:
            stretch = self.stretch(machine, end)
            while end < self.opens[stretch] + duration:
                end = self.opens[stretch] + duration
                while self.closes[stretch] < end:
                    stretch += 1
        return end

    def missed_pin(self, job: int, machine: int, start: float) -> float:
        """By how much a pinned piece misses its pin, if it starts at this working time."""
        pin = self.pin[job]
        missed = start - self.working(machine, pin) if self.pauses[job] else self.real_start(machine, start) - pin
        missed = max(missed, self.ready[machine] - pin)
        return missed if missed > 1e-10 * (pin + start) else 0.0
