"""Break the MILP's symmetries, so that it holds only one of the solutions that come to the same schedule."""

import numpy as np

from slc.lp.builder import Builder
from slc.model.arrays import Ints, Mask
from slc.solvers.plant.problem import Pairs, Pieces, PlantProblem

_MOST_ORDERED = 15  # jobs, for each type of machine


class Symmetry:
    """Two rules, which some best schedule keeps.

    A job that needs no set-up and no least amount is always given a machine, even if it makes nothing. And machines of
    one type, which must have the same pairs, are in the order of their longest jobs.
    """

    def __init__(self, problem: PlantProblem, pairs: Pairs, least_makespan: float) -> None:
        self._problem, self._pairs = problem, pairs
        ready = problem.instance.ready[pairs.machines]
        free = (pairs.setup == 0) & (pairs.least == 0) & ~problem.instance.split[pairs.jobs]
        self._costless = np.flatnonzero(free & ((ready <= least_makespan) | problem.by_cost))
        self._tables: list[Ints] = []  # for each type of machine, the pairs of each long job (row) and machine
        types = problem.machine_type[pairs.machines]
        for kind in np.flatnonzero(np.bincount(problem.machine_type) > 1).tolist():
            if len(own := np.flatnonzero(types == kind)):
                own = own[np.lexsort((pairs.machines[own], pairs.jobs[own]))]
                table = own.reshape(-1, int((problem.machine_type == kind).sum()))
                longest = pairs.times(pairs.most)[table[:, 0]]
                self._tables.append(table[np.argsort(-longest, kind="stable")[:_MOST_ORDERED]])

    @property
    def placed_jobs(self) -> Ints:
        return np.unique(self._pairs.jobs[self._costless])

    def add_order(self, build: Builder, used: Ints) -> None:
        """A machine may hold a job only if the machine before it holds a longer one, or another piece of the same."""
        for table in self._tables:
            split = self._problem.instance.split[self._pairs.jobs[table[:, 0]]]
            rows = build.rows(table[:, 1:].size, upper=0).reshape(len(table), -1)
            build.add(rows, used[table[:, 1:]], 1)
            job, longer = np.nonzero(np.tri(len(table), k=-1) + np.diag(split))
            build.add(rows[job], used[table[longer, :-1]], -1)

    def in_order(self, pieces: Pieces) -> Pieces:
        """The same schedule under these rules. Some of its pieces then have no amount."""
        problem, pairs = self._problem, self._pairs
        idle = self._costless[~np.isin(pairs.jobs[self._costless], pieces.jobs)]
        idle = idle[np.unique(pairs.jobs[idle], return_index=True)[1]]
        pieces = pieces.plus(Pieces(pairs.jobs[idle], pairs.machines[idle], np.zeros(len(idle))))
        held: Mask = problem.uses(pieces, pairs)
        renamed = np.arange(problem.machines)
        for table in self._tables:
            machines, first = pairs.machines[table[0]], np.vstack([held[table], table[0] >= 0]).argmax(axis=0)
            renamed[machines[np.argsort(first, kind="stable")]] = machines
        return pieces._replace(machines=renamed[pieces.machines])
