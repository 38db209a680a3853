"""Bounds from the jobs that must run: when each can end at the earliest, and how much work they are together."""

import math
from graphlib import TopologicalSorter

import numpy as np

from slc.model.arrays import Floats, Ints, Mask, minima
from slc.model.instance import Instance
from slc.model.timing import timing
from slc.search.algorithm import NoSchedule
from slc.solvers.sequence.bounds.capacity import Capacity, longest_stretches

_ROUNDING = 1e-9
_SUBGRADIENT_STEPS = 60


class JobBounds:
    """`instance` has its limits in steps. Raises NoSchedule."""

    def __init__(self, instance: Instance, capacity: Capacity, jobs: Ints, machines: Ints) -> None:
        self._instance, self._capacity, count = instance, capacity, len(instance.job_names)
        setup, pace = timing(instance, jobs, machines)
        whole = np.maximum(instance.job_min, instance.min_batch)
        largest = np.maximum(instance.job_min / np.where(instance.split, instance.machines, 1), instance.min_batch)
        work = pace * largest[jobs]  # of the job's largest piece
        ends = _earliest_ends(instance, capacity, jobs, machines, setup, work)
        # A split job's other pieces may be smaller, and so fit where its largest does not.
        fits = np.isfinite(ends)
        usable = fits | instance.split[jobs]
        self.can_run: Mask = np.bincount(jobs[fits], minlength=count) > 0
        self._required = required = instance.job_min > 0
        if (required & ~self.can_run).any():
            raise NoSchedule
        self._shortest = np.where(required, minima(jobs[fits], work[fits], count), 0)
        self._work = np.where(required, minima(jobs[usable], (pace * whole[jobs])[usable], count), 0)
        self._load = np.where(required, minima(jobs[usable], (setup + pace * whole[jobs])[usable], count), 0)
        self._heads, self._ends, self._tails = self._along_chains(np.where(required, minima(jobs, ends, count), 0))
        self._check_deadlines()

    def _along_chains(self, own_ends: Floats) -> tuple[Floats, Floats, Floats]:
        """When each job's work can start and end at the earliest, and how long the plan goes on after it."""
        after, shortest = self._instance.after, self._shortest.tolist()
        heads, ends, tails = self._instance.release.tolist(), own_ends.tolist(), [0.0] * len(own_ends)
        holds = self._required[after.jobs] & self._required[after.predecessors]
        before: dict[int, dict[int, float]] = {}
        for job, other, lag in zip(*(column[holds].tolist() for column in vars(after).values()), strict=True):
            before.setdefault(job, {})[other] = lag
        order = [job for job in TopologicalSorter(before).static_order() if job in before]
        for job in order:
            heads[job] = max(heads[job], *(ends[other] + lag for other, lag in before[job].items()))
            ends[job] = max(ends[job], heads[job] + shortest[job])
        for job in reversed(order):
            for other, lag in before[job].items():
                tails[other] = max(tails[other], lag + shortest[job] + tails[job])
        return np.array(heads), np.array(ends), np.array(tails)

    def _check_deadlines(self) -> None:
        deadlines = np.minimum(self._instance.job_deadline, self._instance.latest.max())
        order = np.flatnonzero(self._required & np.isfinite(deadlines))
        order = order[np.argsort(deadlines[order])]
        late = self._ends[order] * (1 - _ROUNDING) > deadlines[order]
        if (late | (np.cumsum(self._load[order]) * (1 - _ROUNDING) > self._capacity.until(deadlines[order]))).any():
            raise NoSchedule

    def makespan(self) -> float:
        """The longest chain; the work that cannot start before a time; and that which must end long before the last."""
        capacity, jobs = self._capacity, np.flatnonzero(self._work > 0)
        order = jobs[np.argsort(-self._heads[jobs])]
        from_heads = capacity.time_for(capacity.until(self._heads[order]) + np.cumsum(self._work[order]))
        order = jobs[np.argsort(-self._tails[jobs])]
        from_tails = capacity.time_for(np.cumsum(self._load[order])) + self._tails[order]
        return float(np.concatenate([self._ends, from_heads, from_tails]).max())

    def tardiness(self) -> float:
        """Σ_j w_j·T_j ≥ Σ_j μ_j·(C_j − d_j) + Σ_j (w_j − μ_j)·T_j for any 0 ≤ μ ≤ w, which subgradient steps choose.

        A job ends no sooner than the mean time at which it is worked on, and half its length if it is not split. The
        weighted sum of those means is least if all machines together do the jobs in the order of μ_j over their work.
        """
        instance = self._instance
        jobs = np.flatnonzero(self._required & np.isfinite(instance.due) & (instance.weight > 0))
        weight, due, load = instance.weight[jobs], instance.due[jobs], self._load[jobs]
        alone = np.maximum(self._ends[jobs] - due, 0)
        rest = load / (2 * instance.machines) + np.where(instance.split[jobs], load / instance.machines, load) / 2
        best, prices = float(weight @ alone), weight / 2
        for step in range(_SUBGRADIENT_STEPS):
            order, before = np.argsort(load / np.maximum(prices, 1e-300)), np.empty(len(jobs))
            before[order] = np.cumsum(load[order]) - load[order]
            gains = self._capacity.time_for(before) + rest - due - alone
            if not np.isfinite(gains).all() or not gains.any():
                break
            best = max(best, float(weight @ alone + prices @ gains - _ROUNDING * (prices @ np.abs(gains))))
            prices = np.clip(prices + weight * gains / np.abs(gains).max() * 0.5 * 0.93**step, 0, weight)
        return best


def _earliest_ends(
    instance: Instance, capacity: Capacity, jobs: Ints, machines: Ints, setup: Floats, work: Floats
) -> Floats:
    """For each pair alone on its machine. Infinite if it cannot be a piece."""
    pinned, ready, release = np.isfinite(instance.at[jobs]), instance.ready[machines], instance.release[jobs]
    starts = np.where(pinned, instance.at[jobs], ready)
    capacity.until(np.maximum(starts, release) + setup + work)  # lists the shifts that far
    ends = np.empty(len(jobs))
    for calendar, at in capacity.calendars.of(machines):
        slack = _ROUNDING * (np.maximum(starts[at], release[at]) + setup[at] + work[at])
        ends[at] = calendar.after(
            np.maximum(calendar.after(starts[at], setup[at], slack), release[at]), work[at], slack
        )
    too_long = ~instance.pause[jobs] & ((setup + work) * (1 - _ROUNDING) > longest_stretches(instance)[machines])
    late = ends * (1 - _ROUNDING) > np.minimum(instance.latest[machines], instance.job_deadline[jobs])
    return np.where(too_long | late | (starts < ready) | (instance.min_batch > instance.job_max)[jobs], math.inf, ends)
