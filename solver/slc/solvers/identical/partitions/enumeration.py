"""List the sets of long jobs that one machine could hold, and combine them. A set is an integer, one bit for each job.

Partitions come in an order that does not depend on the cone, so a search can go on under a tighter one.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from slc.budget import Budget
from slc.model.arrays import Floats, Ints
from slc.solvers.base.problem import Problem
from slc.solvers.identical.dense.partition_kernel import Level, Search
from slc.solvers.identical.dense.placing_kernel import Placing
from slc.solvers.identical.partitions.cone import MARGIN, Cone
from slc.solvers.identical.partitions.sets_kernel import SetListing

_MAKESPAN_WEIGHT = 2**20  # times are rounded to integers on this scale, so that every process orders sets alike
_MOST_JOBS = 60  # a set must fit in 64 bits
_LARGEST_MODULUS = 100_000  # a tenth of the hashes' range
_CELL_WORK = 4e-10  # of each cell that a kernel goes through


class EnumerationParams:
    """Which jobs count as long, and how much is listed at once."""

    shortest_job = 0.02  # of the makespan; the tree places shorter jobs
    most_sets = 150_000
    most_load_cells = 6_000_000  # sets times the cone's width, which bounds the memory
    most_visits = 300_000  # of subsets, while the sets are listed
    cells_per_pause = 2_000_000
    most_repeated = 0.05  # of its own work, that each part of a split may spend above the depth of the split
    most_short_jobs_placed = 10  # before a partition is left to the tree


class TooManySets(Exception):  # noqa: N818
    """There are too many sets to list."""


@dataclass(frozen=True)
class Scope:
    """The partitions of `jobs` from `position` on, or one worker's share of them.

    A share is a depth, a residue and a modulus: that many first sets must hash to the residue.
    """

    jobs: list[int]  # in the order of their bits
    weights: list[int]  # their rough times; the sets that come nearest to an even load are tried first
    position: list[int]  # the first sets of the first partition
    shares: list[tuple[int, int, int]] = field(default_factory=list)
    # Until format 4 there was one share, at a depth that the number of machines set.
    residue: int = 0
    modulus: int = 1

    @staticmethod
    def everything(cone: Cone) -> "Scope":
        params, times = EnumerationParams, cone.table[:, 0]
        long = np.flatnonzero(times >= min(params.shortest_job * cone.cap, times.max()))
        jobs = long[np.argsort(-times[long], kind="stable")][:_MOST_JOBS]
        return Scope(jobs.tolist(), (times[jobs] / cone.cap * _MAKESPAN_WEIGHT).astype(np.int64).tolist(), [])

    def share_table(self, machines: int) -> Ints:
        """The residue and the modulus at each depth."""
        table = np.tile(np.array([0, 1], np.int64), (machines, 1))
        for depth, *share in [(min(machines // 2 + 1, machines - 1), self.residue, self.modulus), *self.shares]:
            table[depth] = share
        return table

    def split(self, parts: int, depth: int, machines: int) -> list["Scope"]:
        """Scopes that share this one by the hash at this depth. Each repeats the search above it."""
        residue, modulus = self.share_table(machines)[depth].tolist()
        if modulus * parts > _LARGEST_MODULUS:
            return [self]
        others = [share for share in self.shares if share[0] != depth]
        return [
            replace(self, shares=[*others, (depth, residue + part * modulus, parts * modulus)]) for part in range(parts)
        ]


class MachineSets:
    """The sets that fit on a machine while the other jobs fit on the others, the most even first.

    Every scope of the same jobs can share them. Raises TooManySets.
    """

    def __init__(self, problem: Problem, cone: Cone, scope: Scope, budget: Budget) -> None:
        params, times, width = EnumerationParams, cone.table[scope.jobs], cone.table.shape[1]
        self.cone, self._weights, self._machines = cone, np.array(scope.weights), problem.machines
        self._jobs = scope.jobs
        capacity = problem.machines * cone.cap * np.eye(1, width)[0]
        self.total, self.long_total = cone.table.sum(axis=0) - capacity, times.sum(axis=0) - capacity
        least = np.maximum(cone.least(times), problem.constraints.lower[scope.jobs])
        most = min(params.most_sets, params.most_load_cells // width)
        sets, excesses = np.empty(most, np.int64), np.empty((most, width))
        listing = SetListing(times, least, self.long_total, cone.shared, cone.cap, MARGIN * cone.cap, problem.machines)
        count, visits = listing.write(sets, excesses, params.most_visits)
        budget.charge(1e-4 + _CELL_WORK * width * (6 * visits + 8 * max(count, 0)))
        if count < 0:
            raise TooManySets
        unevenness = self._unevenness(sets[:count])
        order = np.lexsort((sets[:count], unevenness))
        self.sets, self._listed, self.excesses = sets[order], unevenness[order], excesses[order] / cone.spare

    def serves(self, cap: float, scope: Scope) -> bool:
        # A stored bound changes units, and so may come back with another last digit.
        same_cap = math.isclose(cap, self.cone.cap, rel_tol=1e-14)
        return same_cap and (scope.jobs, scope.weights) == (self._jobs, self._weights.tolist())

    def indices(self, position: list[int]) -> list[int]:
        """Where these sets are in the list, as far as the first that this cone has ruled out."""
        indices, listed = [], self._listed
        for members, own in zip(position, self._unevenness(np.array(position, np.int64)), strict=True):
            indices.append(int(((listed < own) | ((listed == own) & (self.sets < members))).sum()))
            if members not in self.sets:
                break
        return indices

    def _unevenness(self, sets: Ints) -> Floats:
        bits = np.unpackbits(sets.astype("<i8").view(np.uint8).reshape(-1, 8), 1, len(self._weights), "little")
        return np.asarray(np.abs(bits.astype(np.float64) @ self._weights - self._weights.sum() // self._machines))


class Enumeration:
    """The partitions of a scope that the cone cannot rule out."""

    def __init__(self, sets: MachineSets, scope: Scope, machines: int) -> None:
        cone, self._sets, self._machines = sets.cone, sets.sets, machines
        short = np.delete(cone.table, scope.jobs, axis=0) / cone.spare
        limits, last = 1 + len(cone.limits), 1 + len(cone.limits) + 2 * (machines - 1)
        # In units of the spare time, which the simplex's tolerances suit.
        pool = np.zeros((last + 2 + _placing_levels(short), len(sets.total)))
        pool[: limits + 1] = np.vstack([sets.total, cone.limits, sets.long_total]) / cone.spare
        margin, machine_rows = MARGIN * cone.cap / cone.spare, np.array([*range(limits + 1, last, 2), last], np.int64)
        placing = Placing(pool, margin, last + 1, short, machine_rows, np.zeros(len(short), bool))
        self._reached = sets.indices(scope.position)
        self._path, self._cells = np.zeros((2, machines), np.int64)
        start = np.array(self._reached, np.int64)
        search = Search(sets.sets, sets.excesses, start, self._path, self._cells, scope.share_table(machines), placing)
        self._root = Level(search, pool, margin, limits, 0, machines)
        self._root.begin(len(scope.jobs))

    @property
    def work(self) -> float:
        return _CELL_WORK * float(self._cells.sum())

    def depth_to_split(self, parts: int) -> int:
        """The deeper a split, the more even its parts, but the more they all repeat. This goes by the work so far."""
        above = self._cells[1:].cumsum()
        affordable = np.count_nonzero(above * parts <= EnumerationParams.most_repeated * above[-1])
        return min(max(1 + int(affordable), 2), self._machines - 1)

    def next_position(self, budget: Budget) -> list[int] | None:
        """The first sets of what comes next, or None at the end. With m - 1 sets, that is a partition."""
        while True:
            before = self.work
            length = self._root.advance(EnumerationParams.cells_per_pause)
            budget.charge(1e-5 + self.work - before)
            if not length:
                return None
            path = self._path[: length if length > 0 else min(-length, self._machines - 2)].tolist()
            # Pause only past the last position, so that every slice gets somewhere.
            if length > 0 or path > self._reached:
                self._reached = path
                return list(self._sets[path].tolist())


def _placing_levels(short: Floats) -> int:
    return min(len(short), EnumerationParams.most_short_jobs_placed)
