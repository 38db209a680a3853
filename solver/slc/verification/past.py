"""Check that a replan has kept what began before `now`."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Protocol

import numpy as np

from slc.model.arrays import Floats, Ints, Mask
from slc.model.instance import Instance
from slc.model.past import Past
from slc.model.start import Start, began_before
from slc.model.wording import listed
from slc.verification.breaks import Pauses
from slc.verification.changeovers import changeovers
from slc.verification.durations import durations
from slc.verification.faults import HOURS_TOLERANCE, TOLERANCE, each, room_at
from slc.verification.timetables import TimedPieces, timed_schedule_faults


class SolversSchedule(Protocol):
    @property
    def jobs(self) -> Ints: ...
    @property
    def machines(self) -> Ints: ...
    @property
    def amounts(self) -> Floats: ...
    @property
    def starts(self) -> Floats: ...
    @property
    def ends(self) -> Floats | None: ...
    @property
    def makespan(self) -> float: ...
    @property
    def value(self) -> float: ...


def faults_of_schedule(instance: Instance, past: Past | None, schedule: SolversSchedule) -> list[str]:
    """What is wrong with a solver's schedule. If there is a past, its pieces are the schedule's first."""
    jobs, amounts, starts, faults = schedule.jobs, schedule.amounts, schedule.starts, []
    if past:
        cut = np.append(past.cut, np.zeros(len(jobs) - len(past.cut), bool))
        faults += _early_starts(instance, jobs[len(past.cut) :], starts[len(past.cut) :], past.now)
        faults += cut_faults(instance, jobs, amounts, starts, cut)
        instance = allowing_cuts(instance, jobs[cut])
    figures = schedule.makespan, schedule.value, schedule.ends
    return faults + timed_schedule_faults(instance, jobs, schedule.machines, amounts, starts, *figures)


def allowing_cuts(instance: Instance, cut_jobs: Ints) -> Instance:
    """The instance without the limits on single pieces of these jobs, which `cut_faults` checks in their place."""
    if not len(cut_jobs):
        return instance
    cut = np.bincount(cut_jobs, minlength=len(instance.job_names)) > 0
    batches, pins = np.where(cut, 0, instance.min_batch), np.where(cut, np.inf, instance.at)
    return replace(instance, split=instance.split | cut, min_batch=batches, at=pins)


def cut_faults(instance: Instance, jobs: Ints, amounts: Floats, starts: Floats, cut: Mask) -> list[str]:
    """A cut piece and its rest count as one piece, which starts when the cut one does."""
    names, count = instance.job_names, len(instance.job_names)
    made, first = np.bincount(jobs, amounts * cut, count), np.full(count, np.inf)
    np.minimum.at(first, jobs, starts)
    several = (made > 0) & ~instance.split & (np.bincount(jobs[~cut], minlength=count) > 1)
    small = ~cut & (made[jobs] > 0) & (amounts + made[jobs] < instance.min_batch[jobs] * (1 - TOLERANCE))
    off = (made > 0) & np.isfinite(instance.at)
    off[off] = np.abs(first[off] - instance.at[off]) > room_at(first[off], first[off], HOURS_TOLERANCE)
    return [
        *each(several, lambda job: f"job {names[job]!r} may not be split, but for its cut pieces"),
        *each(small, lambda at: f"job {names[jobs[at]]!r} is below its smallest batch, even with its cut pieces"),
        *each(off, lambda job: f"job {names[job]!r} does not start at {instance.at[job]:.12g}, where it is pinned"),
    ]


def past_faults(
    instance: Instance, start: Start, now: float, pieces: TimedPieces, begun: Mask, cut: Mask
) -> Iterator[str]:
    """Compare a valid plan with its start. `begun` and `cut` are its entries' marks."""
    names, early = instance.job_names, began_before(pieces.starts, now)
    yield from each(begun != early, lambda at: f"job {names[pieces.jobs[at]]!r} is wrongly marked as begun or not")
    (starts, ends), jobs, machines = start.times_in(instance), start.jobs_in(instance), start.machines_in(instance)
    last_end = max(pieces.ends.max(initial=0), now)
    room = float(room_at(last_end, max(last_end - instance.origin, 0), HOURS_TOLERANCE))
    kept: dict[tuple[int, int], list[int]] = {}
    for at in np.flatnonzero(early).tolist():
        kept.setdefault((int(pieces.jobs[at]), int(pieces.machines[at])), []).append(at)
    stops = _Stops(instance, float(np.nanmin(starts, initial=now)), float(np.nanmax(ends, initial=last_end)), room)
    wrong, was_cut = [], set(start.cut)
    for old in np.flatnonzero(began_before(starts, now)).tolist():
        job, machine, amount, running = int(jobs[old]), int(machines[old]), start.amounts[old], ends[old] > now + room
        alike = kept.get((job, machine), [])
        what = f"job {start.jobs[old]!r} began at {starts[old]:.12g} on machine {start.machine_names[old]!r}"
        new = next((at for at in alike if abs(pieces.starts[at] - starts[old]) <= room), None)
        if new is None:
            if not (running and min(job, machine) >= 0 and stops.make_void(pieces, job, machine, starts[old], now)):
                wrong.append(f"{what}, but that piece is not kept")
            continue
        alike.remove(new)
        if abs(pieces.amounts[new] - amount) <= TOLERANCE * amount:
            if not running and abs(pieces.ends[new] - ends[old]) > room:
                wrong.append(f"{what} and ended at {ends[old]:.12g}, not at {pieces.ends[new]:.12g}")
            elif cut[new] != (old in was_cut):
                wrong.append(f"{what}, and is wrongly marked as cut or not")
        elif not (running and cut[new] and pieces.amounts[new] < amount):
            wrong.append(f"{what} with the amount {amount:.12g}, not {pieces.amounts[new]:.12g}")
        elif not stops.cut_at(pieces, job, machine, starts[old], pieces.amounts[new]):
            wrong.append(f"{what}, and is cut where nothing stops its machine")
    yield from each(np.ones(len(wrong), bool), wrong.__getitem__)
    new_pieces = np.array([at for alike in kept.values() for at in alike], np.int64)
    yield from _early_starts(instance, pieces.jobs[new_pieces], pieces.starts[new_pieces], now)


def moved_faults(instance: Instance, start: Start, pieces: TimedPieces, moved: object) -> list[str]:
    """`moved` is what the result says, if anything."""
    if moved is None:
        return []
    plans: tuple[dict[int, set[int]], ...] = {}, {}
    columns = (start.jobs_in(instance), start.machines_in(instance)), (pieces.jobs, pieces.machines)
    for plan, (jobs, machines) in zip(plans, columns, strict=True):
        for job, machine in zip(jobs.tolist(), machines.tolist(), strict=True):
            plan.setdefault(job, set()).add(machine)
    true = sorted(instance.job_names[job] for job, own in plans[1].items() if plans[0].get(job, own) != own)
    if isinstance(moved, list | tuple) and sorted(map(str, moved)) == true:
        return []
    return [f"'moved' does not list the jobs whose machines differ from the start: {listed(true) or 'none'}"]


def _early_starts(instance: Instance, jobs: Ints, starts: Floats, now: float) -> list[str]:
    return each(
        began_before(starts, now),
        lambda at: f"job {instance.job_names[jobs[at]]!r} starts at {starts[at]:.12g}, before now, unlike in the start",
    )


class _Stops:
    """Where a machine's last hour, or a break that a job cannot pause over, ends a piece."""

    def __init__(self, instance: Instance, first: float, last: float, room: float) -> None:
        self._instance, self._room = instance, room
        self._pauses = Pauses(instance, first, last + (last - first))

    def make_void(self, pieces: TimedPieces, job: int, machine: int, start: float, now: float) -> bool:
        """Whether a piece is stopped before it makes anything, or is still being prepared and waits for another job."""
        if self.cut_at(pieces, job, machine, start, 0):
            return True
        prepared = self._worked(machine, start, now) > self._time(pieces, job, machine, start, 0)
        return not prepared and job in self._instance.after.jobs

    def cut_at(self, pieces: TimedPieces, job: int, machine: int, start: float, amount: float) -> bool:
        """Whether a piece could make no more than this amount: not a trace more, or not a further step."""
        instance = self._instance
        time, until = self._time(pieces, job, machine, start, amount + instance.step[job]), instance.until[machine]
        if not instance.pause[job] and self._worked(machine, start, start + time) < time - self._room:
            return True
        return bool(until < np.inf and self._worked(machine, start, until) < time)

    def _time(self, pieces: TimedPieces, job: int, machine: int, start: float, amount: float) -> float:
        """A trace more than the piece's changeover, set-up and work."""
        before = np.flatnonzero((pieces.machines == machine) & (pieces.starts < start - self._room))
        jobs = np.append(pieces.jobs[before[np.argsort(pieces.starts[before])][-1:]], job)
        machines = np.full(len(jobs), machine)
        work = durations(self._instance, jobs[-1:], machines[-1:], np.array([amount], np.float64))[0]
        return float(work + changeovers(self._instance, jobs, machines, np.arange(len(jobs)))[-1] + 4 * self._room)

    def _worked(self, machine: int, start: float, end: float) -> float:
        return float(end - start - self._pauses.between(np.array([machine]), np.array([start]), np.array([end]))[0])
