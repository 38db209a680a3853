"""The LP of the tree's nodes, in the form of lp/mixtures.py: is there a schedule over these pairs that ends by H?

A job that may not be split is a set, whose options are its pairs and, unless it must run, to stay idle. Each pair of a
split job is a set, whose options are the pair and to leave it out. With room_i the time that machine i has up to H:

    minimise    t, or Σ_j c_j·X_j
    subject to  min_k ≤ Σ_j a_kj·X_j ≤ max_k             for each constraint k
                load_i ≤ room_i·(1 + t)                  for each machine, with no t if it closes before H
                low_j ≤ X_j ≤ high_j                     for each split job
                pieces_j ≥ ⌈low_j / its largest piece⌉   for each split job that pays for its pieces

No schedule ends before H·(1 + t), if t ≤ 0. Each cost is raised by 1e-9 of its size, since a bound that was rounded
down could never meet a value of zero whose terms cancel.
"""

from dataclasses import replace

import numpy as np

from slc.lp.mixtures import Mixtures, Options
from slc.model.arrays import Floats, Ints, Matrix, maxima, sums
from slc.solvers.plant.parameters import Sizes
from slc.solvers.plant.problem import Pairs, Pieces, PlantProblem

COST_TOLERANCE = 1e-9
_WIDEST_ROW = 1e6  # the most that a term may exceed its row's unit by


class TreeLp:
    """`pairs` are by job and then by machine, and fit within the horizon. With no `cost_unit`, t is minimised.

    Attributes:
        solvable: False if an amount has no limit or the constraints are too many. It then only lists the options.
        pair_of: By option, its pair or -1.
        codes: By option, the number by which a decision on it is stored, or -1 if none may be made.
        twins: By option, the next one of the same job on a machine of the same type, in a cycle.
        sizes: By option, the longest that it can take.
    """

    def __init__(self, problem: PlantProblem, pairs: Pairs, horizon: float, cost_unit: float | None) -> None:
        self._problem, self.pairs, instance = problem, pairs, problem.instance
        self.solvable = bool(np.isfinite(pairs.most).all()) and len(instance.constraint_min) <= Sizes.tree_rows
        most, held = pairs.most if self.solvable else pairs.least + 1, np.full(instance.matrix.shape[0], self.solvable)
        machines, machine_of = np.unique(pairs.machines, return_inverse=True)
        rooms, largest = problem.room(horizon)[machines], maxima(pairs.jobs, most, problem.jobs)
        per_room = np.divide(1, rooms, out=np.zeros(len(rooms)), where=rooms > 0)[machine_of]

        split = instance.split & (largest > 0)
        summed = np.flatnonzero(split & (problem.required | (sums(pairs.jobs, most, problem.jobs) > problem.high)))
        pays = maxima(pairs.jobs, pairs.setup + pairs.least, problem.jobs) > 0
        counted = np.flatnonzero(split & problem.required & pays)
        row_units, total_units = constraint_units(problem, largest)[held], np.maximum(largest, problem.low)[summed]
        first_time, first_total, first_count, rows = np.cumsum([len(row_units), *map(len, (rooms, summed, counted))])
        pieces = np.ceil(problem.low[counted] / largest[counted] * (1 - 1e-9))
        lower = [
            instance.constraint_min[held] / row_units,
            -np.inf * np.ones(len(rooms)),
            problem.low[summed] / total_units,
        ]
        upper = [instance.constraint_max[held] / row_units, np.ones(len(rooms)), problem.high[summed] / total_units]
        sides = np.concatenate([*lower, pieces]), np.concatenate([*upper, np.inf * pieces])
        count_row = np.full(problem.jobs, -1)
        count_row[counted] = first_count + np.arange(len(counted))

        # The columns are the jobs', and then that of t.
        matrix, is_open = instance.matrix.keep_rows(held), np.flatnonzero(problem.latest[machines] >= horizon)
        cells = Matrix(
            (rows, problem.jobs + 1),
            np.concatenate([matrix.rows, first_time + is_open, first_total + np.arange(len(summed))]),
            np.concatenate([matrix.columns, np.full(len(is_open), problem.jobs), summed]),
            np.concatenate([matrix.values / row_units[matrix.rows], -np.ones(len(is_open)), 1 / total_units]),
        )
        begins = (np.diff(pairs.jobs, prepend=-1) > 0) | split[pairs.jobs]
        set_jobs, set_of = pairs.jobs[begins], np.cumsum(begins) - 1
        idle = np.flatnonzero((split | ~problem.required)[set_jobs])
        costs = (problem.cost + COST_TOLERANCE * np.abs(problem.cost))[pairs.jobs] / (cost_unit or np.inf)
        timed = pairs.setup * per_room, pairs.unit_time * per_room, first_time + machine_of
        options = Options.joined(
            [
                Options(set_of, pairs.least, most, costs, *timed, count_row[pairs.jobs]),
                Options(idle, 0.0, 0.0),
                Options([len(set_jobs)], *((0.0, 0.0) if cost_unit else (-1.0, 1.0)), 1.0),
            ]
        )
        order = np.argsort(options.owner, kind="stable")
        self.mixtures = Mixtures.of(
            sides, cells, np.append(set_jobs, problem.jobs), Options(*(f[order] for f in options))
        )

        self.pair_of = np.where(order < len(pairs), order, -1)
        idle_codes = np.where(split[set_jobs[idle]], -1, self.code(set_jobs[idle], -1))
        self.codes = np.concatenate([self.code(pairs.jobs, pairs.machines), idle_codes, [-1]])[order]
        times = pairs.times(most) * instance.speed[pairs.machines]
        longest = maxima(pairs.jobs, times, problem.jobs) / (times.max(initial=0) or 1)
        self.sizes = np.append(longest[set_jobs], 0)[self.mixtures.owner] + 1e-3
        self.twins = np.argsort(order)[np.append(_twins(problem, pairs), np.arange(len(pairs), len(order)))[order]]

    def code(self, jobs: Ints, machines: Ints | int) -> Ints:
        """The code of each job on a machine, or with -1, of its staying idle."""
        return jobs * (self._problem.machines + 1) + machines + 1

    def options_of(self, codes: Ints) -> Ints:
        """The option of each code, or -1 if there is none."""
        order = np.argsort(self.codes)
        found = order[np.searchsorted(self.codes[order], codes).clip(max=len(order) - 1)]
        return np.where(self.codes[found] == codes, found, -1)

    def perturbed(self, random: np.random.Generator, share: float) -> Mixtures:
        """The LP with its costs a little lower, at random, so that the simplex method meets no ties."""
        mixtures = self.mixtures
        sizes = np.abs(mixtures.costs) if self._problem.by_cost and mixtures.costs[:-2].any() else mixtures.times
        sizes = np.append(sizes[:-2] / max(1, self._problem.machines), [0, 0])
        return replace(mixtures, costs=mixtures.costs - share * sizes * random.random(len(sizes)))

    def pieces(self, option_amounts: Floats) -> Pieces:
        made = (self.pair_of >= 0) & (option_amounts > 0)
        return Pieces(
            self.pairs.jobs[self.pair_of[made]], self.pairs.machines[self.pair_of[made]], option_amounts[made]
        )


def constraint_units(problem: PlantProblem, amounts: Floats) -> Floats:
    """A unit for each constraint, if jobs make up to these amounts. A row like x ≤ M·y counts in its smaller part."""
    matrix = problem.instance.matrix
    terms = matrix.values * amounts[matrix.columns]
    adding, taking = (maxima(matrix.rows, signed, matrix.shape[0]) for signed in (terms, -terms))
    larger, smaller = np.maximum(adding, taking), np.minimum(adding, taking)
    sizes = problem.row_sizes(amounts)
    return np.maximum(np.where((smaller > 0) & (sizes == larger), smaller, sizes), larger / _WIDEST_ROW)


def _twins(problem: PlantProblem, pairs: Pairs) -> Ints:
    kinds = pairs.jobs * problem.machines + problem.machine_type[pairs.machines]
    order = np.argsort(kinds, kind="stable")
    following, twins = np.append(order[1:], 0)[: len(order)], np.zeros(len(pairs), np.int64)
    ends = np.diff(kinds[order], append=-1) != 0
    twins[order] = np.where(ends, order[np.searchsorted(kinds[order], kinds[order])], following)
    return twins
