"""Change the machines of one or two jobs at a time, and let an LP choose all amounts anew.

There are far too many moves to solve an LP for each. But the duals of every LP that was solved give a lower bound on
the value of every move, and only moves that pass all of these bounds are tried.
"""

import numpy as np

from slc.model.arrays import Floats, Ints
from slc.solvers.plant.assignment_lp import AssignmentLp, Evaluation
from slc.solvers.plant.choices import Choices
from slc.solvers.plant.context import PlantContext
from slc.solvers.plant.parameters import LocalParams, Sizes
from slc.solvers.plant.problem import NO_PIECES, Pieces

_OVERRUN = 0.01  # a piece may outlast the makespan by this share of it


class LocalSearch:
    """Simulated annealing over the jobs' choices. A move is a first and a second choice; a second of -1 means none."""

    def __init__(self, context: PlantContext, pieces: Pieces, penalty: float, overtime: float) -> None:
        """There must be a piece. Raises LpFailed or OutOfTime."""
        problem, self._context = context.problem, context
        horizon = context.horizon if problem.by_cost else max(problem.makespan(pieces), context.dual_bound)
        pieces, self._frozen = _movable_and_frozen(context, pieces)
        self._choices = choices = Choices.around(
            context, pieces, self._frozen, horizon * (1 + _OVERRUN * (not problem.by_cost))
        )
        self._lp = AssignmentLp(context, choices, self._frozen, horizon, penalty, overtime)
        self._unit = context.value_size
        self._held = np.arange(choices.start.max() + 1)  # each job's choice, indexed by its starting choice
        self._machines = np.append(choices.pairs.machines, -1)[choices.members]
        self._enters, self._leaves = self._machines_changed(np.arange(len(choices.jobs)))
        self._tabu_until = np.zeros(len(self._held), np.int64)
        self._steps = 0
        # A column for each remembered LP: the costs of the choices, and its bound on the present assignment.
        self._costs = np.zeros((len(choices.jobs), LocalParams.remembered_lps), np.float32)
        self._bounds = np.full(LocalParams.remembered_lps, -np.inf)
        self._used_at = np.full(LocalParams.remembered_lps, -1)
        self._present = self._lp.evaluate()
        self._remember(self._present, self._present.value)
        self._frozen_cost = float(problem.cost[self._frozen.jobs] @ self._frozen.amounts)
        self.pieces, self._value = self._lp.pieces().plus(self._frozen), self._present.value
        self.best_pieces, self._least = self.pieces, self._value

    def step(self, temperature: float) -> bool:
        """Try to move. False if the search cannot go on. Raises LpFailed or OutOfTime."""
        context, self._steps = self._context, self._steps + 1
        limit = self._value + temperature * context.random.exponential() - 1e-9
        first, second, bounds = self._candidates(limit)
        for _ in range(LocalParams.lps_per_step):
            if not len(first) or bounds[best := int(bounds.argmin())] > limit:
                break
            move = [int(choice) for choice in (first[best], second[best]) if choice >= 0]
            before = [self._lp.choose(choice) for choice in move]
            tried = self._lp.evaluate()
            here = tried.value - (tried.costs[move] - tried.costs[before]).sum()
            self._remember(tried, here)
            if tried.value <= limit:
                self._accept(move, before, tried)
                break
            for choice in before:
                self._lp.choose(choice)
            changes = np.append(self._changes(tried), 0)
            bounds = np.maximum(bounds, here + changes[first] + changes[second])
            bounds[best] = np.inf
        return self._lp.has_room() and len(self._held) < len(self._choices.jobs)

    def _changes(self, evaluation: Evaluation) -> Floats:
        """What each choice costs beyond the one that its job holds."""
        return evaluation.costs - evaluation.costs[self._held][self._choices.start]

    def _remember(self, evaluation: Evaluation, bound: float) -> None:
        column = self._used_at.argmin()
        self._costs[:, column] = self._changes(evaluation)
        self._bounds[column], self._used_at[column] = bound, self._steps

    def _accept(self, move: list[int], before: list[int], evaluation: Evaluation) -> None:
        context, start = self._context, self._choices.start
        for choice in move:
            self._held[start[choice]] = choice
            self._tabu_until[start[choice]] = self._steps + context.random.integers(1, LocalParams.tabu_steps)
            own, change = np.flatnonzero(start == start[choice]), self._costs[choice].copy()
            self._bounds += change
            self._costs[own] -= change
            self._enters[own], self._leaves[own] = self._machines_changed(own)
        self._present, self._value, self.pieces = evaluation, evaluation.value, self._lp.pieces().plus(self._frozen)
        if self._value < self._least - 1e-9:
            self.best_pieces, self._least = self.pieces, self._value
        if self._value * self._unit + self._frozen_cost < context.best - 1e-7 * self._unit:
            context.keep(self.pieces)

    def _machines_changed(self, choices: Ints) -> tuple[Ints, Ints]:
        """For each choice, a machine that its job would enter and one that it would leave, or -1 for none."""
        new, old = self._machines[choices], self._machines[self._held[self._choices.start[choices]]]
        same = new[:, :, None] == old[:, None, :]
        return np.where(same.any(axis=2), -1, new).max(axis=1), np.where(same.any(axis=1), -1, old).max(axis=1)

    def _candidates(self, limit: float) -> tuple[Ints, Ints, Floats]:
        """Moves that no remembered LP puts above the limit, and the highest bound of each."""
        start, changes = self._choices.start, np.append(self._changes(self._present), 0)
        free = np.flatnonzero((self._tabu_until[start] < self._steps) & ((self._enters >= 0) | (self._leaves >= 0)))
        first, second = self._pairings(free)
        first, second = np.append(first, free), np.append(second, np.full(len(free), -1))
        listed = len(first)
        kept = np.flatnonzero(self._value + changes[first] + changes[second] <= limit)
        if len(kept) > LocalParams.bounded_moves:
            kept = kept[self._context.random.integers(len(kept), size=LocalParams.bounded_moves)]
        first, second = first[kept], second[kept]
        table = self._costs[first] + (self._bounds - self._value).astype(np.float32)
        table += self._costs[second] * (second >= 0)[:, None]
        highest = table.argmax(axis=1)
        bounds = self._value + table[np.arange(len(first)), highest].astype(np.float64)
        self._used_at[highest[np.argsort(bounds)[: LocalParams.remembered_lps // 4]]] = self._steps
        self._context.budget.charge(2.5e-4 + 2e-8 * (listed + len(changes)) + 2e-9 * table.size)
        kept = np.flatnonzero(bounds <= limit)
        return first[kept], second[kept], bounds[kept]

    def _pairings(self, free: Ints) -> tuple[Ints, Ints]:
        """Pairs of choices of different jobs, in which the first enters a machine that the second leaves.

        A choice that enters no machine is paired with those that leave none, so one job may stop as another starts.
        """
        random, start = self._context.random, self._choices.start
        enters, leaves = self._enters[free] + 1, self._leaves[free] + 1
        order = np.argsort(leaves, kind="stable")
        counts = np.bincount(leaves, minlength=self._context.problem.machines + 1)
        lengths, begins = counts[enters], (np.cumsum(counts) - counts)[enters]
        if (total := int(lengths.sum())) > LocalParams.listed_moves:
            lengths = lengths * (random.random(len(lengths)) < LocalParams.listed_moves / total)
        first = np.repeat(free, lengths)
        second = free[order][np.arange(len(first)) + np.repeat(begins - np.cumsum(lengths) + lengths, lengths)]
        differ = start[first] != start[second]
        return first[differ], second[differ]


def _movable_and_frozen(context: PlantContext, pieces: Pieces) -> tuple[Pieces, Pieces]:
    """Sample the pieces if they are too many. Jobs between their limits are preferred, since they balance the rows."""
    problem = context.problem
    if len(pieces.jobs) <= Sizes.searched_pieces:
        return pieces, NO_PIECES
    amounts, loads = problem.totals(pieces), problem.loads(pieces)
    between = (amounts > np.maximum(problem.low, problem.piece_least) * 1.000001) & (amounts < problem.high * 0.999999)
    ranks = context.random.random(problem.jobs) * np.where(between, 0.01, 1)
    late = loads + problem.instance.ready > problem.latest
    ranks[pieces.jobs[late[pieces.machines]]] *= 0.3
    chosen = ranks[pieces.jobs] <= np.sort(ranks[pieces.jobs])[Sizes.searched_pieces]
    return pieces.where(chosen), pieces.where(~chosen)
