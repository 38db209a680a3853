"""The quantities of a schedule that a limit can bound."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from slc.model.arrays import Floats, maxima, minima
from slc.model.instance import Instance
from slc.model.keys import Owner
from slc.model.schedule import Schedule
from slc.model.timing import timetable

NOISE = 1e-11  # less than this share of a quantity's size is rounding


class Reached(NamedTuple):
    """For each owner of a limit, the quantity's least and greatest value, and the size of what went into them."""

    least: Floats
    most: Floats
    size: Floats


Quantity = Callable[[Instance, Schedule, Owner], Reached]


def constraint_sums(instance: Instance, schedule: Schedule, owner: Owner) -> Reached:
    amounts = schedule.job_amounts(instance)
    totals, sizes = instance.matrix.times(amounts), instance.matrix.magnitudes(amounts)
    totals[np.abs(totals) < NOISE * sizes] = 0
    return Reached(totals, totals, sizes)


def job_amounts(instance: Instance, schedule: Schedule, owner: Owner) -> Reached:
    amounts = schedule.job_amounts(instance)
    return Reached(amounts, amounts, amounts)


def piece_amounts(instance: Instance, schedule: Schedule, owner: Owner) -> Reached:
    least, most = extremes(instance, schedule, owner, schedule.amounts)
    return Reached(least, most, most)


def piece_starts(instance: Instance, schedule: Schedule, owner: Owner) -> Reached:
    return _times(instance, schedule, owner, schedule.starts)


def piece_ends(instance: Instance, schedule: Schedule, owner: Owner) -> Reached:
    return _times(instance, schedule, owner, schedule.ends_in(instance))


def piece_pauses(instance: Instance, schedule: Schedule, owner: Owner) -> Reached:
    table = timetable(instance, schedule.jobs, schedule.machines, schedule.amounts, schedule.starts)
    return _times(instance, schedule, owner, table.paused)


def _times(instance: Instance, schedule: Schedule, owner: Owner, times: Floats) -> Reached:
    least, most = extremes(instance, schedule, owner, times)
    return Reached(least, most, np.full(len(most), max(schedule.makespan - instance.origin, 0) or 1.0))


def extremes(instance: Instance, schedule: Schedule, owner: Owner, values: Floats) -> tuple[Floats, Floats]:
    """Over the pieces of each job, of each machine or of the instance. Where there are none, inf and 0."""
    owners = {"job": schedule.jobs, "machine": schedule.machines}.get(owner, np.zeros_like(schedule.jobs))
    count = 1 if owner == "instance" else len(instance.names_of(owner))
    return minima(owners, values, count), maxima(owners, values, count)
