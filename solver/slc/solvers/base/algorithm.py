"""An algorithm for identical machines is one `step` function. This module makes a solver of it."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from slc.budget import Budget, OutOfTime
from slc.lp.checked import Infeasible, LpFailed, solve_checked
from slc.model.instance import Instance
from slc.model.options import Options
from slc.model.schedule import Schedule
from slc.search.algorithm import NoSchedule, Solver
from slc.search.subproblem import Incumbent, Outcome, Subproblem
from slc.solvers.base.context import Assignment, IdenticalContext
from slc.solvers.base.problem import Problem
from slc.solvers.base.rates import HONOURED, in_times, unit_times, why_not_identical
from slc.solvers.base.trim import trimmed
from slc.solvers.common.packing import longest_first

Step = Callable[[IdenticalContext, Subproblem], list[Subproblem]]


def _exact(instance: Instance, options: Options) -> float:
    return 1.0


def _no_objection(instance: Instance, options: Options) -> str | None:
    return None


@dataclass(frozen=True)
class IdenticalAlgorithm:
    """An algorithm for the makespan on identical machines.

    Attributes:
        name: What users choose it by.
        step: Works on a subproblem until the slice's budget is spent, and returns the subproblems that remain. It
            offers schedules to the context and closes there the bound of whatever it finishes or prunes, all in the
            problem's unit. It raises Infeasible only if the whole instance is.
        guarantee: Its worst ratio to the optimum.
        objection: Why it does not apply to an instance of identical machines, if it does not.
        can_be_exhaustive: Whether it heeds the `exhaustive` option.
    """

    name: str
    step: Step
    guarantee: Callable[[Instance, Options], float] = _exact
    objection: Callable[[Instance, Options], str | None] = _no_objection
    can_be_exhaustive: bool = False

    def refusal(self, instance: Instance, options: Options) -> str | None:
        if reason := why_not_identical(instance, HONOURED):
            return f"it needs machines that are alike and jobs with at most a plain rate, and here {reason}; use auto"
        return self.objection(in_times(instance), options)

    def ratio(self, instance: Instance, options: Options) -> float:
        return self.guarantee(in_times(instance), options)

    def solver(self, instance: Instance, options: Options) -> Solver:
        return _IdenticalSolver(self.step, instance, options)


class _IdenticalSolver:
    """Runs a step on the scaled problem, and gives its findings in the user's units."""

    def __init__(self, step: Step, instance: Instance, options: Options) -> None:
        self._step = step
        self._instance = instance
        self._options = options
        self._problem = Problem.scaled(in_times(instance))
        self._unit_times = unit_times(instance)
        self._cache: dict[Callable[[Problem], object], object] = {}

    def advance(self, subproblem: Subproblem, incumbent: Incumbent, budget: Budget, parts: int) -> Outcome:
        unit = self._problem.unit
        context = IdenticalContext(
            options=self._options,
            budget=budget,
            parts=parts,
            best=incumbent.value / unit,
            dual_bound=0.0,
            problem=self._problem,
            incumbent=incumbent,
            unit_times=self._unit_times,
            cache=self._cache,
        )
        taken = replace(subproblem, bound=subproblem.bound / unit)
        try:
            remaining = self._guarded_step(context, taken)
        except OutOfTime:
            remaining = [replace(taken, bound=max(taken.bound, context.dual_bound))]
        schedule = self._schedule(trimmed(context, context.found)) if context.found else None
        return context.outcome(remaining, schedule, unit)

    def _guarded_step(self, context: IdenticalContext, taken: Subproblem) -> list[Subproblem]:
        """The algorithm's own step. If an LP fails in it, claim no more than was known, and settle for any schedule."""
        try:
            return self._step(context, taken)
        except Infeasible as proof:
            if math.isinf(context.best):  # a verified schedule overrules a proof, which holds by a tiny margin
                raise NoSchedule(proof) from None
        except LpFailed:
            if math.isinf(context.best):
                try:
                    with suppress(LpFailed):
                        times = solve_checked(self._problem.constraints, context.budget).values
                        context.offer(times, longest_first(times, self._problem.machines))
                except Infeasible as proof:
                    raise NoSchedule(proof) from None
        context.give_up(max(taken.bound, context.dual_bound))
        return []

    def _schedule(self, found: Assignment) -> Schedule:
        instance, amounts = self._instance, found.times * self._problem.unit
        amounts = np.clip(amounts / self._unit_times, instance.job_min, instance.job_max)
        return Schedule.of(instance, np.arange(len(amounts)), found.machine, amounts, least_total=found.least_total)
