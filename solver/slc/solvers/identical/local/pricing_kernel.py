"""Pack jobs so that bringing every load to a target costs least.

A machine above the target shortens its job that is cheapest to shorten. One below it lengthens its job that is cheapest
to lengthen, or takes an idle job at a given price.
"""

import cython
import numpy as np

if cython.compiled:
    from cython.cimports.slc.kernels.types import INFINITY, ConstFloats, Floats, Int, Ints, log
else:
    from slc.kernels.types import INFINITY, ConstFloats, Floats, Int, Ints, log

IS_COMPILED = cython.compiled


@cython.final
@cython.cclass
class PricedPacking:
    """Writes to `machine`. `times` ascend, and each job has a price for a unit less and for a unit more."""

    times: ConstFloats
    shortening: ConstFloats
    lengthening: ConstFloats
    machine: Ints
    first: Ints  # each machine's jobs, as a linked list that ends in -1
    following: Ints
    costs: Floats
    target: float
    idle_price: float

    def __init__(
        self,
        times: ConstFloats,
        shortening: ConstFloats,
        lengthening: ConstFloats,
        machine: Ints,
        machines: Int,
        target: float,
        idle_price: float,
    ) -> None:
        self.times, self.shortening, self.lengthening, self.machine = times, shortening, lengthening, machine
        self.first, self.following = np.full(machines, -1, np.int64), np.zeros(len(times), np.int64)
        self.costs, self.target, self.idle_price = np.zeros(machines), target, idle_price
        for job in range(len(times)):
            self.following[job], self.first[machine[job]] = self.first[machine[job]], job
        for index in range(machines):
            self.costs[index] = self._cost(index)

    def anneal(self, draws: ConstFloats, reach: Int, temperature: float) -> float:
        """With each three draws, try to swap two jobs at most `reach` apart in order of time. Gives the total cost."""
        total: float = 0.0
        with cython.nogil:
            for at in range(0, len(draws) - 2, 3):
                job = cython.cast(Int, draws[at] * len(self.times))
                other = job + 1 + cython.cast(Int, draws[at + 1] * reach)
                if other >= len(self.times) or self.machine[job] == self.machine[other]:
                    continue
                source, target = self.machine[job], self.machine[other]
                self._swap(job, other)
                left, right = self._cost(source), self._cost(target)
                if left + right <= self.costs[source] + self.costs[target] - temperature * log(1 - draws[at + 2]):
                    self.costs[source], self.costs[target] = left, right
                else:
                    self._swap(job, other)
            for index in range(len(self.costs)):
                total += self.costs[index]
        return total

    @cython.cfunc
    @cython.nogil
    def _cost(self, index: Int) -> float:
        excess: float = -self.target
        shortening: float = INFINITY
        lengthening: float = self.idle_price
        job = self.first[index]
        while job >= 0:
            excess += self.times[job]
            shortening, lengthening = min(shortening, self.shortening[job]), min(lengthening, self.lengthening[job])
            job = self.following[job]
        return excess * shortening if excess > 0 else -excess * lengthening

    @cython.cfunc
    @cython.nogil
    def _swap(self, job: Int, other: Int) -> cython.void:
        source = self.machine[job]
        self._move(job, self.machine[other])
        self._move(other, source)

    @cython.cfunc
    @cython.nogil
    def _move(self, job: Int, target: Int) -> cython.void:
        before = self.first[self.machine[job]]
        if before == job:
            self.first[self.machine[job]] = self.following[job]
        else:
            while self.following[before] != job:
                before = self.following[before]
            self.following[before] = self.following[job]
        self.machine[job], self.following[job], self.first[target] = target, self.first[target], job
