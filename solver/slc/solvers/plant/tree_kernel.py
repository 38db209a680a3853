"""Depth-first branch and bound over the LP of tree_lp.py.

A *decision* takes an option, and so forbids the others of its set, or forbids it. The simplex method only suggests
duals. A node is closed, and an option forbidden, by the Lagrangian bound of those duals, which is worked out here.
"""

from typing import Any

import cython
import numpy as np

if cython.compiled:
    from cython.cimports.slc.kernels.types import INFINITY, ConstFloats, ConstInts, Floats, FloatTable, Int, Ints
else:
    from slc.kernels.types import INFINITY, ConstFloats, ConstInts, Floats, FloatTable, Int, Ints

# Why `search` returns: its effort is spent, no node is left, the LP's solution is a schedule, or the LP has failed.
PAUSED, FINISHED, LEAF, DOUBT = 0, 1, 2, 3

_ROUNDING = cython.declare(float, 1e-14)  # allowed for the error of a sum, beside its absolute terms
_TRIAL_PIVOTS = cython.declare(Int, 25)
_TRIALS = cython.declare(Int, 8)  # of options at one node
_RELIABLE = cython.declare(float, 2.0)  # an option that has been tried this often is judged by its history


@cython.final
@cython.cclass
class Search:
    """The node is given by the first `place[0]` decisions of `path`. Those up to `place[1]` are to be followed.

    `path` has three arrays by depth: the option, whether it is taken, and whether the opposite is still to be searched.
    An option of -1 is one that the LP lacks. `history` has a row for each pair: the rise of the objective for a unit of
    weight when it was forbidden, and how often that was, and the same for when it was taken.
    """

    basis: Any
    levels: Int
    lower: ConstFloats
    upper: ConstFloats
    first_cell: ConstInts
    last_cell: ConstInts
    cell_rows: ConstInts
    cell_values: ConstFloats
    first_option: ConstInts
    owner: ConstInts
    time_row: ConstInts
    count_row: ConstInts
    amounts: ConstFloats
    times: ConstFloats
    costs: ConstFloats
    codes: ConstInts
    twins: ConstInts
    sizes: ConstFloats

    duals: Floats
    values: Floats
    objective: Floats
    basic: Ints
    key: Ints
    allowed: Ints
    effort: Ints

    options: Ints
    taken: Ints
    unsearched: Ints
    place: Ints
    history: FloatTable
    closed: Floats  # its one entry is the least bound of all that has been ruled out

    prices: Floats
    busy: Floats  # by row, the time of the options that are certain
    reduced: Floats  # by option
    weights: Floats  # by option, all zero between nodes
    candidates: Ints
    scores: Floats
    takes_first: Int
    parent: float  # the objective before the last decision
    distance: float  # the weight that the decision moved, or 0 if that is not known

    def __init__(self, lp: Any, basis: Any, path: Any, place: Any, history: Any, closed: Any) -> None:
        mixtures = lp.mixtures
        self.basis, self.levels, self.lower, self.upper = basis, basis.levels, mixtures.lower, mixtures.upper
        self.first_cell, self.last_cell = mixtures.first_cell, mixtures.last_cell
        self.cell_rows, self.cell_values = mixtures.cell_rows, mixtures.cell_values
        self.first_option, self.owner = mixtures.first_option, mixtures.owner
        self.time_row, self.count_row = mixtures.time_row, mixtures.count_row
        self.amounts, self.times, self.costs = mixtures.amounts, mixtures.times, mixtures.costs
        self.codes, self.twins, self.sizes = lp.codes, lp.twins, lp.sizes
        self.duals, self.values, self.objective = basis.duals, basis.values, basis.objective
        self.basic, self.key, self.allowed, self.effort = basis.basic, basis.key, basis.allowed, basis.effort
        self.options, self.taken, self.unsearched = path
        self.place, self.history, self.closed = place, history, closed
        self.prices, self.busy = np.zeros((2, len(basis.duals)))
        self.reduced, self.weights = np.zeros((2, len(basis.allowed)))
        self.candidates, self.scores = np.zeros(2 * len(basis.duals), np.int64), np.zeros(2 * len(basis.duals))
        self.distance = 0.0

    def search(self, limit: float, most_effort: Int) -> tuple[int, int]:
        """Rule out what is not below `limit`. Gives why it stopped, and the number of nodes."""
        nodes: Int = 0
        while self.effort[0] < most_effort:
            nodes += 1
            self.effort[0] += 6000 + 12 * len(self.allowed) + len(self.basic) ** 2
            verdict: Int = self._evaluate(limit)
            if verdict == 2:
                self.basis.reset()
                verdict = self._evaluate(limit)
            if verdict == 2:
                return DOUBT, nodes
            if verdict == 1:
                if not self.backtrack():
                    return FINISHED, nodes
            elif self.place[0] < self.place[1]:
                self.descend()
            else:
                option: Int = self._choose(limit)
                if option < 0:
                    return LEAF, nodes
                self._push(option, self.takes_first)
        return PAUSED, nodes

    def branch(self, option: Int) -> None:
        """Take this option now, and leave the opposite for later."""
        self.distance = 0.0
        self.basis.save(min(self.place[0], self.levels - 1))
        self._push(option, 1)

    def descend(self) -> None:
        """Follow the path's next decision."""
        if self.unsearched[self.place[0]] or self.place[0] == self.levels - 2:
            self.basis.save(min(self.place[0], self.levels - 1))
        self._decide(self.place[0])
        self.place[0] += 1

    def backtrack(self) -> bool:
        """Close the node and go to the next, if there is one."""
        depth: Int = self.place[0] - 1
        while depth >= 0 and not self.unsearched[depth]:
            depth -= 1
        if depth < 0:
            return False
        self.unsearched[depth], self.taken[depth] = 0, 1 - self.taken[depth]
        level: Int = min(depth, self.levels - 2)  # the last level serves all deeper nodes in turn
        self.basis.load(level)
        self.distance = 0.0
        if level == depth and self.options[depth] >= 0:
            self._weigh()
            self._note(self.options[depth], self.taken[depth])
            self._unweigh()
        for at in range(level, depth + 1):
            self._decide(at)
        self.place[0] = self.place[1] = depth + 1
        return True

    @cython.cfunc
    def _push(self, option: Int, taken: Int) -> cython.void:
        depth = self.place[0]
        self.options[depth], self.taken[depth], self.unsearched[depth] = option, taken, 1
        self._decide(depth)
        self.place[0] = self.place[1] = depth + 1

    @cython.cfunc
    def _decide(self, depth: Int) -> cython.void:
        option = self.options[depth]
        if option >= 0:
            self._restrict(option, self.taken[depth], depth)

    @cython.cfunc
    def _restrict(self, option: Int, taken: Int, depth: Int) -> cython.void:
        """Alike machines on which nothing has been taken are interchangeable, so a job is kept off all or none."""
        if taken:
            for other in range(self.first_option[self.owner[option]], self.first_option[self.owner[option] + 1]):
                if other != option:
                    self.allowed[other] = 0
            return
        self.allowed[option] = 0
        twin = self.twins[option]
        if twin != option and self._is_untouched(option, depth):
            while twin != option:
                if self._is_untouched(twin, depth):
                    self.allowed[twin] = 0
                twin = self.twins[twin]

    @cython.cfunc
    def _is_untouched(self, option: Int, depth: Int) -> cython.bint:
        for at in range(depth):
            if self.taken[at] and self.time_row[self.options[at]] == self.time_row[option]:
                return False
        return True

    @cython.cfunc
    def _evaluate(self, limit: float) -> Int:
        """0 if the node stays open, 1 if it is closed, and 2 if the LP has failed."""
        if not self._fit():
            return 1
        verdict: Int = self.basis.solve(limit + 1e-11, 1000 + 20 * len(self.basic) + 2 * len(self.key))
        if self.distance > 0:
            depth = self.place[0] - 1
            self._learn(self.options[depth], self.taken[depth], limit)
        bound = self._bound()
        if bound > limit:
            self.closed[0] = min(self.closed[0], bound)
            return 1
        if verdict:
            return 2
        for option in range(len(self.allowed)):
            if self.allowed[option] and bound + self.reduced[option] > limit:
                self.allowed[option], self.closed[0] = 0, min(self.closed[0], bound + self.reduced[option])
        return 0

    @cython.cfunc
    def _fit(self) -> cython.bint:
        """Forbid the options that have no room beside those that are certain. False if that leaves a set none."""
        for row in range(len(self.busy)):
            self.busy[row] = 0
        for own in range(len(self.key)):
            only = self._only_option(own)
            if only >= 0:
                self.busy[self.time_row[only]] += self.times[2 * only]
        for own in range(len(self.key)):
            if self._only_option(own) < 0:
                left: Int = 0
                for option in range(self.first_option[own], self.first_option[own + 1]):
                    if self.times[2 * option] + self.busy[self.time_row[option]] > 1 + 1e-12:
                        self.allowed[option] = 0
                    left += self.allowed[option]
                if not left:
                    return False
        return True

    @cython.cfunc
    def _only_option(self, own: Int) -> Int:
        only: Int = -1
        for option in range(self.first_option[own], self.first_option[own + 1]):
            if self.allowed[option]:
                if only >= 0:
                    return -1
                only = option
        return only

    @cython.cfunc
    def _bound(self) -> float:
        """The Lagrangian bound of the duals, less its rounding error. `reduced` gets what each option would add."""
        bound: float = 0.0
        size: float = 0.0
        for row in range(len(self.lower)):
            side = self.lower[row] if self.duals[row] > 0 else self.upper[row]
            self.prices[row] = self.duals[row] if abs(side) < INFINITY else 0.0
            if self.prices[row] != 0:
                bound += self.prices[row] * side
                size += abs(self.prices[row] * side)
        for own in range(len(self.key)):
            worth: float = 0.0
            worth_size: float = 0.0
            for cell in range(self.first_cell[own], self.last_cell[own]):
                term = self.cell_values[cell] * self.prices[self.cell_rows[cell]]
                worth += term
                worth_size += abs(term)
            least: float = INFINITY
            for option in range(self.first_option[own], self.first_option[own + 1]):
                if self.allowed[option]:
                    cost = min(self._cost(2 * option, worth, worth_size), self._cost(2 * option + 1, worth, worth_size))
                    self.reduced[option], least = cost, min(least, cost)
            for option in range(self.first_option[own], self.first_option[own + 1]):
                self.reduced[option] -= least
            bound += least
            size += abs(least)
        return bound - _ROUNDING * size if size < INFINITY else -INFINITY

    @cython.cfunc
    @cython.inline
    def _cost(self, point: Int, worth: float, worth_size: float) -> float:
        time = self.times[point] * self.prices[self.time_row[point >> 1]]
        count, amount = self.prices[self.count_row[point >> 1]], self.amounts[point]
        size = abs(self.costs[point]) + abs(amount) * worth_size + abs(time) + abs(count)
        result: float = self.costs[point] - amount * worth - time - count - _ROUNDING * size
        return result

    @cython.cfunc
    def _weigh(self) -> cython.void:
        """Set the `weights` of the options of the sets that mix several points."""
        for position in range(len(self.basic)):
            if self.basic[position] >= 0:
                key = self.key[self.owner[self.basic[position] >> 1]]
                self.weights[key >> 1] = 0.0 if self._is_nothing(key) else 1.0
        for position in range(len(self.basic)):
            point = self.basic[position]
            if point >= 0:
                key = self.key[self.owner[point >> 1]]
                self.weights[point >> 1] += 0.0 if self._is_nothing(point) else self.values[position]
                self.weights[key >> 1] -= 0.0 if self._is_nothing(key) else self.values[position]

    @cython.cfunc
    @cython.inline
    def _is_nothing(self, point: Int) -> cython.bint:
        """Whether it is a piece of no amount and no time, which is as good as none."""
        return cython.cast(
            cython.bint, self.amounts[point] == 0 and self.times[point] == 0 and self.amounts[point | 1] > 0
        )

    @cython.cfunc
    def _unweigh(self) -> cython.void:
        for option in range(len(self.weights)):
            self.weights[option] = 0

    @cython.cfunc
    def _is_mixed(self, option: Int, trace: float) -> cython.bint:
        """Whether the LP's use of this option is unlike that of any schedule."""
        if self.codes[option] < 0 or not self.allowed[option] or self.weights[option] <= trace:
            return False
        if not self._is_nothing(2 * option) and self.amounts[2 * option + 1] > 0:
            return self.weights[option] < 1 - trace and self._only_option(self.owner[option]) < 0
        for other in range(self.first_option[self.owner[option]], self.first_option[self.owner[option] + 1]):
            in_use: cython.bint = self.allowed[other] and self.weights[other] > trace and self.times[2 * other + 1] > 0
            if in_use and other != option and (self.amounts[2 * option + 1] > 0 or not self._is_nothing(2 * other)):
                return True
        return False

    @cython.cfunc
    def _choose(self, limit: float) -> Int:
        """The option to branch on, or -1 at a leaf. The most promising of those with little history are tried out."""
        self._weigh()
        count: Int = self._list_candidates(1e-6) or self._list_candidates(1e-13)
        level: Int = min(self.place[0], self.levels - 1)
        chosen: Int = -1
        best: float = -1.0
        trials: Int = 0
        if count:
            self.basis.save(level)
        for _ in range(count):
            at: Int = 0
            for other in range(count):
                if self.scores[other] > self.scores[at]:
                    at = other
            option, self.scores[at] = self.candidates[at], -1
            weight, code = self.weights[option], self.codes[option]
            falls, rises = self._expected(option, 0), self._expected(option, 1)
            if trials < _TRIALS and min(self.history[code, 1], self.history[code, 3]) < _RELIABLE:
                trials += 1
                falls, rises = self._tried(option, 0, limit, level), self._tried(option, 1, limit, level)
            score = self._score(option, falls, rises)
            if chosen < 0 or score > best:
                chosen, best = option, score
                self.takes_first = rises * (1 - weight) <= falls * weight or rises <= falls
            if max(falls, rises) == INFINITY:
                break
        if chosen >= 0:
            self._note(chosen, self.takes_first)
        self._unweigh()
        return chosen

    @cython.cfunc
    def _list_candidates(self, trace: float) -> Int:
        count: Int = 0
        for option in range(len(self.weights)):
            if self.weights[option] != 0 and self._is_mixed(option, trace):
                self.candidates[count] = option
                self.scores[count] = self._score(option, self._expected(option, 0), self._expected(option, 1))
                count += 1
        return count

    @cython.cfunc
    def _score(self, option: Int, falls: float, rises: float) -> float:
        """Where no branch moves the objective, long pieces go first."""
        least = 1e-6 * self.sizes[option]
        result: float = (falls + least) * (rises + least)
        return result

    @cython.cfunc
    def _expected(self, option: Int, taken: Int) -> float:
        """The last row of `history` sums all the others, and stands in for a pair that has none."""
        code: Int = self.codes[option] if self.history[self.codes[option], 2 * taken + 1] else len(self.history) - 1
        moved = 1 - self.weights[option] if taken else self.weights[option]
        result: float = abs(moved) * self.history[code, 2 * taken] / max(1.0, self.history[code, 2 * taken + 1])
        return result

    @cython.cfunc
    def _tried(self, option: Int, taken: Int, limit: float, level: Int) -> float:
        """How far this decision raises the objective in a few pivots; inf if that is past the limit."""
        self._note(option, taken)
        self._restrict(option, taken, self.place[0])
        verdict: Int = self.basis.solve(limit, _TRIAL_PIVOTS)
        rise = INFINITY if verdict == 1 else max(0.0, self.objective[0] - self.parent)
        self._learn(option, taken, limit)
        self.basis.load(level)
        self.effort[0] += 3000 + len(self.basic) ** 2
        return rise

    @cython.cfunc
    def _note(self, option: Int, taken: Int) -> cython.void:
        self.parent = self.objective[0]
        self.distance = max(1e-3, 1 - self.weights[option] if taken else self.weights[option])

    @cython.cfunc
    def _learn(self, option: Int, taken: Int, limit: float) -> cython.void:
        rise = min(self.objective[0] - self.parent, 2 * (limit - self.parent))
        for both in range(2):
            code: Int = len(self.history) - 1 if both else self.codes[option]
            self.history[code, 2 * taken] += rise / self.distance if rise > 0 else 0.0
            self.history[code, 2 * taken + 1] += 1
        self.distance = 0.0
