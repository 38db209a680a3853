"""Run one slice of any algorithm, for either driver."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from slc.algorithms import check_applies, find_algorithm
from slc.algorithms.packing import longest_first
from slc.instance import Instance
from slc.lp.checked import Infeasible, LpFailed, solve_checked
from slc.options import Options
from slc.search.budget import Budget, OutOfTime
from slc.search.conflict import CONFLICT_LANE, explain, shrink
from slc.search.parts import Outcome, Subproblem
from slc.search.problem import Problem
from slc.search.slice import Slice
from slc.search.trim import trimmed


class Engine:
    """One run's problem and its warm LPs. Subproblems and outcomes are in the user's units."""

    def __init__(self, instance: Instance, options: Options) -> None:
        check_applies(instance, options)
        self._options = options
        self._algorithm = find_algorithm(options.algorithm)
        self._problem = Problem.scaled(replace(instance, machines=options.machines or instance.machines))
        self._cache: dict[Callable[[Problem], object], object] = {}

    def advance(self, subproblem: Subproblem, best: float, budget: Budget, pieces: int = 1) -> Outcome:
        """Work on `subproblem`, knowing of a schedule with makespan `best`, and split what is left in `pieces`."""
        if subproblem.lane == CONFLICT_LANE:
            return shrink(self._problem, subproblem, budget)
        unit = self._problem.unit
        work = Slice(self._problem, self._options, budget, pieces, best / unit, self._cache)
        taken = replace(subproblem, bound=subproblem.bound / unit)
        try:
            remaining = self._step(work, taken)
        except OutOfTime:
            remaining = [replace(taken, bound=max(taken.bound, work.floor))]
        except Infeasible as proof:
            try:
                return explain(self._problem, proof, budget)
            except OutOfTime:
                remaining = [replace(taken, bound=max(taken.bound, work.floor))]
            except LpFailed:
                remaining = []
                work.give_up(taken.bound)
        schedule = work.schedule and trimmed(work, work.schedule)
        return Outcome(
            closed_bound=float(work.closed_bound * unit),
            remaining=[replace(part, bound=float(part.bound * unit)) for part in remaining],
            schedule=schedule and replace(schedule, times=schedule.times * unit),
            warnings=work.warnings,
            keeps_guarantee=work.keeps_guarantee,
            lps=budget.lps,
        )

    def _step(self, work: Slice, taken: Subproblem) -> list[Subproblem]:
        """The algorithm's own step. If an LP fails in it, claim no more than was known, and settle for any schedule."""
        try:
            return self._algorithm.step(work, taken)
        except Infeasible:
            if math.isinf(work.best):  # else a schedule has passed the verifier, which outweighs so narrow a proof
                raise
        except LpFailed:
            if math.isinf(work.best):
                with suppress(LpFailed):
                    times = solve_checked(self._problem.region, work.budget).values
                    work.offer(times, longest_first(times, self._problem.machines))
        work.give_up(max(taken.bound, work.floor))
        return []
