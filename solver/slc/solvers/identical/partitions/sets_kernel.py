"""List the sets of long jobs that one machine could hold."""

import cython
import numpy as np

if cython.compiled:
    from cython.cimports.slc.kernels.types import ConstFloats, ConstFloatTable, FloatTable, Int, Ints
else:
    from slc.kernels.types import ConstFloats, ConstFloatTable, FloatTable, Int, Ints

IS_COMPILED = cython.compiled


@cython.final
@cython.cclass
class SetListing:
    """Depth-first search over the subsets. Loads are those of `Cone`, and so is `shared`.

    Args:
        times: Each job's load.
        least: Each job's least time.
        others: The load of all the jobs, less the capacity of all the machines.
        cap: One machine's capacity.
    """

    times: ConstFloatTable
    least: ConstFloats
    others: ConstFloats
    partial: FloatTable  # the excess of the set so far, by its number of jobs
    to_come: ConstFloats  # the least total time of the jobs from each on
    sets: Ints
    excesses: FloatTable
    shared: Int
    margin: float
    room: float
    smallest: float
    count: Int
    visits: Int

    def __init__(
        self,
        times: ConstFloatTable,
        least: ConstFloats,
        others: ConstFloats,
        shared: Int,
        cap: float,
        margin: float,
        machines: Int,
    ) -> None:
        self.times, self.least, self.others, self.shared, self.margin = times, least, others, shared, margin
        self.partial = np.zeros((len(least) + 1, len(others)))
        self.partial[0, 0] = -cap
        self.to_come = np.append(np.cumsum(np.asarray(least)[::-1])[::-1], 0)
        self.room = cap + margin
        self.smallest = self.to_come[0] - (machines - 1) * self.room

    def write(self, sets: Ints, excesses: FloatTable, most_visits: Int) -> tuple[Int, Int]:
        """Write each set and its load less the capacity. Gives their number, or -1 for too many, and the visits."""
        self.sets, self.excesses, self.count, self.visits = sets, excesses, 0, most_visits
        with cython.nogil:
            done: cython.bint = self._visit(0, 0, 0, 0.0)
        return self.count if done else -1, most_visits - self.visits

    @cython.cfunc
    @cython.nogil
    def _visit(self, members: Int, size: Int, first: Int, least: float) -> cython.bint:
        """This set, and those that add jobs from `first` on. False if there are too many."""
        if least >= self.smallest and self._least(size, 1.0, -1.0) <= self.margin:
            if self.count == len(self.sets):
                return False
            self.sets[self.count] = members
            for column in range(len(self.others)):
                self.excesses[self.count, column] = self.partial[size, column]
            self.count += 1
        for job in range(first, len(self.least)):
            if least + self.to_come[job] < self.smallest:
                break
            if least + self.least[job] <= self.room:
                self.visits -= 1
                if self.visits < 0:
                    return False
                for column in range(len(self.others)):
                    self.partial[size + 1, column] = self.partial[size, column] + self.times[job, column]
                larger = members | cython.cast(Int, 1) << job
                fits: cython.bint = self._least(size + 1, 0.0, 1.0) <= self.margin
                if fits and not self._visit(larger, size + 1, job + 1, least + self.least[job]):
                    return False
        return True

    @cython.cfunc
    @cython.inline
    @cython.nogil
    def _least(self, size: Int, of_others: float, of_own: float) -> float:
        """The least that this sum of `others` and the set's excess can be."""
        shared: float = 0.0
        apart: float = 0.0
        for column in range(1, self.shared):
            shared = min(shared, of_others * self.others[column] + of_own * self.partial[size, column])
        for column in range(self.shared, len(self.others)):
            apart += min(0.0, of_others * self.others[column] + of_own * self.partial[size, column])
        at_vertex: float = of_others * self.others[0] + of_own * self.partial[size, 0]
        return at_vertex + shared + apart
