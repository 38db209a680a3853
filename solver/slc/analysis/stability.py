"""Give out, for the best schedule found, one within the gap of it that moves few jobs from the start.

Each method makes candidates, and the valid one with the fewest moved jobs is taken:

1. Alike machines trade all their work, so that each is most like its old self.
2. Jobs go home one by one, with their amounts as they are. Without order, all also go home at once, and a few leave.
3. Short solves hold all jobs at home but some of the moved ones, and then ever fewer.
"""

import math
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from slc.analysis.homing import Homing
from slc.analysis.moves import Homes
from slc.analysis.trials import trial
from slc.budget import Budget, OutOfTime
from slc.model.arrays import ByMachine, Mask
from slc.model.instance import Instance
from slc.model.keys import KEYS_OF
from slc.model.origin import gap_origin
from slc.model.result import relative_gap
from slc.model.schedule import Schedule
from slc.model.start import Start
from slc.model.timing import timing
from slc.search.algorithm import NoSchedule
from slc.search.subproblem import Incumbent, Outcome
from slc.solvers.common.reduction import Reduction, has_order
from slc.verification.past import faults_of_schedule

if TYPE_CHECKING:
    from slc.analysis.following import Following

_ROUNDING = 1e-9
_WORK, _LAST_WORK = 0.25, 2.0  # for a schedule that the search may yet better, and for one that is proved
_SMALL = 60  # jobs; such a search finds few better schedules, and proves its last one later
_TRIAL_WORK = 0.2
_MOST_JOBS_IN_TRIALS = 2000


class Stabiliser:
    """Stands between one process's solver and its run. The solver goes on from its own best schedule."""

    def __init__(self, reduction: Reduction, start: Start, gap: float) -> None:
        whole = reduction.whole
        self._reduction, self._instance, self._gap = reduction, reduction.instance, gap
        self._homes = Homes(whole, start.jobs_in(whole), start.machines_in(whole), reduction.past)
        self._origin = gap_origin(whole)
        self._best: Schedule | None = None

    def for_solver(self, incumbent: Incumbent) -> Incumbent:
        return Incumbent.of(self._best) if self._best and self._best.value < incumbent.value else incumbent

    def steadied(self, outcome: Outcome, incumbent: Incumbent, budget: Budget) -> Outcome:
        """The outcome with the schedule that the run should take, if any. Its own has passed the verifier."""
        found, best = outcome.schedule, self._best
        if found and (best is None or (found.value, found.makespan) < (best.value, best.makespan)):
            best = self._best = found
        if best is None:
            return outcome
        bound = min([outcome.closed_bound, *(part.bound for part in outcome.remaining)])
        gap = relative_gap(best.value, min(bound, best.value), self._origin)
        proved = gap is not None and gap <= self._gap + _ROUNDING
        ceiling = max(best.value, self._within_gap(min(bound, best.value) if proved else best.value))
        if incumbent.value > ceiling:
            work = _LAST_WORK if proved else _LAST_WORK / 2 if len(self._instance.job_names) <= _SMALL else _WORK
            return replace(outcome, schedule=self._nearest(best, incumbent.load(), ceiling, work, budget))
        known = found and incumbent.load()
        if found and known:
            moves, known_moves = (self._moves(self._reduction.reduced(each)) for each in (found, known))
            return outcome if 0 < known_moves >= moves else replace(outcome, schedule=None)
        return outcome

    def _within_gap(self, value: float) -> float:
        size = value - self._origin if self._origin < value < 2 * self._origin else abs(value)
        return value + max(self._gap, _ROUNDING) * size / (1 + self._gap if value < 0 else 1)

    def _nearest(self, best: Schedule, known: Schedule | None, ceiling: float, work: float, slice_: Budget) -> Schedule:
        reduction, limit = self._reduction, self._reduction.reduced_value(ceiling)
        first = found = reduction.reduced(best)
        if not self._moves(found):
            return best
        budget = Budget(time_left=slice_.time_left + _WORK, work=work)  # the last slice's schedule needs it most
        slice_.interrupt = budget.stop
        with suppress(OutOfTime), np.errstate(all="ignore"):
            found = self._better(found, self._traded(found), limit)
            if has_order(self._instance):
                found = self._following.brought_back(found, self._homes, limit, budget)
            else:
                end = limit if self._instance.objective == "makespan" else math.inf
                for base in filter(None, (found, known and reduction.reduced(known))):
                    if (homing := Homing(self._instance, base, self._homes, end, budget)).unload(
                        2 * self._moves(found)
                    ):
                        homing.bring_back()
                        found = self._better(found, homing.schedule(), limit)
                (homing := Homing(self._instance, found, self._homes, end, budget)).bring_back()
                found = self._better(found, homing.schedule(), limit)
            if work > _WORK and len(self._instance.job_names) <= _MOST_JOBS_IN_TRIALS:
                for fewer in self._by_trials(found, limit, budget):
                    found = fewer
        slice_.interrupt = None
        if found is first or faults_of_schedule(reduction.whole, reduction.past, restored := reduction.restored(found)):
            return best
        return restored

    def _by_trials(self, found: Schedule, limit: float, budget: Budget) -> Iterator[Schedule]:
        """Schedules with ever fewer moved jobs."""
        free = self._homes.moved(found.jobs, found.machines)
        runs = deque([np.flatnonzero(free)])
        while runs and not budget.spent:
            run = runs.popleft()
            if not len(run := run[free[run]]):
                continue
            held, other = ~free, None
            held[run] = True
            with suppress(NoSchedule):
                other = trial(self._held(held), None, budget, enough=limit, work=_TRIAL_WORK).schedule
            if other and (other := self._better(found, other, limit)) is not found:
                yield (found := other)
                free = self._homes.moved(found.jobs, found.machines)
            elif len(run) > 1:
                runs += np.array_split(run, 2)

    def _held(self, held: Mask) -> Instance:
        """The instance in which these jobs may run only on their machines in the start, if those can do them."""
        instance, homes = self._instance, self._homes
        jobs, machines = homes.pairs_within(instance, held)
        on = instance.on.replaced(np.bincount(jobs, minlength=len(held)) > 0, np.nan)
        listed = np.append(on.jobs, jobs), np.append(on.machines, machines), np.append(on.values, np.ones(len(jobs)))
        return replace(instance, on=ByMachine.sorted(on.common, *listed))

    def _traded(self, schedule: Schedule) -> Schedule:
        """Machines are alike here if their own numbers are, so the result has to be checked."""
        instance, count = self._instance, self._instance.machines
        columns = (getattr(instance, key.attribute) for key in KEYS_OF["machine"].values())
        numbers = np.column_stack([each for each in columns if getattr(each, "dtype", None) == np.float64])
        kinds = (
            np.unique(numbers, axis=0, return_inverse=True)[1].ravel() if np.ptp(numbers, 0).any() else np.zeros(count)
        )
        homes = self._homes.only[schedule.jobs]
        alike = (homes >= 0) & (kinds[homes] == kinds[schedule.machines])
        pairs, shared = np.unique(schedule.machines[alike] * count + homes[alike], return_counts=True)
        to, taken = np.full(count, -1), np.zeros(count, bool)
        for machine, home in zip(*np.divmod(pairs[np.argsort(-shared, kind="stable")], count), strict=True):
            if to[machine] < 0 and not taken[home]:
                to[machine], taken[home] = home, True
        left, spare = (each[np.argsort(kinds[each], kind="stable")] for each in map(np.flatnonzero, (to < 0, ~taken)))
        to[left] = spare
        pieces = schedule.jobs, to[schedule.machines], schedule.amounts
        if np.isnan(timing(instance, *pieces[:2]).unit_time).any():
            return schedule
        if schedule.ends is None:
            return Schedule.of(instance, *pieces, least_total=schedule.least_total)
        return Schedule.timed(instance, *pieces, schedule.starts, least_total=schedule.least_total)

    def _better(self, found: Schedule, other: Schedule, limit: float) -> Schedule:
        fewer = other.value <= limit and self._moves(other) < self._moves(found)
        return other if fewer and not faults_of_schedule(self._instance, None, other) else found

    def _moves(self, schedule: Schedule) -> int:
        return int(self._homes.moved(schedule.jobs, schedule.machines).sum())

    @cached_property
    def _following(self) -> "Following":
        from slc.analysis.following import Following  # loads the solver for dates and order

        return Following(self._instance)
