"""A depth-first walk over a tree too large to list, which can pause anywhere and be shared out."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Protocol

from slc.budget import Budget, OutOfTime
from slc.search.context import SliceContext
from slc.search.subproblem import Subproblem

Path = list[int]
Fork = tuple[int, range]  # a depth on the path, and the children of the node there that are still to be visited

# Forks this much smaller than the largest do not matter to progress or to an even split.
_NEGLIGIBLE = 1e-9


class Tree(Protocol):
    """A node is the path of choices that leads to it. Choices count downwards."""

    def children(self, path: Path) -> range:
        """Empty at a leaf."""

    def portion(self, path: Path, children: range) -> float:
        """The fraction of this node's cases that lie under these children."""

    def visit(self, path: Path) -> bool:
        """Work on a node, and say whether its children still need visiting."""


def walk(tree: Tree, context: SliceContext, subproblem: Subproblem) -> list[Subproblem]:
    """Go on from the position in the subproblem's state, or from the root. Its other keys are handed down."""
    state = subproblem.state
    if "path" in state:
        forks = [(depth, range(start, stop, -1)) for depth, start, stop in state["forks"]]
        position = _Position(tree, list(state["path"]), forks)
    else:
        position = _Position(tree, [], [(0, tree.children([]))])
    position.advance(context.budget)
    pieces = [position] if position.forks else []
    for count in range(context.parts, 1, -1):
        if sum(len(children) for _, children in position.forks) > 1:
            pieces.append(position.give_away(1 / count))
    return [replace(subproblem, state=state | piece.to_dict(), share=piece.share()) for piece in pieces]


@dataclass
class _Position:
    tree: Tree
    path: Path
    forks: list[Fork]  # by depth; none is empty

    def advance(self, budget: Budget) -> None:
        path, forks = self.path, self.forks
        while forks:
            depth, children = forks[-1]
            path[depth:] = children[:1]
            try:
                below = self.tree.children(path) if self.tree.visit(path) else None
            except OutOfTime:
                return
            forks.pop()
            if len(children) > 1:
                forks.append((depth, children[1:]))
            if below:
                forks.append((depth + 1, below))
            budget.charge(1e-5 + 1e-7 * depth)
            if budget.spent:
                return

    def share(self) -> float:
        """How much of the whole tree is left here."""
        above = 1.0
        for depth in range(self.forks[0][0]):
            above *= self._portion_taken(depth)
            if not above:
                return 0.0
        return above * self._size()

    def give_away(self, fraction: float) -> "_Position":
        """Move about this fraction of what is left to a new position. Each keeps at least one child."""
        wanted = fraction * self._size()
        given: list[Fork] = []
        for index, weight in self._weighted_forks():
            depth, children = self.forks[index]
            node = self.path[:depth]
            cut = self._longest_tail(node, children, wanted / weight)
            wanted -= weight * self.tree.portion(node, children[cut:])
            given.append((depth, children[cut:]))
            self.forks[index] = depth, children[:cut]
        if not any(children for _, children in given):
            depth, children = self.forks[0]
            given, self.forks[0] = [(depth, children[-1:])], (depth, children[:-1])
        self.forks = [fork for fork in self.forks if fork[1]]
        return _Position(self.tree, self.path, [fork for fork in given if fork[1]])

    def to_dict(self) -> dict[str, Any]:
        forks = [[depth, children.start, children.stop] for depth, children in self.forks]
        return {"path": self.path[: self.forks[-1][0]], "forks": forks}

    def _longest_tail(self, node: Path, children: range, most: float) -> int:
        """Where the longest run of last children begins whose portion is at most `most`."""
        return bisect_left(range(len(children)), True, key=lambda cut: self.tree.portion(node, children[cut:]) <= most)

    def _size(self) -> float:
        forks = ((*self.forks[index], weight) for index, weight in self._weighted_forks())
        return sum(weight * self.tree.portion(self.path[:depth], children) for depth, children, weight in forks)

    def _weighted_forks(self) -> Iterator[tuple[int, float]]:
        """Each fork's index, and the size of its node beside the first fork's."""
        weight, reached = 1.0, self.forks[0][0]
        for index, (depth, _) in enumerate(self.forks):
            while reached < depth:
                weight *= self._portion_taken(reached)
                reached += 1
                if weight < _NEGLIGIBLE:
                    return
            yield index, weight

    def _portion_taken(self, depth: int) -> float:
        choice = self.path[depth]
        return self.tree.portion(self.path[:depth], range(choice, choice - 1, -1))
