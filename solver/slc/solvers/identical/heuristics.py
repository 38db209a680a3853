"""The strategies that look for short schedules."""

from dataclasses import replace
from typing import Any

import numpy as np

from slc.search.subproblem import Subproblem
from slc.solvers.base.context import Assignment, IdenticalContext
from slc.solvers.base.packed import pack, unpack_floats, unpack_ints
from slc.solvers.base.problem import Problem
from slc.solvers.common.portfolio import age, limit_slice
from slc.solvers.identical.fixed.diving import Dive
from slc.solvers.identical.fixed.times import fixed_times
from slc.solvers.identical.local import annealing, repacking
from slc.solvers.identical.local.refilling import RefillParams, refill

LOCAL = "local"
PATTERNS = "patterns"
REFILLING = "refilling"
REPACKING = "repacking"

_DRAWS = 2**52
_PATTERNS_WAIT = 0.01  # the quick strategies settle most instances before the pattern LP could be set up


def search_locally(context: IdenticalContext, subproblem: Subproblem) -> list[Subproblem]:
    """A slice of local search. Each part has a stream of random numbers of its own, so that workers differ."""
    improving = age(subproblem) < 0.005 + 1.5 * subproblem.state.get("improved_at", 0.0)
    # Once it stops improving, the trees get their chance; if they do not finish soon, they are unlikely to.
    state = limit_slice(context, subproblem, 1.0 if improving else 0.1 + age(subproblem) / 5)
    rng = np.random.default_rng([context.options.seed, state.get("draw", 0)])
    if fixed := context.cached(fixed_times):
        packed = Assignment(fixed.times, unpack_ints(state["packing"]), least_total=True)
        refill(context, packed, fixed.granule, subproblem.bound, int(rng.integers(_DRAWS)))
        state["packing"] = pack(packed.machine)
    else:
        state = annealing.search(context, state, subproblem.bound, rng)
    if context.found:
        state["improved_at"] = state["age"]
    return _parts(subproblem, [state, *(annealing.restarted(state) for _ in range(context.parts - 1))], rng)


def search_by_refilling(context: IdenticalContext, subproblem: Subproblem) -> list[Subproblem]:
    """A slice of packing the relaxed times as they are, which needs no LP. It ends once it stops helping."""
    state = limit_slice(context, subproblem, 1.0)
    packed = Assignment(unpack_floats(state["times"]), unpack_ints(state["packing"]), state["least_total"])
    rng = np.random.default_rng([context.options.seed, state.get("draw", 0)])
    refill(context, packed, 0.0, subproblem.bound, int(rng.integers(_DRAWS)))
    if context.found:
        state["improved_at"] = state["age"]
    elif state["age"] > 3 * state.get("improved_at", 0.0) + RefillParams.trial * context.problem.machines:
        context.close(subproblem.bound)
        return []
    return _parts(subproblem, [state | {"packing": pack(packed.machine)}], rng)


def search_by_repacking(context: IdenticalContext, subproblem: Subproblem) -> list[Subproblem]:
    """A slice of the local search for large LPs. Its parts try different packings."""
    rng = np.random.default_rng([context.options.seed, subproblem.state.get("draw", 0)])
    state = repacking.search(context, subproblem.state, subproblem.bound, rng)
    return _parts(subproblem, [state, *[state | {"trial": None}] * (context.parts - 1)], rng)


def _parts(subproblem: Subproblem, states: list[dict[str, Any]], rng: np.random.Generator) -> list[Subproblem]:
    share = subproblem.share / len(states)
    return [replace(subproblem, state=each | {"draw": int(rng.integers(_DRAWS))}, share=share) for each in states]


def search_patterns(context: IdenticalContext, subproblem: Subproblem) -> list[Subproblem]:
    """A slice of diving in the pattern LP."""
    fixed = context.cached(fixed_times)
    assert fixed is not None
    state = limit_slice(context, subproblem, 1.0)
    if age(subproblem) < _PATTERNS_WAIT:
        return [replace(subproblem, state=state)]
    rng = np.random.default_rng([context.options.seed, state.get("draw", 0)])
    paused = context.cached(_paused_dive)
    dive = paused.pop(state.get("draw"), None) or Dive(fixed, subproblem.bound, state)
    paused.clear()
    dive.advance(context, rng)
    paused[draw := int(rng.integers(_DRAWS))] = dive
    return [replace(subproblem, state=state | dive.state() | {"draw": draw}, bound=dive.bound)]


def _paused_dive(problem: Problem) -> dict[int | None, Dive]:
    """The dive that this process last ran, under its state's draw. Going on with it keeps the LP's basis."""
    return {}
