"""A schedule's pieces and its machines' hours, as the records that users read."""

import math
import zlib
from collections.abc import Mapping
from itertools import compress, repeat

import numpy as np

from slc.model.arrays import Floats, Ints, minima
from slc.model.calendars import calendars
from slc.model.instance import Instance
from slc.model.past import Past
from slc.model.records import collector_paused
from slc.model.result import DatedJob, MachineHours, ScheduledJob
from slc.model.schedule import Schedule, lateness
from slc.model.timing import piece_times, timetable

_MOST_BREAKS = 1_000_000  # beyond this, a result lists only those of the machines that work


def machine_hours(instance: Instance, schedule: Schedule | None) -> list[MachineHours]:
    has_breaks = instance.uses("breaks", "shifts", "overall_shifts")
    if not (instance.listed_machines or has_breaks):
        return []
    machines = list(map(MachineHours, instance.machine_names, instance.ready.tolist(), finite(instance.until)))
    if has_breaks and schedule:
        found = calendars(instance, schedule.makespan)
        few = np.diff(found.first)[found.calendar_of].sum() <= _MOST_BREAKS
        shown = np.arange(instance.machines) if few else np.unique(schedule.machines)
        for calendar, at in found.of(shown):
            breaks = np.column_stack((calendar.begins, calendar.ends))[calendar.ends > instance.origin].tolist()
            for machine in shown[at].tolist():
                machines[machine].breaks = breaks
    return machines


def schedule_entries(
    instance: Instance, schedule: Schedule, past: Past | None, *, renumbered: bool
) -> list[ScheduledJob]:
    """An entry for each piece and for each job that does not run, in the order of the instance's jobs.

    If nothing tells the machines apart, they may be `renumbered` in the order of their first jobs.
    """
    names, machines, dated = instance.job_names, schedule.machines, instance.is_dated or past is not None
    if renumbered and not instance.is_plant:
        first = minima(machines, np.arange(float(len(machines))), machines.max(initial=0) + 1)
        machines = np.argsort(np.argsort(first))[machines]
    idle = np.bincount(schedule.jobs, minlength=len(names)) == 0
    with collector_paused():
        entries = _dated_pieces(instance, schedule, machines) if dated else _pieces(instance, schedule, machines)
        kind, jobs = DatedJob if dated else ScheduledJob, np.append(schedule.jobs, np.flatnonzero(idle))
        entries += _idle_jobs(instance, list(compress(names, idle.tolist())), machines, kind)
        if dated:
            _describe_jobs(instance, jobs, entries)
        for entry, cut in zip(entries, past.cut.tolist() if past else (), strict=False):  # those pieces come first
            assert isinstance(entry, DatedJob)
            entry.begun, entry.cut = True, cut
        if (jobs[1:] >= jobs[:-1]).all():
            return entries
        return list(map(entries.__getitem__, np.argsort(jobs, kind="stable").tolist()))


def _idle_jobs(instance: Instance, names: list[str], machines: Ints, kind: type[ScheduledJob]) -> list[ScheduledJob]:
    """In a list of fixed times, a job that takes none is still done, as a test that is too quick to measure is.

    Its machine goes by its name, so that it stays there from one plan to the next.
    """
    if not names or instance.is_plant or (instance.job_min != instance.job_max).any():
        return [kind(name, 0.0, None, None, None) for name in names]
    used = (np.unique(machines) + 1).tolist() or [1]
    numbers = (used[zlib.crc32(name.encode()) % len(used)] for name in names)
    return [kind(name, 0.0, at, 0.0, 0.0, 0.0, 0.0, str(at)) for name, at in zip(names, numbers, strict=True)]


def mark_moved(entries: list[ScheduledJob], earlier_machines: Mapping[str, str]) -> None:
    for entry in entries:
        if isinstance(entry, DatedJob):
            entry.moved_from = earlier_machines.get(entry.job)


def _pieces(instance: Instance, schedule: Schedule, machines: Ints) -> list[ScheduledJob]:
    """Entries share what numbers they can, since each is an object of its own."""
    setups, times = piece_times(instance, schedule.jobs, schedule.machines, schedule.amounts)
    names, numbers = instance.job_names, list(range(1, machines.max(initial=0) + 2))
    machine_names = list(map(instance.machine_name, range(len(numbers))))
    amounts, ends, entries = schedule.amounts.tolist(), [0.0] * len(numbers), []
    figures = (
        setups.tolist() if setups.any() else repeat(0.0),
        amounts if np.array_equal(times, schedule.amounts) else times.tolist(),
        schedule.starts.data,
    )
    for job, machine, amount, setup, time, start in zip(
        schedule.jobs.data, machines.data, amounts, *figures, strict=False
    ):
        start = ends[machine] if start == ends[machine] else start  # the same object, and not a copy
        ends[machine] = end = start + time
        entries.append(
            ScheduledJob(names[job], time, numbers[machine], start, end, amount, setup, machine_names[machine])
        )
    return entries


def _dated_pieces(instance: Instance, schedule: Schedule, machines: Ints) -> list[ScheduledJob]:
    jobs, amounts, starts, clock = schedule.jobs, schedule.amounts, schedule.starts, instance.clock
    setups, times = piece_times(instance, jobs, schedule.machines, amounts)
    changeovers, work_starts, ends, paused = timetable(instance, jobs, schedule.machines, amounts, starts)
    times = times if schedule.ends is None else ends - starts
    columns = (
        map(instance.job_names.__getitem__, jobs.tolist()),
        *(column.tolist() for column in (times, machines + 1, starts, ends, amounts, setups)),
        map(instance.machine_name, machines.tolist()),
        *(column.tolist() for column in (changeovers, work_starts, paused, lateness(instance, jobs, ends))),
        *(map(clock.text, column.tolist()) for column in (starts, ends) if clock),
    )
    return list(map(DatedJob, *columns))


def _describe_jobs(instance: Instance, jobs: Ints, entries: list[ScheduledJob]) -> None:
    """Give each entry what its job states."""
    waits_for: dict[int, list[str]] = {}
    for job, other in zip(instance.after.jobs.tolist(), instance.after.predecessors.tolist(), strict=True):
        waits_for.setdefault(job, []).append(instance.job_names[other])
    columns = instance.family[jobs], instance.release[jobs].tolist(), finite(instance.due[jobs]), instance.notes[jobs]
    for entry, job, family, release, due, notes in zip(entries, jobs.tolist(), *columns, strict=True):
        assert isinstance(entry, DatedJob)
        entry.family, entry.release, entry.due = family, release or None, due
        entry.waits_for += waits_for.get(job, ())
        entry.notes |= notes or {}


def finite(figures: Floats) -> list[float | None]:
    """None in place of NaN and the infinities, which JSON does not have."""
    return [figure if math.isfinite(figure) else None for figure in figures.tolist()]
