"""The choices that each job has during one local search, and their costs at given prices."""

from dataclasses import dataclass

import numpy as np

from slc.model.arrays import Floats, Ints
from slc.solvers.plant.amounts import merged
from slc.solvers.plant.context import PlantContext
from slc.solvers.plant.parameters import Sizes
from slc.solvers.plant.problem import Pairs, Pieces
from slc.solvers.plant.relaxation import Points, reduced_costs


@dataclass(frozen=True, eq=False)
class Choices:
    """A choice is a set of one job's pairs: none, one, or for a split job several. The starting choices come first."""

    pairs: Pairs
    jobs: Ints  # of each choice
    members: Ints  # a row of pairs for each choice, filled up with -1
    start: Ints  # for each choice, the one that its job has at the start
    least: Floats  # the least and the most that it makes beyond its pairs' least amounts
    most: Floats

    @staticmethod
    def around(context: PlantContext, pieces: Pieces, frozen: Pieces, horizon: float) -> "Choices":
        """The pieces' own choices, and those that add, drop or replace one pair."""
        problem, pieces = context.problem, merged(context.problem, pieces)
        pairs, count = _promising_pairs(context, pieces, frozen, horizon), len(pieces.jobs)
        held: dict[int, list[int]] = {job: [] for job in np.unique(pairs.jobs).tolist()}
        for pair, job in enumerate(pieces.jobs.tolist()):
            held[job].append(pair)
        sets = list(held.items())
        split, required = problem.instance.split.tolist(), problem.required.tolist()
        for pair, job in enumerate(pairs.jobs.tolist()):
            own = held[job]
            rests = [[other for other in own if other != left] for left in own]
            if pair >= count:
                sets += [(job, [*rest, pair]) for rest in (rests + [own] * split[job] or [[]])]
            elif len(own) > 1 or not required[job]:
                sets.append((job, rests[own.index(pair)]))
        members = np.full((len(sets), max(len(own) for _, own in sets) or 1), -1)
        for row, (_, own) in zip(members, sets, strict=True):
            row[: len(own)] = own
        jobs = np.array([job for job, _ in sets])
        least, most = (np.append(amounts, 0)[members].sum(axis=1) for amounts in (pairs.least, pairs.most))
        low, high = np.maximum(problem.low[jobs], least), np.minimum(problem.high[jobs], most)
        kept = (low <= high) | (np.arange(len(jobs)) < len(held))
        start = np.searchsorted(jobs[: len(held)], jobs[kept])
        context.budget.charge(1e-3 + 3e-6 * len(sets))
        return Choices(pairs, jobs[kept], members[kept], start, (low - least)[kept], (high - least)[kept])

    def costs(self, unit_costs: Floats, machine_prices: Floats) -> Floats:
        """The least cost of each choice, given the cost of a unit of each job and of an hour on each machine."""
        pairs, price = self.pairs, machine_prices[self.pairs.machines]
        slopes = unit_costs[pairs.jobs] + price * pairs.unit_time
        fixed = np.append(price * pairs.setup + slopes * pairs.least, 0)
        members = self.members.T
        slope, costs = np.append(slopes, 0)[members[0]], fixed[members[0]]
        for more in members[1:]:
            slope = np.where(more >= 0, np.minimum(slope, slopes[more]), slope)
            costs += fixed[more]
        least: Floats = costs + np.minimum(slope * self.least, slope * self.most)
        return least


def _promising_pairs(context: PlantContext, pieces: Pieces, frozen: Pieces, horizon: float) -> Pairs:
    """The pieces' own pairs, in their order, and then others of low reduced cost, with noise to vary the search."""
    problem, random = context.problem, context.random
    jobs = np.ones(problem.jobs, bool)
    if problem.pair_count > Sizes.sampled_pairs:
        jobs = random.random(problem.jobs) < Sizes.sampled_pairs / problem.pair_count
    jobs[pieces.jobs], jobs[frozen.jobs] = True, False
    pairs = problem.pairs_among(jobs, np.ones(problem.machines, bool), horizon)
    pairs = pairs.where(~problem.uses(pieces, pairs))
    context.budget.charge(1e-3 + 5e-7 * len(pairs))
    most = 100 + 4 * len(pieces.jobs)
    if len(pairs) > most:
        extra = reduced_costs(problem, Points.within(problem, horizon), context.prices, pairs)
        usual = np.median(np.append(extra[extra < np.inf], 0))
        extra = (extra + 0.01 * usual) * random.lognormal(0, 0.5, len(extra))
        pairs = pairs.where(np.lexsort((random.random(len(extra)), extra))[:most])
    own = problem.pairs(pieces.jobs, pieces.machines)
    longest = np.maximum(problem.room(horizon)[pieces.machines], problem.times(pieces))
    return own.within(np.maximum(longest, own.times(own.least))).plus(pairs)
