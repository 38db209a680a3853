"""Depth-first search for the partitions of the long jobs that a cone cannot rule out.

A set of jobs is an integer with a bit for each. Each machine in turn takes a set that holds the first job left, so that
no partition is met twice.
"""

from __future__ import annotations

import cython
import numpy as np

if cython.compiled:
    from cython.cimports.slc.kernels.types import ConstFloatTable, ConstInts, ConstIntTable, FloatTable, Int, Ints
    from cython.cimports.slc.solvers.identical.dense.cone_kernel import ConeLp
    from cython.cimports.slc.solvers.identical.dense.placing_kernel import Placing
else:
    from slc.kernels.types import ConstFloatTable, ConstInts, ConstIntTable, FloatTable, Int, Ints
    from slc.solvers.identical.dense.cone_kernel import ConeLp
    from slc.solvers.identical.dense.placing_kernel import Placing

_PRIME = cython.declare(Int, 1_000_003)
_MOST_PLACING_WORK = cython.declare(Int, 20_000_000)


@cython.final
@cython.cclass
class Search:
    """What the levels of one search share. The caller reads `path`, the indices of the sets chosen, and `work`.

    Args:
        sets: Those that a machine could hold, in the order in which to try them.
        excesses: Each one's load less a machine's capacity.
        start: The path before which nothing is searched.
        path: Written to.
        work: That done at each depth is added to it.
        shares: For each depth, a residue and a modulus. Only the nodes whose sets hash to that residue are searched.
        placing: Rules out the partitions that leave no room for the short jobs.
    """

    sets: ConstInts
    excesses: ConstFloatTable
    start: ConstInts
    path: Ints
    work: Ints
    placing: Placing
    shares: ConstIntTable
    allowance: Int  # the work left before a pause

    def __init__(
        self,
        sets: ConstInts,
        excesses: ConstFloatTable,
        start: ConstInts,
        path: Ints,
        work: Ints,
        shares: ConstIntTable,
        placing: Placing,
    ) -> None:
        self.sets, self.excesses, self.start, self.path, self.work = sets, excesses, start, path, work
        self.shares, self.placing = shares, placing


@cython.final
@cython.cclass
class Level(ConeLp):
    """The node at one depth of the current path.

    The pool's rows are the total, the cone's limits, and the long jobs on all machines. Each depth has two more: its
    set on one machine, and the jobs left on the machines left.
    """

    search: Search
    child: Level
    depth: Int
    free: Int  # machines, of which the last takes the jobs that are left
    limits: Int  # the first row of the pool that is not one of the cone's
    rest: Int  # the row of the jobs left
    left: Int
    hash: Int
    open_sets: Ints  # the indices of the sets that may still be taken
    count: Int
    cursor: Int
    on_start: cython.bint  # whether the path so far is that of the start
    inside: cython.bint  # whether the child holds the set at the cursor

    def __init__(self, search: Search, pool: FloatTable, margin: float, limits: Int, depth: Int, free: Int) -> None:
        super().__init__(pool, margin)
        self.search, self.limits, self.depth, self.free, self.rest = search, limits, depth, free, limits + 2 * depth
        self.open_sets = np.empty(len(search.sets), np.int64)
        self.hash, self.cursor, self.inside = 0, 0, False
        if free > 1:
            self.child = Level(search, pool, margin, limits, depth + 1, free - 1)

    def begin(self, jobs: Int) -> None:
        """Make this the root, with all of this many jobs left."""
        self.left, self.on_start, self.count = (cython.cast(Int, 1) << jobs) - 1, True, 0
        if self.may_fit(self.limits, self.rest + 1):
            for index in range(len(self.open_sets)):
                self.open_sets[index] = index
            self.count = len(self.open_sets)

    def advance(self, work: Int) -> Int:
        """Search up to the next partition, or for about this much work. Gives the path's length, or 0 at the end.

        A partition has a set for all machines but the last. After a pause the path leads to what comes next, and its
        length is given as negative.
        """
        self.search.allowance = work
        with cython.nogil:
            length: Int = self._advance()
        return length

    @cython.cfunc
    @cython.nogil
    def _advance(self) -> Int:
        if self.free == 1:
            self.cursor += 1
            return self.depth if self.cursor == 1 else 0
        first = self.search.start[self.depth] if self.on_start and self.depth < len(self.search.start) else -1
        while self.cursor < self.count:
            index = self.open_sets[self.cursor]
            members = self.search.sets[index]
            if not self.inside and index >= first and members & -members == self.left & -self.left:
                self.search.path[self.depth] = index
                if self.search.allowance < 0:
                    return -self.depth - 1
                self.child.on_start = index == first
                self.inside = self.child._enter(self, index)
                self._count_work()
                self.child._count_work()
            if self.inside:
                length = self.child._advance()
                if length:
                    return length
                self.inside = False
            self.cursor += 1
        return 0

    @cython.cfunc
    @cython.nogil
    def _enter(self, parent: Level, index: Int) -> cython.bint:
        """Become the parent's child with this set. Says whether anything below it may fit."""
        members = self.search.sets[index]
        self.hash = (parent.hash + (members % _PRIME) * (members % _PRIME)) % _PRIME
        self.work += 20
        if self.hash % self.search.shares[self.depth, 1] != self.search.shares[self.depth, 0]:
            return False
        if parent._excludes(index):
            return False
        self.left, self.cursor, self.count, self.inside = parent.left ^ members, 0, 0, False
        if self.free > 1 and not self._inherit_sets(parent, members):
            return False
        for column in range(self.columns):
            self.pool[self.rest - 1, column] = self.search.excesses[index, column]
            self.pool[self.rest, column] = self.pool[parent.rest, column] - self.search.excesses[index, column]
        self.copy_from(parent)
        fits: cython.bint = self.may_fit(self.limits, self.rest + 1)
        if fits and self.free == 1:
            fits = self.search.placing.may_place(self, _MOST_PLACING_WORK)
            self.work += self.search.placing.work
            self.search.placing.work = 0
        return fits

    @cython.cfunc
    @cython.nogil
    def _inherit_sets(self, parent: Level, taken: Int) -> cython.bint:
        """Keep the parent's sets that have no job of `taken`. Says whether every job left is in one."""
        count: Int = 0
        covered: Int = 0
        for slot in range(parent.count):
            members = self.search.sets[parent.open_sets[slot]]
            apart: Int = (members & taken) == 0
            self.open_sets[count] = parent.open_sets[slot]
            count += apart
            covered |= members * apart
        self.count = count
        self.work += 3 * parent.count
        return covered == self.left

    @cython.cfunc
    @cython.nogil
    def _excludes(self, index: Int) -> cython.bint:
        """A quick test of one more set: it may overload its machine, or leave too much for the others."""
        trial = self.rest + 1
        excess: float = 0.0
        for each in range(self.moved_count):
            excess += self.search.excesses[index, self.moved[each]] * self.value[self.moved[each]]
        self.work += 10 + 2 * self.moved_count
        if excess > 0:
            for column in range(self.columns):
                self.pool[trial, column] = self.search.excesses[index, column]
        elif excess < self.at_optimum(self.rest):
            for column in range(self.columns):
                self.pool[trial, column] = self.pool[self.rest, column] - self.search.excesses[index, column]
        else:
            return False
        return self.rules_out(trial)

    @cython.cfunc
    @cython.nogil
    def _count_work(self) -> cython.void:
        self.search.work[self.depth] += self.work
        self.search.allowance -= self.work
        self.work = 0
