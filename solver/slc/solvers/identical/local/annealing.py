"""Simulated annealing with restarts: change the assignment, and let its LP choose the times."""

import math
import random
from contextlib import suppress
from dataclasses import dataclass, field

import msgspec
import numpy as np

from slc.budget import OutOfTime
from slc.model.arrays import Ints
from slc.search.record import cutoff
from slc.solvers.base.context import Assignment, IdenticalContext
from slc.solvers.base.packed import pack, unpack_floats, unpack_ints
from slc.solvers.base.problem import Problem
from slc.solvers.base.relaxation.solving import Relaxation
from slc.solvers.identical.heuristics import STREAMS, HeuristicState
from slc.solvers.identical.local.moves import Moves
from slc.solvers.identical.local.restriction import Restriction, choose_free
from slc.solvers.identical.local.timing import Candidate, Timing


class AnnealingParams:
    """When a worse assignment is accepted, and when the search starts again."""

    temperature = 0.1  # the mean loss that is accepted, as a fraction of the gap to the bound
    patience = (6, 20, 20, 60, 150)  # failures for each running job before a restart; each start draws one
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
    parts: tuple[Restriction, Timing] | None = field(default=None, init=False)

    def for_state(self, state: AnnealingState) -> tuple[Restriction, Timing]:
        if self.parts is None:
            restriction = Restriction.of(self.problem, unpack_floats(state.relaxed), unpack_ints(state.free) > 0)
            longest = restriction.relaxed.sum() / self.problem.machines + 1.5 * restriction.relaxed.max()
            self.parts = restriction, Timing(restriction.problem, float(longest))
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
    restriction, timing = context.cached(_SharedLp).for_state(state)
    params, budget, draw = AnnealingParams, context.budget, random.Random(int(rng.integers(STREAMS))).random
    moves = Moves(restriction.relaxed, restriction.problem.machines, rng, budget)
    failures, least, patience = state.failures, state.shortest or math.inf, state.patience
    current = shortest = None

    def attempt(machine: Ints, tolerated: float) -> Candidate | None:
        """Go on from this assignment if its makespan is below `tolerated`."""
        nonlocal shortest
        if (found := timing.below(machine, tolerated, budget)) and found.makespan > 0:
            moves.move_to(found)
            if found.makespan < (shortest.makespan if shortest else context.best) * (1 - 1e-7):
                shortest = found
            return found
        return None

    with suppress(OutOfTime):
        if state.machine:
            current = attempt(unpack_ints(state.machine), math.inf)
        if current and state.shortest is None:
            # A given schedule was made for other limits, so one of these often begins better under the present ones.
            for machine in (moves.levelled(), moves.fresh(0)):
                if other := attempt(machine, math.inf):
                    other = attempt(moves.scattered(), other.makespan) or other
                    current = other if other.makespan < current.makespan else current
            moves.move_to(current)
        while not (shortest and bound >= cutoff(shortest.makespan, context.options.gap)) and bound < context.cutoff:
            if current is None or failures > patience * moves.running:
                patience = int(rng.choice(params.patience))
                noise = params.restart_noise if least < math.inf else 0
                current, failures, least = attempt(moves.fresh(noise), math.inf), 0, math.inf
            else:
                gap = min(current.makespan, shortest.makespan if shortest else context.best) - bound
                tolerance = -params.temperature * gap * math.log(1 - draw())
                machine = moves.changed(failures) if failures else moves.scattered()
                current = attempt(machine, current.makespan * (1 + 1e-9) + tolerance) or current
                failures += 1
            if current and current.makespan < least * (1 - 1e-7):
                least, failures = current.makespan, 0
            if budget.spent:
                break
    if current:
        state.machine, state.shortest = pack(current.machine), min(least, current.makespan)
        state.failures, state.patience = failures, patience
    # Verifying a schedule takes as long as many moves, so only the slice's best is offered.
    if shortest and not context.offer(*restriction.expand(shortest.times, shortest.machine)):
        timing.distrust()
        with suppress(OutOfTime):
            if checked := timing.checked(shortest.machine, budget):
                context.offer(*restriction.expand(checked.times, checked.machine))
