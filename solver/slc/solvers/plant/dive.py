"""Turn the master LP's solution into pieces, by diving and then rounding."""

import math
from dataclasses import replace

import msgspec
import numpy as np

from slc.model.arrays import Floats, Ints, Mask, sums
from slc.solvers.plant.construction import spread
from slc.solvers.plant.context import PlantContext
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

    def rounded(self, context: PlantContext) -> Pieces:
        """Each job makes its amount in the mixture, on the group that makes most of it. A split job may use several."""
        problem, points = context.problem, Points.within(context.problem, self.horizon)
        jobs, group, amounts = self._by_job_and_group(problem, points, points.amounts > 0, points.amounts)
        times = self._by_job_and_group(problem, points, points.amounts > 0, points.times)[2]
        job_amounts, job_times = sums(jobs, amounts, problem.jobs), sums(jobs, times, problem.jobs)
        # A job that may be split, and would take much of a machine, is cut into as many pieces as that calls for.
        long = (problem.instance.split & (job_times > points.horizon / 2))[jobs]
        heaviest = first_least(jobs, -amounts, problem.jobs)[jobs] == np.arange(len(jobs))
        counts = np.where(long, np.minimum(np.ceil(2 * times / points.horizon), problem.group_sizes[group]), heaviest)
        amounts, times = np.where(long, amounts, job_amounts[jobs]), np.where(long, times, job_times[jobs])
        at = np.repeat(np.arange(len(jobs)), counts.astype(np.int64))
        amounts = np.maximum(amounts[at] / counts[at], problem.piece_least[jobs[at]])
        return spread(problem, jobs[at], group[at], amounts, times[at] / counts[at])
