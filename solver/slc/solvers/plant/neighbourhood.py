"""The pairs among which one local search chooses, and the LP that gives those in use their amounts.

In the form of lp/mixtures.py, with load_i = Σ_j (s_ij + p_ij·x_ij) over the pairs in use:

    minimise    T, or Σ_j c_j·X_j, plus Σ_i o_i·overtime_i, plus the penalty times every miss
    subject to  min_k ≤ Σ_j a_kj·X_j ≤ max_k, but for a miss       for each constraint k
                r_i + load_i ≤ d_i, but for a miss                  for each machine that closes before H
                r_i + load_i ≤ T + overtime_i                       for each other machine
                low_j ≤ X_j ≤ high_j, but for a miss                for each job that may have several pieces here
                least_ij ≤ x_ij ≤ most_ij

So every choice has a value. o_i is `overtime` times the machine's share of the prices, which makes the value respond to
every late machine and not only to the last one. In a large plant most pieces are *frozen*, and are constants here.
"""

from dataclasses import replace

import numpy as np

from slc.lp.mixtures import Mixtures, Options
from slc.model.arrays import Floats, Ints, Mask, Matrix, maxima
from slc.solvers.plant.amounts import merged
from slc.solvers.plant.context import PlantContext
from slc.solvers.plant.parameters import LocalParams, Sizes
from slc.solvers.plant.problem import Pairs, Pieces
from slc.solvers.plant.relaxation import Points, reduced_costs
from slc.solvers.plant.tree_lp import constraint_units

_OVERRUN = 0.01  # a piece may outlast the makespan by this share of it
_LARGEST_MISS = 100.0  # of a scaled row
_SPARE_SLOTS = 12


class Neighbourhood:
    """Jobs are numbered among those that have pairs here, and a machine by its row.

    Attributes:
        mixtures: The LP. Its first sets are slots, which the search fills from `of_pairs`, where each pair is a set.
        held: By slot, the pair that is in use at the start, or -1.
    """

    def __init__(self, context: PlantContext, pieces: Pieces, penalty: float, overtime: float) -> None:
        problem, pieces = context.problem, merged(context.problem, pieces)
        instance, self._problem = problem.instance, problem
        horizon = context.horizon if problem.by_cost else max(problem.makespan(pieces), context.dual_bound)
        searched = _machines_to_search(context, pieces)
        free = _movable(context, pieces, searched)
        pieces, self.frozen = pieces.where(free), pieces.where(~free)
        made, counts = problem.totals(self.frozen), np.bincount(pieces.jobs, minlength=problem.jobs)
        low, high = (problem.low - made).clip(0), (problem.high - made).clip(0)
        splits = instance.split & (
            (counts > 1) | _sample(context, instance.split & (counts > 0), LocalParams.split_jobs)
        )
        splits |= instance.split & (counts == 0) & (problem.jobs <= LocalParams.split_jobs)

        pairs = _promising_pairs(context, pieces, made == 0, searched, horizon * (1 + _OVERRUN * (not problem.by_cost)))
        least = np.maximum(pairs.least, np.where(splits, 0, low)[pairs.jobs])
        most, own = np.minimum(pairs.most, high[pairs.jobs]), np.arange(len(pairs)) < len(pieces.jobs)
        kept = np.flatnonzero(own | (least <= most))
        kept = kept[np.argsort(pairs.jobs[kept], kind="stable")]
        self.pairs = pairs = replace(pairs, least=least, most=np.maximum(least, most)).where(kept)
        jobs, firsts, self.job_of = np.unique(pairs.jobs, return_index=True, return_inverse=True)
        self.first_pair, self.may_split = np.append(firsts, len(pairs)), splits[jobs].astype(np.int64)
        self.may_idle = (low[jobs] <= 1e-9 * problem.low[jobs]).astype(np.int64)

        # There are rows for machines, constraints and split jobs, and columns for the jobs, T and each row's miss.
        machines, time_unit = np.flatnonzero(searched), context.time_unit
        closes = problem.by_cost | (problem.latest[machines] < horizon * (1 + 1e-9))
        is_open = ~closes & (instance.ready[machines] < horizon)
        rooms = np.where(
            closes, (problem.latest - instance.ready).clip(0)[machines], -instance.ready[machines] * is_open
        )
        largest, (cells, job) = maxima(pairs.jobs, pairs.most, problem.jobs), problem.cells_of(jobs)
        rows, row_of = np.unique(instance.matrix.rows[cells], return_inverse=True)
        units, fixed = constraint_units(problem, np.maximum(largest, made))[rows], instance.matrix.times(made)[rows]
        summed = np.flatnonzero(splits[jobs] & (largest[jobs] > 0))
        lower, upper = (
            np.concatenate([hours, (sides[rows] - fixed) / units, limits[jobs[summed]] / largest[jobs[summed]]])
            for hours, sides, limits in (
                (np.full(len(machines), -np.inf), instance.constraint_min, low),
                ((rooms - problem.loads(self.frozen)[machines]) / time_unit, instance.constraint_max, high),
            )
        )
        every_row = np.arange(len(lower))
        # A pair that has left may keep its slot for as long as it is in the basis.
        spare = _SPARE_SLOTS + len(lower) + min(len(jobs) - int(np.count_nonzero(counts)), len(pieces.jobs) // 2)
        self.held = np.append(np.flatnonzero(own[kept]), np.full(spare, -1))
        blocks = (
            (len(machines) + row_of, job, instance.matrix.values[cells] / units[row_of]),
            (len(machines) + len(rows) + np.arange(len(summed)), summed, 1 / largest[jobs[summed]]),
            (np.flatnonzero(is_open), len(jobs), -1.0),
            (every_row, len(jobs) + 1 + every_row, 1.0),
        )
        joined = map(np.concatenate, zip(*(np.broadcast_arrays(*block) for block in blocks), strict=True))
        matrix = Matrix((len(lower), len(jobs) + 1 + len(lower)), *joined)

        costs = problem.cost[pairs.jobs] / context.value_size
        timed = pairs.setup / time_unit, pairs.unit_time / time_unit, np.searchsorted(machines, pairs.machines)
        options = Options(np.arange(len(pairs)), pairs.least, pairs.most, costs, *timed)
        self.of_pairs = of_pairs = Mixtures.of((lower, upper), matrix, self.job_of, options)
        of_pairs.costs[:] += 1e-9 * of_pairs.times * context.random.random(2 * len(pairs))  # breaks ties

        prices, miss_costs = context.machine_prices[machines] * is_open, np.full(len(lower), penalty)
        miss_costs[: len(machines)][is_open] = np.minimum(overtime * prices[is_open] / prices.sum(), 2)
        below, above = np.flatnonzero(np.isfinite(lower)), np.flatnonzero(np.isfinite(upper))
        slots, signs, missed = len(self.held), np.repeat([1.0, -1.0], [len(below), len(above)]), np.append(below, above)
        self.mixtures = Mixtures.of(
            (lower, upper),
            matrix,
            np.concatenate([np.zeros(slots, np.int64), [len(jobs)], len(jobs) + 1 + missed]),
            Options(np.arange(slots), 0.0, 0.0),
            Options([slots], 0.0, _LARGEST_MISS * horizon / time_unit, 1.0),
            Options(slots + 1 + np.arange(len(missed)), 0.0, _LARGEST_MISS * signs, miss_costs[missed] * signs),
        )
        context.budget.charge(3e-3 + 3e-7 * (len(pairs) + len(cells) + len(self.frozen.jobs)))

    def pieces(self, held: Ints, amounts: Floats) -> Pieces:
        """The pairs in these slots with the slots' amounts, and the frozen pieces."""
        slots = np.flatnonzero((held >= 0) & (amounts[: len(held)] > 0))
        return Pieces(self.pairs.jobs[held[slots]], self.pairs.machines[held[slots]], amounts[slots]).plus(self.frozen)


def _sample(context: PlantContext, among: Mask, count: int) -> Mask:
    chosen = np.zeros(len(among), bool)
    chosen[context.random.permutation(np.flatnonzero(among))[:count]] = True
    return chosen


def _machines_to_search(context: PlantContext, pieces: Pieces) -> Mask:
    """All of them, or if that is too many, the last to end and others to which the pieces of those chosen can go."""
    problem, most = context.problem, Sizes.searched_machines
    if problem.machines <= most:
        return np.ones(problem.machines, bool)
    chosen = np.zeros(problem.machines, bool)
    chosen[problem.latest_first(pieces)[: most // 10]] = True
    pairs = problem.group_pairs
    while (count := int(chosen.sum())) < most:
        theirs = np.bincount(pieces.jobs[chosen[pieces.machines]], minlength=problem.jobs) > 0
        near = np.isin(problem.group, problem.group[pairs.machines[theirs[pairs.jobs]]]) & ~chosen
        chosen |= _sample(context, near if near.any() else ~chosen, min(count + 1, most - count))
    return chosen


def _movable(context: PlantContext, pieces: Pieces, machines: Mask) -> Mask:
    """Sample the pieces if they are too many. Jobs between their limits are preferred, since they balance the rows."""
    problem, amounts = context.problem, context.problem.totals(pieces)
    between = (amounts > np.maximum(problem.low, problem.piece_least) * 1.000001) & (amounts < problem.high * 0.999999)
    ranks = context.random.random(problem.jobs) * np.where(between, 0.01, 1)
    late = problem.loads(pieces) + problem.instance.ready > problem.latest
    ranks[pieces.jobs[late[pieces.machines]]] *= 0.3
    order = np.flatnonzero(machines[pieces.machines])
    order = order[np.argsort(ranks[pieces.jobs[order]], kind="stable")][: Sizes.searched_pieces]
    movable = np.zeros(len(pieces.jobs), bool)
    movable[order[: _within_rows(context, pieces.jobs[order], Sizes.searched_rows * 3 // 4)]] = True
    return movable


def _within_rows(context: PlantContext, jobs: Ints, rows: int) -> int:
    """How many of the first jobs have terms in at most this many constraints."""
    if len(context.problem.instance.constraint_min) <= Sizes.searched_rows:
        return len(jobs)
    cells, at = context.problem.cells_of(jobs)
    firsts = np.sort(np.unique(context.problem.instance.matrix.rows[cells], return_index=True)[1])
    return int(at[firsts[rows]]) if len(firsts) > rows else len(jobs)


def _promising_pairs(context: PlantContext, pieces: Pieces, unfrozen: Mask, machines: Mask, horizon: float) -> Pairs:
    """The pieces' own pairs, in their order, and then others of low reduced cost, with noise to vary the search."""
    problem, random = context.problem, context.random
    pair_count = problem.pair_count * machines.mean()
    jobs = unfrozen & (random.random(problem.jobs) * pair_count < Sizes.sampled_pairs)
    jobs[pieces.jobs] = True
    pairs = problem.pairs_among(jobs, machines, horizon)
    pairs = pairs.where(~problem.uses(pieces, pairs))
    context.budget.charge(3e-7 * len(pairs))
    most = LocalParams.spare_pairs + LocalParams.pairs_per_piece * len(pieces.jobs)
    if len(pairs) > most:
        extra = reduced_costs(problem, Points.within(problem, horizon), context.prices, pairs)
        context.budget.charge(1e-7 * len(problem.group_pairs))
        usual = np.median(np.append(extra[extra < np.inf], 0))
        extra = (extra + 0.01 * usual) * random.lognormal(0, 0.5, len(extra))
        pairs = pairs.where(np.lexsort((random.random(len(extra)), extra))[:most])
    own = problem.pairs(pieces.jobs, pieces.machines)
    longest = np.maximum(problem.room(horizon)[pieces.machines], problem.times(pieces))
    pairs = own.within(np.maximum(longest, own.times(own.least))).plus(pairs)
    return pairs.where(np.arange(max(len(own), _within_rows(context, pairs.jobs, Sizes.searched_rows))))
