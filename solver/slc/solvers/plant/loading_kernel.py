"""The knapsacks of loading.py: the most that a machine can earn in its time, by branch and bound."""

from typing import Any

import cython
import numpy as np

if cython.compiled:
    from cython.cimports.slc.kernels.types import (
        INFINITY,
        ConstFloats,
        ConstFloatTable,
        ConstInts,
        Floats,
        FloatTable,
        Int,
        Ints,
    )
else:
    from slc.kernels.types import INFINITY, ConstFloats, ConstFloatTable, ConstInts, Floats, FloatTable, Int, Ints


@cython.final
@cython.cclass
class Knapsacks:
    """One for each group of alike machines. The pairs are sorted by group.

    `figures` has a row for each pair: its least amount and the time of that, and the time beyond it up to its most
    amount, and the amount that an hour of that makes. An item is a pair that could earn something.
    """

    first_pair: ConstInts
    job_of: ConstInts
    figures: ConstFloatTable
    most_nodes: Int  # in one knapsack; the bounds of the nodes that are then open count as earned

    items: FloatTable  # what the least amount earns, its time, the extra time, and what an hour of that earns
    ratios: Floats  # the most that each item earns in an hour, its set-up included
    pair_of: Ints
    order: Ints  # the items, of which the first `ranked` are those of the highest ratios, in falling order
    chosen: Ints
    extra: Floats  # the hours that each chosen item gets beyond its least amount
    best_pairs: Ints
    best_extra: Floats
    count: Int
    ranked: Int
    nodes: Int
    best_count: Int
    best: float
    room: float

    def __init__(self, first_pair: Any, job_of: Any, figures: Any, most_nodes: Int) -> None:
        self.first_pair, self.job_of, self.figures, self.most_nodes = first_pair, job_of, figures, most_nodes
        size = np.diff(first_pair).max() + 1
        self.items = np.zeros((size, 4))
        self.ratios, self.extra, self.best_extra = np.zeros((3, size))
        self.pair_of, self.order, self.chosen, self.best_pairs = np.zeros((4, size), np.int64)

    def solve(self, worth: ConstFloats, fees: ConstFloats, rooms: ConstFloats, earned: Floats, amounts: Floats) -> Int:
        """Write the most that a machine of each group earns, and each pair's amount then. Returns the nodes tried."""
        nodes: Int = 0
        with cython.nogil:
            for group in range(len(rooms)):
                self.room, self.count, self.ranked, self.nodes = rooms[group], 0, 0, 0
                self.best, self.best_count = 0.0, 0
                for pair in range(self.first_pair[group], self.first_pair[group + 1]):
                    amounts[pair] = 0
                    self._list(pair, worth[self.job_of[pair]], fees[self.job_of[pair]])
                self._branch(0, 0)
                earned[group] = self.best
                nodes += self.nodes
                for at in range(self.best_count):
                    pair = self.best_pairs[at]
                    amounts[pair] = self.figures[pair, 0] + self.best_extra[at] * self.figures[pair, 3]
        return nodes

    @cython.cfunc
    @cython.inline
    @cython.nogil
    def _list(self, pair: Int, worth: float, fee: float) -> cython.void:
        base: float = worth * self.figures[pair, 0] - fee
        time: float = self.figures[pair, 1]
        hourly: float = worth * self.figures[pair, 3]
        extra: float = min(self.figures[pair, 2], self.room - time) if worth > 0 else 0.0
        if time > self.room or base + hourly * extra <= 0:
            return
        item = self.count
        self.items[item, 0], self.items[item, 1], self.items[item, 2], self.items[item, 3] = base, time, extra, hourly
        if time > 0:
            self.ratios[item] = max(base / time, (base + hourly * extra) / (time + extra))
        else:
            self.ratios[item] = INFINITY if base > 0 else hourly + base / extra
        self.pair_of[item], self.order[item] = pair, item
        self.count += 1

    @cython.cfunc
    @cython.nogil
    def _item(self, rank: Int) -> Int:
        """A search seldom gets beyond the first few items, so each is ranked only when it is reached."""
        if rank == self.ranked:
            top = rank
            for at in range(rank + 1, self.count):
                if self.ratios[self.order[at]] > self.ratios[self.order[top]]:
                    top = at
            self.order[rank], self.order[top] = self.order[top], self.order[rank]
            self.ranked += 1
        return cython.cast(Int, self.order[rank])

    @cython.cfunc
    @cython.nogil
    def _branch(self, depth: Int, first: Int) -> cython.void:
        """Try the `depth` chosen items alone, and then with others from the rank `first` on."""
        self.nodes += 1
        price: float = self._fill(depth)
        for rank in range(first, self.count):
            item = self._item(rank)
            if self.ratios[item] <= price:
                return
            bound: float = self._bound(depth, self.ratios[item])
            if bound <= self.best:
                return
            if self.nodes >= self.most_nodes or depth >= 100:  # uncompiled, the stack is short
                self.best = bound
                return
            self.chosen[depth] = item
            self._branch(depth + 1, rank + 1)

    @cython.cfunc
    @cython.nogil
    def _bound(self, depth: Int, price: float) -> float:
        """The most that the chosen items earn if they can sell the hours that they leave at this price."""
        if price == INFINITY:
            return price
        bound: float = price * self.room
        for at in range(depth):
            item = self.chosen[at]
            bound += self.items[item, 0] - price * self.items[item, 1]
            bound += max(self.items[item, 3] - price, 0.0) * self.items[item, 2]
        return bound

    @cython.cfunc
    @cython.nogil
    def _fill(self, depth: Int) -> float:
        """Give the chosen items their best amounts. Returns what one more hour would earn, or inf if they overrun."""
        earned: float = 0.0
        excess: float = -self.room
        for at in range(depth):
            item = self.chosen[at]
            self.extra[at] = self.items[item, 2]
            earned += self.items[item, 0] + self.items[item, 3] * self.items[item, 2]
            excess += self.items[item, 1] + self.items[item, 2]
        price: float = 0.0
        while excess > 0:
            poorest: Int = -1
            price = INFINITY
            for at in range(depth):
                if self.extra[at] > 0 and self.items[self.chosen[at], 3] < price:
                    poorest, price = at, self.items[self.chosen[at], 3]
            if poorest < 0:
                return price
            cut: float = min(excess, self.extra[poorest])
            self.extra[poorest] -= cut
            earned -= price * cut
            excess -= cut
        if earned > self.best:
            self.best, self.best_count = earned, depth
            for at in range(depth):
                self.best_pairs[at], self.best_extra[at] = self.pair_of[self.chosen[at]], self.extra[at]
        return price
