"""Check when pieces start and end."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from slc.model.arrays import Floats, Ints, Mask
from slc.model.instance import Instance
from slc.verification.dates import DATE_CHECKS, DatedPieces, beyond_the_calendar, date_faults
from slc.verification.durations import durations
from slc.verification.faults import CLOCK_TOLERANCE, HOURS_TOLERANCE, TOLERANCE, each, room_at
from slc.verification.schedules import schedule_faults

_TIMED_KEYS = ("changeovers", "breaks", "shifts", "overall_shifts", *DATE_CHECKS)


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
    instance: Instance,
    jobs: Ints,
    machines: Ints,
    amounts: Floats,
    starts: Floats,
    makespan: float,
    value: float,
    ends: Floats | None = None,
) -> list[str]:
    """What is wrong with a solver's schedule: with its pieces, their times, or the figures that it claims.

    Without `ends`, each piece is taken to have no changeover and no pause.
    """
    if faults := schedule_faults(instance, jobs, machines, amounts):
        return faults
    with np.errstate(all="ignore"):
        times = durations(instance, jobs, machines, amounts) if ends is None else ends - starts
        pieces = TimedPieces(jobs, machines, amounts, times, starts, starts + times if ends is None else ends)
        faults += timetable_faults(instance, pieces, makespan)
        true_value, room = objective_value(instance, pieces, makespan)
    if not abs(value - true_value) <= room:
        faults.append(f"the value is not the {instance.objective}, which is {true_value:.12g}")
    return faults


def objective_value(instance: Instance, pieces: TimedPieces, makespan: float) -> tuple[float, float]:
    """The value, and its tolerance."""
    if instance.objective == "cost":
        terms = instance.cost[pieces.jobs] * pieces.amounts
        return float(terms.sum()), TOLERANCE * float(np.abs(terms).sum())
    if instance.objective == "makespan":
        return makespan, float(room_at(makespan, _length(pieces), TOLERANCE))
    late = np.full(len(instance.job_names), -np.inf)
    np.maximum.at(late, pieces.jobs, pieces.ends - instance.due[pieces.jobs])
    value = float(instance.weight @ np.maximum(late, 0))
    room = float(room_at(makespan, _length(pieces), CLOCK_TOLERANCE))
    return value, TOLERANCE * value + room * float(instance.weight[late > -room].sum())


def _length(pieces: TimedPieces) -> float:
    """For how long the busiest machine is at work."""
    sound = (pieces.machines >= 0) & (pieces.times > 0) & np.isfinite(pieces.times)
    return float(np.bincount(pieces.machines[sound], pieces.times[sound]).max(initial=0))


def timetable_faults(instance: Instance, pieces: TimedPieces, makespan: float) -> Iterator[str]:
    names, idle = instance.job_names, (pieces.amounts == 0) & (pieces.times != 0)
    yield from each(idle, lambda at: f"job {names[pieces.jobs[at]]!r} takes time but makes nothing")
    jobs, machines, amounts, times, starts, ends = pieces = pieces.where(pieces.amounts > 0)
    last_end, length = float(ends[np.isfinite(ends)].max(initial=0.0)), _length(pieces)
    room, own = float(room_at(last_end, length, CLOCK_TOLERANCE)), np.maximum(machines, 0)
    wrong = {
        ": its end minus its start is not its time": ~(np.abs(ends - starts - times) <= room),
        " starts before time zero": starts < 0,
    }
    work = durations(instance, jobs, own, amounts)
    if instance.uses("ready", "until", "overall_deadline"):
        latest = np.minimum(instance.until[own], instance.overall_deadline)
        late = ends - room_at(ends, length, HOURS_TOLERANCE) > latest
        wrong[" runs outside its machine's hours, or past the deadline"] = late | (starts < instance.ready[own] - room)
    if not instance.uses(*_TIMED_KEYS):
        wrong[": its time is not its set-up and its amount's time"] = np.abs(work - times) > room
    elif beyond_the_calendar(instance, last_end):
        yield f"the plan ends at {last_end:.12g}, which is further than shifts are followed"
    elif not any(map(np.any, wrong.values())) and (machines >= 0).all():
        dated = dated_pieces(instance, pieces)
        room = dated.room
        wrong[": its time is not its changeover, set-up, work and pauses"] = (
            np.abs(dated.changeovers + work + dated.paused - times) > room
        )
        yield from date_faults(dated)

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


def dated_pieces(instance: Instance, pieces: TimedPieces) -> DatedPieces:
    room = room_at(pieces.ends.max(initial=0), _length(pieces), HOURS_TOLERANCE)
    return DatedPieces.of(instance, pieces.jobs, pieces.machines, pieces.starts, pieces.ends, float(room))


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
