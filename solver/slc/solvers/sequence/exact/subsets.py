"""Dynamic programming over sets of jobs, where amounts are fixed and no job waits for another.

Machines are then independent. For each, a *label* is a sequence of some jobs, with its last family, its end and its
value. One that is no better in either figure than another of the same jobs and family is dropped. The best sets of the
machines are then combined into a partition of all the jobs.
"""

import math
from typing import NamedTuple

import numpy as np

from slc.budget import Budget, OutOfTime
from slc.model.arrays import Floats, Ints
from slc.model.changeovers import changeover_times
from slc.model.instance import Instance
from slc.solvers.sequence.exact.linear import ROUNDING
from slc.solvers.sequence.exact.ranges import Ranges

_MOST_JOBS = 22
_WORK_PER_LABEL, _WORK_PER_UNION = 4e-7, 1e-8


class TooManyLabelsError(Exception):
    """The search would take more than the work allowed."""


class _Labels(NamedTuple):
    """Sequences of one length on one machine. Times are in its working time."""

    sets: Ints  # a bit for each job
    families: Ints
    ends: Floats
    values: Floats
    pairs: Ints  # of the last piece
    starts: Floats
    parents: Ints  # among the sequences that are one shorter

    def where(self, kept: Ints) -> "_Labels":
        return _Labels._make(column[kept] for column in self)


def has_subsets(instance: Instance) -> bool:
    fixed = (instance.job_min == instance.job_max).all() and not instance.uses("split", "after")
    return bool(fixed and instance.objective != "cost" and (instance.job_max > 0).sum() <= _MOST_JOBS)


class Subsets:
    def __init__(self, ranges: Ranges, best: float, budget: Budget, work: float) -> None:
        self._ranges, self._budget, self._most_work = ranges, budget, budget.work + work
        self._below = best * (1 - ROUNDING)
        self._by_makespan = ranges.instance.objective == "makespan"
        self._bits = 1 << np.maximum(np.cumsum(ranges.instance.job_max > 0) - 1, 0)

    def best(self) -> tuple[float, dict[int, float]]:
        """The least value below the given one, or infinity, and each used pair's start. Raises TooManyLabelsError."""
        ranges = self._ranges
        everything = int(self._bits[ranges.instance.job_max > 0].sum())
        sets, values, steps = np.zeros(1, np.int64), np.zeros(1), []
        for machine in np.unique(ranges.machines).tolist():
            layers = self._sequences(machine)
            labels = _Labels._make(map(np.concatenate, zip(*layers, strict=True)))
            own = _least_of_each(labels.sets, labels.values)
            self._charge(_WORK_PER_UNION * len(sets) * len(own))
            left = int(np.bitwise_or.reduce(self._bits[ranges.jobs[ranges.machines > machine]], initial=0))
            earlier, at = np.nonzero(sets[:, None] & labels.sets[own] == 0)
            joined = sets[earlier] | labels.sets[own[at]]
            total = (np.maximum if self._by_makespan else np.add)(values[earlier], labels.values[own[at]])
            kept = np.flatnonzero((total < self._below) & (joined | left == everything))
            kept = kept[_least_of_each(joined[kept], total[kept])]
            sets, values = joined[kept], total[kept]
            steps.append((labels, np.cumsum([0, *(len(layer.sets) for layer in layers)]), earlier[kept], own[at[kept]]))
        if not len(sets) or sets[0] != everything or values[0] >= self._below:
            return math.inf, {}
        starts, chosen = {}, 0
        for labels, firsts, earlier, own in reversed(steps):
            label, chosen = own[chosen], earlier[chosen]
            for length in range(int(labels.sets[label]).bit_count(), 0, -1):
                starts[int(labels.pairs[label])] = float(labels.starts[label])
                label = firsts[length - 1] + labels.parents[label]
        return float(values[0]), starts

    def _sequences(self, machine: int) -> list[_Labels]:
        """By their length, from the empty one."""
        ranges, none = self._ranges, np.zeros(1, np.int64)
        pairs, family = np.flatnonzero(ranges.machines == machine), ranges.instance.families.of_machines[[machine]]
        layers = [_Labels(none, family, ranges.first[pairs[:1]], np.zeros(1), none, np.zeros(1), none)]
        while len(layers[-1].sets):
            self._charge(3e-4 + _WORK_PER_LABEL * len(layers[-1].sets) * len(pairs))
            layers.append(_undominated(self._extended(layers[-1], machine, pairs)))
        return layers

    def _extended(self, labels: _Labels, machine: int, pairs: Ints) -> _Labels:
        ranges, instance, room = self._ranges, self._ranges.instance, ROUNDING * self._ranges.end
        parents, at = np.nonzero(labels.sets[:, None] & self._bits[ranges.jobs[pairs]] == 0)
        pairs, calendar, free = pairs[at], ranges.calendar(machine), labels.ends[parents]
        jobs, pins = ranges.jobs[pairs], ranges.pin[pairs]
        families = instance.families.of_jobs[jobs] if instance.uses("changeovers") else np.zeros(len(jobs), np.int64)
        changeovers = changeover_times(instance, np.full(len(jobs), machine), labels.families[parents], families)
        preparation = changeovers + ranges.setup[pairs]
        length = preparation + ranges.pace[pairs] * ranges.least[pairs]
        starts = np.maximum.reduce([free, ranges.release[pairs] - preparation, np.where(pins < math.inf, pins, 0)])
        for position in calendar.working_time(calendar.begins).tolist() if instance.uses("pause") else ():
            starts[~instance.pause[jobs] & (starts < position - room) & (starts + length > position + room)] = position
        ends = starts + length
        values = real = calendar.after(np.zeros(len(jobs)), ends, room)
        if not self._by_makespan:
            values = labels.values[parents] + instance.weight[jobs] * np.maximum(real - instance.due[jobs], 0)
        valid = (values < self._below) & (starts <= pins + room) & (ends <= ranges.last[pairs] + room)
        sets = labels.sets[parents] | self._bits[jobs]
        return _Labels(sets, families, ends, values, pairs, starts, parents).where(np.flatnonzero(valid))

    def _charge(self, work: float) -> None:
        if self._budget.expired:
            raise OutOfTime
        if self._budget.work + work > self._most_work:
            raise TooManyLabelsError
        self._budget.charge(work)


def _undominated(labels: _Labels) -> _Labels:
    order = np.lexsort((labels.values, labels.ends, labels.families, labels.sets))
    groups = np.cumsum(
        (np.diff(labels.sets[order], prepend=-1) != 0) | (np.diff(labels.families[order], prepend=-1) != 0)
    )
    # Each group's ranks lie below those of the one before, so that one running minimum serves them all.
    ranks = np.unique(labels.values[order], return_inverse=True)[1] - groups * len(order)
    return labels.where(order[ranks < np.append(0, np.minimum.accumulate(ranks))[:-1]])


def _least_of_each(sets: Ints, values: Floats) -> Ints:
    order = np.lexsort((values, sets))
    return np.asarray(order[np.diff(sets[order], prepend=-1) != 0])
