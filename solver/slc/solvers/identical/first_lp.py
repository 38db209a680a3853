"""Solve the preemptive LP of any but a small instance, in stages that each take a slice.

No one method suits every LP. The simplex is best on sparse ones, and its bases grow too dense on covers, where the
interior-point method is best unless there are thousands of rows. A stage returns the LP's optimum, or the state of the
stage to come. On the way it offers what schedules it can, and raises the context's dual bound.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from slc.lp.checked import LpFailed
from slc.lp.effort import interior_step_work
from slc.lp.first_order import first_order
from slc.model.arrays import Floats
from slc.search.record import PROOF_TOLERANCE
from slc.solvers.base.context import Assignment, IdenticalContext
from slc.solvers.base.packed import pack, unpack_floats, unpack_ints
from slc.solvers.base.problem import Problem
from slc.solvers.base.relaxation.bound import price_bound
from slc.solvers.base.relaxation.capped import CappedLp, CappedParams, least_total_time
from slc.solvers.base.relaxation.core import CoreLp
from slc.solvers.base.relaxation.smoothing import guess_duals
from slc.solvers.base.relaxation.solving import Relaxation, RelaxationParams, in_doubt, relax_checked, relax_sifting
from slc.solvers.identical.offers import offer_packed, offer_stretched

State = dict[str, Any]


class FirstLpParams:
    """Which method an LP gets, and for how much work."""

    most_cells_sifted = 30_000  # up to here, or with few rows, the simplex needs only the guess
    most_rows_sifted = 250
    few_rows = 100
    wide = 25  # jobs for each row, past which the interior-point method needs the guess too
    most_rows_guessed = 2600
    most_step_work = 0.5  # of the interior-point method
    simplex_steps = 15  # the simplex is tried first, for the work of this many interior-point steps
    simplex_work = (0.15, 1.5)  # and within this range
    most_cells_simplex_first = 150_000
    core_width = 8  # in softnesses of the guess
    most_core_failures = 2


def is_small(problem: Problem) -> bool:
    """Whether the LP is best solved whole, in one slice."""
    cells = len(problem.constraints.matrix.values)
    return problem.jobs <= RelaxationParams.most_jobs_whole and cells <= FirstLpParams.most_cells_sifted


def advance(context: IdenticalContext, state: State) -> Relaxation | State:
    """Run one stage. Raises Infeasible, LpFailed or OutOfTime."""
    # Format 1 named no stage, and had only the guess and the sifting.
    stage = state.get("stage", "sifting" if "duals" in state else "begin")
    return _STAGES[stage](context, state)


def _begin(context: IdenticalContext, state: State) -> Relaxation | State:
    """Give every job the same share of its range: a poor schedule, but often valid, and there at once."""
    problem, params = context.problem, FirstLpParams
    constraints = problem.constraints
    offer_stretched(context, np.minimum(constraints.upper - constraints.lower, 1e6))
    _prove(context, np.zeros(problem.rows))
    cells, wide = len(constraints.matrix.values), problem.jobs > params.wide * problem.rows
    if _suits_sifting(problem) or (wide and problem.rows <= params.most_rows_guessed):
        # A large guess has a slice of its own, so that users see the schedule meanwhile.
        return {"stage": "guess"} if cells > params.most_cells_sifted else _guess(context, state)
    step = interior_step_work(constraints.matrix)
    work = float(np.clip(params.simplex_steps * step, *params.simplex_work))
    other = "interior" if step <= params.most_step_work else "first-order"
    first = "total" if cells <= params.most_cells_simplex_first else other
    return {"stage": first, "work": work, "other": other}


def _suits_sifting(problem: Problem) -> bool:
    params, cells = FirstLpParams, len(problem.constraints.matrix.values)
    small = cells <= params.most_cells_sifted and problem.rows <= params.most_rows_sifted
    return problem.jobs > in_doubt(problem) and (small or problem.rows <= params.few_rows)


def _guess(context: IdenticalContext, state: State) -> Relaxation | State:
    problem = context.problem
    guess = guess_duals(problem, in_doubt(problem), context.budget)
    _prove(context, guess.duals)
    stage = "sifting" if _suits_sifting(problem) else "interior"
    return {"stage": stage, "duals": pack(guess.duals), "softness": guess.softness}


def _sifting(context: IdenticalContext, state: State) -> Relaxation | State:
    try:
        return relax_sifting(context.problem, unpack_floats(state["duals"]), context.budget)
    except LpFailed:
        return _simplex_alone(state)


def _simplex_alone(state: State) -> State:
    return {"stage": "caps" if "capped" in state else "total", "work": 2.0, "capped": state.get("capped", pack(_NONE))}


def _total(context: IdenticalContext, state: State) -> Relaxation | State:
    """The least total time. That is the LP's optimum too, unless some job is longer than the mean load."""
    problem = context.problem
    try:
        answer = least_total_time(problem, state["work"], context.budget)
    except LpFailed:
        return {"stage": "checked"}
    if answer is None:
        return state | {"stage": state.get("other", "caps"), "capped": pack(_NONE)}
    times, duals = answer
    bound = _prove(context, duals)
    if times.max() <= bound * (1 + CappedParams.tolerance):
        return Relaxation.of(problem, times, duals, 1.0, bound)
    offer_packed(context, times, least_total=True)
    return state | {"stage": "caps", "capped": pack(np.flatnonzero(times > CappedParams.near_cap * bound))}


def _caps(context: IdenticalContext, state: State) -> Relaxation | State:
    lp = context.cached(CappedLp)
    lp.cap(unpack_ints(state["capped"]))
    try:
        answer = lp.advance(2 * state["work"], context.budget)
    except LpFailed:
        return {"stage": "checked"}
    state = state | {"capped": pack(np.array(lp.capped, np.int64))}
    if answer is None:
        # Twice the work each time, so that a process which has to begin without the basis loses little.
        return state | {"stage": state.get("other", "caps"), "work": 2 * state["work"]}
    context.dual_bound = max(context.dual_bound, answer.bound)
    if lp.ended:
        return answer
    offer_packed(context, answer.times, stopgap=True)
    return state


def _checked(context: IdenticalContext, state: State) -> Relaxation | State:
    return relax_checked(context.problem, context.budget)


def _first_order(context: IdenticalContext, state: State) -> Relaxation | State:
    """Improve a rough answer to the least total time. It takes turns with the simplex while it gives schedules."""
    problem, budget = context.problem, context.budget
    lower = problem.constraints.lower
    times, duals = map(unpack_floats, state["rough"]) if "rough" in state else (lower, np.zeros(problem.rows))
    times, duals = first_order(problem.total_time_program(), times, duals, state["work"], budget)
    _prove(context, duals)
    state = state | {"rough": [pack(times), pack(duals)], "capped": state.get("capped", pack(_NONE))}
    if offer_stretched(context, np.maximum(times - lower, 0)) or _retime_roughly(context, duals, state["work"]):
        return state | {"stage": "first-order"}
    return state | {"stage": "caps", "other": "first-order" if context.best < np.inf else "caps"}


def _retime_roughly(context: IdenticalContext, duals: Floats, work: float) -> bool:
    """Choose better times for the incumbent's assignment, and say whether that gave a shorter schedule."""
    if (best := context.best_assignment()) is None or context.budget.expired:
        return False
    problem, m = context.problem, context.problem.machines
    loads = (best.machine, np.arange(problem.jobs), 1), (np.arange(m), problem.jobs, -1)
    program = problem.constraints.with_columns(1, cost=m).with_rows(m, *loads, upper=0)
    start = np.append(best.times, best.makespan), np.append(duals, -np.ones(m))
    times = first_order(program, *start, work=work, budget=context.budget)[0][:-1]
    return offer_stretched(context, np.maximum(times - problem.constraints.lower, 0), best.machine)


def _interior(context: IdenticalContext, state: State) -> Relaxation | State:
    """Solve for the jobs in doubt. Free those that turn out to be wrongly held, and solve again."""
    problem, params, constraints = context.problem, FirstLpParams, context.problem.constraints
    duals = unpack_floats(state["duals"]) if "duals" in state else np.zeros(problem.rows)
    softness, bound = state.get("softness", np.inf), _prove(context, duals)
    reduced = 1 - constraints.matrix.transposed_times(duals)
    free = (np.abs(reduced) < params.core_width * softness) | ((reduced < 0) & (constraints.upper > bound))
    free[unpack_ints(state.get("freed", pack(_NONE)))] = True
    free &= constraints.lower < constraints.upper
    if not free.any() or interior_step_work(constraints.matrix.keep_columns(free)) > 4 * params.most_step_work:
        return {"stage": "first-order", "work": params.simplex_work[1], "other": "first-order"}
    if "softness" in state:
        filled = np.where(free, 0.5 - 0.5 * np.tanh(0.5 * reduced / softness), reduced < 0)
        times, makespan = constraints.lower + filled * (np.minimum(constraints.upper, bound) - constraints.lower), bound
    else:
        times, makespan = _even_times(problem, bound)
    lp = CoreLp(problem, free, times)
    if "iterate" in state:
        lp.resume(state["iterate"])
    else:
        lp.start_near(duals, makespan, min(1.0, softness))
    ended = lp.advance(context.budget)
    answer = lp.answer(ended=ended)
    bound = _prove(context, answer.duals)
    if not ended:
        offer_stretched(context, answer.times - constraints.lower)
        return state | {"iterate": lp.stored()}
    state = {key: value for key, value in state.items() if key != "iterate"}
    if not lp.converged:  # the core may be too small to meet the constraints
        failures = state.get("failures", 0) + 1
        if "softness" not in state or failures > params.most_core_failures:
            return _simplex_alone(state)
        return state | {"failures": failures, "softness": 4 * softness}
    reached = max(answer.times.max(), answer.times.sum() / problem.machines)
    if answer.wrongly_held.any() and reached > bound * (1 + PROOF_TOLERANCE):
        offer_packed(context, answer.times, stopgap=True)
        near = np.abs(1 - constraints.matrix.transposed_times(answer.duals)) < params.core_width * softness / 2
        return state | {"freed": pack(np.flatnonzero(free | answer.wrongly_held | near))}
    if context.validated(Assignment(answer.times, np.zeros(problem.jobs, np.int64))) is None:
        return _simplex_alone(state)
    return Relaxation.of(problem, answer.times, answer.duals, 1.0, bound, vertex=False)


def _even_times(problem: Problem, bound: float) -> tuple[Floats, float]:
    """With no guess to go by: equal times of about the size that the rows ask for, and a makespan above them."""
    constraints = problem.constraints
    widths = constraints.matrix.magnitudes(np.ones(problem.jobs))
    needs = np.maximum(constraints.row_lower, -constraints.row_upper).clip(0) / np.where(widths > 0, widths, np.inf)
    even = max(3 * float(needs.mean()), bound * problem.machines / problem.jobs) or 1.0
    times = np.minimum(constraints.lower + even, constraints.upper)
    return times, max(2 * times.max(), times.sum() / problem.machines)


def _prove(context: IdenticalContext, duals: Floats) -> float:
    """Raise the dual bound to what these duals prove, and return that."""
    bound = price_bound(context.problem, duals)
    context.dual_bound = max(context.dual_bound, bound)
    return bound


_NONE = np.zeros(0, np.int64)
_STAGES: dict[str, Callable[[IdenticalContext, State], Relaxation | State]] = {
    "begin": _begin,
    "guess": _guess,
    "sifting": _sifting,
    "total": _total,
    "caps": _caps,
    "interior": _interior,
    "first-order": _first_order,
    "checked": _checked,
}
