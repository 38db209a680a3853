"""Finite ranges of amounts and times, within which some best schedule lies."""

import math
from dataclasses import dataclass

import numpy as np

from slc.model.arrays import Floats, Ints, maxima, sums
from slc.model.calendars import Calendar, calendars
from slc.model.instance import Instance
from slc.model.schedule import Schedule
from slc.model.timing import timing
from slc.solvers.common.time_step import time_step
from slc.solvers.sequence.bounds.amounts import able_pairs, in_steps, most_useful
from slc.solvers.sequence.bounds.capacity import longest_stretches

_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Ranges:
    """The pairs of a job and a machine that may be a piece, and the calendars as far as they are modelled.

    Later breaks are left out, which only relaxes the instance. `first`, `last`, `release` and `pin` are in each
    machine's working time.
    """

    instance: Instance
    jobs: Ints
    machines: Ints
    setup: Floats
    pace: Floats  # the time per unit
    least: Floats  # amounts
    most: Floats
    step: Floats  # of the amount; 0 if it is continuous
    first: Floats  # when the machine is ready
    last: Floats  # by when the piece ends
    release: Floats
    pin: Floats
    calendars: list[Calendar]
    calendar_of: Ints  # by machine
    end: float  # by when every piece ends
    time_step: float  # divides every time, or is 0
    complete: bool  # if not, the ranges are a guess, and nothing is proved within them

    @staticmethod
    def of(instance: Instance, incumbent: Schedule | None, reach: float) -> "Ranges":
        """The larger `reach` is, the further calendars are followed where no incumbent says how far they matter."""
        instance, count = in_steps(instance), len(instance.job_names)
        jobs, machines = able_pairs(instance)
        setup, pace = timing(instance, jobs, machines)
        latest = np.minimum(instance.latest[machines], _latest_ends(instance, incumbent)[jobs])
        whole = (instance.job_min == instance.job_max) & ~instance.split
        least = np.where(instance.split, instance.min_batch, np.maximum(instance.min_batch, instance.job_min))[jobs]
        longest = np.where(instance.pause[jobs], math.inf, longest_stretches(instance)[machines])
        longest = np.minimum(longest, latest - instance.ready[machines]) * (1 + 1e-12)
        with np.errstate(divide="ignore", invalid="ignore"):
            most = np.fmin(most_useful(instance)[jobs], (longest - setup) / pace)
        complete = bool((most < math.inf).all())
        most = np.where(most == math.inf, reach * _typical_amount(instance), most)

        # With no idle time but lags, all work is done this long after the last thing that holds it up.
        preparation = setup + instance.changeovers.times.max(initial=0)
        lengths = preparation + pace * np.maximum(most, 0)
        work = np.where(instance.split, sums(jobs, lengths, count), maxima(jobs, lengths, count)).sum()
        work += maxima(instance.after.jobs, instance.after.lags, count).sum()
        pins = instance.at[np.isfinite(instance.at)]
        held = max(instance.ready.max(), instance.release.max(), pins.max(initial=0))
        followed = max(held, reach * incumbent.makespan if incumbent else held + reach * work)
        followed = min(followed, latest.max(initial=0))
        found = calendars(instance, followed)
        kept = [_until(found[at], followed, pins, preparation.max(initial=0)) for at in range(len(found))]
        end = min(max(held, *(calendar.ends.max(initial=0) for calendar in kept)) + work, latest.max(initial=0))

        real = np.array([instance.ready[machines], np.minimum(latest, end), instance.release[jobs], instance.at[jobs]])
        times, fits = real.copy(), real[3] >= real[0]
        for number, calendar in enumerate(kept):
            own = found.calendar_of[machines] == number
            times[:, own] = calendar.working_time(real[:, own])
            pinned = own & np.isfinite(real[3]) & ~instance.pause[jobs] & (setup + pace * least > 0)
            fits[pinned] &= calendar.after(real[3, pinned], np.zeros(1), -_ROUNDING * end) <= real[3, pinned]
        room = times[1] - np.maximum(times[0] + setup, times[2]) + _ROUNDING * end
        with np.errstate(divide="ignore", invalid="ignore"):
            most = np.fmin(most, room / pace)
        fits &= (room >= 0) & (most >= least * (1 - _ROUNDING)) & (real[1] >= np.maximum(real[0], real[2]))
        step = np.where(whole[jobs], least, instance.step[jobs])

        figures = [setup, pace * step, instance.changeovers.times, instance.after.lags, real[[0, 2, 3]].ravel()]
        figures += [np.abs(instance.due), *(side for calendar in kept for side in (calendar.begins, calendar.ends))]
        joined = np.concatenate(figures)
        divisor = (time_step(joined[np.isfinite(joined)]) if joined.any() else 1.0) if step[fits].all() else 0.0
        columns = (column[fits] for column in (jobs, machines, setup, pace, least, most, step, *times))
        return Ranges(instance, *columns, kept, found.calendar_of, end, divisor, complete)  # type: ignore[call-arg]

    def calendar(self, machine: int) -> Calendar:
        return self.calendars[int(self.calendar_of[machine])]

    def real_starts(self, machine: int, working_times: Floats) -> Floats:
        """What would start at the beginning of a break starts at its end."""
        return self.calendar(machine).after(np.zeros(len(working_times)), working_times, -_ROUNDING * self.end)


def _latest_ends(instance: Instance, incumbent: Schedule | None) -> Floats:
    """By when each job ends in any schedule that is no worse than the incumbent."""
    if incumbent is None or instance.objective == "cost":
        return instance.job_deadline
    if instance.objective == "makespan":
        return np.minimum(instance.job_deadline, incumbent.value)
    weight = instance.weight
    slack = np.divide(incumbent.value, weight, out=np.full(len(weight), math.inf), where=weight > 0)
    return np.asarray(np.minimum(instance.job_deadline, instance.due + slack))


def _typical_amount(instance: Instance) -> float:
    """The most that one job would make to meet a limit alone."""
    sides = np.abs([instance.constraint_min, instance.constraint_max])
    sizes = np.where(np.isfinite(sides), sides, 0).max(axis=0)[instance.matrix.rows] / np.abs(instance.matrix.values)
    return float(max(sizes.max(initial=0), instance.job_min.max(), instance.min_batch.max())) or 1.0


def _until(calendar: Calendar, time: float, pins: Floats, preparation: float) -> Calendar:
    """The breaks up to a time, and any that a pinned piece may prepare over: without those its work starts too soon."""
    prepared = calendar.working_time(pins).max(initial=-math.inf) + preparation
    kept = (calendar.begins < time) | (calendar.working_time(calendar.begins) <= prepared)
    return Calendar(calendar.begins[kept], calendar.ends[kept])
