"""Local search where an LP is too large to solve for every move: repack all machines at once, then solve one LP."""

from typing import Any

import numpy as np

from slc.model.arrays import Floats, Ints, Mask, sums
from slc.solvers.base.context import Assignment, IdenticalContext
from slc.solvers.base.packed import pack, unpack_floats, unpack_ints
from slc.solvers.base.packing import longest_first
from slc.solvers.base.problem import Problem
from slc.solvers.base.relaxation.core import CoreLp
from slc.solvers.base.relaxation.solving import Relaxation
from slc.solvers.identical.local.levelling import level


class RepackingParams:
    """Which jobs an LP may change."""

    spare_a_machine = 1.0  # jobs at their least time, the cheapest to raise
    spare_a_row = 4
    most_free_a_machine = 8  # with more running jobs than this, only the cheapest are free


def first_state(relaxation: Relaxation, given: Assignment | None) -> dict[str, Any]:
    """The state that begins near the given schedule, or else at a packing of the relaxed times."""
    return {"relaxed": pack(relaxation.times), "duals": pack(relaxation.duals), "tries": int(given is not None)}


def search(context: IdenticalContext, state: dict[str, Any], bound: float, rng: np.random.Generator) -> dict[str, Any]:
    """Try one assignment, or go on with the LP of one, and return the next state."""
    problem, relaxed, duals = context.problem, unpack_floats(state["relaxed"]), unpack_floats(state["duals"])
    reduced = 1 - problem.constraints.matrix.transposed_times(duals)
    if trial := state.get("trial"):
        times, machine, free = unpack_floats(trial[0]), unpack_ints(trial[1]), unpack_ints(trial[2]) > 0
        lp = CoreLp(problem, free, times, machine)
        lp.resume(trial[3:])
    else:
        times, machine = _repacked(context, relaxed, state.get("tries", 0), rng)
        free = _free_jobs(problem, times, reduced, machine, rng)
        lp = CoreLp(problem, free, times, machine)
        lp.start_near(duals, bound, float(np.median(np.abs(reduced[free]))) + 1e-3)
    if not lp.advance(context.budget):
        return state | {"trial": [pack(times), pack(machine), pack(free), *lp.stored()]}
    answer = lp.answer()
    least = lp.converged and not (answer.wrongly_held & (answer.times > 0)).any()
    context.offer(answer.times, machine, least_total=least, stopgap=not least)
    return state | {"trial": None, "tries": state.get("tries", 0) + 1}


def _repacked(context: IdenticalContext, relaxed: Floats, tries: int, rng: np.random.Generator) -> tuple[Floats, Ints]:
    """Valid times between the incumbent's and the relaxed ones, and an even packing of them."""
    problem, best = context.problem, context.best_assignment()
    if best is None or not tries:
        times, machine = relaxed, longest_first(relaxed, problem.machines)
    else:
        times = best.times + rng.uniform(0.1, 0.7) * (relaxed - best.times)
        machine = np.where(best.times > 0, best.machine, rng.integers(problem.machines, size=problem.jobs))
    level(times, machine, problem.machines, rng, context.budget)
    return times, machine


def _free_jobs(problem: Problem, times: Floats, reduced: Floats, machine: Ints, rng: np.random.Generator) -> Mask:
    """Choose the jobs that the LP may change, and give the idle ones among them machines. Writes to `machine`."""
    constraints, params, m = problem.constraints, RepackingParams, problem.machines
    free = times > constraints.lower
    spare = int(params.spare_a_machine * m) + params.spare_a_row * problem.rows
    if free.sum() > params.most_free_a_machine * m:
        free &= times < constraints.upper
        # Each machine gets its cheapest way down and up, since one without any would hold the makespan.
        free[_cheapest_of_each(machine, np.abs(reduced), times > constraints.lower)] = True
        free[_cheapest_of_each(machine, np.abs(reduced), (times > 0) & (times < constraints.upper))] = True
    others = np.flatnonzero(~free & (constraints.lower < constraints.upper))
    others = others[np.argsort(np.abs(reduced[others]), kind="stable")[:spare]]
    free[others] = True
    idle = others[times[others] <= 0]
    # The cheapest go where there is most room. A machine that one job fills has none, so it gets none.
    loads = sums(machine, times, m)
    roomy = np.argsort(loads, kind="stable")
    alone = (np.bincount(machine[times > 0], minlength=m) == 1) & (loads >= times.max() * (1 - 1e-6))
    roomy = roomy[~alone[roomy]] if not alone.all() else roomy
    machine[idle] = np.resize(roomy, len(idle))
    return free


def _cheapest_of_each(machine: Ints, cost: Floats, among: Mask) -> Ints:
    """Of these jobs, the cheapest on each machine that has any."""
    jobs = np.flatnonzero(among)
    jobs = jobs[np.argsort(cost[jobs])]
    return jobs[np.unique(machine[jobs], return_index=True)[1]]
