"""Turn the master LP's solution into pieces, by diving and then rounding."""

import math
from collections.abc import Iterator
from dataclasses import replace

import msgspec
import numpy as np

from slc.model.arrays import Floats, Ints, Mask, sums
from slc.solvers.plant.context import PlantContext
from slc.solvers.plant.filling import Work, cut_to_fill, spread
from slc.solvers.plant.master import Mixture, first_least, solve_master
from slc.solvers.plant.parameters import DiveParams
from slc.solvers.plant.problem import Pieces, PlantProblem
from slc.solvers.plant.relaxation import Points


class Dive(msgspec.Struct):
    """Each round fixes some jobs to one group, where they pay their whole set-up, and solves the master LP again."""

    mixture: Mixture
    horizon: float
    jobs: list[int] = []  # those that are fixed
    groups: list[int] = []  # and to what
    rounds: int = 0

    def advance(self, context: PlantContext) -> bool:
        """One round, unless none is worthwhile. Raises LpFailed or OutOfTime."""
        problem, last = context.problem, self.mixture
        points = Points.within(problem, self.horizon)
        jobs, groups = self._fractional(problem, points)
        running = len(np.unique(points.jobs[last.weights * points.amounts > 0]))
        enough = (DiveParams.fractional_to_go_on if self.rounds else DiveParams.fractional_to_start) * running
        if problem.amounts_fixed or self.rounds >= DiveParams.rounds or len(jobs) <= enough:
            return False
        count = math.ceil(DiveParams.fixed_share * len(jobs))
        fixed_jobs, fixed_groups = self.jobs + jobs[:count].tolist(), self.groups + groups[:count].tolist()
        group = np.full(problem.jobs, -1)
        group[fixed_jobs] = fixed_groups
        fixed = group[points.jobs] >= 0
        own = (points.groups == group[points.jobs]) & (np.arange(len(fixed)) >= problem.jobs)
        points = replace(points, usable=points.usable & (own | ~fixed))
        start = Mixture.of(last.weights + 1e-6 * own, last.prices, last.loaded)  # a point with any weight is loaded
        self.mixture = solve_master(context, points, start)[0]
        self.jobs, self.groups, self.rounds = fixed_jobs, fixed_groups, self.rounds + 1
        return True

    def _fractional(self, problem: PlantProblem, points: Points) -> tuple[Ints, Ints]:
        """The jobs that run only in part on any group, each with the group where it runs most. The fullest go first."""
        jobs, groups, weights = self._by_job_and_group(problem, points, points.times > 0, np.ones(len(points.jobs)))
        fullest = first_least(jobs, -weights, problem.jobs)[jobs] == np.arange(len(jobs))
        at = np.flatnonzero(fullest & (weights < 1 - 1e-6) & ~problem.instance.split[jobs] & ~np.isin(jobs, self.jobs))
        at = at[np.argsort(-weights[at], kind="stable")]
        return jobs[at], groups[at]

    def _by_job_and_group(
        self, problem: PlantProblem, points: Points, among: Mask, figures: Floats
    ) -> tuple[Ints, Ints, Floats]:
        """Each job and group that has weight on these points, and the weighted sum of their figures."""
        weights = self.mixture.weights
        at = np.flatnonzero(among & (weights > 0))
        keys, place = np.unique(points.jobs[at] * problem.groups + points.groups[at], return_inverse=True)
        return *np.divmod(keys, problem.groups), sums(place, weights[at] * figures[at], len(keys))

    def roundings(self, context: PlantContext) -> Iterator[Pieces]:
        """Each job makes its amount in the mixture, on the group that makes most of it.

        A split job that would take much of a machine stays on all its groups. Where it fills several machines of one,
        there are two roundings: with the rest of it beside other pieces, and with whole machines only.
        """
        problem, points = context.problem, Points.within(context.problem, self.horizon)
        pairs, made = problem.group_pairs, points.amounts > 0
        jobs, groups, amounts = self._by_job_and_group(problem, points, made, points.amounts)
        unit_times = np.append(np.zeros(problem.jobs), np.resize(pairs.unit_time, len(made) - problem.jobs))
        setups = np.append(np.zeros(problem.jobs), np.resize(pairs.setup, len(made) - problem.jobs))
        times, unit_time, setup = (
            self._by_job_and_group(problem, points, made, figures)[2]
            for figures in (points.times, points.amounts * unit_times, points.amounts * setups)
        )
        unit_time, setup = unit_time / amounts, setup / amounts
        long = (problem.instance.split & (sums(jobs, times, problem.jobs) > points.horizon / 2))[jobs]
        kept = long | (first_least(jobs, -amounts, problem.jobs)[jobs] == np.arange(len(jobs)))
        amounts = np.where(long, amounts, sums(jobs, amounts, problem.jobs)[jobs])
        work = Work(*(figures[kept] for figures in (jobs, groups, amounts, setup, unit_time)))
        fills = (long & (problem.group_sizes[groups] > 1))[kept]
        for whole in (True, False) if fills.any() else (False,):
            yield spread(problem, cut_to_fill(problem, work, fills, whole=whole) if fills.any() else work)
