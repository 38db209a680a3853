"""A schedule as arrays, and what it comes to under an instance's objective."""

from dataclasses import dataclass

import numpy as np

from slc.model.arrays import Floats, Ints, maxima, sums
from slc.model.instance import Instance
from slc.model.timing import piece_times, timetable

_ROUNDING = 1e-12
_CANCELLED = 1e-9  # of the sizes of a cost's terms
_FAR = 1000  # a machine that is ready so many times later than it works is on another scale, as with Unix times


@dataclass(frozen=True, eq=False)
class Schedule:
    """Pieces of work: a job, a machine, a positive amount and a start each. Jobs and machines count from 0.

    Each machine runs its pieces in the order in which they are listed.
    """

    jobs: Ints
    machines: Ints
    amounts: Floats
    starts: Floats
    makespan: float
    value: float  # of the objective
    least_total: bool  # it is known to hold no needless work, for these machines and this value
    ends: Floats | None = None  # only where the starts were chosen, and do not follow from the order

    @staticmethod
    def of(instance: Instance, jobs: Ints, machines: Ints, amounts: Floats, *, least_total: bool = False) -> "Schedule":
        """Run pieces in the order of their jobs. Each job and machine are together once; empty pieces are dropped."""
        kept = np.flatnonzero(amounts != 0)
        kept = kept[np.argsort(jobs[kept], kind="stable")]
        return Schedule.in_order(instance, jobs[kept], machines[kept], amounts[kept], least_total=least_total)

    @staticmethod
    def in_order(instance: Instance, jobs: Ints, machines: Ints, amounts: Floats, *, least_total: bool) -> "Schedule":
        """Run pieces in the order given, one right after another. That is for instances without dates and order."""
        times = piece_times(instance, jobs, machines, amounts)[1]
        starts = _earliest_starts(instance.ready, machines, times)
        return Schedule(
            jobs, machines, amounts, starts, *_figures(instance, jobs, amounts, starts + times), least_total
        )

    @staticmethod
    def timed(
        instance: Instance, jobs: Ints, machines: Ints, amounts: Floats, starts: Floats, *, least_total: bool = True
    ) -> "Schedule":
        """Start each piece's preparation at the time given. The pieces may be in any order; empty ones are dropped."""
        kept = np.flatnonzero(amounts != 0)
        kept = kept[np.argsort(starts[kept], kind="stable")]
        pieces = jobs[kept], machines[kept], amounts[kept], starts[kept]
        ends = timetable(instance, *pieces).ends
        return Schedule(*pieces, *_figures(instance, jobs[kept], amounts[kept], ends), least_total, ends)

    def ends_in(self, instance: Instance) -> Floats:
        if self.ends is not None:
            return self.ends
        return self.starts + piece_times(instance, self.jobs, self.machines, self.amounts)[1]

    def job_amounts(self, instance: Instance) -> Floats:
        """The amount of every job, over all its pieces."""
        return sums(self.jobs, self.amounts, len(instance.job_names))


def _figures(instance: Instance, jobs: Ints, amounts: Floats, ends: Floats) -> tuple[float, float]:
    """The makespan, and the objective's value."""
    makespan = float(ends.max(initial=0))
    if instance.objective == "tardiness":
        return makespan, float(instance.weight @ maxima(jobs, lateness(instance, jobs, ends), len(instance.job_names)))
    if instance.objective == "makespan":
        return makespan, makespan
    cost = float(instance.cost[jobs] @ amounts)  # terms that cancel leave a trace
    return makespan, cost if abs(cost) > _CANCELLED * float(np.abs(instance.cost[jobs]) @ amounts) else 0.0


def lateness(instance: Instance, jobs: Ints, ends: Floats) -> Floats:
    """How far each piece ends after its job's due date. What is only rounding does not count."""
    late = ends - instance.due[jobs]
    rounding = _ROUNDING * (ends - instance.origin) + 2 * np.spacing(ends)
    return np.where(late > rounding, late, 0)


def _earliest_starts(ready: Floats, machines: Ints, times: Floats) -> Floats:
    """Each machine's times are added one by one, so that a start equals the end before it to the last digit."""
    order = np.argsort(machines.astype(np.min_scalar_type(len(ready))), kind="stable")  # small types sort faster
    counts, starts = np.bincount(machines), np.empty(len(times))
    firsts = np.cumsum(counts) - counts
    ready = ready[: len(counts)]
    offsets = np.where(ready > _FAR * np.bincount(machines, times), ready, 0)  # added last, or roundings would add up
    ready = ready - offsets
    for count in set(counts.tolist()) - {0}:  # machines with equally many pieces are the rows of one table
        rows = np.flatnonzero(counts == count)
        pieces = order[firsts[rows, None] + np.arange(count)]
        starts[pieces] = np.concatenate([ready[rows, None], times[pieces[:, :-1]]], axis=1).cumsum(axis=1)
    return starts + offsets[machines] if offsets.any() else starts


def least_value(instance: Instance) -> float:
    """A finite bound on the objective that takes no search: zero, unless some costs are negative."""
    if instance.objective != "cost":
        return 0.0
    fastest = np.nan_to_num(instance.rate.common)
    np.maximum.at(fastest, instance.rate.jobs, instance.rate.values)
    within_reach = fastest * instance.speed.sum() * instance.overall_deadline
    most = np.where(instance.fixed, 1, np.minimum(instance.job_max, within_reach))
    return float(np.minimum(instance.cost, 0) @ most) * (1 + 1e-6)
