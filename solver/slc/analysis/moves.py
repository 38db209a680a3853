"""Compare a plan with its start."""

from dataclasses import dataclass

import numpy as np

from slc.model.arrays import Ints, Mask
from slc.model.instance import Instance
from slc.model.schedule import Schedule, lateness
from slc.model.start import Start


class Homes:
    """The machines that jobs have in a start. A machine that is gone is -1."""

    def __init__(self, instance: Instance, jobs: Ints, machines: Ints) -> None:
        self.jobs, self.machines = jobs[jobs >= 0], machines[jobs >= 0]
        self._count, self._step = len(instance.job_names), instance.machines + 1
        self._pairs = self.jobs * self._step + self.machines + 1
        self.placed: Mask = np.bincount(self.jobs, minlength=self._count) > 0

    def at_home(self, jobs: Ints, machines: Ints) -> Mask:
        """Whether the start has each job on the machine beside it."""
        return np.isin(jobs * self._step + machines + 1, self._pairs)

    def moved(self, jobs: Ints, machines: Ints) -> Mask:
        """For each job, whether it runs both in the start and in these pieces, and not on the same machines."""
        left = ~np.isin(self._pairs, jobs * self._step + machines + 1)
        differs = np.bincount(np.append(jobs[~self.at_home(jobs, machines)], self.jobs[left]), minlength=self._count)
        return np.asarray((differs > 0) & self.placed & (np.bincount(jobs, minlength=self._count) > 0))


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
