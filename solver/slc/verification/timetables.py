"""Check when pieces start and end."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from slc.model.arrays import Floats, Ints, Mask
from slc.model.instance import Instance
from slc.verification.durations import durations
from slc.verification.faults import CLOCK_TOLERANCE, HOURS_TOLERANCE, TOLERANCE, each
from slc.verification.schedules import schedule_faults


class TimedPieces(NamedTuple):
    """Pieces as a schedule states them. A figure that is missing is NaN, and a wrong machine is negative."""

    jobs: Ints
    machines: Ints
    amounts: Floats
    times: Floats
    starts: Floats
    ends: Floats

    def where(self, kept: Mask) -> "TimedPieces":
        return self if kept.all() else TimedPieces._make(column[kept] for column in self)


def timed_schedule_faults(
    instance: Instance, jobs: Ints, machines: Ints, amounts: Floats, starts: Floats, makespan: float, value: float
) -> list[str]:
    """What is wrong with a solver's schedule: with its pieces, their starts, or the figures that it claims."""
    if faults := schedule_faults(instance, jobs, machines, amounts):
        return faults
    with np.errstate(all="ignore"):
        times = durations(instance, jobs, machines, amounts)
        faults += timetable_faults(
            instance, TimedPieces(jobs, machines, amounts, times, starts, starts + times), makespan
        )
        terms = instance.cost[jobs] * amounts if instance.objective == "cost" else np.array([makespan])
    if not abs(value - terms.sum()) <= TOLERANCE * np.abs(terms).sum():
        faults.append(f"the value is not the {instance.objective}, which is {terms.sum():.12g}")
    return faults


def timetable_faults(instance: Instance, pieces: TimedPieces, makespan: float) -> Iterator[str]:
    names, idle = instance.job_names, (pieces.amounts == 0) & (pieces.times != 0)
    yield from each(idle, lambda at: f"job {names[pieces.jobs[at]]!r} takes time but makes nothing")
    jobs, machines, amounts, times, starts, ends = pieces.where(pieces.amounts > 0)
    last_end = float(ends[np.isfinite(ends)].max(initial=0.0))
    room, own = CLOCK_TOLERANCE * last_end, np.maximum(machines, 0)
    wrong = {
        ": its end minus its start is not its time": ~(np.abs(ends - starts - times) <= room),
        " starts before time zero": starts < 0,
        ": its time is not its set-up and its amount's time": (
            np.abs(durations(instance, jobs, own, amounts) - times) > room
        ),
    }
    if instance.uses("ready", "until", "overall_deadline"):
        late = ends * (1 - HOURS_TOLERANCE) > np.minimum(instance.until[own], instance.overall_deadline)
        wrong[" runs outside its machine's hours, or past the deadline"] = late | (starts < instance.ready[own] - room)

    def describe(fault: str, at: int) -> str:
        return f"job {names[jobs[at]]!r}{fault}"

    for fault, which in wrong.items():
        yield from each(which, partial(describe, fault))
    pairs = _overlaps(machines, starts, ends, room, instance.machines)
    yield from each(
        np.ones(len(pairs), bool),
        lambda at: (
            f"jobs {names[jobs[pairs[at, 0]]]!r} and {names[jobs[pairs[at, 1]]]!r} overlap "
            f"on machine {machines[pairs[at, 0]] + 1}"
        ),
    )
    if not abs(makespan - last_end) <= room:
        yield f"the makespan is not the last end, which is {last_end:.12g}"


def _overlaps(machines: Ints, starts: Floats, ends: Floats, room: float, count: int) -> Ints:
    """The pairs of pieces that follow each other on a machine, and overlap."""
    # Most results list each machine's pieces in the order of time, and small whole numbers sort in linear time.
    numbers = (np.maximum(machines, -1) + 1).astype(np.min_scalar_type(count + 1))
    order = np.argsort(numbers, kind="stable")
    on, begins = numbers.take(order), starts.take(order)
    together = (on[1:] == on[:-1]) & (on[1:] > 0)
    if (together & ~(begins[1:] > begins[:-1])).any():
        order = np.lexsort((ends, starts, numbers))
        begins = starts.take(order)
    early = np.flatnonzero(together & (begins[1:] < ends.take(order[:-1]) - room))
    return np.column_stack((order[early], order[early + 1]))
