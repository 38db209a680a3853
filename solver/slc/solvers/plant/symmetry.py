"""Let the MILP hold only one of the choices that come to the same schedule."""

import numpy as np

from slc.lp.builder import Builder
from slc.model.arrays import Ints, Mask
from slc.solvers.plant.problem import Pairs, Pieces, PlantProblem

_MOST_ORDERED = 15  # jobs, for each set of alike machines


class Symmetry:
    """Two rules, which some best schedule keeps.

    A job that can be on a machine at no cost while making nothing always has a machine. And alike machines are in
    the order of their longest jobs. Alike machines must have the same pairs.
    """

    def __init__(self, problem: PlantProblem, pairs: Pairs, least_makespan: float) -> None:
        self._problem, self._pairs = problem, pairs
        ready = problem.instance.ready[pairs.machines]
        free = (pairs.setup == 0) & (pairs.least == 0) & ~problem.instance.split[pairs.jobs]
        self._parked = np.flatnonzero(free & ((ready <= least_makespan) | problem.by_cost))
        self._tables: list[Ints] = []  # for each set of alike machines, the pairs of each long job (row) and machine
        alike = problem.alike[pairs.machines]
        for kind in np.flatnonzero(np.bincount(problem.alike) > 1).tolist():
            if len(own := np.flatnonzero(alike == kind)):
                own = own[np.lexsort((pairs.machines[own], pairs.jobs[own]))]
                table = own.reshape(-1, int((problem.alike == kind).sum()))
                longest = (pairs.setup + pairs.unit_time * pairs.most)[table[:, 0]]
                self._tables.append(table[np.argsort(-longest, kind="stable")[:_MOST_ORDERED]])

    @property
    def placed_jobs(self) -> Ints:
        return np.unique(self._pairs.jobs[self._parked])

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
        idle = self._parked[~np.isin(pairs.jobs[self._parked], pieces.jobs)]
        idle = idle[np.unique(pairs.jobs[idle], return_index=True)[1]]
        pieces = pieces.plus(Pieces(pairs.jobs[idle], pairs.machines[idle], np.zeros(len(idle))))
        held: Mask = problem.uses(pieces, pairs)
        renamed = np.arange(problem.machines)
        for table in self._tables:
            machines, first = pairs.machines[table[0]], np.vstack([held[table], table[0] >= 0]).argmax(axis=0)
            renamed[machines[np.argsort(first, kind="stable")]] = machines
        return pieces._replace(machines=renamed[pieces.machines])
