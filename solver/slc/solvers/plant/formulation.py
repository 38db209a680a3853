"""The part of a MILP that chooses among given pairs. The analysis of an infeasible plant builds on it.

A binary z_ij says whether a pair is used, and e_ij ≥ 0 is what it makes beyond its least amount:

    x_ij = least_ij·z_ij + e_ij,  e_ij ≤ (most_ij − least_ij)·z_ij
    X_j = Σ_i x_ij,  low_j ≤ X_j ≤ high_j,  min_k ≤ Σ_j a_kj·X_j ≤ max_k
    Σ_i z_ij ≤ 1 unless j may be split, and ≥ 1 if it must run

Where most_ij is too large for a big M, an indicator constraint takes its place.
"""

from dataclasses import dataclass

import numpy as np

from slc.lp.builder import Builder
from slc.lp.milp import Milp
from slc.lp.scaling import power_of_two
from slc.model.arrays import Floats, Ints, Mask, maxima, minima
from slc.solvers.plant.problem import Pairs, Pieces, PlantProblem

_SIZE = 64.0  # of a scaled row and of the objective: well above 1, below which SCIP's tolerances are absolute
_WIDEST_RANGE = 1e5  # beyond this many typical amounts, a piece's most amount is no use as a big M


@dataclass(frozen=True)
class Goal:
    """The range of the objective, and the rough sizes by which the MILP is scaled."""

    least: float  # known of every schedule
    most: float  # the incumbent's value
    value_size: float
    time_size: float


class Formulation:
    """The rows of the jobs and the constraints. The caller adds those of time, and the objective."""

    def __init__(self, problem: PlantProblem, pairs: Pairs, goal: Goal) -> None:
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
        self._add_jobs(problem.required[self._jobs])
        self.add_terms(rows)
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
        in_use = build.columns(len(machines))
        self._integers.append(in_use)
        opens = build.rows(int(there.sum()), upper=0)
        build.add(opens, self.used[there], 1)
        build.add(opens, in_use[np.searchsorted(machines, self._pairs.machines[there])], -1)
        return in_use

    def add_times(self, rows: Ints) -> None:
        """Add each pair's time to its row."""
        self.add_amounts(rows, self._pairs.unit_time)
        self.build.add(rows, self.used, self._pairs.setup)

    def milp(self) -> Milp:
        """The scaled MILP."""
        sizes = self._problem.row_sizes(self._job_usual)
        program, _, self._units = self.build.scaled(self._objective_unit, sizes, _SIZE)
        integer = np.zeros(self.build.width, bool)
        integer[np.concatenate(self._integers)] = True
        return Milp(program, integer, np.zeros(len(integer), np.int64), self._indicators, None)

    def pieces(self, point: Floats) -> Pieces:
        """The pieces of a point of the MILP."""
        pairs, used = self._pairs, point[self.used] > 0.5
        amounts = pairs.least * used
        amounts[self._ranged] += (point * self._units)[self._extra]
        return Pieces(pairs.jobs, pairs.machines, amounts).where(used & (amounts > 0))
