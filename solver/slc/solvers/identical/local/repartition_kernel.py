"""Share two dozen jobs among their machines anew, with loads that match far more closely than swaps can make them.

With a few jobs to a machine, an even packing has almost no even neighbour that differs on two machines, but many that
differ on five or six. A set of jobs is an integer with a bit for each member.
"""

import cython
import numpy as np

if cython.compiled:
    from cython.cimports.slc.kernels.types import INFINITY, ConstFloats, Floats, FloatTable, Int, Ints, IntTable
else:
    from slc.kernels.types import INFINITY, ConstFloats, Floats, FloatTable, Int, Ints, IntTable


@cython.final
@cython.cclass
class Repartition:
    """Lists the sets whose total is nearest to an even load, and covers the jobs with them by branch and bound."""

    half_sets: IntTable  # the subsets of each half of the jobs, and a spare row
    half_totals: FloatTable  # ascending
    sets: Ints  # the sets near an even load, the nearest first
    errors: Floats
    costs: Floats
    open_sets: IntTable  # at each depth, the indices of the sets of jobs that are all left
    now: Ints  # the partition to get away from
    path: Ints
    best: Ints
    count: Int
    parts: Int
    least: float
    steps: Int
    most_steps: Int

    def __init__(self, most_jobs: Int, most_sets: Int, most_steps: Int) -> None:
        shape = 3, 1 << (most_jobs + 1) // 2
        self.half_sets, self.half_totals = np.zeros(shape, np.int64), np.zeros(shape)
        self.sets, self.errors, self.costs = np.zeros(most_sets, np.int64), np.zeros(most_sets), np.zeros(most_sets)
        self.open_sets = np.zeros((most_jobs + 1, most_sets), np.int64)
        self.now, self.path, self.best = np.zeros((3, most_jobs), np.int64)
        self.most_steps = most_steps

    def improve(self, times: ConstFloats, home: Ints, parts: Int, factors: ConstFloats) -> tuple[cython.bint, Int]:
        """Write to `home` the most even other partition found. Gives whether there was one, and the steps taken.

        `times` descend, and there are at least as many as `parts`. The nth nearest set's squared error counts
        `factors[n]` times, so that calls differ.
        """
        with cython.nogil:
            self.parts, self.least, self.steps = parts, INFINITY, 0
            total: float = 0.0
            for part in range(parts):
                self.now[part] = 0
            for job in range(len(times)):
                self.now[home[job]] |= 1 << job
                total += times[job]
            self._list_sets(times, total / parts)
            for index in range(self.count):
                self.open_sets[0, index] = index
                self.costs[index] = self.errors[index] * self.errors[index] * factors[index]
            self._cover(0, self.count, (1 << len(times)) - 1, 0.0, 0.0)
            if self.least < INFINITY:
                self._write(home)
        return self.least < INFINITY, self.steps

    @cython.cfunc
    @cython.nogil
    def _list_sets(self, times: ConstFloats, target: float) -> cython.void:
        """Meet in the middle: each subset of the even jobs takes the nearest three of the odd jobs on either side."""
        firsts, seconds = self._subsets(0, times, 1.1 * target), self._subsets(1, times, 1.1 * target)
        above = seconds
        self.count = 0
        for first in range(firsts):
            missing = target - self.half_totals[0, first]
            while above > 0 and self.half_totals[1, above - 1] >= missing:
                above -= 1
            for second in range(max(above - 3, 0), min(above + 3, seconds)):
                self._keep(self.half_sets[0, first] | self.half_sets[1, second], self.half_totals[1, second] - missing)
        self.steps += 8 * firsts + 2 * seconds

    @cython.cfunc
    @cython.nogil
    def _subsets(self, half: Int, times: ConstFloats, most: float) -> Int:
        """List the subsets of every other job in order of total, by merging those without a job and those with it."""
        count: Int = 1
        self.half_sets[half, 0], self.half_totals[half, 0] = 0, 0
        for job in range(half, len(times), 2):
            for index in range(count):
                self.half_sets[2, index], self.half_totals[2, index] = (
                    self.half_sets[half, index],
                    self.half_totals[half, index],
                )
            without: Int = 0
            holding: Int = 0
            while True:
                plain = self.half_totals[2, without] if without < count else INFINITY
                longer = self.half_totals[2, holding] + times[job] if holding < count else INFINITY
                if min(plain, longer) > most:
                    break
                self.half_totals[half, without + holding] = min(plain, longer)
                if plain <= longer:
                    self.half_sets[half, without + holding] = self.half_sets[2, without]
                    without += 1
                else:
                    self.half_sets[half, without + holding] = self.half_sets[2, holding] | 1 << job
                    holding += 1
            count = without + holding
        return count

    @cython.cfunc
    @cython.nogil
    def _keep(self, members: Int, error: float) -> cython.void:
        """Insert a set in order, in place of the furthest if the list is full."""
        if self.count < len(self.sets):
            self.count += 1
        elif abs(error) >= abs(self.errors[self.count - 1]):
            return
        slot = self.count - 1
        while slot > 0 and abs(self.errors[slot - 1]) > abs(error):
            self.sets[slot], self.errors[slot] = self.sets[slot - 1], self.errors[slot - 1]
            slot -= 1
        self.sets[slot], self.errors[slot] = members, error
        self.steps += (self.count - slot) // 2

    @cython.cfunc
    @cython.nogil
    def _cover(self, depth: Int, count: Int, left: Int, cost: float, drift: float) -> cython.void:
        """Each next set holds the longest job left, so that no partition is met twice. The last takes the rest."""
        if depth == self.parts - 1:
            self.path[depth] = left
            for part in range(self.parts):
                if self._current_home(self.path[part]) < 0:
                    self.least = cost + drift * drift
                    for each in range(self.parts):
                        self.best[each] = self.path[each]
                    break
            return
        self.steps += count
        for slot in range(count):
            index = self.open_sets[depth, slot]
            members, spent, off = self.sets[index], cost + self.costs[index], drift + self.errors[index]
            if members & left & -left and spent + off * off / (self.parts - depth - 1) < self.least:
                if self.steps > self.most_steps:
                    return
                kept: Int = 0
                for other in range(count):
                    self.open_sets[depth + 1, kept] = self.open_sets[depth, other]
                    kept += (self.sets[self.open_sets[depth, other]] & members) == 0
                self.steps += count
                self.path[depth] = members
                self._cover(depth + 1, kept, left ^ members, spent, off)

    @cython.cfunc
    @cython.nogil
    def _current_home(self, members: Int) -> Int:
        for part in range(self.parts):
            if self.now[part] == members:
                return part
        return -1

    @cython.cfunc
    @cython.nogil
    def _write(self, home: Ints) -> cython.void:
        """A set that is unchanged keeps its machine, and the LP its basis."""
        taken: Int = 0
        for part in range(self.parts):
            if self._current_home(self.best[part]) >= 0:
                taken |= 1 << self._current_home(self.best[part])
        target: Int = 0
        for part in range(self.parts):
            if self._current_home(self.best[part]) < 0:
                while taken >> target & 1:
                    target += 1
                taken |= 1 << target
                for job in range(len(home)):
                    if self.best[part] >> job & 1:
                        home[job] = target
