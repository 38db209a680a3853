"""List the sets of long jobs that one machine could hold, and combine them. A set is an integer, one bit for each job.

Partitions come in an order that does not depend on the cone, so a search can go on under a tighter one.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from slc.model.arrays import Floats, Ints
from slc.solvers.base.problem import Problem
from slc.solvers.identical.partitions.cone import MARGIN, Cone

_MAKESPAN_WEIGHT = 2**20  # times are rounded to integers on this scale, so that every process orders sets alike
_MOST_JOBS = 60  # a set must fit in 64 bits
_PRIME = 1_000_003


class EnumerationParams:
    """Which jobs count as long, and how much is listed at once."""

    shortest_job = 0.02  # of the makespan; the tree places shorter jobs
    most_sets = 150_000
    most_load_cells = 6_000_000  # sets times the cone's width, which bounds the memory
    pairs_per_batch = 200_000  # of a partial partition and a set
    cases_per_batch = 1500
    screening_steps = 6  # of `Cone.may_fit`
    screening_steps_complete = 24  # for a complete partition, which would cost an LP next


class TooManySets(Exception):  # noqa: N818
    """There are too many sets to list."""


@dataclass(frozen=True)
class Scope:
    """The partitions of `jobs` from `position` on whose first sets hash to `residue` modulo `modulus`."""

    jobs: list[int]  # in the order of their bits
    weights: list[int]  # their rough times; the sets that come nearest to an even load are tried first
    position: list[int]  # the first sets of the first partition
    residue: int = 0
    modulus: int = 1

    @staticmethod
    def everything(cone: Cone) -> "Scope":
        params, times = EnumerationParams, cone.table[:, 0]
        long = np.flatnonzero(times >= min(params.shortest_job * cone.cap, times.max()))
        jobs = long[np.argsort(-times[long], kind="stable")][:_MOST_JOBS]
        return Scope(jobs.tolist(), (times[jobs] / cone.cap * _MAKESPAN_WEIGHT).astype(np.int64).tolist(), [])

    def split(self, parts: int) -> list["Scope"]:
        return [
            replace(self, residue=self.residue + part * self.modulus, modulus=parts * self.modulus)
            for part in range(parts)
        ]


class _Partials(NamedTuple):
    """Partial partitions, in order."""

    chosen: Ints  # a row of indices into the list of sets
    left: Ints  # the set of the other jobs
    left_size: Floats  # their least total time
    steps: Floats  # the least and the most of the cone's longest step at which all the chosen sets might fit

    def take(self, rows: Ints | slice) -> "_Partials":
        return _Partials(self.chosen[rows], self.left[rows], self.left_size[rows], self.steps[rows])


class Enumeration:
    """The partitions of a scope that the cone cannot rule out. Raises TooManySets.

    Attributes:
        work: What has been done and not yet charged to a budget.
    """

    def __init__(self, problem: Problem, cone: Cone, scope: Scope) -> None:
        self._cone, self._scope, self._machines = cone, scope, problem.machines
        self.work = 0.0
        self._least = np.maximum(cone.least(cone.table), problem.constraints.lower)[scope.jobs]
        self._total = cone.table[scope.jobs].sum(axis=0)
        self._room = cone.cap * (1 + MARGIN)
        # Nearer the root a few sets have most of the work under them; further down, every part repeats too much.
        self._hashed_depth = min(self._machines // 2 + 1, self._machines - 1)
        self._sets, self._sizes, self._loads = self._machine_sets()
        self._steps = cone.step_ranges(*self._excesses(self._loads))
        self._by_members = np.argsort(self._sets)
        first_jobs = self._sets & -self._sets
        bits = 0, *(1 << bit for bit in range(len(scope.jobs)))
        self._holding_first = {bit: np.flatnonzero(first_jobs == bit) for bit in bits}
        self._start = self._reached = self._indices(scope.position)

    def positions(self) -> Iterator[list[int]]:
        """The first sets of what comes next, wherever the search may pause. With m - 1 sets, that is a partition."""
        none, everything = np.zeros((1, 0), np.int64), np.array([2 ** len(self._least) - 1])
        return self._completed(_Partials(none, everything, self._least.sum(keepdims=True), np.array([[0.0, 1.0]])))

    def _machine_sets(self) -> tuple[Ints, Floats, Floats]:
        """The sets that fit on a machine while the other jobs fit on the others, with their least sizes and loads."""
        sets, sizes, to_come = np.zeros(1, np.int64), np.zeros(1), float(self._least.sum())
        most_sets = min(EnumerationParams.most_sets, EnumerationParams.most_load_cells // len(self._total))
        smallest = to_come - (self._machines - 1) * self._room
        for bit, size in enumerate(self._least.tolist()):
            to_come -= size
            taking, leaving = sizes + size <= self._room, sizes + to_come >= smallest
            sets = np.concatenate([sets[leaving], sets[taking] | 1 << bit])
            sizes = np.concatenate([sizes[leaving], sizes[taking] + size])
            self.work += 1e-5 + 8e-9 * len(sets)
            if len(sets) > most_sets:
                raise TooManySets
        self.work += len(sets) * (1e-7 + 5e-9 * len(self._total))
        loads, cone = self._members(sets) @ self._cone.table[self._scope.jobs], self._cone
        kept = np.flatnonzero(cone.least(loads) <= cone.cap)
        kept = kept[cone.least(self._total - loads[kept]) <= (self._machines - 1) * cone.cap]
        kept = kept[np.lexsort((sets[kept], self._unevenness(sets[kept])))]
        return sets[kept], sizes[kept], loads[kept]

    def _excesses(self, loads: Floats) -> tuple[Floats, Floats]:
        """By how much each load passes one machine, and the other jobs pass the other machines."""
        own, others = loads.copy(), self._total - loads
        own[:, 0] -= self._cone.cap
        others[:, 0] -= (self._machines - 1) * self._cone.cap
        return own, others

    def _members(self, sets: Ints) -> Floats:
        bits = np.unpackbits(sets.astype("<i8").view(np.uint8).reshape(-1, 8), 1, len(self._least), "little")
        return bits.astype(np.float64)

    def _unevenness(self, sets: Ints) -> Floats:
        weights = np.array(self._scope.weights)
        return np.asarray(np.abs(self._members(sets) @ weights - weights.sum() // self._machines))

    def _indices(self, position: list[int]) -> list[int]:
        """Where these sets are in the list, as far as the first that this cone has ruled out."""
        indices, listed = [], self._unevenness(self._sets) if position else np.zeros(0)
        for members, own in zip(position, self._unevenness(np.array(position, np.int64)), strict=True):
            indices.append(int(((listed < own) | ((listed == own) & (self._sets < members))).sum()))
            if members not in self._sets:
                break
        return indices

    def _completed(self, partials: _Partials) -> Iterator[list[int]]:
        if partials.chosen.shape[1] == self._machines - 1:
            self._reached = partials.chosen[-1].tolist()
            yield from self._sets[partials.chosen].tolist()
            return
        first_jobs = partials.left & -partials.left
        pairs = np.cumsum([len(self._holding_first[bit]) for bit in first_jobs.tolist()])
        begins = np.unique(pairs // EnumerationParams.pairs_per_batch, return_index=True)[1].tolist()
        for begin, end in zip(begins, [*begins[1:], len(pairs)], strict=True):
            longer, batch = self._extended(partials.take(slice(begin, end))), EnumerationParams.cases_per_batch
            for first in range(0, len(longer.left), batch):
                yield from self._pause_before(longer.chosen[first, : self._machines - 2].tolist())
                if len((kept := self._screened(longer.take(slice(first, first + batch)))).left):
                    yield from self._completed(kept)

    def _pause_before(self, chosen: list[int]) -> Iterator[list[int]]:
        """Pause only past the last position, so that every slice gets somewhere."""
        if chosen > self._reached:
            self._reached = chosen
            yield self._sets[chosen].tolist()

    def _extended(self, partials: _Partials) -> _Partials:
        """Give one more machine a set. It holds the first job left, so that no partition is met twice."""
        first_jobs, found = partials.left & -partials.left, []
        for first_job in set(first_jobs.tolist()):
            parents, options = np.flatnonzero(first_jobs == first_job), self._holding_first[first_job]
            self.work += 3e-5 + 2e-9 * len(parents) * len(options)
            fits = (self._sets[options] & ~partials.left[parents, None]) == 0
            parent, option = np.divmod(np.flatnonzero(fits), max(len(options), 1))
            found.append((parents[parent], options[option]))
        parent, option = map(np.concatenate, zip(*found, strict=True))
        depth, size = partials.chosen.shape[1], partials.left_size[parent] - self._sizes[option]
        least = np.maximum(partials.steps[parent, 0], self._steps[option, 0])
        most = np.minimum(partials.steps[parent, 1], self._steps[option, 1])
        kept = (size <= (self._machines - depth - 1) * self._room) & (least <= most)
        self.work += 4e-8 * len(parent)
        if depth < len(self._start) and partials.chosen[0].tolist() == self._start[:depth]:
            kept &= (parent > 0) | (option >= self._start[depth])
        order = np.flatnonzero(kept)[np.argsort(parent[kept], kind="stable")]
        parent, option = parent[order], option[order]
        chosen = np.column_stack([partials.chosen[parent], option])
        steps = np.column_stack([least[order], most[order]])
        longer = _Partials(chosen, partials.left[parent] ^ self._sets[option], size[order], steps)
        if depth + 1 == self._hashed_depth:
            longer = self._own_share(longer)
        return self._with_last_listed(longer) if depth + 2 == self._machines else longer

    def _own_share(self, partials: _Partials) -> _Partials:
        hashes = np.square(self._sets[partials.chosen] % _PRIME).sum(axis=1) % _PRIME
        return partials.take(np.flatnonzero(hashes % self._scope.modulus == self._scope.residue))

    def _with_last_listed(self, partials: _Partials) -> _Partials:
        """Those whose other jobs make a set that fits on the last machine."""
        last = self._by_members.take(self._sets.searchsorted(partials.left, sorter=self._by_members), mode="clip")
        meet = (self._steps[last, 0] <= partials.steps[:, 1]) & (self._steps[last, 1] >= partials.steps[:, 0])
        return partials.take(np.flatnonzero(meet & (self._sets[last] == partials.left)))

    def _screened(self, partials: _Partials) -> _Partials:
        """Those whose sets might all fit at once, with the other jobs spread over the other machines."""
        cone, (count, depth) = self._cone, partials.chosen.shape
        free = self._machines - depth
        params = EnumerationParams
        steps = params.screening_steps_complete if free == 1 else params.screening_steps
        excesses = np.empty((count, depth + 1 + len(cone.limits), len(self._total)))
        excesses[:, :depth] = self._loads[partials.chosen]
        excesses[:, depth] = self._total - np.einsum("ckd->cd", excesses[:, :depth])
        excesses[:, : depth + 1, 0] -= np.append(np.full(depth, cone.cap), free * cone.cap)
        excesses[:, depth] /= np.sqrt(free)
        excesses[:, depth + 1 :] = cone.limits
        self.work += 5e-5 * steps + 5e-7 * count + 6e-9 * excesses.size
        return partials.take(cone.may_fit(excesses, steps))
