"""Exact cover by depth-first search: choose sets so that every job is in exactly one."""

import cython
import numpy as np

if cython.compiled:
    from cython.cimports.slc.kernels.types import ConstIntTable, Flags, Int, Ints, IntTable
else:
    from slc.kernels.types import ConstIntTable, Flags, Int, Ints, IntTable

IS_COMPILED = cython.compiled


@cython.final
@cython.cclass
class Cover:
    """Branches on the job that the fewest sets hold. A set is a row of three jobs."""

    sets: ConstIntTable
    left: Flags  # the jobs still to cover
    chosen: Ints
    open_sets: IntTable  # at each depth, those whose jobs are all left
    counts: Ints
    steps: Int

    def __init__(self, sets: ConstIntTable, left: Flags, chosen: Ints) -> None:
        self.sets, self.left, self.chosen, self.counts = sets, left, chosen, np.zeros(len(left), np.int64)
        self.open_sets = np.tile(np.arange(len(sets), dtype=np.int64), (len(chosen) + 1, 1))

    def search(self, most_steps: Int) -> tuple[cython.bint, Int]:
        """Write a cover's sets to `chosen`. Gives whether one was found, and the steps taken."""
        self.steps = most_steps
        with cython.nogil:
            found: cython.bint = self._search(0, len(self.sets))
        return found, most_steps - self.steps

    @cython.cfunc
    @cython.nogil
    def _search(self, depth: Int, count: Int) -> cython.bint:
        job = self._rarest(depth, count)
        if job < 0:
            return True
        for slot in range(count):
            index = self.open_sets[depth, slot]
            if self.steps > 0 and self._holds(index, job):
                self.chosen[depth] = index
                self._mark(index, False)
                kept: Int = 0
                for other in range(count):
                    self.open_sets[depth + 1, kept] = self.open_sets[depth, other]
                    kept += self._is_open(self.open_sets[depth, other])
                self.steps -= 4 * count + len(self.left)
                if self._search(depth + 1, kept):
                    return True
                self._mark(index, True)
        return False

    @cython.cfunc
    @cython.nogil
    def _rarest(self, depth: Int, count: Int) -> Int:
        for job in range(len(self.left)):
            self.counts[job] = 0
        for slot in range(count):
            for member in range(3):
                self.counts[self.sets[self.open_sets[depth, slot], member]] += 1
        rarest: Int = -1
        for job in range(len(self.left)):
            if self.left[job] and (rarest < 0 or self.counts[job] < self.counts[rarest]):
                rarest = job
        return rarest

    @cython.cfunc
    @cython.inline
    @cython.nogil
    def _holds(self, index: Int, job: Int) -> cython.bint:
        holds: cython.bint = self.sets[index, 0] == job or self.sets[index, 1] == job or self.sets[index, 2] == job
        return holds

    @cython.cfunc
    @cython.inline
    @cython.nogil
    def _is_open(self, index: Int) -> Int:
        return (
            1 if self.left[self.sets[index, 0]] & self.left[self.sets[index, 1]] & self.left[self.sets[index, 2]] else 0
        )

    @cython.cfunc
    @cython.nogil
    def _mark(self, index: Int, left: cython.bint) -> cython.void:
        for member in range(3):
            self.left[self.sets[index, member]] = left
