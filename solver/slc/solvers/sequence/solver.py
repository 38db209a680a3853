"""One slice of the search of a plant with dates and order.

The main subproblem builds sequences by a dispatching rule. Then it runs cycles of annealing, and between them gives
turns to the bounds and the exact search. Other workers take subproblems that only anneal, each on its own random
numbers. A cycle begins from the incumbent, or from the time-indexed LP where that suits the plant.
"""

import math
import sys
from contextlib import suppress
from functools import cached_property

import msgspec
import numpy as np

from slc.budget import Budget, OutOfTime
from slc.model.instance import Instance
from slc.model.options import Options
from slc.model.origin import gap_origin
from slc.model.schedule import Schedule
from slc.search.record import cutoff
from slc.search.subproblem import MAIN_STRATEGY, Incumbent, Outcome, State, Subproblem
from slc.solvers.sequence.annealing import Cycle, anneal, next_length, tidy
from slc.solvers.sequence.construction import dispatched, first_sequences
from slc.solvers.sequence.parameters import STEP_WORK, Cycles, TimeIndexed
from slc.solvers.sequence.problem import SequenceProblem, Sequences
from slc.solvers.sequence.proving import Proofs, Prover
from slc.solvers.sequence.search import Search
from slc.solvers.sequence.time_indexed import (
    TimeIndexedSolution,
    rounded_order,
    solve_time_indexed,
    suits_time_indexing,
)
from slc.solvers.sequence.timetabling import Scale

ANNEALING_STRATEGY = "annealing"
_SLOW_FIRST_SCHEDULE = 0.02  # one that took more work than this is reported at once


class SequenceState(State):
    """A subproblem's stored state. Before the first sequences it has no scale."""

    scale: Scale | None = None
    pieces: tuple[list[int], list[int], list[float]] | None = None  # the current `Sequences`
    cycle: Cycle | None = None
    length: float = 0.0  # the work of the latest cycle that sought a better value
    cycles: int = 0
    annealed: float = 0.0  # the work of all cycles
    work: float = 0.0  # of all slices
    stream: int = 0  # of random numbers
    shared: bool = False  # the main subproblem has opened those that only anneal
    proofs: Proofs = msgspec.field(default_factory=Proofs)


class SequenceSolver:
    def __init__(self, instance: Instance, options: Options) -> None:
        self._problem, self._options, self._origin = SequenceProblem(instance), options, gap_origin(instance)
        self._search: Search | None = None
        self._relaxed: TimeIndexedSolution | None = None
        self._lp_is_due = suits_time_indexing(self._problem)

    @cached_property
    def _prover(self) -> Prover:
        return Prover(self._problem, self._options)

    def advance(self, subproblem: Subproblem, incumbent: Incumbent, budget: Budget, parts: int) -> Outcome:
        state, known, bound = SequenceState.of(subproblem), incumbent.load(), subproblem.bound
        random, main = np.random.default_rng([self._options.seed, state.stream]), subproblem.strategy == MAIN_STRATEGY
        try:
            search = self._resumed(state, known, budget)
        except OutOfTime:
            return Outcome(remaining=[subproblem], lps=budget.lps)
        search.neighbours.state = int(random.integers(1, 2**60))
        hurried = known is None and search.annealer.improved and budget.work > _SLOW_FIRST_SCHEDULE
        with suppress(OutOfTime):
            while not (hurried or search.reaches(self._enough(bound))):
                bound = self._step(search, state, bound, budget, main=main)
                if budget.spent:
                    break
        best, solved = search.collect(), search.reaches(self._enough(bound))
        state.pieces = search.stored()
        if _beats(best, known) and not hurried:
            with suppress(OutOfTime):
                tidy(search, Cycles.last_tidying if solved else Cycles.tidying, budget)
            best = search.collect()
        outcome = Outcome(schedule=best if _beats(best, known) else None, lps=budget.lps)
        if best and solved:
            outcome.closed_bound = min(bound, best.value)
        else:
            state.work += budget.work
            outcome.remaining = _remaining(state, bound, parts, random, main=main)
        return outcome

    def _enough(self, bound: float) -> float:
        """The highest value that this bound proves optimal. It is finite."""
        sign = math.copysign(1, bound - self._origin)
        ratio = sign * cutoff(sign, self._options.gap)
        return self._origin + (bound - self._origin) / ratio if ratio > 0 else sys.float_info.max

    def _resumed(self, state: SequenceState, known: Schedule | None, budget: Budget) -> Search:
        """The search with the state's sequences, or with the first ones. Raises NoSchedule or OutOfTime."""
        is_first = state.pieces is None
        if state.scale is None or state.pieces is None:
            sequences, state.scale = first_sequences(self._problem, known, budget)
        else:
            jobs, machines, amounts = state.pieces
            sequences = Sequences(np.array(jobs, np.int64), np.array(machines, np.int64), np.array(amounts, float))
        if self._search is None or self._search.scale != state.scale:
            self._search = Search(self._problem, state.scale)
        self._search.begin(known)
        if is_first:
            self._search.load_best()  # a start's pieces may go earlier, and so beat the first sequences
        self._search.load(sequences)
        return self._search

    def _step(self, search: Search, state: SequenceState, bound: float, budget: Budget, *, main: bool) -> float:
        """Give the proofs a turn, or go on with a cycle. Gives the bound."""
        if state.cycle is None:
            if budget.time_left < Cycles.spared * self._options.time_limit and search.collect():
                tidy(search, Cycles.tidying, budget)  # no other cycle could cool in time
                return bound
            proved = self._prover.take_turn(search, state.proofs, state.annealed, bound, budget) if main else None
            if proved is not None:
                return proved
            bound = max(bound, self._begin_cycle(search, state, budget))
        assert state.cycle is not None
        began = budget.work
        anneal(search, state.cycle, budget, until=self._enough(bound), time_limit=self._options.time_limit)
        state.annealed += budget.work - began
        if state.cycle.progress >= 1:
            state.cycle = None
            search.solve_amounts(budget)
        return bound

    def _begin_cycle(self, search: Search, state: SequenceState, budget: Budget) -> float:
        """Load the sequences that it begins from. Gives what the time-indexed LP proves. Raises OutOfTime."""
        problem, short = self._problem, TimeIndexed.cycle_steps * self._problem.jobs**2 * STEP_WORK
        length = next_length(problem, state.length, state.work + budget.work, self._options.time_limit)
        relaxed = self._time_indexed(budget) if length > short else None
        state.length, state.cycles = short if relaxed else length, state.cycles + 1
        if relaxed and state.cycles % TimeIndexed.turns:
            random = np.random.default_rng([self._options.seed, state.stream, state.cycles])
            order = rounded_order(relaxed.started, random)
            search.load(dispatched(search.timetabler, problem.limits.low, budget, order))
        else:
            search.load_best()
        state.cycle = Cycle(state.length, cool=bool(relaxed), time_price=search.time_price())
        return relaxed.bound if relaxed else -math.inf

    def _time_indexed(self, budget: Budget) -> TimeIndexedSolution | None:
        """Each process solves this LP once. That is not charged, so that slices are alike in every process."""
        if self._lp_is_due:
            work = budget.work
            self._relaxed, self._lp_is_due = solve_time_indexed(self._problem, budget), False
            budget.work = work
        return self._relaxed


def _beats(found: Schedule | None, known: Schedule | None) -> bool:
    return found is not None and (known is None or (found.value, found.makespan) < (known.value, known.makespan))


def _remaining(
    state: SequenceState, bound: float, parts: int, random: np.random.Generator, *, main: bool
) -> list[Subproblem]:
    """This subproblem, and a copy that only anneals for each idle worker."""
    if main:
        idle = 0 if state.shared else parts - 1
        state.shared |= idle > 0
    else:
        idle = parts - 2  # of the workers that `parts` counts, one is on this subproblem and one on the main one
    remaining = []
    for strategy in [MAIN_STRATEGY if main else ANNEALING_STRATEGY, *[ANNEALING_STRATEGY] * idle]:
        state.stream = int(random.integers(2**48))
        remaining.append(Subproblem(state.to_data(), bound, strategy=strategy))
    return remaining
