"""The exact search: branch and bound over the pairs, in parts that are stored and that any worker can take.

The search goes in *passes*. Each rules out every schedule below a *target*, which proves that bound, and the targets
rise until they reach the incumbent. A low target leaves few pairs and small pieces, so early passes are short.
"""

import math

import numpy as np

from slc.solvers.plant.context import PlantContext
from slc.solvers.plant.frontier import Frontier
from slc.solvers.plant.parameters import Effort, TreeParams
from slc.solvers.plant.tree_pass import Pass


class Tree:
    """What a process keeps between turns, all of which only saves time."""

    def __init__(self) -> None:
        self._pass: Pass | None = None
        self._history = np.zeros((0, 4))

    def advance(self, context: PlantContext, frontier: Frontier, work: float) -> None:
        """Search for about this much work, or until no node is left. Raises OutOfTime."""
        budget, end = context.budget, context.budget.work + work
        while frontier.nodes and budget.work < end and not context.solved:
            began = budget.work
            _choose_node(context, frontier)
            if frontier.nodes:
                self._search(context, frontier, end)
            frontier.spent += budget.work - began
            if budget.expired:
                break

    def halve(self, context: PlantContext, frontier: Frontier, count: int) -> None:
        """Branch on the nodes that look hardest, until there are this many or a turn's work is done."""
        end = context.budget.work + Effort.turn
        if frontier.path:
            frontier.open_path()
        for _ in range(2 * count):
            _choose_node(context, frontier)
            if not 0 < len(frontier.nodes) < count or context.budget.work >= end or context.budget.expired:
                return
            target = math.inf if frontier.target is None else frontier.target
            frontier.nodes.sort(key=lambda node: (node.bound >= target, len(node.decisions)))
            self._search(context, frontier, None)
            if frontier.path:
                frontier.open_path()

    def _search(self, context: PlantContext, frontier: Frontier, end: float | None) -> None:
        """Go on in the first node until the work reaches `end`, or without one, until it has branched."""
        problem, node = context.problem, frontier.nodes[0]
        if not len(self._history):
            self._history = np.zeros((problem.jobs * (problem.machines + 1) + 1, 4))
        target = math.inf if frontier.target is None else frontier.target
        if self._pass is None or self._pass.goal != (target, context.best):
            self._pass = Pass(context, target, self._history)
        if self._pass.search(context, frontier, end):
            node.bound = max(node.bound, math.inf if frontier.reached is None else frontier.reached)
            frontier.drop_path()
            if self._pass.is_last:
                frontier.close(frontier.nodes.pop(0).bound)


def _choose_node(context: PlantContext, frontier: Frontier) -> None:
    """Put first a node that this pass has yet to search, and if there is none, begin the next pass."""
    if context.incumbent and frontier.target is None:
        frontier.drop_path()  # the search for a first schedule left out pairs that a better one may need
    if frontier.path:
        return
    for node in frontier.nodes:
        node.bound = max(node.bound, context.rounded_up(max(node.bound, context.dual_bound)))
        if context.incumbent and node.bound >= context.cutoff:
            frontier.close(node.bound)
    frontier.nodes = [node for node in frontier.nodes if not context.incumbent or node.bound < context.cutoff]
    frontier.nodes.sort(key=lambda node: node.bound)
    if not frontier.nodes or not context.incumbent:
        return
    bound, params = frontier.nodes[0].bound, TreeParams
    if frontier.target is not None and bound < frontier.target - 1e-9 * abs(frontier.target):
        return
    step = frontier.step or params.first_step * (context.best - bound)
    if frontier.spent < params.short_pass:
        step *= 2
    else:
        growth = max(1.1, frontier.spent / max(frontier.last_spent, params.short_pass))
        step *= min(max(math.log(params.growth) / math.log(growth), 0.5), 1.5)
    frontier.step, frontier.last_spent, frontier.spent = step, frontier.spent, 0.0
    is_last = (
        context.problem.pair_count <= params.pairs_in_one_pass or bound + params.last_step * step >= context.cutoff
    )
    frontier.target = context.best if is_last else bound + step
    if not is_last and (time_step := context.problem.time_step):
        frontier.target = max(bound + time_step, frontier.target // time_step * time_step)
