"""The methods that raise the bound, the tree and the configurations, and their weights beside the heuristics."""

import math
from contextlib import suppress

import msgspec
import numpy as np

from slc.lp.checked import LpFailed
from slc.solvers.common.portfolio import Share
from slc.solvers.plant.configurations import Configurations, can_gain
from slc.solvers.plant.context import PlantContext
from slc.solvers.plant.parameters import Effort, Sizes
from slc.solvers.plant.tree import Tree, useful_pairs

_MOST_TREE_FAILURES = 3
_TREE_SHARE, _CONFIGURATIONS_SHARE = Share(0.15, 6.0), Share(0.0, 1.0)


class Turns(msgspec.Struct):
    """The work that each method has had, and what is known of its prospects."""

    heuristics: float = 0.0
    tree: float = 0.0
    configurations: float = 0.0
    tree_failures: int = 0
    ceiling: float | None = None  # the configurations cannot prove more

    @property
    def given_up(self) -> bool:
        return self.tree_failures >= _MOST_TREE_FAILURES


class Bounding:
    """Keeps the tree and the configurations loaded. A process that lacks them begins them anew."""

    def __init__(self) -> None:
        self._tree: Tree | None = None
        self._configurations: Configurations | None = None
        self._pairs, self._counted_at = 0, -math.inf  # how many are useful, and the incumbent's value when counted

    def take_turn(self, context: PlantContext, turns: Turns) -> bool:
        """Run a method that is due. False if it is the heuristics' turn. Raises OutOfTime."""
        began, direct = context.budget.work, context.problem.pair_count <= Effort.direct_pairs
        if not direct and not (turns.heuristics and self._has_few_pairs(context)):
            return False
        if not direct and self._configurations_are_due(context, turns):
            self._advance_configurations(context, turns)
            turns.configurations += context.budget.work - began
        elif direct or self._tree_is_due(turns):
            self._advance_tree(context, turns)
            turns.tree += context.budget.work - began
        else:
            return False
        return True

    def _has_few_pairs(self, context: PlantContext) -> bool:
        """Whether a MILP can hold the useful pairs. A large plant's are counted again only once the gap has halved."""
        if context.problem.pair_count > Sizes.listed_pairs:
            return False
        halved = not 0 <= self._counted_at - context.best < context.best - context.dual_bound
        if context.best != self._counted_at and (context.problem.pair_count <= Sizes.milp_pairs or halved):
            self._pairs, self._counted_at = len(useful_pairs(context)), context.best
        return self._pairs <= Sizes.milp_pairs or context.incumbent is None

    def _configurations_are_due(self, context: PlantContext, turns: Turns) -> bool:
        problem, others = context.problem, turns.heuristics + turns.tree
        if context.incumbent is None or not problem.groups_are_types or others < Effort.configurations_wait:
            return False
        if len(context.incumbent.jobs) > Sizes.pieces_per_configuration * problem.machines:
            return False
        weight = (Effort.configuration_pairs / max(1, self._pairs)) ** 2
        clock = turns.heuristics + Effort.configurations_per_tree * turns.tree
        loading = 0 if self._configurations else 5e-5 * self._pairs
        due = _CONFIGURATIONS_SHARE.is_due(weight, clock, turns.configurations + loading)
        return due and can_gain(context, turns.ceiling)

    def _advance_configurations(self, context: PlantContext, turns: Turns) -> None:
        try:
            if self._configurations is None:
                self._configurations = Configurations(context, useful_pairs(context), turns.ceiling)
            self._configurations.advance(context)
            turns.ceiling = self._configurations.ceiling
        except LpFailed:
            turns.ceiling = context.dual_bound

    def _tree_is_due(self, turns: Turns) -> bool:
        """The fewer pairs are left, the likelier the tree is to end, and the larger its weight."""
        weight, loading = (Effort.tree_pairs / max(1, self._pairs)) ** 2, 0 if self._tree else 5e-4 * self._pairs
        return _TREE_SHARE.is_due(weight, turns.heuristics, turns.tree + loading)

    def _advance_tree(self, context: PlantContext, turns: Turns) -> None:
        with suppress(LpFailed):
            if self._tree is None or self._tree.is_outdated(context):
                pairs = useful_pairs(context)
                if not np.isin(np.flatnonzero(context.problem.required), pairs.jobs).all():
                    context.prove(math.inf)
                    return
                self._tree = Tree(context, pairs)
            if self._tree.advance(context, Effort.turn):
                return
        # A search that ends without closing the gap was misled by its tolerances. Another seed may not be.
        self._tree = None
        turns.tree_failures += not context.solved
