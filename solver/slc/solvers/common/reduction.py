"""The instance that solvers get: what is left of the user's after the past, with times counted from its origin.

It has the same jobs, machines and constraints, under the same numbers, so any solver can take it.
"""

import math
from dataclasses import replace

import numpy as np

from slc.budget import Budget
from slc.model.arrays import ByMachine, Floats, Mask, maxima, minima, sums
from slc.model.date_kinds import Lags
from slc.model.instance import Instance
from slc.model.keys import DATED_KEYS
from slc.model.origin import from_origin
from slc.model.past import Past
from slc.model.schedule import Schedule, lateness, least_value
from slc.search.algorithm import NoSchedule, Solver
from slc.search.subproblem import Incumbent, Outcome, Subproblem
from slc.verification.faults import HOURS_TOLERANCE, TOLERANCE

_SHORTEST_TIME = 1e-9  # stands for a time of 0 where a rate is needed


def has_order(instance: Instance) -> bool:
    """Whether it uses a key of dates and order, so that a schedule's starts are chosen."""
    return instance.objective == "tardiness" or instance.uses(*DATED_KEYS)


class Reduction:
    """Takes schedules and values from the user's instance, `whole`, to the solvers' `instance` and back."""

    def __init__(self, whole: Instance, past: Past | None = None) -> None:
        self.whole, self.past = whole, past
        rest = _remaining(whole, past) if past else whole
        # A plan that makes nothing ends at 0, which the origin would hide.
        self.origin = 0.0 if rest.origin and rest.objective == "makespan" and _may_idle(rest) else rest.origin
        self.instance = from_origin(rest) if self.origin else rest
        self.past_is_in_time = past is None or _in_time(whole, past)
        self._offset, self._floor = (self.origin if whole.objective == "makespan" else 0.0), -math.inf
        if past and whole.objective == "makespan":
            self._floor = float(past.ends.max(initial=0))
        elif past and whole.objective == "cost":
            self._offset = float(whole.cost[past.jobs] @ past.amounts)
        elif past:
            self._offset = float(whole.weight @ _late(whole, past))

    @property
    def changes_nothing(self) -> bool:
        return self.instance is self.whole

    def restored_value(self, value: float) -> float:
        return max(value + self._offset, self._floor)

    def reduced_value(self, value: float) -> float:
        return value - self._offset

    def restored(self, schedule: Schedule) -> Schedule:
        if self.changes_nothing:
            return schedule
        pieces = schedule.jobs, schedule.machines, schedule.amounts
        if self.past is None and schedule.ends is None:
            return Schedule.in_order(self.whole, *pieces, least_total=schedule.least_total)
        jobs, machines, amounts, starts = *pieces, schedule.starts + self.origin
        if past := self.past:
            jobs, machines = np.append(past.jobs, jobs), np.append(past.machines, machines)
            amounts, starts = np.append(past.amounts, amounts), np.append(past.starts, starts)
        return Schedule.timed(self.whole, jobs, machines, amounts, starts, least_total=schedule.least_total)

    def reduced(self, schedule: Schedule) -> Schedule:
        if self.changes_nothing:
            return schedule
        rest = slice(len(self.past.jobs) if self.past else 0, None)
        pieces = schedule.jobs[rest], schedule.machines[rest], schedule.amounts[rest]
        if not has_order(self.instance):
            return Schedule.of(self.instance, *pieces, least_total=schedule.least_total)
        starts = schedule.starts[rest] - self.origin
        return Schedule.timed(self.instance, *pieces, starts, least_total=schedule.least_total)

    def advance(self, solver: Solver, taken: Subproblem, incumbent: Incumbent, budget: Budget, parts: int) -> Outcome:
        """A slice of a solver of `instance`. What goes in and comes out is of `whole`. Raises NoSchedule."""
        if not self.past_is_in_time:
            raise NoSchedule
        if self.changes_nothing:
            return solver.advance(taken, incumbent, budget, parts)
        taken = replace(taken, bound=max(self.reduced_value(taken.bound), least_value(self.instance)))
        known = Incumbent(
            self.reduced_value(incumbent.value), lambda: (best := incumbent.load()) and self.reduced(best)
        )
        try:
            outcome = solver.advance(taken, known, budget, parts)
        except NoSchedule:
            raise NoSchedule from None  # its proof is of other limits than the user's
        return replace(
            outcome,
            closed_bound=self.restored_value(outcome.closed_bound),
            remaining=[replace(part, bound=self.restored_value(part.bound)) for part in outcome.remaining],
            schedule=outcome.schedule and self.restored(outcome.schedule),
        )


def finished_jobs(instance: Instance, past: Past) -> Mask:
    """The jobs that can have no further piece, whatever their limits."""
    whole_piece = np.bincount(past.jobs[~past.cut], minlength=len(instance.job_names)) > 0
    was_cut = np.bincount(past.jobs[past.cut], minlength=len(instance.job_names)) > 0
    return np.asarray(whole_piece & (~instance.split | (np.isfinite(instance.at) & ~was_cut)))


def _may_idle(instance: Instance) -> bool:
    return not (instance.job_min.any() or (instance.constraint_min > 0).any() or (instance.constraint_max < 0).any())


def _late(instance: Instance, past: Past) -> Floats:
    return maxima(past.jobs, lateness(instance, past.jobs, past.ends), len(instance.job_names))


def _in_time(instance: Instance, past: Past) -> bool:
    """A new break can hold up a running piece beyond a deadline."""
    latest = np.minimum(instance.job_deadline[past.jobs], instance.overall_deadline)
    return bool((past.ends <= latest + HOURS_TOLERANCE * (past.ends - instance.origin)).all())


def _remaining(instance: Instance, past: Past) -> Instance:
    return _with_later_machines(_with_later_jobs(_with_less_work(instance, past), past), past)


def _with_less_work(instance: Instance, past: Past) -> Instance:
    """The past counts towards every limit on amounts. A cut piece and its rest are one batch."""
    count = len(instance.job_names)
    done, cut = sums(past.jobs, past.amounts, count), sums(past.jobs, past.amounts * past.cut, count)
    most = np.where(finished_jobs(instance, past), 0, np.maximum(_less(instance.job_max, done, done), 0))
    used, sizes = instance.matrix.times(done), instance.matrix.magnitudes(done)
    # A fixed job has the amount 1, so what is left of one needs a rate.
    begun, time = instance.fixed & (done > 0), instance.time
    rates = replace(time, common=_inverse(time.common), values=_inverse(time.values))
    return replace(
        instance,
        job_min=np.maximum(_less(instance.job_min, done, done), 0),
        job_max=most,
        min_batch=np.where(most > 0, np.maximum(_less(instance.min_batch, cut, cut), 0), 0),
        step=np.where(most > 0, instance.step, 0),
        at=np.where(done > 0, np.inf, instance.at),
        rate=_mixed(instance.rate, rates, begun),
        time=time.replaced(begun, np.inf),
        constraint_min=_less(instance.constraint_min, used, sizes),
        constraint_max=_less(instance.constraint_max, used, sizes),
    )


def _with_later_jobs(instance: Instance, past: Past) -> Instance:
    """A job waits for its predecessors' begun pieces, and must end in time for its successors' begun pieces."""
    count, after, is_open = len(instance.job_names), instance.after, instance.job_max > 0
    ends, work_starts = maxima(past.jobs, past.ends, count, -np.inf), minima(past.jobs, past.work_starts, count)
    release = np.maximum(instance.release, maxima(after.jobs, ends[after.predecessors] + after.lags, count))
    in_time = minima(after.predecessors, work_starts[after.jobs] - after.lags, count)
    kept = is_open[after.jobs] & is_open[after.predecessors]
    return replace(
        instance,
        release=np.where(is_open, release, 0),
        job_deadline=np.where(is_open, np.minimum(instance.job_deadline, in_time), np.inf),
        due=np.maximum(instance.due, ends),  # so that only further lateness counts
        after=Lags(after.jobs[kept], after.predecessors[kept], after.lags[kept]),
    )


def _with_later_machines(instance: Instance, past: Past) -> Instance:
    families = instance.machine_family
    if instance.uses("changeovers"):
        families = families.copy()
        for job, machine in zip(past.jobs.tolist(), past.machines.tolist(), strict=True):
            families[machine] = instance.family[job] or instance.job_names[job]
    ready = np.maximum(instance.ready, maxima(past.machines, past.ends, instance.machines, past.now))
    return replace(instance, ready=ready, machine_family=families)


def _less(limits: Floats, used: Floats, sizes: Floats) -> Floats:
    """What is left of limits. A trace that the verifier would let pass is nothing, or it would have to be made."""
    left = limits - used
    return np.where(np.abs(left) <= TOLERANCE / 2 * sizes, 0, left)


def _inverse(times: Floats) -> Floats:
    return 1 / np.maximum(times, _SHORTEST_TIME)


def _mixed(first: ByMachine, second: ByMachine, in_second: Mask) -> ByMachine:
    """The figures of the first, but these jobs have those of the second."""
    first, second = first.replaced(in_second, second.common), second.replaced(~in_second, 0)
    listed = np.append(first.jobs, second.jobs), np.append(first.machines, second.machines)
    return ByMachine.sorted(first.common, *listed, np.append(first.values, second.values))
