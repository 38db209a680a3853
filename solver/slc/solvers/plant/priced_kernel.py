"""The moves of priced_search.py: simulated annealing in which each machine earns what it can within its time."""

from typing import Any

import cython
import numpy as np

if cython.compiled:
    from cython.cimports.slc.kernels.types import (
        INFINITY,
        ConstFloats,
        ConstFloatTable,
        ConstInts,
        Floats,
        FloatTable,
        Int,
        Ints,
        log,
    )
else:
    from slc.kernels.types import INFINITY, ConstFloats, ConstFloatTable, ConstInts, Floats, FloatTable, Int, Ints, log

DRAWS_PER_MOVE = 4


@cython.final
@cython.cclass
class Earnings:
    """A pair here is a job and a group of alike machines. `held` and `machine_of` are by job, and -1 for an idle one.

    `figures` has a row for each pair: its least amount and the time of that, and the time beyond it up to its most
    amount, and the amount that an hour of that makes.
    """

    job_of: ConstInts
    group_of: ConstInts
    figures: ConstFloatTable
    first_pair: ConstInts
    required: ConstInts
    members: ConstInts  # the machines, by group
    first_member: ConstInts
    first_cell: ConstInts  # by job, of its column
    cell_rows: ConstInts
    cell_values: ConstFloats
    held: Ints
    machine_of: Ints

    worth: ConstFloats  # of a unit of each job
    rooms: ConstFloats
    rows: FloatTable  # for each constraint: the price of its min and of its max, their slope, and the price in `worth`
    penalty: float  # for an hour that the least amounts take beyond a machine's room
    made: Floats  # by job
    earned: Floats
    first_job: Ints  # by machine, the head of a list of its jobs
    next_job: Ints
    counts: Ints
    listed: Ints  # the pairs of the machine that was last worked out
    hourly: Floats  # what an hour beyond each one's least amount earns
    extra: Floats  # and how many such hours it gets

    def __init__(self, pairs: Any, held: Any, machine_of: Any, penalty: float) -> None:
        self.job_of, self.group_of, self.figures = pairs.jobs, pairs.groups, pairs.figures
        self.first_pair, self.required = pairs.first, pairs.required
        self.members, self.first_member = pairs.members, pairs.first_member
        self.first_cell, self.cell_rows, self.cell_values = pairs.first_cell, pairs.cell_rows, pairs.cell_values
        self.held, self.machine_of, self.penalty = held, machine_of, penalty
        self.earned, self.counts = np.zeros(len(pairs.members)), np.zeros(len(pairs.members), np.int64)
        self.first_job, self.next_job = np.full(len(pairs.members), -1), np.full(len(held), -1)
        self.listed = np.zeros(len(held) + 1, np.int64)
        self.hourly, self.extra = np.zeros((2, len(held) + 1))
        for job in range(len(held)):
            if self.held[job] >= 0:
                self._link(job)

    def amounts(self, worth: ConstFloats, rooms: ConstFloats, amounts: Floats) -> None:
        """Take these prices and rooms, and write what each job then makes. The moves keep that up to date."""
        self.worth, self.rooms, self.made = worth, rooms, amounts
        with cython.nogil:
            for job in range(len(amounts)):
                amounts[job] = 0
            for machine in range(len(rooms)):
                self.earned[machine] = self._earned(machine, -1, -1)
                for at in range(self.counts[machine]):
                    pair = self.listed[at]
                    amounts[self.job_of[pair]] = self.figures[pair, 0] + self.extra[at] * self.figures[pair, 3]

    def anneal(self, draws: ConstFloats, temperature: float, rows: FloatTable) -> None:
        """Try each pair: it enters a machine, from which another job may leave."""
        self.rows = rows
        with cython.nogil:
            for pair in range(len(self.job_of)):
                at = 4 * pair
                least = temperature * log(1 - draws[at + 3])
                self._try(pair, self._member(pair, draws[at]), draws[at + 1], draws[at + 2], least)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    def _member(self, pair: Int, draw: float) -> Int:
        first, last = self.first_member[self.group_of[pair]], self.first_member[self.group_of[pair] + 1]
        return cython.cast(Int, self.members[first + cython.cast(Int, draw * (last - first))])

    @cython.cfunc
    @cython.nogil
    def _try(self, pair: Int, machine: Int, which: float, where: float, least: float) -> cython.void:
        job = self.job_of[pair]
        source = self.machine_of[job]
        if source == machine:
            gain = self._gain(machine, job, -1)
            if not self.required[job] and gain + self._expected(job, -1) > least:
                held = self.held[job]
                if gain + self._place(job, -1, -1) <= least:
                    self._place(job, held, machine)
            return
        other = self.first_job[machine]  # the job that leaves, or -1, and the pair and the machine to which it goes
        for _ in range(cython.cast(Int, which * (self.counts[machine] + 0.5))):
            other = self.next_job[other]
        back: Int = -1
        target: Int = -1
        if other >= 0 and (self.required[other] or where > 0.3):
            first, count = self.first_pair[other], self.first_pair[other + 1] - self.first_pair[other]
            spot = (7 * where) % 1 * count
            back = first + cython.cast(Int, spot)
            target = self._member(back, spot % 1)
            if source >= 0 and where > 0.65:
                for candidate in range(first, first + count):
                    if self.group_of[candidate] == self.group_of[self.held[job]]:
                        back, target = candidate, source
            if target == machine:
                return
        gain = self._gain(machine, other, pair)
        if source >= 0:
            gain += self._gain(source, job, back if target == source else -1)
        if target >= 0 and target != source:
            gain += self._gain(target, -1, back)
        if gain + self._expected(job, pair) + (self._expected(other, back) if other >= 0 else 0.0) <= least:
            return
        held, other_held = self.held[job], self.held[max(other, 0)]
        gain += (self._place(other, back, target) if other >= 0 else 0.0) + self._place(job, pair, machine)
        if gain <= least:
            self._place(job, held, source)
            if other >= 0:
                self._place(other, other_held, machine)

    @cython.cfunc
    @cython.nogil
    def _expected(self, job: Int, pair: Int) -> float:
        """The surcharge of a job that stops, or that starts with its most amount."""
        if pair < 0:
            return self._surcharge(job, -self.made[job])
        if self.held[job] >= 0:
            return 0.0
        return self._surcharge(job, self.figures[pair, 0] + self.figures[pair, 2] * self.figures[pair, 3])

    @cython.cfunc
    @cython.nogil
    def _surcharge(self, job: Int, amount: float) -> float:
        """What this much more of a job earns beyond its worth, since a price falls as its constraint fills."""
        extra: float = 0.0
        for cell in range(self.first_cell[job], self.first_cell[job + 1]):
            row, term = self.cell_rows[cell], amount * self.cell_values[cell]
            fall: float = self.rows[row, 2] * term / 2
            price: float = max(self.rows[row, 0] - fall, 0.0) + min(self.rows[row, 1] - fall, 0.0)
            extra += term * (price - self.rows[row, 3])
        return extra

    @cython.cfunc
    @cython.nogil
    def _make(self, job: Int, amount: float) -> float:
        """Change a job's amount, and give the surcharge of that."""
        change: float = amount - self.made[job]
        if change == 0:
            return 0.0
        extra, self.made[job] = self._surcharge(job, change), amount
        for cell in range(self.first_cell[job], self.first_cell[job + 1]):
            row = self.cell_rows[cell]
            self.rows[row, 0] -= self.rows[row, 2] * change * self.cell_values[cell]
            self.rows[row, 1] -= self.rows[row, 2] * change * self.cell_values[cell]
        return extra

    @cython.cfunc
    @cython.nogil
    def _refill(self, machine: Int) -> float:
        self.earned[machine] = self._earned(machine, -1, -1)
        extra: float = 0.0
        for at in range(self.counts[machine]):
            pair = self.listed[at]
            extra += self._make(self.job_of[pair], self.figures[pair, 0] + self.extra[at] * self.figures[pair, 3])
        return extra

    @cython.cfunc
    @cython.inline
    @cython.nogil
    def _gain(self, machine: Int, without: Int, added: Int) -> float:
        result: float = self._earned(machine, without, added) - self.earned[machine]
        return result

    @cython.cfunc
    @cython.nogil
    def _earned(self, machine: Int, without: Int, added: Int) -> float:
        """Without one job and with one more pair. Each piece makes all that pays, and those that pay least are cut."""
        count: Int = 0
        job = self.first_job[machine]
        while job >= 0:
            if job != without:
                self.listed[count] = self.held[job]
                count += 1
            job = self.next_job[job]
        if added >= 0:
            self.listed[count] = added
            count += 1
        earned: float = 0.0
        excess: float = -self.rooms[machine]
        for at in range(count):
            pair = self.listed[at]
            worth = self.worth[self.job_of[pair]]
            self.hourly[at], self.extra[at] = worth * self.figures[pair, 3], self.figures[pair, 2] if worth > 0 else 0.0
            earned += worth * self.figures[pair, 0] + self.hourly[at] * self.extra[at]
            excess += self.figures[pair, 1] + self.extra[at]
        while excess > 0:
            poorest: Int = -1
            lowest: float = INFINITY
            for at in range(count):
                if self.extra[at] > 0 and self.hourly[at] < lowest:
                    poorest, lowest = at, self.hourly[at]
            if poorest < 0:
                result: float = earned - self.penalty * (excess + 0.05 * self.rooms[machine])
                return result
            cut = min(excess, self.extra[poorest])
            self.extra[poorest] -= cut
            earned -= lowest * cut
            excess -= cut
        return earned

    @cython.cfunc
    @cython.nogil
    def _link(self, job: Int) -> cython.void:
        machine = self.machine_of[job]
        self.next_job[job], self.first_job[machine] = self.first_job[machine], job
        self.counts[machine] += 1

    @cython.cfunc
    @cython.nogil
    def _place(self, job: Int, pair: Int, machine: Int) -> float:
        """Move a job, and give the surcharge of all the amounts that this changes."""
        source = self.machine_of[job]
        extra: float = 0.0
        if source >= 0:
            before = self.first_job[source]
            if before == job:
                self.first_job[source] = self.next_job[job]
            else:
                while self.next_job[before] != job:
                    before = self.next_job[before]
                self.next_job[before] = self.next_job[job]
            self.counts[source] -= 1
            extra = self._refill(source)
        self.held[job], self.machine_of[job] = pair, machine
        if machine < 0:
            return extra + self._make(job, 0.0)
        self._link(job)
        return extra + self._refill(machine)
