"""Look for short schedules by changing the assignment and letting its LP choose the times."""

import math
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from slc.budget import OutOfTime
from slc.lp.checked import LpFailed
from slc.model.arrays import Ints
from slc.solvers.base.assignment_lp import LoadLp
from slc.solvers.base.context import IdenticalContext
from slc.solvers.base.problem import Problem
from slc.solvers.base.relaxation.solving import Relaxation
from slc.solvers.identical.local.moves import Moves, Standing
from slc.solvers.identical.local.restriction import Core, choose_free
from slc.solvers.identical.packed import pack, unpack_floats, unpack_ints

# A worse assignment is taken now and then, if it loses about this share of the gap to the bound.
_WARMTH = 0.1
# Failures a running job before a restart. Rugged instances want few and tight packings many, so each start draws.
_PATIENCE = (2, 2, 2, 2, 6, 6, 20, 60)
_RESTART_NOISE = 0.1


@dataclass
class _Workbench:
    """Built from the first state that a process sees; every state of a run has the same core."""

    problem: Problem
    parts: tuple[Core, LoadLp] | None = field(default=None, init=False)

    def for_state(self, state: dict[str, Any]) -> tuple[Core, LoadLp]:
        if self.parts is None:
            core = Core.of(self.problem, unpack_floats(state["relaxed"]), unpack_ints(state["free"]) > 0)
            self.parts = core, LoadLp(core.problem, pools=0)
        return self.parts


def first_state(problem: Problem, relaxation: Relaxation) -> dict[str, Any]:
    return {"relaxed": pack(relaxation.times), "free": pack(choose_free(problem, relaxation))}


def search(context: IdenticalContext, state: dict[str, Any], bound: float, rng: np.random.Generator) -> dict[str, Any]:
    """Go on from `state` until the budget is spent or the best schedule meets `bound`; return the next state."""
    core, lp = context.cached(_Workbench).for_state(state)
    moves = Moves(core.relaxed, core.problem.machines, rng, context.budget)
    failures, patience, record = state.get("failures", 0), state.get("patience", 0), state.get("record", math.inf)
    standing = None

    def attempt(machine: Ints, tolerated: float) -> Standing | None:
        context.budget.charge(3e-5 + 2e-8 * len(machine))
        with suppress(LpFailed):
            if lp.solve(machine, context.budget) < tolerated:
                if lp.makespan < context.best * (1 - 1e-7) and not context.offer(*core.widen(lp.times, machine)):
                    lp.solve_again_with_care(context.budget)
                    context.offer(*core.widen(lp.times, machine))
                times = lp.times
                if len(running := (times > 0).nonzero()[0]):
                    return Standing(machine, lp.makespan, times, lp.prices, running, (times <= 0).nonzero()[0])
        return None

    with suppress(OutOfTime):
        if "machine" in state:
            standing = attempt(unpack_ints(state["machine"]), math.inf)
        while bound < context.cutoff:
            if standing is None or failures > patience * len(standing.running):
                patience = int(rng.choice(_PATIENCE))
                noise = _RESTART_NOISE if record < math.inf else 0
                standing, failures, record = attempt(moves.fresh(noise), math.inf), 0, math.inf
            else:
                leeway = _WARMTH * (min(standing.makespan, context.best) - bound) * rng.exponential()
                machine = moves.changed(standing, failures) if failures else moves.scattered(standing)
                standing = attempt(machine, standing.makespan * (1 + 1e-9) + leeway) or standing
                failures += 1
            if standing and standing.makespan < record * (1 - 1e-7):
                record, failures = standing.makespan, 0
            if context.budget.spent:
                break
    if standing is None:
        return state
    return state | {
        "machine": pack(standing.machine),
        "record": min(record, standing.makespan),
        "failures": failures,
        "patience": patience,
    }


def restarted(state: dict[str, Any]) -> dict[str, Any]:
    """A state for another worker, which starts from a packing of its own."""
    return {key: value for key, value in state.items() if key != "machine"}
