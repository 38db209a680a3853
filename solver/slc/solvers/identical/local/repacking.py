"""Local search where an LP is too large to solve for every move: repack all machines at once, then solve one LP.

That LP is the one for an assignment in `base/relaxation/core.py`.
"""

import msgspec
import numpy as np

from slc.model.arrays import Floats, Ints, Mask, sums
from slc.solvers.base.context import Assignment, IdenticalContext
from slc.solvers.base.packed import pack, unpack_floats, unpack_ints
from slc.solvers.base.problem import Problem
from slc.solvers.base.relaxation.core import CoreLp
from slc.solvers.base.relaxation.solving import Relaxation
from slc.solvers.common.packing import longest_first
from slc.solvers.identical.heuristics import HeuristicState
from slc.solvers.identical.local.levelling import level
from slc.solvers.identical.local.pricing_kernel import IS_COMPILED, PricedPacking
from slc.solvers.identical.local.restriction import MOST_FREE_PER_MACHINE

_MOST_PRICED_PER_MACHINE = 4  # running jobs
_EXTRA_FREE_PER_ROW = 4  # jobs at a limit that the LP may change, and one more for each machine


class RepackingState(HeuristicState, kw_only=True):
    """Where the repacking stands. Arrays are packed."""

    relaxed: str  # the preemptive LP's times
    duals: str  # and its duals
    tries: int
    # The times, machines and free jobs of an LP that was paused, and then its iterate.
    paused_lp: list[str] | None = msgspec.field(default=None, name="trial")


def first_state(relaxation: Relaxation, given: Assignment | None) -> RepackingState:
    """The state that begins near the given schedule, or else at a packing of the relaxed times."""
    return RepackingState(relaxed=pack(relaxation.times), duals=pack(relaxation.duals), tries=int(given is not None))


def repack(context: IdenticalContext, state: RepackingState, bound: float, rng: np.random.Generator) -> None:
    """Try one assignment, or go on with the LP of one. Writes to `state`."""
    problem, relaxed, duals = context.problem, unpack_floats(state.relaxed), unpack_floats(state.duals)
    reduced = 1 - problem.constraints.matrix.transposed_times(duals)
    if paused := state.paused_lp:
        times, machine, free = unpack_floats(paused[0]), unpack_ints(paused[1]), unpack_ints(paused[2]) > 0
        lp = CoreLp(problem, free, times, machine)
        lp.resume(paused[3:])
    else:
        times, machine = _repacked(context, relaxed, state.tries, rng)
        if not state.tries and np.count_nonzero(times) <= _MOST_PRICED_PER_MACHINE * problem.machines:
            _pack_by_prices(context, relaxed, reduced, machine, bound, rng)
        free = _free_jobs(problem, times, reduced, machine)
        lp = CoreLp(problem, free, times, machine)
        lp.start_near(duals, bound, float(np.median(np.abs(reduced[free]))) + 1e-3)
    if not lp.advance(context.budget):
        state.paused_lp = [pack(times), pack(machine), pack(free), *lp.stored()]
        return
    answer = lp.answer()
    least = lp.converged and not (answer.wrongly_held & (answer.times > 0)).any()
    context.offer(answer.times, machine, least_total=least, stopgap=not least)
    state.paused_lp, state.tries = None, state.tries + 1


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


def _pack_by_prices(
    context: IdenticalContext, times: Floats, reduced: Floats, machine: Ints, bound: float, rng: np.random.Generator
) -> None:
    """With few jobs to a machine the loads cannot be even, so make them cheap to even out. Writes to `machine`."""
    problem, jobs = context.problem, np.flatnonzero(times)
    jobs, idle = jobs[np.argsort(times[jobs], kind="stable")], np.sort(reduced[times <= 0])
    if len(idle) < problem.machines or not IS_COMPILED:
        return
    # About half of the machines take an idle job. Even a change at no reduced cost makes others that have one.
    price = max(float(idle[problem.machines // 2]), 1e-6)
    rates, limits = reduced[jobs], problem.constraints
    shortening = np.where(times[jobs] > limits.lower[jobs], (-rates).clip(0) + price / 2, 1 + price)
    lengthening = np.where(times[jobs] < limits.upper[jobs], rates.clip(0) + price / 2, np.inf)
    homes = machine[jobs]
    packing = PricedPacking(times[jobs], shortening, lengthening, homes, problem.machines, bound, 1.5 * price)
    mean_cost = packing.anneal(np.zeros(0), 1, 0.0) / problem.machines
    swaps = min(300 * len(jobs), 600_000)
    for temperature in np.geomspace(0.3, 0.006, 20).tolist():
        if not context.budget.expired:
            packing.anneal(rng.random(3 * swaps), 1 + len(jobs) // 20, temperature * mean_cost)
            context.budget.charge(4e-8 * swaps)
    machine[jobs] = homes


def _free_jobs(problem: Problem, times: Floats, reduced: Floats, machine: Ints) -> Mask:
    """Choose the jobs that the LP may change, and give the idle ones among them machines. Writes to `machine`."""
    constraints, m = problem.constraints, problem.machines
    free = times > constraints.lower
    extra = m + _EXTRA_FREE_PER_ROW * problem.rows
    if free.sum() > MOST_FREE_PER_MACHINE * m:
        free &= times < constraints.upper
        # Free on each machine the jobs that are cheapest to shorten and to lengthen. One with none would fix t.
        free[_cheapest_of_each(machine, np.abs(reduced), times > constraints.lower)] = True
        free[_cheapest_of_each(machine, np.abs(reduced), (times > 0) & (times < constraints.upper))] = True
    others = np.flatnonzero(~free & (constraints.lower < constraints.upper))
    others = others[np.argsort(np.abs(reduced[others]), kind="stable")[:extra]]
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
