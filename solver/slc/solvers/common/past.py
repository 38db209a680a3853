"""Work out what a start has begun before `now`, and what the changes make of the pieces that are running."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from slc.errors import InputError
from slc.model.arrays import Floats, Mask, maxima, sums
from slc.model.calendars import calendars
from slc.model.instance import Instance
from slc.model.past import Past
from slc.model.start import NEEDS_START, Start, began_before, time_of_now
from slc.model.timing import timetable, timing
from slc.model.wording import figure, quoted
from slc.rules.figures import shown_time
from slc.verification.faults import HOURS_TOLERANCE, TOLERANCE, room_at


@np.errstate(all="ignore")
def past_of(instance: Instance, start: Start | None, now: float | str | None) -> Past | None:
    """None without `now`. Raises InputError if the instance, which has had its changes, contradicts what has begun."""
    if now is None:
        return None
    if start is None:
        raise InputError(NEEDS_START, "now")
    if not (start.jobs or start.idle):
        raise InputError("has no schedule, so there is no plan to go on from", "start")
    begun = _Begun(instance, start, time_of_now(instance, now))
    begun.check_pieces()
    past = begun.stopped()
    begun.check_totals(past)
    made = past.amounts > 0
    columns: dict[str, Any] = {name: one[made] for name, one in vars(past).items() if isinstance(one, np.ndarray)}
    return replace(past, **columns)


class _Begun:
    """The start's pieces that began before `now`, in the order of their starts."""

    def __init__(self, instance: Instance, start: Start, now: float) -> None:
        starts, ends = start.times_in(instance)
        if not np.isfinite(starts + ends).all():
            raise InputError("has a piece without a start or an end", "start")
        at = np.flatnonzero(began_before(starts, now))
        self._at = at = at[np.lexsort((ends[at], starts[at]))]
        self._instance, self._start, self._now = instance, start, now
        self._jobs, self._machines = start.jobs_in(instance)[at], start.machines_in(instance, strictly=True)[at]
        self._amounts, self._starts, self._ends = np.array(start.amounts)[at], starts[at], ends[at]
        last = ends.max(initial=now)
        self._room = float(room_at(last, max(last - instance.origin, 0), HOURS_TOLERANCE))
        self._running, self._cut = self._ends > now + self._room, np.isin(at, start.cut)

    def check_pieces(self) -> None:
        instance, jobs, machines, starts, room = self._instance, self._jobs, self._machines, self._starts, self._room
        self._refuse(jobs < 0, "the instance no longer has that job")
        self._refuse(
            machines < 0, "the instance no longer has that machine; give it an `until` in place of removing it"
        )
        self._refuse(np.isnan(timing(instance, jobs, machines).unit_time), "that machine can no longer do the job")
        self._refuse(starts < 0, "that is before the instance begins")
        ready = instance.ready[machines]
        self._refuse(starts < ready - room, "the machine is ready only at {}", ready)
        rest = ~self._cut & np.isin(jobs, jobs[self._cut])
        first = np.isin(np.arange(len(jobs)), np.unique(jobs, return_index=True)[1])
        pins = np.where(np.isin(jobs, jobs[self._cut]) & ~first, np.inf, instance.at[jobs])
        self._refuse(np.isfinite(pins) & (np.abs(starts - pins) > room), "the job is pinned to {}", pins)
        small = ~(self._cut | rest) & (self._amounts < instance.min_batch[jobs] * (1 - TOLERANCE / 2))
        self._refuse(small, lambda at: f"the job's smallest batch is {figure(instance.min_batch[jobs[at]])}")
        steps = self._amounts / instance.step[jobs]
        broken = np.abs(steps - np.round(steps)) > np.minimum(TOLERANCE * steps, 1e-3)
        self._refuse(broken, lambda at: f"the job's step is {figure(instance.step[jobs[at]])}")
        whole = np.bincount(jobs[~self._cut], minlength=len(instance.job_names))
        self._refuse((whole[jobs] > 1) & ~instance.split[jobs], "the job may not be split, and has another piece")

    def stopped(self) -> Past:
        """The pieces with their new ends. A running one that its machine stops is cut, perhaps to nothing."""
        instance, jobs, machines, starts, room = self._instance, self._jobs, self._machines, self._starts, self._room
        table, ended = timetable(instance, jobs, machines, self._amounts, starts), ~self._running
        paused = (table.paused > room) & (~instance.pause[jobs] | (table.ends > self._ends + room))
        self._refuse(ended & paused, "the machine has a break in that time; set `now` to when the break began")
        until = instance.until[machines]
        self._refuse(ended & (self._ends > until + room), "the machine stops at {}; set `now` to that time", until)
        later = ended & (np.abs(table.ends - self._ends) > room)
        self._refuse(later, "with the rates, set-ups, changeovers and breaks as they are it ends at {}", table.ends)
        deadlines = np.minimum(instance.job_deadline[jobs], instance.overall_deadline)
        self._refuse(ended & (self._ends > deadlines + room), "it has the deadline {}", deadlines)
        release = instance.release[jobs]
        self._refuse(table.work_starts < release - room, "the job is released only at {}", release)

        stops, worked = until.copy(), np.zeros(len(jobs))
        for calendar, at in calendars(instance, table.ends.max(initial=0)).of(machines):
            following = np.append(calendar.begins, np.inf)[np.searchsorted(calendar.ends, starts[at] + room, "right")]
            stops[at] = np.clip(np.where(instance.pause[jobs[at]], np.inf, following), None, until[at])
            stops[at] = np.clip(stops[at], starts[at], table.ends[at])
            worked[at] = stops[at] - starts[at] - calendar.paused(starts[at], stops[at])
        cut, (setups, unit_times) = self._running & (table.ends > stops + room), timing(instance, jobs, machines)
        worked -= table.changeovers + setups
        made, step = np.where(worked > room, worked / unit_times, 0), instance.step[jobs]
        made = np.where(step > 0, np.floor(made / step + 1e-9) * step, made)
        # A piece that is still being prepared is given up if a job that it waits for is held up.
        held_up, after = jobs[cut | (table.ends > self._ends + room)], instance.after
        done_by = maxima(jobs, np.where(cut, np.inf, table.ends), len(instance.job_names), -np.inf)
        needed = np.where(np.isin(after.predecessors, held_up), done_by[after.predecessors] + after.lags, -np.inf)
        waits = maxima(after.jobs, needed, len(done_by), -np.inf)[jobs] > table.work_starts + room
        amounts = np.where(waits & (table.work_starts >= self._now), 0, np.where(cut, made, self._amounts))
        uncut = Past(self._now, jobs, machines, self._amounts, starts, table.work_starts, table.ends, self._cut)
        table = timetable(instance, jobs, machines, amounts, starts)
        times = starts, table.work_starts, table.ends
        return Past(self._now, jobs, machines, amounts, *times, self._cut | cut, uncut if cut.any() else None)

    def check_totals(self, past: Past) -> None:
        instance, jobs, count, made = self._instance, past.jobs, len(self._instance.job_names), past.amounts > 0
        done, least, most = sums(jobs, past.amounts, count), instance.job_min, instance.job_max
        too_much = made & (done * (1 - TOLERANCE) > most)[jobs]
        self._refuse(too_much, lambda at: f"the job's max is {figure(most[jobs[at]])}")
        short = done * (1 + TOLERANCE) < least
        self._refuse(
            made & short[jobs] & ~past.cut & ~instance.split[jobs],
            lambda at: f"the job's min is {figure(least[jobs[at]])}; add the rest as a new job",
        )
        self._check_constraints(past, done)
        after, made_by = instance.after, maxima(jobs[made], past.ends[made], count, -np.inf)
        earliest = np.where(short, np.maximum(made_by, past.now), made_by)[after.predecessors] + after.lags
        too_soon = made & (past.work_starts < maxima(after.jobs, earliest, count, -np.inf)[jobs] - self._room)

        def predecessor(at: int) -> str:
            own = np.flatnonzero(after.jobs == jobs[at])
            name = instance.job_names[after.predecessors[own[earliest[own].argmax()]]]
            return f"its work must wait for {quoted(name)}, until {shown_time(instance, earliest[own].max())} at least"

        self._refuse(too_soon, predecessor)

    def _check_constraints(self, past: Past, done: Floats) -> None:
        """A limit that the past has passed is refused if no further work could bring the sum back."""
        instance, matrix = self._instance, self._instance.matrix
        totals, room = matrix.times(done), TOLERANCE * matrix.magnitudes(done)
        for sign, limits, side in ((1, instance.constraint_max, "max"), (-1, instance.constraint_min, "min")):
            one_way = np.bincount(matrix.rows[sign * matrix.values < 0], minlength=len(totals)) == 0
            for row in np.flatnonzero(one_way & (sign * (totals - limits) > room))[:1].tolist():
                name, total = quoted(instance.constraint_names[row]), figure(totals[row])
                words = f"the {side} of {name} is {figure(limits[row])}, where what has begun comes to {total}"
                self._refuse(np.isin(past.jobs, matrix.columns[matrix.rows == row]) & (past.amounts > 0), words)

    def _refuse(self, wrong: Mask, words: str | Callable[[int], str], times: Floats | None = None) -> None:
        """Name the first wrong piece, and what contradicts it. Its entry of `times` stands for `{}` in the words."""
        if not wrong.any():
            return
        at, instance, start = int(wrong.argmax()), self._instance, self._start
        words = words if isinstance(words, str) else words(at)
        words = words if times is None else words.format(shown_time(instance, times[at]))
        old, began, ends = self._at[at], *(shown_time(instance, each[at]) for each in (self._starts, self._ends))
        job, machine = quoted(start.jobs[old]), quoted(start.machine_names[old] or str(start.machine_numbers[old]))
        ran = f"has run on machine {machine} since {began}"
        ran = ran if self._running[at] else f"ran on machine {machine} from {began} to {ends}"
        raise InputError(f"job {job} {ran}, with the amount {figure(start.amounts[old])}, but {words}", "now")
