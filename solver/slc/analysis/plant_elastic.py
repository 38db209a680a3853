"""The MILP in which a plant's limits may be missed at a cost."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from slc.budget import Budget
from slc.lp.checked import LpFailed
from slc.lp.milp import BranchAndCut
from slc.model.arrays import Floats, Ints, sums
from slc.solvers.plant.formulation import Formulation, Goal
from slc.solvers.plant.problem import Pairs, Pieces, PlantProblem
from slc.solvers.plant.relaxation import minima

_MOST_PAIRS = 3000
_MOST_WORK = 1.5
_NOISE = 1e-11


class LimitValues(NamedTuple):
    """A number for each limit that can move: by how much it is missed, or what a unit of that costs."""

    row_min: Floats
    row_max: Floats
    job_min: Floats
    job_max: Floats
    batch: Floats
    until: Floats
    deadline: Floats

    @staticmethod
    def limits(problem: PlantProblem) -> "LimitValues":
        instance = problem.instance
        rows, hours = (
            (instance.constraint_min, instance.constraint_max),
            (instance.until, np.array([instance.overall_deadline])),
        )
        return LimitValues(*rows, instance.job_min, instance.job_max, instance.min_batch, *hours)

    @staticmethod
    def reached(problem: PlantProblem, pieces: Pieces) -> "LimitValues":
        """What these pieces come to, beside each limit."""
        amounts = sums(pieces.jobs, pieces.amounts, problem.jobs)
        rows, used = (
            problem.instance.matrix.times(amounts),
            np.bincount(pieces.machines, minlength=problem.machines) > 0,
        )
        ends = (problem.loads(pieces) + problem.instance.ready) * used
        batches = minima(pieces.jobs, pieces.amounts, problem.jobs)
        return LimitValues(rows, rows, amounts, amounts, batches, ends, ends.max(keepdims=True))

    @staticmethod
    def misses(problem: PlantProblem, pieces: Pieces) -> "LimitValues":
        sides = zip(LimitValues.reached(problem, pieces), LimitValues.limits(problem), _SIGNS, strict=True)
        misses = (((value - limit) * sign, np.abs(value)) for value, limit, sign in sides)
        return LimitValues(*(np.where(miss > _NOISE * size, miss, 0) for miss, size in misses))

    @staticmethod
    def weights(problem: PlantProblem, usual: Pieces) -> "LimitValues":
        """One over each limit's size, and inf for one that cannot move.

        A limit of zero has no size. A job's never moves, and the others are measured by what `usual` comes to.
        """
        instance, time = problem.instance, problem.makespan(usual) or 1.0
        rows = instance.matrix.magnitudes(sums(usual.jobs, usual.amounts, problem.jobs))
        for_zero = LimitValues(rows, rows, *np.zeros((3, 1)), *np.full((2, 1), time))
        sizes = (
            np.where(limit != 0, np.abs(limit), size)
            for limit, size in zip(LimitValues.limits(problem), for_zero, strict=True)
        )
        weights = LimitValues(*(np.where(size < np.inf, 1 / size, np.inf) for size in sizes))
        weights.job_min[problem.instance.fixed] = weights.job_max[problem.instance.fixed] = np.inf
        return weights

    def dot(self, misses: "LimitValues") -> float:
        return float(sum(weight[miss > 0] @ miss[miss > 0] for weight, miss in zip(self, misses, strict=True)))


_SIGNS = -1, 1, -1, 1, -1, 1, 1  # the way in which each kind of limit moves


def nearest_pieces(
    problem: PlantProblem, weights: LimitValues, known: Pieces, budget: Budget
) -> tuple[Pieces | None, bool]:
    """Pieces that miss the limits by less than `known`, if a short search finds any, and whether none miss by less.

    The problem must not have been tightened. Raises OutOfTime.
    """
    most = weights.dot(LimitValues.misses(problem, known))
    if problem.pair_count > _MOST_PAIRS or not 0 < most < math.inf:
        return None, False
    wide = _widened(problem, weights, most * (1 + 1e-6))
    pairs = wide.pairs_among(np.ones(wide.jobs, bool), np.ones(wide.machines, bool), math.inf)
    time_size = problem.makespan(known) or float(np.append(wide.latest[np.isfinite(wide.latest)], 0).max()) or 1.0
    model = Formulation(wide, pairs, Goal(0, most, most, time_size))
    _add_limits(model, problem, pairs, weights, most)
    milp, end = model.milp(), budget.work + _MOST_WORK
    try:
        search = BranchAndCut(milp, gap=1e-6)
        while not (result := search.advance(budget, 200)).finished and budget.work < end:
            pass
    except LpFailed:
        return None, False
    if result.point is None:
        return None, False
    pieces = model.pieces(milp.polished(result.point, budget))
    cost = weights.dot(LimitValues.misses(problem, pieces))
    # The MILP's own tolerance can leave a trace of a miss even on a limit that cannot move.
    return (pieces, result.finished) if cost <= most * (1 + 1e-6) or cost == math.inf else (None, False)


def _widened(problem: PlantProblem, weights: LimitValues, cost: float) -> PlantProblem:
    """The plant with each limit as far out as this cost could move it alone."""
    limits = zip(LimitValues.limits(problem), weights, _SIGNS, strict=True)
    far = LimitValues(*(limit + sign * cost / weight for limit, weight, sign in limits))
    instance = replace(
        problem.instance,
        min_batch=far.batch.clip(0),
        until=far.until,
        overall_deadline=float(far.deadline[0]),
        objective="makespan",
        job_min=far.job_min.clip(0),
        job_max=far.job_max,
    )
    return PlantProblem(replace(instance, constraint_min=far.row_min, constraint_max=far.row_max), tighten=False)


def _add_limits(model: Formulation, problem: PlantProblem, pairs: Pairs, weights: LimitValues, cost: float) -> None:
    """A row for each limit at its own value, with a column by which it may be missed."""
    build, limits, instance = model.build, LimitValues.limits(problem), problem.instance

    def misses(weight: Floats) -> Ints:
        moves = np.isfinite(weight)
        reach = np.where(moves, cost / weight, 0)
        return build.columns(
            len(weight), upper=reach * 1.001, cost=np.where(moves, weight, 0), unit=np.where(moves, reach, 1)
        )

    def elastic(lower: Floats, upper: Floats, down: Floats, up: Floats) -> Ints:
        rows = build.rows(len(lower), lower=lower, upper=upper)
        build.add(rows, misses(down), 1)
        build.add(rows, misses(up), -1)
        return rows

    rows = elastic(limits.row_min, limits.row_max, weights.row_min, weights.row_max)
    model.add_terms(rows)
    jobs = elastic(limits.job_min, limits.job_max, weights.job_min, weights.job_max)
    model.add_amounts(jobs[pairs.jobs], np.ones(len(pairs)))

    batches = build.rows(len(pairs), lower=0)
    model.add_amounts(batches, np.ones(len(pairs)))
    build.add(batches, model.used, -instance.min_batch[pairs.jobs])
    build.add(batches, misses(weights.batch)[pairs.jobs], 1)

    in_use = model.add_use_of_machines(np.arange(problem.machines))
    for latest, columns in ((instance.until, misses(weights.until)), (limits.deadline, misses(weights.deadline))):
        hours = build.rows(problem.machines, upper=np.maximum(latest - instance.ready, 0))
        model.add_times(hours[pairs.machines])
        build.add(hours, in_use, np.maximum(instance.ready - latest, 0))
        build.add(hours, columns, -1)
