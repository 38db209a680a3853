"""The MILP in which a plant's limits may be missed at a cost.

It extends the plant solver's `Formulation`, in which u[p] says whether pair p of a job and a machine is used, x[p] is
its amount, and X[j] is job j's. Each limit L gets a miss m ≥ 0 and a weight w. With z[i] for whether machine i is used:

    minimise    Σ w·m
    subject to  A·X − m ≤ L             for a constraint
                X[j] − m ≤ L            for a job's amount
                x[p] − m ≤ L·u[p]       for the amount of each piece
                load[i] + max(ready[i] − L, 0)·z[i] − m ≤ max(L − ready[i], 0)      for the end of each machine's work

A lower limit has + m and ≥. A known schedule's cost c bounds each m by c / w.
"""

import math
from collections.abc import Mapping

import numpy as np

from slc.analysis.limits import sides_in_use
from slc.budget import Budget
from slc.lp.checked import LpFailed
from slc.lp.milp import BranchAndCut
from slc.model.arrays import Floats, Ints
from slc.model.instance import Instance
from slc.model.schedule import Schedule
from slc.rules.quantities import constraint_sums, job_amounts, piece_amounts, piece_ends
from slc.rules.rule import Side
from slc.search.honoured import first_unhonoured
from slc.solvers.common.reduction import Reduction, finished_jobs, has_order
from slc.solvers.plant import HONOURED
from slc.solvers.plant.formulation import Formulation, Goal
from slc.solvers.plant.problem import Pairs, PlantProblem

Weights = Mapping[Side, Floats]  # what it costs to miss each limit by 1; one that is left out or inf must hold

_MOST_PAIRS = 3000
_MOST_WORK = 1.5
_EXPRESSIBLE = {(constraint_sums, "constraint"), (job_amounts, "job"), (piece_amounts, "job")}
_EXPRESSIBLE |= {(piece_ends, "machine"), (piece_ends, "instance")}


def cost_of_misses(instance: Instance, weights: Weights, schedule: Schedule) -> float:
    misses = {side: side.reached(instance, schedule)[1] for side in sides_in_use(instance)}
    return float(sum((weights.get(side, np.inf) * miss)[miss > 0].sum() for side, miss in misses.items()))


def nearest_schedule(
    reduction: Reduction, weights: Weights, known: Schedule, budget: Budget
) -> tuple[Schedule | None, bool]:
    """A schedule nearer to the limits than `known`, if a short search finds one, and whether none is nearer still.

    It is unchecked. There is none if the MILP cannot express a key that is in use. Raises OutOfTime.
    """
    if has_order(reduction.whole):
        return None, False
    if past := reduction.past:  # a finished job's limits stand for the past, and hold
        finished = finished_jobs(reduction.whole, past)
        weights = {s: np.where(finished, np.inf, w) if s.key.owner == "job" else w for s, w in weights.items()}
    found, proved = _nearest(reduction.instance, weights, reduction.reduced(known), budget)
    return found and reduction.restored(found), proved and reduction.past_is_in_time


def _nearest(instance: Instance, weights: Weights, known: Schedule, budget: Budget) -> tuple[Schedule | None, bool]:
    sides, most = sides_in_use(instance), cost_of_misses(instance, weights, known)
    if first_unhonoured(instance, HONOURED) or any((s.quantity, s.key.owner) not in _EXPRESSIBLE for s in sides):
        return None, False
    if not 0 < most < math.inf or PlantProblem(instance, tighten=False).pair_count > _MOST_PAIRS:
        return None, False
    reach = {side: most * (1 + 1e-6) / weight for side, weight in weights.items()}
    wide = PlantProblem(_widened(instance, reach), tighten=False)
    pairs = wide.pairs_among(np.ones(wide.jobs, bool), np.ones(wide.machines, bool), math.inf)
    time_size = known.makespan or float(np.append(wide.latest[np.isfinite(wide.latest)], 0).max()) or 1.0
    model = Formulation(wide, pairs, Goal(0, most, most, time_size))
    in_use = model.add_use_of_machines(np.arange(wide.machines))
    for side in sides:
        rows, owners = _add_rows(model, instance, pairs, in_use, side)
        if side in weights:
            far, cost = reach[side], np.nan_to_num(weights[side], posinf=0)
            misses = model.build.columns(len(far), upper=far * 1.001, cost=cost, unit=np.where(far > 0, far, 1))
            model.build.add(rows, misses[owners], -side.direction)
    milp, end = model.milp(), budget.work + _MOST_WORK
    try:
        search = BranchAndCut(milp, gap=1e-6)
        while not (result := search.advance(budget, 200)).finished and budget.work < end:
            pass
    except LpFailed:
        return None, False
    if result.point is None:
        return None, False
    found = Schedule.of(instance, *model.pieces(milp.polished(result.point, budget)))
    # The MILP's own tolerance can leave a trace of a miss even on a limit that must hold.
    worse = most * (1 + 1e-6) < cost_of_misses(instance, weights, found) < math.inf
    return (None, False) if worse else (found, result.finished)


def _widened(instance: Instance, reach: Mapping[Side, Floats]) -> Instance:
    for side, distance in reach.items():
        far = side.limits(instance) + side.direction * distance
        instance = side.moved(instance, far if side.direction > 0 else np.maximum(far, side.key.default))
    return instance


def _add_rows(model: Formulation, instance: Instance, pairs: Pairs, in_use: Ints, side: Side) -> tuple[Ints, Ints]:
    """The rows that hold one side's limits, and the owner of each."""
    build, limits = model.build, side.limits(instance)

    def new_rows(bounds: Floats) -> Ints:
        return build.rows(len(bounds), **{"upper" if side.direction > 0 else "lower": bounds})

    if side.quantity is piece_ends:
        model.add_times((rows := new_rows(np.maximum(limits - instance.ready, 0)))[pairs.machines])
        build.add(rows, in_use, np.maximum(instance.ready - limits, 0))
    elif side.quantity is piece_amounts:
        batches = np.nan_to_num(limits[pairs.jobs], posinf=0)
        model.add_amounts(rows := new_rows(limits[pairs.jobs] - batches), np.ones(len(pairs)))
        build.add(rows, model.used, -batches)
        return rows, pairs.jobs
    elif side.quantity is job_amounts:
        model.add_amounts((rows := new_rows(limits))[pairs.jobs], np.ones(len(pairs)))
    else:
        model.add_terms(rows := new_rows(limits))
    return rows, np.arange(len(limits))
