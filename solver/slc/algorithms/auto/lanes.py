"""The methods that take turns after the root. Each has a lane, so each proves a bound of its own."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from slc.algorithms.auto import frontier, local_search
from slc.algorithms.auto.branching import ByJob, ByMachine, Rule
from slc.algorithms.auto.fixed import diving, refilling
from slc.algorithms.auto.fixed.times import fixed_times
from slc.algorithms.auto.fixed.tree import FixedTree
from slc.algorithms.auto.lp_tree import LpTree
from slc.algorithms.auto.packed import pack, unpack_ints
from slc.algorithms.auto.tree import Tree
from slc.search.parts import Subproblem
from slc.search.problem import Problem
from slc.search.slice import Slice

# Turns start short, so that an easy instance meets every method early, and grow with the work that a lane has had.
_FIRST_TURN = 0.002
_LONGEST_TURN = 0.5
_GROWTH = 0.6
# What is left of its turn to a method that shows no sign of getting anywhere.
_STALLED = 0.25


def _tree(problem: Problem, rule: Rule) -> Tree:
    fixed = fixed_times(problem)
    return FixedTree(problem, rule, fixed) if fixed else LpTree(problem, rule)


def _by_job(problem: Problem) -> Tree:
    return _tree(problem, ByJob(problem))


def _by_machine(problem: Problem) -> Tree:
    return _tree(problem, ByMachine(problem))


_TREES: dict[str, Callable[[Problem], Tree]] = {"by-job": _by_job, "by-machine": _by_machine}
_RISING = "rising-"


def tree_lanes(problem: Problem, bound: float, *, rising: bool) -> list[Subproblem]:
    path = frontier.to_state(frontier.whole_tree(problem.machines, bound))
    lanes = [Subproblem({"path": path}, bound, lane=name) for name in _TREES]
    if rising:
        lanes += [Subproblem({"root": bound, "passes": 0}, bound, lane=_RISING + name) for name in _TREES]
    return lanes


def take_turn(work: Slice, subproblem: Subproblem, weight: float = 1.0) -> dict[str, Any]:
    """Limit the slice to this lane's turn, and return its state with that turn counted."""
    had = subproblem.state.get("had", 0.0)
    turn = min(max(_FIRST_TURN, _GROWTH * had), _LONGEST_TURN)
    work.budget.limit_work(turn * weight)
    return subproblem.state | {"had": had + turn}


def search_locally(work: Slice, subproblem: Subproblem) -> list[Subproblem]:
    had, useful = subproblem.state.get("had", 0.0), subproblem.state.get("useful", 0.0)
    state = take_turn(work, subproblem, 1.0 if had < 0.02 + 5 * useful else 2 * _STALLED)
    rng = np.random.default_rng([work.options.seed, state.get("draw", 0)])
    if fixed := work.cached(fixed_times):
        machine = unpack_ints(state["packing"])
        refilling.refill(work, fixed, machine, subproblem.bound, int(rng.integers(2**52)))
        state["packing"] = pack(machine)
    else:
        state = local_search.search(work, state, subproblem.bound, rng)
    if work.schedule:
        state["useful"] = state["had"]
    states = [state, *(local_search.restarted(state) for _ in range(work.pieces - 1))]
    share = subproblem.share / len(states)
    return [replace(subproblem, state=s | {"draw": int(rng.integers(2**52))}, share=share) for s in states]


def search_patterns(work: Slice, subproblem: Subproblem) -> list[Subproblem]:
    fixed = work.cached(fixed_times)
    assert fixed is not None
    state = take_turn(work, subproblem, 4.0)
    if state["had"] < 0.01:
        return [replace(subproblem, state=state)]  # the quick methods settle most instances before this one could start
    rng = np.random.default_rng([work.options.seed, int(1e6 * state["had"])])
    dive = diving.Dive(work, fixed, subproblem.bound, state, int(rng.integers(2**52)))
    dive.advance()
    return [replace(subproblem, state=state | dive.state(), bound=dive.bound)]


def search_tree(work: Slice, subproblem: Subproblem) -> list[Subproblem]:
    if subproblem.lane.startswith(_RISING):
        return _raise_bound(work, subproblem)
    stalled = subproblem.state.get("had", 0.0) > 0.05 and subproblem.state.get("pace", 1.0) < 1e-6
    state = take_turn(work, subproblem, _STALLED if stalled else 1.0)
    path = frontier.from_state(state["path"])
    work.close(work.cached(_TREES[subproblem.lane]).search(work, path))
    if not path:
        return []
    state["pace"] = 1 - frontier.open_share(path) / max(subproblem.share, 1e-300)
    return [
        Subproblem(
            state | {"path": frontier.to_state(p)}, frontier.open_bound(p), frontier.open_share(p), subproblem.lane
        )
        for p in frontier.split(path, work.pieces)
    ]


def _raise_bound(work: Slice, subproblem: Subproblem) -> list[Subproblem]:
    """Search the whole tree again and again, each time only for schedules a little above the bound.

    A depth-first tree proves nothing until its end. Each of these passes is far shorter and proves its own aim.
    """
    since = subproblem.state.get("had", 0.0) - subproblem.state.get("useful", 0.0)
    state = take_turn(work, subproblem, 0.5 if since < 0.05 + 4 * subproblem.state.get("useful", 0.0) else _STALLED / 2)
    tree, bound = work.cached(_TREES[subproblem.lane.removeprefix(_RISING)]), subproblem.bound
    while not work.budget.spent and bound < work.cutoff:
        if "path" not in state:
            step = 0.02 * (min(work.best, 2 * bound) - bound) + 0.2 * (bound - state["root"])
            path = frontier.whole_tree(work.problem.machines, bound)
            state |= {"path": frontier.to_state(path), "aim": bound + max(step, 1e-6 * bound), "closed": None}
        path = frontier.from_state(state.pop("path"))
        closed = tree.search(work, path, state["aim"])
        closed = min(closed, math.inf if state["closed"] is None else state["closed"])
        if path:
            state |= {"path": frontier.to_state(path), "closed": closed if closed < math.inf else None}
            break
        if closed <= bound:
            work.close(bound)  # a failed LP holds the bound down, and would in every pass
            return []
        bound, state["useful"] = min(closed, work.best), state["had"]
    return [replace(subproblem, state=state, bound=bound)]
