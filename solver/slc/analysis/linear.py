"""Judge sets of linear limits with LPs alone.

The limits are l ≤ A·x ≤ h and a ≤ x ≤ b, and x ≥ 0 always holds. Where they clash, Farkas' lemma gives weights of the
rows whose sum no x meets, and only the limits in that proof matter. The point nearest to them solves

    minimise    Σ w·(p + q + r + s),  with a weight w for each limit that may be missed
    subject to  l ≤ A·(y − r + s) + p − q ≤ h,    a ≤ y ≤ b,    r ≤ a,    p, q, r, s ≥ 0

and is x = y − r + s.
"""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from slc.analysis.limits import NumberedLimits
from slc.budget import Budget
from slc.lp.checked import Infeasible, LpFailed, solve_checked
from slc.lp.evidence import ROW_TOLERANCE, combined_row, missed_rows, spare_margin
from slc.lp.program import Program
from slc.model.arrays import Floats, Ints, Mask, maxima, minima
from slc.model.instance import Instance
from slc.model.keys import LINEAR_KEYS
from slc.model.schedule import Schedule
from slc.rules.linear import CONSTRAINT, JOB_MAX, JOB_MIN
from slc.search.algorithm import NoSchedule
from slc.solvers.base.problem import Problem

_MOST_FIGURES = 20  # each takes an LP, and a longer list helps nobody


class LpTest:
    """Does what `SolverTest` does, for a conflict search in which only the linear limits are in play."""

    longest_run = 1  # a proof rules out many limits at once anyway
    most_work = math.inf
    digits = 12

    def __init__(self, instance: Instance) -> None:
        self.limits = NumberedLimits(instance.keeping(LINEAR_KEYS))
        self._problem = Problem.scaled(self.limits.instance)

    def to_try(self, members: Mask, suspects: Collection[str]) -> Ints:
        return self.limits.listed(members)

    def to_figure(self, members: Mask) -> Ints:
        return self.limits.listed(members)[:_MOST_FIGURES]

    def first_clash(self, proof: Infeasible | None, budget: Budget) -> tuple[Mask, Mask] | None:
        """Test all the limits. A solver's proof may come from a larger LP, so it is checked on these rows."""
        problem, stated = self._problem, self.limits.stated
        if proof and spare_margin(problem.constraints, proof.weights[: problem.rows]) > 0:
            return self._narrowed(stated, proof.weights[: problem.rows], proof.nearest[: problem.jobs])
        return self.clash(stated, budget)

    def clash(self, members: Mask, budget: Budget) -> tuple[Mask, Mask] | None:
        rows, program = self._parts(members)[0], self._program(members)
        used = np.bincount(program.matrix.columns, minlength=self._problem.jobs) > 0
        try:
            solve_checked(program.keep_columns(used), budget)
        except Infeasible as proof:
            weights, nearest = np.zeros(len(rows)), program.lower.copy()
            weights[rows], nearest[used] = proof.weights, proof.nearest
            return self._narrowed(members, weights, nearest)
        return None

    def nearest(self, members: Mask, chosen: Ints, budget: Budget) -> Iterator[Schedule | None]:
        for member in chosen.tolist():
            try:
                yield self.near(members, member, budget)
            except NoSchedule:
                yield None

    def near(self, members: Mask, member: int, budget: Budget) -> Schedule | None:
        """The amounts that come nearest to one member while the others hold. Raises NoSchedule if they cannot."""
        (rows, minimums, maximums), program = self._parts(members), self._program(members)
        used = minimums | maximums | (np.bincount(program.matrix.columns, minlength=len(minimums)) > 0)
        row, minimum, maximum = self._parts(self.limits.mask([member]))
        weights = [np.where(own, 1, np.inf) for own in (row[rows], row[rows], minimum[used], maximum[used])]
        try:
            amounts = _nearest_point(program.keep_columns(used), weights, budget) * self._problem.unit
        except Infeasible:
            raise NoSchedule from None
        except LpFailed:
            return None
        return Schedule.of(self.limits.instance, np.flatnonzero(used), np.zeros(len(amounts), np.int64), amounts)

    def _narrowed(self, members: Mask, weights: Floats, nearest: Floats) -> tuple[Mask, Mask]:
        """The members that a proof uses, and those of them that are plainly needed."""
        members = members.copy()
        rows, minimums, maximums = self._parts(members)
        rows &= weights != 0
        program, weights = self._program(members), weights[rows]
        row, _ = combined_row(program, weights)
        maximums &= row > 0
        # The proof holds without the smallest minimums, as long as they add up to less than it has to spare.
        parts = np.maximum(-row, 0) * program.lower
        smallest_first = np.argsort(parts, kind="stable")
        minimums[smallest_first[np.cumsum(parts[smallest_first]) <= max(spare_margin(program, weights), 0)]] = False
        return members, self._needed(members, nearest)

    def _needed(self, members: Mask, nearest: Floats) -> Mask:
        """A job's limit is needed if that job alone, by passing it, can make this point meet every row."""
        needed, program = members.copy(), self._program(members)
        (rows, minimums, maximums), matrix, jobs = self._parts(needed), program.matrix, self._problem.jobs
        point = np.where(minimums | (nearest > self._problem.constraints.lower), nearest, 0)
        point = np.clip(point, program.lower, program.upper)
        missed, own = missed_rows(program, point), np.abs(matrix.values * point[matrix.columns])
        slack = ROW_TOLERANCE / 2 * (matrix.magnitudes(point)[matrix.rows] - own)
        sides = program.row_lower[matrix.rows] - slack, program.row_upper[matrix.rows] + slack
        totals = matrix.times(point)[matrix.rows]
        ends = [(side - totals) / matrix.values for side in sides]
        least = np.maximum(-point, maxima(matrix.columns, np.minimum(*ends), jobs, -np.inf))
        most = minima(matrix.columns, np.maximum(*ends), jobs)
        mends = (least <= most) & (np.bincount(matrix.columns[missed[matrix.rows]], minlength=jobs) == missed.sum())
        rows[:] = False
        minimums &= mends & (most < 0)
        maximums &= mends & (least > 0)
        return needed

    def _parts(self, members: Mask) -> tuple[Mask, Mask, Mask]:
        parts = self.limits.by_rule(members)
        return parts[CONSTRAINT], parts[JOB_MIN], parts[JOB_MAX]

    def _program(self, members: Mask) -> Program:
        program, (rows, minimums, maximums) = self._problem.constraints, self._parts(members)
        lower, upper = np.where(minimums, program.lower, 0), np.where(maximums, program.upper, np.inf)
        return replace(program.keep_rows(rows), lower=lower, upper=upper)


def nearest_amounts(instance: Instance, budget: Budget) -> Floats:
    """The amounts whose misses of the linear limits, each divided by the size of its limit, add up to the least.

    A limit of zero holds, a fixed job runs, and a job that no machine can do does not. Raises Infeasible or LpFailed.
    """
    able = instance.has_a_machine()
    problem = Problem.scaled(replace(instance, job_max=np.where(able, instance.job_max, 0)))
    program, movable = problem.constraints, able & ~instance.fixed
    bounds = (np.where(movable, limits, 0) for limits in (program.lower, program.upper))
    sizes = [np.abs(limits) for limits in (program.row_lower, program.row_upper, *bounds)]
    weights = [np.where(size < np.inf, 1 / size, np.inf) for size in sizes]
    return _nearest_point(program, weights, budget) * problem.unit


def _nearest_point(program: Program, weights: list[Floats], budget: Budget) -> Floats:
    """`weights` are those of l, h, a and b. A limit of infinite weight holds."""
    below, above, under, over = masks = [np.isfinite(weight) for weight in weights]
    p, q, r, s = (weight[mask] for weight, mask in zip(weights, masks, strict=True))
    elastic = program.with_slacks(np.flatnonzero(below), 1, cost=p).with_slacks(np.flatnonzero(above), -1, cost=q)
    first_r, less, more = len(elastic.cost), program.matrix.keep_columns(under), program.matrix.keep_columns(over)
    elastic = elastic.with_columns(len(r), (less.rows, less.columns, -less.values), cost=r, upper=program.lower[under])
    elastic = elastic.with_columns(len(s), (more.rows, more.columns, more.values), cost=s)
    values = solve_checked(elastic, budget).values
    point = values[: len(program.cost)].copy()
    point[under] -= values[first_r : first_r + len(r)]
    point[over] += values[first_r + len(r) :]
    return np.maximum(point, 0)
