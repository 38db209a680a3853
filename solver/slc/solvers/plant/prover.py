"""Decide when the methods that raise the bound get a turn beside the heuristics, and give it to them."""

import math
from dataclasses import dataclass

import numpy as np

from slc.lp.checked import LpFailed
from slc.solvers.common.portfolio import Share
from slc.solvers.plant.configurations import Configurations, can_gain
from slc.solvers.plant.context import PlantContext
from slc.solvers.plant.parameters import Effort, Sizes
from slc.solvers.plant.tree import Tree, useful_pairs

_MOST_TREE_FAILURES = 3
_TREE_SHARE, _CONFIGURATIONS_SHARE = Share(0.15, 6.0), Share(0.0, 1.0)


@dataclass
class Turns:
    """The work that each method has had, and what is known of its prospects."""

    heuristics: float = 0.0
    tree: float = 0.0
    configurations: float = 0.0
    tree_failures: int = 0
    ceiling: float | None = None  # the configurations cannot prove more

    @property
    def given_up(self) -> bool:
        return self.tree_failures >= _MOST_TREE_FAILURES


class Prover:
    """Keeps the tree and the configurations loaded. A process that lacks them begins them anew."""

    def __init__(self) -> None:
        self._tree: Tree | None = None
        self._configurations: Configurations | None = None
        self._pairs, self._counted_at = 0, -math.inf  # how many are useful, and the incumbent's value when counted

    def take_turn(self, context: PlantContext, turns: Turns) -> bool:
        """False if it is the heuristics' turn. Raises OutOfTime."""
        problem, began = context.problem, context.budget.work
        if problem.pair_count > Effort.direct_pairs:
            if problem.pair_count > Sizes.listed_pairs or not turns.heuristics:
                return False
            if context.best != self._counted_at and (problem.pair_count <= Sizes.milp_pairs or self._recounts(context)):
                self._pairs, self._counted_at = len(useful_pairs(context)), context.best
            if self._pairs > Sizes.milp_pairs and context.incumbent:
                return False
            if self._configurations_are_due(context, turns):
                self._price(context, turns)
                turns.configurations += context.budget.work - began
                return True
            if not self._tree_is_due(turns):
                return False
        self._branch(context, turns)
        turns.tree += context.budget.work - began
        return True

    def _recounts(self, context: PlantContext) -> bool:
        """Counting a large plant's pairs is worthwhile only once the gap has halved."""
        return not 0 <= self._counted_at - context.best < context.best - context.dual_bound

    def _configurations_are_due(self, context: PlantContext, turns: Turns) -> bool:
        problem, others = context.problem, turns.heuristics + turns.tree
        if context.incumbent is None or problem.group is not problem.alike or others < Effort.before_configurations:
            return False
        if len(context.incumbent.jobs) > Sizes.configured_pieces * problem.machines:
            return False
        weight = (Effort.even_pairs_of_configurations / max(1, self._pairs)) ** 2
        first_round = 0 if self._configurations else Effort.first_round_a_pair * self._pairs
        clock = turns.heuristics + Effort.configurations_beside_tree * turns.tree
        due = _CONFIGURATIONS_SHARE.is_due(weight, clock, turns.configurations + first_round)
        return due and can_gain(context, turns.ceiling)

    def _price(self, context: PlantContext, turns: Turns) -> None:
        try:
            if self._configurations is None:
                self._configurations = Configurations(context, useful_pairs(context), turns.ceiling)
            self._configurations.advance(context)
            turns.ceiling = self._configurations.ceiling
        except LpFailed:
            turns.ceiling = context.dual_bound

    def _tree_is_due(self, turns: Turns) -> bool:
        """The fewer pairs are left, the likelier the tree is to end, and the larger its share of the work."""
        weight = (Effort.even_pairs_of_tree / max(1, self._pairs)) ** 2
        first_node = 0 if self._tree else Effort.first_node_a_pair * self._pairs
        return _TREE_SHARE.is_due(weight, turns.heuristics, turns.tree + first_node)

    def _branch(self, context: PlantContext, turns: Turns) -> None:
        try:
            if self._tree is None or self._tree.is_outdated(context):
                pairs = useful_pairs(context)
                if not np.isin(np.flatnonzero(context.problem.required), pairs.jobs).all():
                    context.prove(math.inf)
                    return
                self._tree = Tree(context, pairs)
            if self._tree.advance(context, Effort.tree_step):
                return
        except LpFailed:
            pass
        # A search that ends without closing the gap was misled by its tolerances. Another seed may not be.
        self._tree = None
        turns.tree_failures += not context.solved
