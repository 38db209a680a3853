"""The lanes that look for short schedules."""

from dataclasses import replace

import numpy as np

from slc.algorithms.auto import local_search
from slc.algorithms.auto.fixed.diving import Dive
from slc.algorithms.auto.fixed.refilling import refill
from slc.algorithms.auto.fixed.times import fixed_times
from slc.algorithms.auto.packed import pack, unpack_ints
from slc.algorithms.auto.turns import age, take_turn
from slc.search.parts import Subproblem
from slc.search.slice import Slice

LOCAL = "local"
PATTERNS = "patterns"

# The quick methods settle most instances before the pattern LP could be set up.
_PATTERNS_WAIT = 0.01
_DRAWS = 2**52


def search_locally(work: Slice, subproblem: Subproblem) -> list[Subproblem]:
    """Each piece has a stream of random numbers of its own, so that workers do not repeat each other."""
    fruitful = age(subproblem) < 0.005 + 1.5 * subproblem.state.get("improved_at", 0.0)
    # Once it stops improving, the trees get their chance; if they do not finish soon, they are unlikely to.
    state = take_turn(work, subproblem, 1.0 if fruitful else 0.1 + age(subproblem) / 5)
    rng = np.random.default_rng([work.options.seed, state.get("draw", 0)])
    if fixed := work.cached(fixed_times):
        machine = unpack_ints(state["packing"])
        refill(work, fixed, machine, subproblem.bound, int(rng.integers(_DRAWS)))
        state["packing"] = pack(machine)
    else:
        state = local_search.search(work, state, subproblem.bound, rng)
    if work.schedule:
        state["improved_at"] = state["age"]
    states = [state, *(local_search.restarted(state) for _ in range(work.pieces - 1))]
    share = subproblem.share / len(states)
    return [replace(subproblem, state=each | {"draw": int(rng.integers(_DRAWS))}, share=share) for each in states]


def search_patterns(work: Slice, subproblem: Subproblem) -> list[Subproblem]:
    fixed = work.cached(fixed_times)
    assert fixed is not None
    state = take_turn(work, subproblem, 1.0)
    if age(subproblem) < _PATTERNS_WAIT:
        return [replace(subproblem, state=state)]
    rng = np.random.default_rng([work.options.seed, state.get("draw", 0)])
    dive = Dive(work, fixed, subproblem.bound, state, rng)
    dive.advance()
    return [replace(subproblem, state=state | dive.state() | {"draw": int(rng.integers(_DRAWS))}, bound=dive.bound)]
