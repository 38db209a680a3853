"""Move the limits of an infeasible plant just far enough that it has a schedule."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from slc.analysis.plant_elastic import LimitValues, nearest_pieces
from slc.analysis.plant_limits import PlantLimits
from slc.analysis.plant_trials import trial
from slc.analysis.repair import changes_that_admit, nearest_point, rounded
from slc.budget import Budget
from slc.errors import InputError
from slc.lp.checked import Infeasible, LpFailed
from slc.model.arrays import Floats, sums
from slc.model.changes import changed
from slc.model.instance import Instance
from slc.model.limits import NO_LIMITS
from slc.search.algorithm import NoSchedule
from slc.solvers.base.problem import Problem
from slc.solvers.plant.construction import greedy
from slc.solvers.plant.problem import Pieces, PlantProblem
from slc.verification.schedules import schedule_faults

_TRIAL_WORK = 1.0
_HEADROOM = 1.002  # hours that a heuristic needed get this much more, so that the next solve finds a schedule too


def repair(instance: Instance, budget: Budget) -> dict[str, Any] | None:
    """The changes whose moves, each divided by the size of its limit, add up to the least that a short search finds.

    Which machines can do a job never changes, nor does a fixed job. Raises OutOfTime.
    """
    limits, problem = PlantLimits(instance), PlantProblem(instance, tighten=False)
    with np.errstate(all="ignore"):
        starts = [
            greedy(problem, _nearest_amounts(problem, budget), budget),
            greedy(problem, problem.instance.fixed.astype(np.float64), budget),
        ]
        without_hours = limits.present.copy()
        for kind in ("deadline", "machine_until"):
            limits.by_kind(without_hours)[kind][:] = False
            with suppress(NoSchedule):
                if schedule := trial(limits.only(without_hours), budget, _TRIAL_WORK, gap=1e-2):
                    starts.append(Pieces(schedule.jobs, schedule.machines, schedule.amounts))
                    break
        weights = LimitValues.weights(problem, starts[0])
        starts.sort(key=lambda pieces: weights.dot(LimitValues.misses(problem, pieces)))
        nearest, proved = nearest_pieces(problem, weights, starts[0], budget)
    for pieces in [nearest, *starts] if nearest else starts:
        if changes := _checked(instance, _changes(problem, pieces, 1 if proved else _HEADROOM), pieces):
            return changes
    return None


def _nearest_amounts(problem: PlantProblem, budget: Budget) -> Floats:
    """Amounts that miss the constraints and the jobs' limits least, whatever the hours and batches."""
    instance, able = problem.instance, problem.instance.has_a_machine()
    linear = Problem.scaled(
        replace(instance, job_max=instance.job_max * able if able.all() else np.where(able, instance.job_max, 0))
    )
    program, movable = linear.constraints, able & ~problem.instance.fixed
    sizes = [np.abs(sides) for sides in (program.row_lower, program.row_upper, program.lower, program.upper)]
    weights = [np.where(size < np.inf, 1 / size, np.inf) for size in sizes]
    weights[2:] = [np.where(movable, weight, np.inf) for weight in weights[2:]]
    try:
        return nearest_point(program, weights, budget) * linear.unit
    except (Infeasible, LpFailed):
        return instance.job_min


def _changes(problem: PlantProblem, pieces: Pieces, headroom: float) -> dict[str, Any]:
    """The changes under which these pieces are a valid schedule."""
    instance, misses = problem.instance, LimitValues.misses(problem, pieces)
    changes = changes_that_admit(instance, sums(pieces.jobs, pieces.amounts, problem.jobs))
    jobs, machines = changes.get("jobs", {}), {}
    for job in np.flatnonzero(misses.batch).tolist():
        least = pieces.amounts[pieces.jobs == job].min()
        jobs.setdefault(instance.job_names[job], {})["min_batch"] = rounded(least, -1)
    for machine in np.flatnonzero(misses.until).tolist():
        end = instance.until[machine] + misses.until[machine]
        machines[instance.machine_names[machine]] = {"until": rounded(end * headroom, 1)}
    deadline = (
        rounded((instance.overall_deadline + misses.deadline[0]) * headroom, 1) if misses.deadline[0] else math.nan
    )
    return (
        changes
        | {key: moves for key, moves in (("jobs", jobs), ("machines", machines)) if moves}
        | ({"deadline": deadline} if misses.deadline[0] else {})
    )


def _checked(instance: Instance, changes: dict[str, Any], pieces: Pieces) -> dict[str, Any] | None:
    try:
        return None if schedule_faults(changed(instance, changes, NO_LIMITS), *pieces) else changes
    except InputError:
        return None
