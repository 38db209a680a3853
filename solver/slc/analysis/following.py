"""Keep to the order of a start, in a plant with dates and order."""

import math
from collections.abc import Iterator

import numpy as np

from slc.analysis.moves import Ahead, Homes
from slc.budget import Budget
from slc.model.arrays import Ints, Mask, sums
from slc.model.instance import Instance
from slc.model.schedule import Schedule
from slc.model.timing import timing
from slc.solvers.sequence.problem import SequenceProblem, Sequences
from slc.solvers.sequence.timetabling import Timetabler
from slc.verification.past import faults_of_schedule

_MOST_PLACES = 80  # that are tried for one piece
_WORK_A_TIMETABLE, _WORK_A_PIECE = 1e-3, 3e-6


class Following:
    """Makes schedules from an order of pieces, each as early as it can go."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._timetabler = instance, Timetabler(SequenceProblem(instance))

    def continued(self, ahead: Ahead, budget: Budget) -> Schedule | None:
        """The start's pieces in their order, and each other job that must run where it does least harm. Unchecked."""
        instance, count = self._instance, len(self._instance.job_names)
        planned = sums(ahead.jobs, ahead.amounts, count)
        wanted = np.clip(planned, instance.job_min, instance.job_max)
        amounts = np.where(planned == wanted, 1, wanted / np.maximum(planned, 1e-300))[ahead.jobs] * ahead.amounts
        pins = instance.at[ahead.jobs]
        stays = (ahead.machines >= 0) & (amounts > 0) & ~(np.isfinite(pins) & ~np.isclose(pins, ahead.starts))
        stays &= ~np.isnan(timing(instance, ahead.jobs, np.maximum(ahead.machines, 0)).unit_time)
        stays &= ahead.ends <= instance.until[ahead.machines] + 1e-9 * np.abs(ahead.ends)
        order = np.flatnonzero(stays)[np.argsort(ahead.starts[stays], kind="stable")]
        schedule = self._timed(Sequences(ahead.jobs[order], ahead.machines[order], amounts[order]), budget)
        missing = wanted - sums(ahead.jobs[order], amounts[order], count)
        for job in np.flatnonzero(missing > 1e-9 * wanted).tolist():
            if schedule is None or budget.spent:
                return None
            machines = np.arange(instance.machines)
            able = machines[~np.isnan(timing(instance, np.full(len(machines), job), machines).unit_time)]
            tried = self._insertions(schedule, job, missing[job], able, budget)
            schedule = min(tried, key=self._harm, default=None)
        return schedule

    def brought_back(self, schedule: Schedule, homes: Homes, ceiling: float, budget: Budget) -> Schedule:
        """Send one job after another home, where the value can stay within the ceiling."""
        instance = self._instance
        alone = np.bincount(schedule.jobs, minlength=len(homes.only)) == 1
        for job in np.flatnonzero(homes.moved(schedule.jobs, schedule.machines) & alone & (homes.only >= 0)).tolist():
            own, home = schedule.jobs == job, homes.only[job : job + 1]
            if budget.spent:
                break
            if np.isnan(timing(instance, np.array([job]), home).unit_time[0]):
                continue
            tried = self._insertions(schedule, job, schedule.amounts[own][0], home, budget, without=own)
            within = sorted(
                (each for each in tried if each.value <= ceiling), key=lambda each: (each.value, each.makespan)
            )
            schedule = next((each for each in within if not faults_of_schedule(instance, None, each)), schedule)
        return schedule

    def _insertions(
        self, schedule: Schedule, job: int, amount: float, machines: Ints, budget: Budget, without: Mask | None = None
    ) -> Iterator[Schedule]:
        """The schedule with one more piece, before each piece of these machines or after their last."""
        kept = slice(None) if without is None else ~without
        pieces = schedule.jobs[kept], schedule.machines[kept], schedule.amounts[kept]
        before = np.flatnonzero(np.isin(pieces[1], machines))
        places = [(at, pieces[1][at]) for at in before.tolist()] + [
            (len(pieces[0]), each) for each in machines.tolist()
        ]
        for at, machine in places[:: -math.ceil(len(places) / _MOST_PLACES) or 1]:
            columns = (np.insert(old, at, new) for old, new in zip(pieces, (job, machine, amount), strict=True))
            if found := self._timed(Sequences(*columns), budget):
                yield found
            if budget.expired:
                return

    def _harm(self, schedule: Schedule) -> tuple[float, float, float]:
        """By how much its pieces miss their hours, deadlines and pins, and then its value and its end."""
        instance, jobs = self._instance, schedule.jobs
        late = schedule.ends_in(instance) - np.minimum(instance.latest[schedule.machines], instance.job_deadline[jobs])
        misses = np.maximum(late, 0).sum() + np.maximum(schedule.starts - instance.at[jobs], 0).sum()
        return float(misses) * (misses > 1e-9 * schedule.makespan), schedule.value, schedule.makespan

    def _timed(self, sequences: Sequences, budget: Budget) -> Schedule | None:
        budget.charge(_WORK_A_TIMETABLE + _WORK_A_PIECE * len(sequences.jobs))
        return self._timetabler.schedule(sequences)
