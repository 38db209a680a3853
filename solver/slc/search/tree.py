"""Depth-first search of a tree too large to list. It can pause at any node, be stored, and be split among workers."""

import math
from bisect import bisect_left
from dataclasses import dataclass, replace
from typing import Any, Protocol

import msgspec

from slc.budget import Budget, OutOfTime
from slc.search.subproblem import State, Subproblem

# A node is the choices that lead to it from the root. Only the tree knows what a choice means.
Path = list[int]


@dataclass(slots=True)
class Branch:
    """Children of one node on the current path that are still to be visited."""

    depth: int  # the length of that node's path
    children: range
    share: float  # times `Tree.weight` of some children, it gives the fraction of the tree that lies under them
    bound: float = -math.inf  # proved of everything under the children
    hint: Any = None  # saves time at the children, and is not stored


class Tree(Protocol):
    """What a search does at a node."""

    def visit(self, path: Path, parent: Branch) -> list[Branch]:
        """Work on a node, and return its open children, the last branch to be visited first. May raise OutOfTime."""

    def weight(self, node: Path, children: range) -> float:
        """The size of the subtrees of these children, in the unit of their branch's `share`."""


class StoredFrontier(msgspec.Struct):
    """A `Frontier` as JSON. A branch is [depth, its range's start, stop and step, share], then its bound if any."""

    path: Path
    branches: list[list[Any]]


class TreeState(State):
    """The state of a subproblem that searches a tree."""

    frontier: StoredFrontier | None = None


@dataclass
class Frontier:
    """Where a search stands: the current path, and the open branches along it."""

    path: Path
    branches: list[Branch]  # in order of depth; each has a child left

    @staticmethod
    def of(stored: StoredFrontier) -> "Frontier":
        branches = [
            Branch(depth, range(start, stop, step), *rest) for depth, start, stop, step, *rest in stored.branches
        ]
        return Frontier(list(stored.path), branches)

    def stored(self) -> StoredFrontier:
        branches = [
            [each.depth, each.children.start, each.children.stop, each.children.step, float(f"{each.share:.7g}")]
            + [each.bound] * (each.bound > -math.inf)
            for each in self.branches
        ]
        return StoredFrontier(self.path[: self.branches[-1].depth], branches)

    def advance(self, tree: Tree, budget: Budget) -> None:
        """Visit nodes until none is open or the budget is spent."""
        path, branches = self.path, self.branches
        while branches:
            branch = branches[-1]
            path[branch.depth :] = (branch.children[0],)
            try:
                below = tree.visit(path, branch)
            except OutOfTime:
                return
            branch.children = branch.children[1:]
            if not branch.children:
                branches.pop()
            branches += below
            if budget.spent:
                return

    def share(self, tree: Tree) -> float:
        """The fraction of the tree that is open here."""
        return sum(self._share_of(tree, branch, branch.children) for branch in self.branches)

    def subproblems(self, tree: Tree, taken: Subproblem, state: TreeState, most_parts: int) -> list[Subproblem]:
        """What is open of `taken`, in parts of about equal share. Each has `state` with a frontier of its own."""
        parts = [self] if self.branches else []
        even_share = self.share(tree) / most_parts
        while len(parts) < most_parts and (divisible := [part for part in parts if part._open_children() > 1]):
            parts.append(max(divisible, key=lambda part: part.share(tree))._split_off(tree, even_share))
        return [
            replace(
                taken,
                state=msgspec.structs.replace(state, frontier=part.stored()).to_data(),
                bound=max(taken.bound, min(branch.bound for branch in part.branches)),
                share=part.share(tree),
            )
            for part in parts
        ]

    def _open_children(self) -> int:
        return sum(len(branch.children) for branch in self.branches)

    def _split_off(self, tree: Tree, share: float) -> "Frontier":
        """Move at most this share to a new frontier, from the root down. Each keeps at least one child."""
        cuts = []
        for branch in self.branches:
            cuts.append(self._longest_tail(tree, branch, share) if branch.share else len(branch.children))
            share -= self._share_of(tree, branch, branch.children[cuts[-1] :])
        sizes = [len(branch.children) for branch in self.branches]
        if cuts == sizes or not any(cuts):
            cuts = [sizes[0] // 2, *sizes[1:]]
        pairs = list(zip(self.branches, cuts, strict=True))
        self.branches = [replace(each, children=kept) for each, cut in pairs if (kept := each.children[:cut])]
        given = [replace(each, children=rest) for each, cut in pairs if (rest := each.children[cut:])]
        return Frontier(self.path, given)

    def _longest_tail(self, tree: Tree, branch: Branch, most: float) -> int:
        """Where the longest run of last children begins whose share is at most `most`."""
        cuts = range(len(branch.children))
        return bisect_left(cuts, True, key=lambda cut: self._share_of(tree, branch, branch.children[cut:]) <= most)

    def _share_of(self, tree: Tree, branch: Branch, children: range) -> float:
        # Deep in a tree the shares underflow to zero, and copying their long paths would be slow.
        return branch.share and branch.share * tree.weight(self.path[: branch.depth], children)
