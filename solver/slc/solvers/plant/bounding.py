"""The methods that raise the bound, the tree and the configurations, and their weights beside the heuristics."""

import math

import msgspec

from slc.lp.checked import LpFailed
from slc.solvers.common.portfolio import Share
from slc.solvers.plant.configurations import Configurations, can_gain
from slc.solvers.plant.context import PlantContext
from slc.solvers.plant.frontier import Frontier, Node
from slc.solvers.plant.parameters import Effort, Sizes, TreeParams
from slc.solvers.plant.tree import Tree
from slc.solvers.plant.tree_pass import useful_pairs

_TREE_SHARE, _CONFIGURATIONS_SHARE = Share(0.15, 6.0), Share(0.0, 1.0)


class Turns(msgspec.Struct):
    """The work that each method has had, and where it stands."""

    heuristics: float = 0.0
    tree: float = 0.0
    configurations: float = 0.0
    ceiling: float | None = None  # the configurations cannot prove more
    frontier: Frontier | None = None  # none before the tree's first turn
    whole: bool = True  # the frontier is the whole tree, and the configurations take turns with it

    @property
    def exhausted(self) -> bool:
        """Whether the tree has no node left. If the gap is still open, an LP has failed."""
        return self.frontier is not None and not self.frontier.nodes


class Bounding:
    """Keeps the LPs of the tree and of the configurations loaded. A process that lacks them loads them anew."""

    def __init__(self) -> None:
        self._tree = Tree()
        self._configurations: Configurations | None = None
        self._pairs, self._counted_at = 0, -math.inf  # how many are useful, and the incumbent's value when counted

    def take_turn(self, context: PlantContext, turns: Turns) -> bool:
        """Run a method that is due. False if it is the heuristics' turn. Raises OutOfTime."""
        began, direct = context.budget.work, context.problem.pair_count <= Effort.direct_pairs
        if not direct and not (turns.heuristics and self._has_few_pairs(context)):
            return False
        if not direct and turns.whole and self._configurations_are_due(context, turns):
            self.advance_configurations(context, turns)
        elif direct or (self.has_tree(context) and self._tree_is_due(turns)):
            frontier = _frontier(context, turns)
            self._tree.advance(context, frontier, Effort.turn)
            context.prove(frontier.bound)
            turns.tree += context.budget.work - began
        else:
            return False
        return True

    def has_tree(self, context: PlantContext) -> bool:
        """With too many constraints each node takes an LP in GLOP, which pays only if there are few pairs."""
        problem = context.problem
        rows = problem.machines + 2 * int(problem.instance.split.sum())
        if not self._has_few_pairs(context) or rows > Sizes.tree_rows:
            return False
        slow = len(problem.instance.constraint_min) > Sizes.tree_rows
        return not slow or self._pairs <= Effort.configuration_pairs or context.incumbent is None

    def dealt(self, context: PlantContext, turns: Turns, parts: int) -> list[Frontier]:
        """The tree in up to this many parts, and in none if it turns out to be done. There must be an incumbent."""
        frontier = _frontier(context, turns)
        self._tree.halve(context, frontier, TreeParams.nodes_per_part * parts)
        context.prove(frontier.bound)
        return frontier.dealt(parts)

    def _has_few_pairs(self, context: PlantContext) -> bool:
        """Whether an LP can hold the useful pairs. A large plant's are counted again only once the gap has halved."""
        if context.problem.pair_count > Sizes.listed_pairs:
            return False
        halved = not 0 <= self._counted_at - context.best < context.best - context.dual_bound
        if context.best != self._counted_at and (context.problem.pair_count <= Sizes.tree_pairs or halved):
            self._pairs, self._counted_at = len(useful_pairs(context)), context.best
        return self._pairs <= Sizes.tree_pairs or context.incumbent is None

    def configurations_can_gain(self, context: PlantContext, turns: Turns) -> bool:
        problem = context.problem
        if context.incumbent is None or not problem.groups_are_types:
            return False
        few = len(context.incumbent.jobs) <= Sizes.pieces_per_configuration * problem.machines
        return few and can_gain(context, turns.ceiling)

    def _configurations_are_due(self, context: PlantContext, turns: Turns) -> bool:
        if turns.heuristics + turns.tree < Effort.configurations_wait:
            return False
        weight = (Effort.configuration_pairs / max(1, self._pairs)) ** 2
        clock = turns.heuristics + Effort.configurations_per_tree * turns.tree
        loading = 0 if self._configurations else 5e-5 * self._pairs
        due = _CONFIGURATIONS_SHARE.is_due(weight, clock, turns.configurations + loading)
        return due and self.configurations_can_gain(context, turns)

    def advance_configurations(self, context: PlantContext, turns: Turns) -> None:
        began = context.budget.work
        try:
            if self._configurations is None:
                self._configurations = Configurations(context, useful_pairs(context), turns.ceiling)
            self._configurations.advance(context)
            turns.ceiling = self._configurations.ceiling
        except LpFailed:
            turns.ceiling = context.dual_bound
        turns.configurations += context.budget.work - began

    def _tree_is_due(self, turns: Turns) -> bool:
        """The fewer pairs are left, the likelier the tree is to end, and the larger its weight."""
        weight = (Effort.tree_pairs / max(1, self._pairs)) ** 2
        return _TREE_SHARE.is_due(weight, turns.heuristics, turns.tree + 2e-5 * self._pairs)


def _frontier(context: PlantContext, turns: Turns) -> Frontier:
    turns.frontier = turns.frontier or Frontier([Node([], context.dual_bound)])
    return turns.frontier
