"""How long pieces take, for the solvers and the analysis. The verifier works that out for itself."""

from typing import NamedTuple

import numpy as np

from slc.model.arrays import Floats, Ints
from slc.model.calendars import calendars
from slc.model.changeovers import changeover_times
from slc.model.instance import Instance

# Work that overruns the beginning of a break by this share of the plan's length is taken to end there.
_OVERRUN = 2e-8


class Timing(NamedTuple):
    """A piece takes `setup + amount * unit_time`. `unit_time` is NaN where the machine cannot do the job."""

    setup: Floats
    unit_time: Floats


def timing(instance: Instance, jobs: Ints, machines: Ints) -> Timing:
    """The timing of each job on the machine beside it."""
    setup = np.nan_to_num(instance.setup.at(jobs, machines)) if instance.uses("setup") else np.zeros(len(jobs))
    if not instance.uses("rate", "time", "speed", "on"):
        return Timing(setup, np.ones(len(jobs)))
    pace = instance.pace.at(jobs, machines)
    unit_time = np.divide(1, pace, out=pace, where=~instance.fixed[jobs]) / instance.speed[machines]
    return Timing(setup, unit_time * instance.on.at(jobs, machines))


def piece_times(instance: Instance, jobs: Ints, machines: Ints, amounts: Floats) -> tuple[Floats, Floats]:
    """Each piece's set-up, and its whole time."""
    setup, unit_time = timing(instance, jobs, machines)
    return setup, setup + amounts * unit_time


class Timetable(NamedTuple):
    """What follows for each piece from its start."""

    changeovers: Floats
    work_starts: Floats
    ends: Floats
    paused: Floats


def timetable(instance: Instance, jobs: Ints, machines: Ints, amounts: Floats, starts: Floats) -> Timetable:
    """The times of pieces that are listed in the order in which each machine runs them."""
    setups, times = piece_times(instance, jobs, machines, amounts)
    changeovers = _changeovers(instance, jobs, machines)
    preparation, work = changeovers + setups, changeovers + times
    table = Timetable(changeovers, starts + preparation, starts + work, np.zeros(len(jobs)))
    if not (instance.uses("breaks", "shifts", "overall_shifts") and len(jobs)):
        return table
    # Shifts are listed up to a horizon, which the pauses may push the ends beyond.
    horizon, latest = -np.inf, float(np.nan_to_num(table.ends).max())
    while horizon < latest:
        horizon = latest + (latest - starts.min())
        slack = _OVERRUN * (table.ends - starts.min()) + 4 * np.spacing(table.ends)
        for calendar, at in calendars(instance, horizon).of(machines):
            table.ends[at] = calendar.after(starts[at], work[at], slack[at])
            table.work_starts[at] = np.minimum(calendar.after(starts[at], preparation[at], -slack[at]), table.ends[at])
            table.paused[at] = calendar.paused(starts[at], table.ends[at])
        latest = float(np.nan_to_num(table.ends).max())
    return table


def _changeovers(instance: Instance, jobs: Ints, machines: Ints) -> Floats:
    if not instance.uses("changeovers"):
        return np.zeros(len(jobs))
    order, befores = np.argsort(machines, kind="stable"), instance.families.of_machines[machines]
    families, follows = instance.families.of_jobs[jobs], machines[order[1:]] == machines[order[:-1]]
    befores[order[1:][follows]] = families[order[:-1][follows]]
    return changeover_times(instance, machines, befores, families)
