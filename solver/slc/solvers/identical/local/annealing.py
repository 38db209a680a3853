"""Simulated annealing with restarts: change the assignment, and let its LP choose the times.

    minimise t   subject to   x ∈ P,   Σ_{j on i} x_j ≤ t for each machine i

P is the set of times that meet the constraints and the jobs' limits.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, field

import msgspec
import numpy as np

from slc.budget import OutOfTime
from slc.lp.checked import LpFailed
from slc.model.arrays import Ints
from slc.solvers.base.assignment_lp import AssignmentLp
from slc.solvers.base.context import Assignment, IdenticalContext
from slc.solvers.base.packed import pack, unpack_floats, unpack_ints
from slc.solvers.base.problem import Problem
from slc.solvers.base.relaxation.solving import Relaxation
from slc.solvers.identical.heuristics import HeuristicState
from slc.solvers.identical.local.moves import Candidate, Moves
from slc.solvers.identical.local.restriction import Restriction, choose_free


class AnnealingParams:
    """When a worse assignment is accepted, and when the search starts again."""

    temperature = 0.15  # the mean loss that is accepted, as a fraction of the gap to the bound
    patience = (2, 2, 2, 6, 6, 20, 60, 150)  # failures for each running job before a restart; each start draws one
    restart_noise = 0.1  # by which times are perturbed before a restart packs them


class AnnealingState(HeuristicState, kw_only=True):
    """Where the annealing stands. Arrays are packed."""

    relaxed: str  # the preemptive LP's times
    free: str  # whether the LP may change each job's time
    machine: str | None = None  # the current assignment, of the restricted problem's jobs
    shortest: float | None = msgspec.field(default=None, name="record")  # the least makespan since the last restart
    failures: int = 0  # moves since that was found
    patience: int = 6  # drawn at each restart; this default is for a start from a given schedule


@dataclass
class _SharedLp:
    """The restricted problem and its LP, built from the first state that a process sees: all of a run's agree."""

    problem: Problem
    parts: tuple[Restriction, AssignmentLp] | None = field(default=None, init=False)

    def for_state(self, state: AnnealingState) -> tuple[Restriction, AssignmentLp]:
        if self.parts is None:
            restriction = Restriction.of(self.problem, unpack_floats(state.relaxed), unpack_ints(state.free) > 0)
            lp = AssignmentLp(restriction.problem, restriction.problem.makespan_program(), elastic=False)
            self.parts = restriction, lp
        return self.parts


def first_state(problem: Problem, relaxation: Relaxation, given: Assignment | None) -> AnnealingState:
    """The state that begins at the given schedule, or else at a packing of the relaxed times."""
    free, machine = choose_free(problem, relaxation), None
    if given:
        free |= ~np.isclose(given.times, relaxation.times, rtol=1e-9, atol=0)
        machine = pack(given.machine[free | (relaxation.times > 0)])
    return AnnealingState(relaxed=pack(relaxation.times), free=pack(free), machine=machine)


def anneal(context: IdenticalContext, state: AnnealingState, bound: float, rng: np.random.Generator) -> None:
    """Go on from `state` until the budget is spent or the best schedule meets `bound`. Writes to `state`."""
    restriction, lp = context.cached(_SharedLp).for_state(state)
    moves = Moves(restriction.relaxed, restriction.problem.machines, rng, context.budget)
    failures, least = state.failures, state.shortest or math.inf
    patience = state.patience
    current = None

    def attempt(machine: Ints, tolerated: float) -> Candidate | None:
        """Solve this assignment's LP and offer its schedule. None unless its makespan is below `tolerated`."""
        context.budget.charge(3e-5 + 2e-8 * len(machine))
        with suppress(LpFailed):
            if (makespan := lp.least_makespan(machine, context.budget)) < tolerated:
                if makespan < context.best * (1 - 1e-7) and not context.offer(*restriction.expand(lp.times, machine)):
                    makespan = lp.checked_makespan(context.budget)
                    context.offer(*restriction.expand(lp.times, machine))
                times = lp.times
                if len(running := (times > 0).nonzero()[0]):
                    prices, idle = lp.machine_prices(lp.answer.duals), (times <= 0).nonzero()[0]
                    return Candidate(machine, makespan, times, prices, running, idle)
        return None

    with suppress(OutOfTime):
        if state.machine:
            current = attempt(unpack_ints(state.machine), math.inf)
        if current and state.shortest is None:
            # A given schedule was made for other limits, so one of these often begins better under the present ones.
            for machine in (moves.levelled(current), moves.fresh(0)):
                if other := attempt(machine, math.inf):
                    other = attempt(moves.scattered(other), other.makespan) or other
                    current = other if other.makespan < current.makespan else current
        while bound < context.cutoff:
            if current is None or failures > patience * len(current.running):
                patience = int(rng.choice(AnnealingParams.patience))
                noise = AnnealingParams.restart_noise if least < math.inf else 0
                current, failures, least = attempt(moves.fresh(noise), math.inf), 0, math.inf
            else:
                gap = min(current.makespan, context.best) - bound
                tolerance = AnnealingParams.temperature * gap * rng.exponential()
                machine = moves.changed(current, failures) if failures else moves.scattered(current)
                current = attempt(machine, current.makespan * (1 + 1e-9) + tolerance) or current
                failures += 1
            if current and current.makespan < least * (1 - 1e-7):
                least, failures = current.makespan, 0
            if context.budget.spent:
                break
    if current:
        state.machine, state.shortest = pack(current.machine), min(least, current.makespan)
        state.failures, state.patience = failures, patience
