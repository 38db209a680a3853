"""List the sets of long jobs that one machine could hold, and combine them. A set is a number with a bit for each job."""

from collections.abc import Iterator

import numpy as np

from slc.budget import Budget
from slc.model.arrays import Floats, Ints
from slc.solvers.base.problem import Problem
from slc.solvers.identical.partitions.cone import Cone, ConeParams


class EnumerationParams:
    """Which jobs count as long, and the sizes of batches."""

    shortest = 0.02  # of the makespan; the tree places shorter jobs
    most_jobs = 60
    most_sets = 400_000
    pairs_a_batch = 200_000  # of a partial partition and a set
    cases_a_batch = 1500


class TooMany(Exception):  # noqa: N818
    """The enumeration would not end within the slice."""


class Enumeration:
    """The partitions of the long jobs that the cone cannot rule out. Raises TooMany once the budget is spent."""

    def __init__(self, problem: Problem, cone: Cone, budget: Budget) -> None:
        self._cone, self._machines, self._budget = cone, problem.machines, budget
        least, times = np.maximum(cone.least(cone.table), problem.constraints.lower), cone.table[:, 0]
        long = np.flatnonzero((times > EnumerationParams.shortest * cone.cap) & (least > 0))
        self.jobs = long[np.argsort(-times[long], kind="stable")][: EnumerationParams.most_jobs]
        if not len(self.jobs):
            raise TooMany
        self._least, self._table = least[self.jobs], cone.table[self.jobs]
        self._room = cone.cap * (1 + ConeParams.margin)
        self._sets, self._sizes, self._loads = self._machine_sets()
        self._first_jobs = self._sets & -self._sets

    def partitions(self) -> Iterator[list[int]]:
        """Each partition as its sets, the more promising ones first."""
        everything = np.array([2 ** len(self.jobs) - 1])
        return self._completed(np.zeros((1, 0), np.int64), everything, self._least.sum(keepdims=True))

    def _spend(self, work: float) -> None:
        self._budget.charge(work)
        if self._budget.spent:
            raise TooMany

    def _machine_sets(self) -> tuple[Ints, Floats, Floats]:
        """The sets that fit on a machine while the other jobs fit on the others, with their least sizes and loads."""
        sets, sizes, to_come = np.zeros(1, np.int64), np.zeros(1), float(self._least.sum())
        smallest = to_come - (self._machines - 1) * self._room
        for bit, size in enumerate(self._least.tolist()):
            to_come -= size
            taking, leaving = sizes + size <= self._room, sizes + to_come >= smallest
            sets = np.concatenate([sets[leaving], sets[taking] | 1 << bit])
            sizes = np.concatenate([sizes[leaving], sizes[taking] + size])
            self._spend(1e-5 + 8e-9 * len(sets))
            if len(sets) > EnumerationParams.most_sets:
                raise TooMany
        sets, sizes = sets[sets > 0], sizes[sets > 0]
        self._spend(len(sets) * (1e-7 + 8e-9 * self._table.shape[1]))
        members = np.unpackbits(sets.astype("<i8").view(np.uint8).reshape(-1, 8), 1, len(self.jobs), "little")
        loads, cone = members @ self._table, self._cone
        kept = np.flatnonzero(cone.least(loads) <= cone.cap)
        kept = kept[cone.least(self._table.sum(axis=0) - loads[kept]) <= (self._machines - 1) * cone.cap]
        return sets[kept], sizes[kept], loads[kept]

    def _completed(self, chosen: Ints, left: Ints, left_size: Floats) -> Iterator[list[int]]:
        """Go on from partial partitions: a row of set numbers each, the jobs that it leaves, and their least size."""
        free = self._machines - chosen.shape[1]
        done = (left == 0) | (free == 1)
        for row, rest in zip(chosen[done], left[done].tolist(), strict=True):
            yield [*self._sets[row].tolist(), rest]
        chosen, left, left_size = chosen[~done], left[~done], left_size[~done]
        first_jobs = left & -left  # the next set holds the longest job left, so that no partition is met twice
        for first_job in dict.fromkeys(first_jobs.tolist()):
            parents, options = np.flatnonzero(first_jobs == first_job), np.flatnonzero(self._first_jobs == first_job)
            batch = max(1, EnumerationParams.pairs_a_batch // (len(options) + 1))
            for begin in range(0, len(parents), batch):
                some = parents[begin : begin + batch]
                self._spend(3e-5 + 2e-9 * len(some) * len(options) + 1e-9 * len(self._sets))
                fits = (self._sets[options] & ~left[some, None]) == 0
                parent, option = np.divmod(np.flatnonzero(fits), max(len(options), 1))
                parent, option = some[parent], options[option]
                size = left_size[parent] - self._sizes[option]
                kept = size <= (free - 1) * self._room
                longer = np.column_stack([chosen[parent[kept]], option[kept]])
                yield from self._screened(longer, (left[parent] ^ self._sets[option])[kept], size[kept])

    def _screened(self, chosen: Ints, left: Ints, left_size: Floats) -> Iterator[list[int]]:
        cone, free, batch = self._cone, self._machines - chosen.shape[1], EnumerationParams.cases_a_batch
        for begin in range(0, len(chosen), batch):
            some = chosen[begin : begin + batch]
            self._spend(3e-4 + len(some) * (5e-7 + 6e-9 * (some.shape[1] + 2) * self._table.shape[1]))
            excesses = np.empty((len(some), some.shape[1] + 1, self._table.shape[1]))
            excesses[:, :-1] = self._loads[some]
            excesses[:, -1] = self._table.sum(axis=0) - excesses[:, :-1].sum(axis=1)
            excesses[:, :, 0] -= np.append(np.full(some.shape[1], cone.cap), free * cone.cap)
            excesses[:, -1] /= np.sqrt(free)
            cases, overloads = cone.may_fit(excesses)
            if len(kept := begin + cases[np.argsort(overloads)]):
                yield from self._completed(chosen[kept], left[kept], left_size[kept])
