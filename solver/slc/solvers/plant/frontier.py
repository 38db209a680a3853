"""The open nodes of the tree as they are stored, and how they are dealt out to workers."""

import math

import msgspec
from msgspec.structs import replace


class Node(msgspec.Struct, array_like=True):
    """The schedules that keep some decisions. Each is twice the code of an option, plus 1 if that is taken."""

    decisions: list[int]
    bound: float


class Frontier(msgspec.Struct):
    """A part of the tree, and where the pass over it stands."""

    nodes: list[Node]
    closed: float | None = None  # the least bound of the nodes that are done with
    target: float | None = None  # of this pass
    step: float | None = None  # by how much the next target lies above the bound
    spent: float = 0.0  # the work of this pass, and of the last
    last_spent: float = 0.0
    path: list[int] = []  # the decisions that lead on from the first node to where its search stands
    unsearched: list[bool] = []  # for each of them, whether its opposite is yet to come
    reached: float | None = None  # the least bound of what that search has ruled out

    @property
    def bound(self) -> float:
        return min([node.bound for node in self.nodes] + [math.inf if self.closed is None else self.closed])

    def open_path(self) -> None:
        """Make a node of each branch along the path."""
        node, *self.nodes = self.nodes
        done = max(node.bound, node.bound if self.reached is None else self.reached)
        for depth, (decision, unsearched) in enumerate(zip(self.path, self.unsearched, strict=True)):
            self.nodes.append(
                Node([*node.decisions, *self.path[:depth], decision ^ 1], node.bound if unsearched else done)
            )
        self.nodes.append(Node(node.decisions + self.path, node.bound))
        self.drop_path()

    def drop_path(self) -> None:
        self.path, self.unsearched, self.reached = [], [], None

    def close(self, bound: float) -> None:
        if bound < (math.inf if self.closed is None else self.closed):
            self.closed = bound

    def dealt(self, parts: int) -> "list[Frontier]":
        """This part as several, each with a like share of the nodes that are hard."""
        if self.path:
            self.open_path()
        nodes, parts = (
            sorted(self.nodes, key=lambda node: (node.bound, len(node.decisions))),
            min(parts, len(self.nodes)),
        )
        hands = [nodes[hand :: 2 * parts] + nodes[2 * parts - 1 - hand :: 2 * parts] for hand in range(parts)]
        return [
            replace(self, nodes=hand, spent=self.spent / parts, last_spent=self.last_spent / parts) for hand in hands
        ]
