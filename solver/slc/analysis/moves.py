"""Compare a plan with its start."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slc.model.arrays import Floats, Ints, Mask, sums
from slc.model.instance import Instance
from slc.model.past import Past
from slc.model.schedule import Schedule, lateness
from slc.model.start import Start, began_before
from slc.model.timing import timing
from slc.solvers.common.reduction import Reduction


class Ahead(NamedTuple):
    """The start's pieces that have not begun, as the solvers count time. The rest of a cut piece has the machine -1."""

    jobs: Ints
    machines: Ints
    amounts: Floats
    starts: Floats
    ends: Floats

    @staticmethod
    def of(reduction: Reduction, start: Start) -> "Ahead":
        whole, past = reduction.whole, reduction.past
        jobs, (starts, ends) = start.jobs_in(whole), start.times_in(whole)
        columns = (
            jobs,
            start.machines_in(whole),
            np.array(start.amounts),
            starts - reduction.origin,
            ends - reduction.origin,
        )
        kept = (jobs >= 0) & ~(began_before(starts, past.now) if past else np.False_)
        ahead = Ahead._make(column[kept] for column in columns)
        if not (past and past.uncut):
            return ahead
        planned, made = (sums(each.jobs, each.amounts, len(whole.job_names)) for each in (past.uncut, past))
        cut = np.flatnonzero(planned > made)
        rests = cut, np.full(len(cut), -1), (planned - made)[cut], np.zeros(len(cut)), np.zeros(len(cut))
        return Ahead._make(map(np.append, ahead, rests))


class Homes:
    """The machines that jobs have in a start. A machine that is gone is -1.

    Attributes:
        placed: Whether the start makes each job.
        only: Each job's machine, or -1 if it has none or several.
    """

    def __init__(self, instance: Instance, jobs: Ints, machines: Ints, past: Past | None = None) -> None:
        self._count, self._width, self._past = len(instance.job_names), instance.machines + 1, past
        self._pairs = np.unique(self._paired(jobs[jobs >= 0], machines[jobs >= 0]))
        self._jobs, self._machines = self._pairs // self._width, self._pairs % self._width - 1
        self._sizes, self.only = np.bincount(self._jobs, minlength=self._count), np.full(self._count, -1)
        self.placed: Mask = self._sizes > 0
        self.only[self._jobs] = np.where(self._sizes[self._jobs] == 1, self._machines, -1)

    def moved(self, jobs: Ints, machines: Ints) -> Mask:
        """For each job, whether it runs both in the start and in these pieces or the past, on other machines."""
        if past := self._past:
            jobs, machines = np.append(past.jobs, jobs), np.append(past.machines, machines)
        moved, several = np.zeros(self._count, bool), self._sizes[jobs] > 1
        moved[jobs[(self._sizes[jobs] == 1) & (self.only[jobs] != machines)]] = True
        if several.any():
            old = self._pairs[np.isin(self._jobs, jobs[several])]
            moved[np.setxor1d(old, self._paired(jobs[several], machines[several])) // self._width] = True
        return moved

    def pairs_within(self, instance: Instance, chosen: Mask) -> tuple[Ints, Ints]:
        """These jobs, each beside every machine of its own that is still there and can do it."""
        kept = chosen[self._jobs] & (self._machines >= 0)
        kept[kept] = ~np.isnan(timing(instance, self._jobs[kept], self._machines[kept]).unit_time)
        return self._jobs[kept], self._machines[kept]

    def _paired(self, jobs: Ints, machines: Ints) -> Ints:
        return jobs * self._width + machines + 1


@dataclass(frozen=True)
class Differences:
    """The fields of a result that compare it with its start."""

    moved: list[str] | None = None
    added: list[str] | None = None
    became_late: list[str] | None = None
    became_on_time: list[str] | None = None

    @staticmethod
    def of(instance: Instance, start: Start, schedule: Schedule) -> "Differences":
        names, homes = instance.job_names, Homes(instance, start.jobs_in(instance), start.machines_in(instance))
        runs, late = np.bincount(schedule.jobs, minlength=len(names)) > 0, np.zeros(len(names), bool)
        if np.isfinite(instance.due).any():
            late[schedule.jobs[lateness(instance, schedule.jobs, schedule.ends_in(instance)) > 0]] = True

        def among(chosen: list[str]) -> Mask:
            return np.fromiter(map(set(chosen).__contains__, names), bool, len(names))

        was_late, known = among(start.late), homes.placed | among(start.idle)
        masks = homes.moved(schedule.jobs, schedule.machines), ~known, late & ~was_late, was_late & runs & ~late
        return Differences(*([names[job] for job in np.flatnonzero(mask).tolist()] for mask in masks))


def earlier_machines(start: Start, moved: list[str]) -> dict[str, str]:
    """For each moved job, the names of its machines in the start."""
    found: dict[str, dict[str, None]] = {job: {} for job in moved}
    for job, name, number in zip(start.jobs, start.machine_names, start.machine_numbers, strict=True):
        if job in found:
            found[job][name or str(number)] = None
    return {job: ", ".join(names) for job, names in found.items()}
