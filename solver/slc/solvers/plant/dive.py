"""Turn the relaxation's mixture into pieces."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from slc.model.arrays import Ints, sums
from slc.solvers.plant.construction import spread
from slc.solvers.plant.context import PlantContext
from slc.solvers.plant.master import Mixture, first_least, improved
from slc.solvers.plant.parameters import DiveParams
from slc.solvers.plant.problem import Pieces, PlantProblem
from slc.solvers.plant.relaxation import Points


@dataclass
class Dive:
    """Each round binds some jobs to one group, where they pay their whole set-up, and lets the LP make up for it."""

    mixture: Mixture
    horizon: float
    jobs: list[int] = field(default_factory=list)  # those that are bound
    groups: list[int] = field(default_factory=list)  # and to what
    rounds: int = 0

    def advance(self, context: PlantContext) -> bool:
        """One round, unless none is worthwhile. Raises LpFailed or OutOfTime."""
        problem = context.problem
        points = Points.within(problem, self.horizon)
        jobs, groups = self._undecided(problem, points)
        running = len(np.unique(points.jobs[self.mixture.weights * points.amounts > 0]))
        enough = (DiveParams.last_undecided if self.rounds else DiveParams.first_undecided) * running
        if problem.rigid or self.rounds >= DiveParams.rounds or len(jobs) <= enough:
            return False
        count = math.ceil(DiveParams.share * len(jobs))
        bound_jobs, bound_groups = self.jobs + jobs[:count].tolist(), self.groups + groups[:count].tolist()
        group = np.full(problem.jobs, -1)
        group[bound_jobs] = bound_groups
        bound = group[points.jobs] >= 0
        own = (points.groups == group[points.jobs]) & (np.arange(len(bound)) >= problem.jobs)
        points = replace(points, usable=points.usable & (own | ~bound))
        # The LP is given every point that has some weight.
        weights = self.mixture.weights + 1e-6 * own
        self.mixture = improved(context, points, replace(self.mixture, weights=weights))
        self.jobs, self.groups, self.rounds = bound_jobs, bound_groups, self.rounds + 1
        return True

    def _undecided(self, problem: PlantProblem, points: Points) -> tuple[Ints, Ints]:
        """The jobs that the mixture runs only in part on any group, each with its likeliest. The surest come first."""
        at, count = np.flatnonzero(self.mixture.weights * points.times > 0), len(problem.group_sizes)
        keys, place = np.unique(points.jobs[at] * count + points.groups[at], return_inverse=True)
        (jobs, groups), weights = np.divmod(keys, count), sums(place, self.mixture.weights[at], len(keys))
        likeliest = first_least(jobs, -weights, problem.jobs)[jobs] == np.arange(len(jobs))
        at = np.flatnonzero(
            likeliest & (weights < 1 - 1e-6) & ~problem.instance.split[jobs] & ~np.isin(jobs, self.jobs)
        )
        at = at[np.argsort(-weights[at], kind="stable")]
        return jobs[at], groups[at]

    def rounded(self, context: PlantContext) -> Pieces:
        """Each job makes what the mixture does, where most of its weight lies. A split job may keep several places."""
        problem, groups = context.problem, len(context.problem.group_sizes)
        points = Points.within(problem, self.horizon)
        at = np.flatnonzero(self.mixture.weights * points.amounts > 0)
        keys, place = np.unique(points.jobs[at] * groups + points.groups[at], return_inverse=True)
        jobs, group = np.divmod(keys, groups)
        amounts, times = (
            sums(place, self.mixture.weights[at] * f[at], len(keys)) for f in (points.amounts, points.times)
        )
        job_amounts, job_times = sums(jobs, amounts, problem.jobs), sums(jobs, times, problem.jobs)
        # A job that may be split, and would take much of a machine, is cut into as many pieces as that calls for.
        long = (problem.instance.split & (job_times > points.horizon / 2))[jobs]
        heaviest = first_least(jobs, -amounts, problem.jobs)[jobs] == np.arange(len(jobs))
        counts = np.where(long, np.minimum(np.ceil(2 * times / points.horizon), problem.group_sizes[group]), heaviest)
        amounts, times = np.where(long, amounts, job_amounts[jobs]), np.where(long, times, job_times[jobs])
        at = np.repeat(np.arange(len(jobs)), counts.astype(np.int64))
        amounts = np.maximum(amounts[at] / counts[at], problem.instance.min_batch[jobs[at]])
        return spread(problem, jobs[at], group[at], amounts, times[at] / counts[at])

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"mixture": self.mixture.to_dict()}

    @staticmethod
    def from_dict(data: dict[str, Any]) -> "Dive":
        return Dive(Mixture.from_dict(data["mixture"]), data["horizon"], data["jobs"], data["groups"], data["rounds"])
