"""The LP that chooses the amounts when the sequences are given.

Piece p has the amount x_p at u_p time a unit, and ends at the working time e_p, so its work starts at
s_p = e_p − u_p·x_p. In a stretch, time is working time plus an offset o_p. So where a time matters, a *wall* keeps the
piece from passing the stretch in which that time now lies.

    s_p ≥ e_q + preparation_p          where q is the piece before p on its machine, or e_q is when that is ready
    s_p ≥ release_p,  e_p ≤ deadline_p
    s_p + o_p ≥ e_q + o_q + lag        for each piece q that p comes after
    T ≥ e_p + o_p                      for each machine's last piece
    L_j ≥ e_p + o_p − due_j,  L_j ≥ 0  for each piece of the job j

The amounts keep the constraints and the jobs' limits. Those of jobs with a step stay as they are. It minimises T,
Σ weight_j·L_j or the cost, and in the search, with far less weight, T and the total time.

To pass some walls may cost nothing, as when a piece that cannot pause could as well run in the next shift. Near the
given schedule, the LP is a relaxation without those walls, and a restriction with them.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from slc.budget import Budget
from slc.lp.builder import Builder
from slc.lp.glop import Glop, Verdict
from slc.lp.program import Program
from slc.lp.scaling import power_of_two
from slc.model.arrays import Floats, Ints, maxima
from slc.model.calendars import Calendars, calendars
from slc.model.schedule import Schedule
from slc.model.timing import timetable, timing
from slc.solvers.sequence.problem import SequenceProblem, Sequences, firsts
from slc.solvers.sequence.stretches import Around
from slc.solvers.sequence.timetabling import Timetabler

_TIE_WEIGHT = 1e-4
_TRACE = 1e-10  # of a scaled amount; less is the LP's noise
_MOMENT = 1e-7  # of the makespan; times that lie closer may be the same


def has_free_amounts(problem: SequenceProblem) -> bool:
    """Whether the LP has anything to choose."""
    return bool((problem.limits.step[np.append(problem.free_jobs, problem.split_jobs)] == 0).any())


def best_amounts(timetabler: Timetabler, value_weight: float, budget: Budget) -> Sequences | None:
    """The loaded sequences with their best amounts, unchecked. None if GLOP finds none. Raises OutOfTime.

    `value_weight` is the time that a unit of tardiness or cost is roughly worth.
    """
    sequences, starts = timetabler.loaded()
    if not len(starts):
        return None
    model = _AmountsLp(timetabler.problem, timetabler.calendars, sequences, starts)
    model.add_objective(value_weight, _TIE_WEIGHT)
    program, _, units = model.builder.scaled(model.time_unit, np.zeros(0))
    budget.charge(2e-3 + 2e-5 * len(starts))
    glop = Glop(program, f"use_dual_simplex:true max_number_of_iterations:{1000 + 10 * len(starts)}")
    if glop.solve(budget) is not Verdict.OPTIMAL:
        return None
    scaled = np.clip(glop.values, program.lower, program.upper)[model.amounts]
    made = (scaled > _TRACE) | (program.lower[model.amounts] > 0)
    return Sequences(sequences.jobs[made], sequences.machines[made], (scaled * units[model.amounts])[made])


def value_programs(problem: SequenceProblem, schedule: Schedule) -> Iterator[tuple[Program, Floats, float]]:
    """The restriction, and the relaxation if there are breaks, of a schedule's value alone. It must have a piece.

    Each is scaled, and comes with the units of its rows and of its objective. The constraints' rows are the first.
    """
    order, breaks = np.argsort(schedule.machines, kind="stable"), calendars(problem.instance, schedule.makespan)
    sequences = Sequences(schedule.jobs[order], schedule.machines[order], schedule.amounts[order])
    for relaxed in (False, True) if len(breaks.begins) else (False,):
        model = _AmountsLp(problem, breaks, sequences, schedule.starts[order], relaxed=relaxed)
        model.add_objective(1.0, 0.0)
        program, row_units, _ = model.builder.scaled(1.0, np.zeros(0))
        unit = float(power_of_two(np.abs(program.cost).max(keepdims=True))[0])
        yield replace(program, cost=program.cost / unit), row_units, unit


class _AmountsLp:
    def __init__(
        self,
        problem: SequenceProblem,
        breaks: Calendars,
        sequences: Sequences,
        starts: Floats,
        *,
        relaxed: bool = False,
    ) -> None:
        self.problem, self.calendars, self.relaxed, self.builder = problem, breaks, relaxed, Builder()
        self.jobs, self.machines, amounts = sequences
        self.times = timetable(problem.instance, *sequences, starts)
        self.moment = relaxed * _MOMENT * float(self.times.ends.max())
        setups, self.unit_times = timing(problem.instance, self.jobs, self.machines)
        self.preparations = setups + self.times.changeovers
        self.at_end = Around.of(self.calendars, self.machines, self.times.ends)
        self.at_start = Around.of(self.calendars, self.machines, self.times.work_starts, starts=True)
        self.time_unit = float(power_of_two((self.unit_times * amounts).mean(keepdims=True))[0])
        self.by_job = np.argsort(self.jobs, kind="stable")
        self.first = firsts(self.jobs[self.by_job], problem.jobs)

        low, high, least, step = (limit[self.jobs] for limit in problem.limits)
        alone = np.diff(self.first)[self.jobs] == 1
        lower, upper = np.where(step > 0, amounts, np.maximum(low * alone, least)), np.where(step > 0, amounts, high)
        sizes = np.divide(self.time_unit, self.unit_times, out=amounts.copy(), where=self.unit_times > 0)
        units = power_of_two(np.minimum(sizes, upper))
        self.amounts = self.builder.columns(len(amounts), lower=lower, upper=upper, unit=units)
        self.ends = self.builder.columns(len(amounts), upper=self._latest_ends(), unit=self.time_unit)
        self._add_limits()
        self._add_machines()
        self._add_predecessors()

    def _working(self, times: Floats) -> Floats:
        return Around.of(self.calendars, self.machines, times).working

    def _latest_ends(self) -> Floats:
        problem, instance = self.problem, self.problem.instance
        latest = self._working(np.minimum(instance.job_deadline[self.jobs], instance.latest[self.machines]))
        stays = ~problem.pauses
        stays[instance.after.predecessors] = True
        return np.minimum(latest, np.where(stays[self.jobs] & (not self.relaxed), self.at_end.closes, np.inf))

    def _pieces_of(self, jobs: Ints) -> tuple[Ints, Ints]:
        """Every piece of each of these jobs, and beside it the job's position in `jobs`."""
        counts = np.diff(self.first)[jobs]
        at = np.repeat(np.arange(len(jobs)), counts)
        return self.by_job[np.arange(len(at)) + (self.first[jobs] - np.cumsum(counts) + counts)[at]], at

    def _starts(self, pieces: Ints, lower: Floats, upper: Floats | float = np.inf) -> Ints:
        """Add a row for the start of each piece's work."""
        rows = self.builder.rows(len(pieces), lower=lower, upper=upper)
        self.builder.add(rows, self.ends[pieces], 1)
        self.builder.add(rows, self.amounts[pieces], -self.unit_times[pieces])
        return rows

    def _add_limits(self) -> None:
        matrix, builder, (low, high, _, _) = self.problem.instance.matrix, self.builder, self.problem.limits
        rows = builder.rows(matrix.shape[0], lower=self.problem.sides[0], upper=self.problem.sides[1])
        pieces, cells = self._pieces_of(matrix.columns)
        builder.add(rows[matrix.rows[cells]], self.amounts[pieces], matrix.values[cells])
        split = np.flatnonzero(np.diff(self.first) > 1)
        pieces, at = self._pieces_of(split)
        builder.add(builder.rows(len(split), lower=low[split], upper=high[split])[at], self.amounts[pieces], 1)

    def _add_machines(self) -> None:
        problem, jobs, preparations = self.problem, self.jobs, self.preparations
        follows = np.append(False, self.machines[1:] == self.machines[:-1])
        ready = np.where(follows, 0, self._working(problem.ready[self.machines]))
        rows = self._starts(np.arange(len(jobs)), ready + preparations)
        self.builder.add(rows[follows], self.ends[np.flatnonzero(follows) - 1], -1)

        release, *_, pin = problem.dates
        earliest = np.maximum(self._working(release[jobs]), ~problem.pauses[jobs] * (self.at_end.opens + preparations))
        latest = self._working(pin[jobs]) + preparations
        earliest = np.maximum(earliest, np.where(latest < np.inf, latest, 0))
        held = np.flatnonzero((earliest > 0) | (latest < np.inf))
        self._starts(held, np.minimum(earliest, latest)[held], latest[held])

    def _add_predecessors(self) -> None:
        after = self.problem.instance.after
        later, arcs = self._pieces_of(after.jobs)
        earlier, at = self._pieces_of(after.predecessors[arcs])
        later, lags = later[at], after.lags[arcs[at]]
        rows = self._starts(later, lags + self.at_end.offset[earlier] - self.at_start.offset[later])
        self.builder.add(rows, self.ends[earlier], -1)
        # A piece starts no sooner than the stretch in which, or in the break before which, its wait ends.
        ready = maxima(later, self.times.ends[earlier] + lags, len(self.jobs))
        held = self.at_start.opens * (ready > 0)
        if self.relaxed:
            held *= self._working(ready - self.moment) > held - self.moment / 2
        self._starts(np.flatnonzero(held), held[held != 0])

    def _end_by(self, pieces: Ints, columns: Ints, zeros: Floats | float, now: Floats) -> None:
        """Each piece ends by the value of its column, which counts from its zero. `now` is that time at present."""
        builder, machines = self.builder, self.machines[pieces]
        before, beyond = (Around.of(self.calendars, machines, now + side * self.moment) for side in (-1, 1))
        rows = builder.rows(len(pieces), lower=before.offset - zeros)
        builder.add(rows, columns, 1)
        builder.add(rows, self.ends[pieces], -1)
        walled = beyond.closes < np.inf
        builder.add(builder.rows(int(walled.sum()), upper=beyond.closes[walled]), self.ends[pieces[walled]], 1)

    def add_objective(self, value_weight: float, tie_weight: float) -> None:
        problem, builder, ends = self.problem, self.builder, self.times.ends
        last = np.flatnonzero(np.append(self.machines[1:] != self.machines[:-1], True))
        if weight := 1.0 if problem.instance.objective == "makespan" else tie_weight:
            makespan = builder.columns(1, upper=np.inf, cost=weight, unit=self.time_unit)
            self._end_by(last, makespan, 0.0, np.full(len(last), ends.max()))
        time_cost = tie_weight / len(last) * self.unit_times
        builder.set_cost(self.amounts, value_weight * problem.cost[self.jobs] + time_cost)

        _, due, weights, _, _ = problem.dates
        dated = np.flatnonzero(due < np.inf)
        late = builder.columns(len(dated), upper=np.inf, cost=value_weight * weights[dated], unit=self.time_unit)
        pieces, at = self._pieces_of(dated)
        self._end_by(pieces, late[at], due[dated[at]], np.maximum(due, maxima(self.jobs, ends, len(due)))[dated[at]])
