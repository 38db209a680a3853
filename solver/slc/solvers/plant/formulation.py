"""The MILP that chooses among given pairs.

A binary z_ij says whether a pair is used, and e_ij ≥ 0 is what it makes beyond its least amount:

    minimise    T, or Σ_j c_j·X_j
    subject to  x_ij = least_ij·z_ij + e_ij,  e_ij ≤ (most_ij − least_ij)·z_ij
                X_j = Σ_i x_ij,  low_j ≤ X_j ≤ high_j,  min_k ≤ Σ_j a_kj·X_j ≤ max_k
                Σ_i z_ij ≤ 1 unless j may be split, and ≥ 1 if it must run
                load_i = Σ_j (s_ij·z_ij + p_ij·x_ij) ≤ d_i − r_i
                r_i + load_i ≤ T

A machine that is ready after the lower bound on T has a binary u_i ≥ z_ij, and its r_i counts only if that is 1. Where
most_ij is too large for a big M, an indicator constraint takes its place. T is a multiple of the time step, if any.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from slc.lp.builder import Builder
from slc.lp.milp import Milp
from slc.lp.scaling import power_of_two
from slc.model.arrays import Floats, Ints, Mask, maxima, minima, sums
from slc.solvers.plant.problem import Pairs, Pieces, PlantProblem

_SIZE = 64.0  # of a scaled row and of the objective: well above 1, below which SCIP's tolerances are absolute
_WIDEST_RANGE = 1e5  # beyond this many typical amounts, a piece's most amount is no use as a big M
_TRACE = 1e-9


@dataclass(frozen=True)
class Goal:
    """The range of the objective, and the rough sizes by which the MILP is scaled."""

    least: float  # known of every schedule
    most: float  # the incumbent's value
    value_size: float
    time_size: float


class Formulation:
    """The rows of the jobs and the constraints. The caller adds those of time, and the objective."""

    def __init__(self, problem: PlantProblem, pairs: Pairs, goal: Goal, placed: ArrayLike = ()) -> None:
        """`placed` jobs use a pair even if they make nothing."""
        self._problem, self._pairs, self._goal = problem, pairs, goal
        self.build = Builder()
        self._integers: list[Ints] = []
        self._indicators: list[tuple[int, int]] = []
        self._jobs, self._job_of = np.unique(pairs.jobs, return_inverse=True)
        instance = problem.instance
        rows = self.build.rows(
            len(instance.constraint_min), lower=instance.constraint_min, upper=instance.constraint_max
        )
        self._add_pairs()
        self._add_jobs(problem.required[self._jobs] | np.isin(self._jobs, placed))
        self.add_terms(rows)
        self._makespan = self._in_use = self._late = np.zeros(0, np.int64)
        self._objective_unit = float(power_of_two(np.array(goal.value_size))) / _SIZE

    def _add_pairs(self) -> None:
        pairs, build, problem = self._pairs, self.build, self._problem
        usual = np.divide(self._goal.time_size, pairs.unit_time, out=np.ones(len(pairs)), where=pairs.unit_time > 0)
        usual = np.maximum(usual, np.maximum(pairs.least, problem.low[pairs.jobs]))
        wide = pairs.most > _WIDEST_RANGE * usual
        self._usual = np.where(wide, usual, pairs.most)
        self.used = build.columns(len(pairs))
        self._ranged = at = np.flatnonzero(pairs.most > pairs.least)
        extra = (pairs.most - pairs.least)[at]
        self._extra = build.columns(len(at), upper=extra, unit=power_of_two(self._usual[at]))
        linked = ~wide[at]
        links = build.rows(int(linked.sum()), upper=0)
        build.add(links, self._extra[linked], 1)
        build.add(links, self.used[at[linked]], -extra[linked])
        self._indicators += zip(self.used[at[wide[at]]].tolist(), self._extra[wide[at]].tolist(), strict=True)
        self._integers.append(self.used)

    def add_amounts(self, rows: Ints, weights: Floats) -> None:
        """Add each pair's amount, times its weight, to its row."""
        self.build.add(rows, self.used, weights * self._pairs.least)
        self.build.add(rows[self._ranged], self._extra, weights[self._ranged])

    def _add_jobs(self, required: Mask) -> None:
        problem, pairs, build, jobs, job_of = self._problem, self._pairs, self.build, self._jobs, self._job_of
        self._job_usual = maxima(pairs.jobs, self._usual, problem.jobs)
        usual = self._job_usual[jobs]
        self._totals = build.columns(
            len(jobs), lower=problem.low[jobs], upper=problem.high[jobs], unit=power_of_two(usual)
        )
        adds = build.rows(len(jobs), lower=0, upper=0)
        build.add(adds, self._totals, -1)
        self.add_amounts(adds[job_of], np.ones(len(pairs)))

        split = problem.instance.split[jobs]
        self._runs = runs = build.columns(len(jobs), lower=required, upper=required | ~split)
        counts = build.rows(len(jobs), lower=0, upper=np.where(split, np.inf, 0))
        build.add(counts, runs, -1)
        build.add(counts[job_of], self.used, 1)
        self._integers.append(runs)
        self._add_ranges_of_totals(~required & ~split, usual)

    def _add_ranges_of_totals(self, optional: Mask, usual: Floats) -> None:
        """least·runs_j ≤ X_j ≤ most·runs_j. The pairs' rows imply this, but SCIP finds cuts only if it is stated."""
        pairs, build, count = self._pairs, self.build, len(self._jobs)
        least, most = minima(self._job_of, pairs.least, count), -minima(self._job_of, -pairs.most, count)
        for limit, sign, applies in ((most, 1, most <= usual), (least, -1, least > 0)):
            at = np.flatnonzero(optional & applies)
            rows = build.rows(len(at), upper=0)
            build.add(rows, self._totals[at], sign)
            build.add(rows, self._runs[at], -sign * limit[at])

    def add_terms(self, rows: Ints) -> None:
        """Add each constraint's terms to its row."""
        matrix, (cells, job) = self._problem.instance.matrix, self._problem.cells_of(self._jobs)
        self.build.add(rows[matrix.rows[cells]], self._totals[job], matrix.values[cells])

    def add_use_of_machines(self, machines: Ints) -> Ints:
        """A binary for each of these machines, in ascending order, without which it runs nothing."""
        build, there = self.build, np.isin(self._pairs.machines, machines)
        self._late, self._in_use = machines, build.columns(len(machines))
        self._integers.append(self._in_use)
        opens = build.rows(int(there.sum()), upper=0)
        build.add(opens, self.used[there], 1)
        build.add(opens, self._in_use[np.searchsorted(machines, self._pairs.machines[there])], -1)
        return self._in_use

    def add_times(self, rows: Ints, among: Mask | bool = True) -> None:
        """Add each pair's time to its row."""
        self.add_amounts(rows, self._pairs.unit_time * among)
        self.build.add(rows, self.used, self._pairs.setup * among)

    def add_machines(self) -> None:
        """Keep each machine within its hours, and minimise the instance's objective."""
        problem, pairs, build, goal = self._problem, self._pairs, self.build, self._goal
        closes = problem.latest < (math.inf if problem.by_cost else goal.most * (1 + _TRACE))
        hours = np.zeros(problem.machines, np.int64)
        hours[closes] = build.rows(int(closes.sum()), upper=problem.room(math.inf)[closes].clip(0))
        self.add_times(hours[pairs.machines], closes[pairs.machines])
        if problem.by_cost:
            build.set_cost(self._totals, problem.cost[self._jobs])
            return
        least, unit = min(goal.least, goal.most), problem.time_step or self._objective_unit
        self._makespan = build.columns(1, lower=least * (1 - _TRACE), upper=goal.most * (1 + _TRACE), cost=1, unit=unit)
        if problem.time_step:
            self._integers.append(self._makespan)
        machines, machine_of = np.unique(pairs.machines, return_inverse=True)
        ready = problem.instance.ready[machines]
        finishes = build.rows(len(machines), upper=-np.minimum(ready, least))
        self.add_times(finishes[machine_of])
        build.add(finishes, self._makespan, -1)
        # A machine that is ready after the least makespan counts only if it is used.
        late = ready > least
        build.add(finishes[late], self.add_use_of_machines(machines[late]), ready[late] - least)

    def milp(self, start: Pieces | None = None, time: float = 0.0) -> Milp:
        """The scaled MILP. `start` is a valid schedule over its pairs, and `time` that schedule's makespan."""
        sizes = self._problem.row_sizes(self._job_usual)
        program, _, self._units = self.build.scaled(self._objective_unit, sizes, _SIZE)
        integer = np.zeros(self.build.width, bool)
        integer[np.concatenate(self._integers)] = True
        point = None if start is None else np.clip(self._point(start, time) / self._units, program.lower, program.upper)
        return Milp(program, integer, self._priorities(start), self._indicators, point)

    def _priorities(self, start: Pieces | None) -> Ints:
        """Without set-ups few branches move the bound, and SCIP cannot learn which do. So long jobs go first."""
        problem, priorities = self._problem, np.zeros(self.build.width, np.int64)
        if start is not None and not self._pairs.setup.any():
            lengths = sums(start.jobs, problem.times(start) * problem.instance.speed[start.machines], problem.jobs)
            priorities[self.used] = (np.argsort(np.argsort(lengths)) * (lengths > 0))[self._pairs.jobs]
        return priorities

    def _point(self, start: Pieces, time: float) -> Floats:
        pairs, point = self._pairs, np.zeros(self.build.width)
        amounts = self._problem.amounts_in(start, pairs)
        point[self.used] = self._problem.uses(start, pairs)
        point[self._extra] = (amounts - pairs.least)[self._ranged]
        point[self._totals] = sums(self._job_of, amounts, len(self._jobs))
        point[self._runs] = np.isin(self._jobs, start.jobs)
        point[self._makespan] = time
        point[self._in_use] = np.isin(self._late, start.machines)
        return point

    def value(self, objective: float) -> float:
        """A value of the MILP's objective in the user's units."""
        return objective * self._objective_unit

    def pieces(self, point: Floats) -> Pieces:
        """The pieces of a point of the MILP."""
        pairs, used = self._pairs, point[self.used] > 0.5
        amounts = pairs.least * used
        amounts[self._ranged] += (point * self._units)[self._extra]
        return Pieces(pairs.jobs, pairs.machines, amounts).where(used & (amounts > 0))
