"""Algorithm 2: guess the set H of the h longest jobs, their times and their machines, and list-schedule the rest.

`exhaustive` follows the paper's order: jobs, a step of a geometric grid for each one's time, LP4, machines.

    LP4:   minimise Σ x_j   subject to   x ∈ P,   x_j within its step and x_j ≥ z in H,   x_j ≤ z outside H

The pruned search guesses the machines before the times. One LP then bounds every guess of times at once, and its own
schedule is within 1 + ε of that bound:

    minimise t   subject to   the preemptive LP's rows,   x_j ≥ z in H,   x_j ≤ z outside H,
                              Σ_{j in H on i} x_j ≤ t for each machine i

P is the set of times that meet the constraints and the jobs' limits.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from slc.lp.checked import Infeasible, LpFailed, solve_checked
from slc.lp.live import Estimate, LiveProgram
from slc.lp.program import Program
from slc.model.arrays import Floats, Ints, Mask, sums
from slc.model.instance import Instance
from slc.model.options import Options
from slc.search.subproblem import Subproblem
from slc.search.tree import Path
from slc.solvers.base.algorithm import IdenticalAlgorithm
from slc.solvers.base.assignment_lp import UNASSIGNED, AssignmentLp
from slc.solvers.base.context import IdenticalContext
from slc.solvers.base.problem import Problem
from slc.solvers.common.packing import list_schedule
from slc.solvers.paper.cases import AssignmentCases, Assignments, CaseTree, Subsets, opened, reports_first

# A finer grid is lost in the LPs' rounding.
_FINEST_GRID = 1e-9


def _guarantee(instance: Instance, options: Options) -> float:
    return 1 + options.epsilon


def _step(context: IdenticalContext, taken: Subproblem) -> list[Subproblem]:
    problem, options = context.problem, context.options
    subproblem = opened(context, taken)
    # ε as the user wrote it: the float nearest 0.3 would make 3 / 0.3 more than 10.
    size = min(problem.jobs, math.ceil((problem.machines - 1) / Fraction(repr(options.epsilon))))
    if (
        not size
        or not context.best
        or (context.meets(subproblem.bound, 1 + options.epsilon) and not options.exhaustive)
    ):
        context.settle(subproblem.bound, 1 + options.epsilon)
        return []
    if reports_first(context, taken):
        return [subproblem]
    if not options.exhaustive:
        return _MachinesFirst(context, subproblem, size).search()
    return _TimesFirst(context, subproblem, size).search()


def _with_threshold(program: Program, jobs: int) -> Program:
    """Add a column z and a row x − z for each job, which replace LP4's row for each pair of a long and a short job."""
    each, z = np.arange(jobs), len(program.cost)
    return program.with_columns(1, cost=0).with_rows(jobs, (each, each, 1), (each, z, -1), lower=0, upper=0)


def _separate(lp: LiveProgram, first_row: int, long: Mask, short: Mask) -> None:
    """Require x ≥ z of the long jobs, and x ≤ z of the short ones."""
    lp.set_sides(first_row, np.where(long, 0, -math.inf), np.where(short, 0, math.inf))


def _offer_filled(context: IdenticalContext, times: Floats, machine: Ints) -> None:
    """List-schedule the jobs that have no machine."""
    loads = sums(machine + 1, times, context.problem.machines + 1)[1:]
    if loads.max() >= context.best:
        return
    rest, machine = np.flatnonzero((machine == UNASSIGNED) & (times > 0)), machine.copy()
    list_schedule(times, rest[np.argsort(-times[rest], kind="stable")], loads, machine)
    context.offer(times, np.maximum(machine, 0))


def _guess_program(problem: Problem) -> AssignmentLp:
    return AssignmentLp(problem, _with_threshold(problem.preemptive_program(), problem.jobs))


class _MachinesFirst(AssignmentCases):
    def __init__(self, context: IdenticalContext, subproblem: Subproblem, size: int) -> None:
        super().__init__(context, subproblem, size)
        self._lp = context.cached(_guess_program)

    def examine(self, path: Path) -> bool:
        context, jobs, complete = self._context, len(self._order), not self._subsets.missing(path)
        ratio = 1 + context.options.epsilon
        machine, decided = np.full(jobs, UNASSIGNED), np.full(jobs, complete)
        machine[self._order[: len(path)]] = path
        decided[self._order[: len(path)]] = True
        self._lp.assign(machine)
        _separate(self._lp, context.problem.rows + 1 + jobs, machine != UNASSIGNED, decided & (machine == UNASSIGNED))
        estimate = self._lp.estimate(context.budget, context.best)
        bound = max(estimate.bound, self._known_bound)
        if estimate.values is not None and not context.meets(bound, ratio):
            _offer_filled(context, estimate.values[:jobs], machine)
        if context.meets(bound, ratio):
            context.close(bound)
            return False
        if complete:
            try:
                solution = self._lp.solve_checked(context.budget)
            except Infeasible:
                pass
            except LpFailed:
                context.give_up(bound)
            else:
                _offer_filled(context, solution.values[:jobs], machine)
                context.settle(max(bound, solution.bound), ratio)
        return True


def _lp4(problem: Problem) -> LiveProgram:
    return LiveProgram(_with_threshold(problem.total_time_program(), problem.jobs))


class _Guess(NamedTuple):
    """What all the assignments of one guess of jobs and times share."""

    path: Path
    step: Ints  # of the grid, for each job in H
    least: Floats  # the lower end of that step
    large: Ints  # the jobs above the lowest step, which get machines
    estimate: Estimate


class _TimesFirst(CaseTree):
    """A path gives each long job its step of the grid, and then a machine to each that is above the lowest step."""

    def __init__(self, context: IdenticalContext, subproblem: Subproblem, size: int) -> None:
        problem, epsilon = context.problem, max(context.options.epsilon, _FINEST_GRID)
        super().__init__(context, subproblem)
        self._size = size
        self._subsets = Subsets(problem.jobs, size)
        self._lp = context.cached(_lp4)
        if self._state.total is None:
            self._state.total = solve_checked(problem.total_time_program(), context.budget).objective
        self._total = self._state.total
        self._growth = 1 + epsilon
        self._first_top = epsilon * self._total / problem.machines
        self._steps = 1 + math.ceil(math.log(problem.machines / epsilon) / math.log(self._growth) - 1e-12)
        self._guess: _Guess | None = None

    def children(self, path: Path) -> range:
        guess, assigned = self._parts(path)
        if self._subsets.missing(guess):
            return self._subsets.children(guess, self._steps)
        return self._assignments(guess).children(assigned)

    def weight(self, node: Path, children: range) -> float:
        guess, assigned = self._parts(node)
        if self._subsets.missing(guess):
            return self._subsets.weight(guess, children, (len(children) - (UNASSIGNED in children)) / self._steps)
        return self._assignments(guess).weight(assigned, children)

    def examine(self, path: Path) -> bool:
        context, (guess, assigned) = self._context, self._parts(path)
        if self._subsets.missing(guess):
            return True
        if self._guess is None or self._guess.path != guess:
            self._guess = self._solved(guess)
        _, step, least, large, estimate = self._guess
        if estimate.values is None or len(assigned) < len(large):
            return estimate.values is not None
        machine = np.full(len(step), UNASSIGNED)
        machine[large] = assigned
        least_load = sums(machine + 1, least, 1).max()
        bound = max(estimate.bound / context.problem.machines, least_load, self._known_bound)
        _offer_filled(context, estimate.values[:-1], machine)
        if not context.meets(bound, self._growth):
            estimate = self._solve(step, least, checked=True)
            self._guess = self._guess._replace(estimate=estimate)
            if estimate.values is None:
                return False
            _offer_filled(context, estimate.values[:-1], machine)
            bound = max(bound, estimate.bound / context.problem.machines)
        context.settle(bound, self._growth)
        return False

    def _solved(self, path: Path) -> _Guess:
        step = np.full(len(self._order), UNASSIGNED)
        step[self._order[: len(path)]] = path
        least = np.where(step > 0, self._first_top * self._growth ** (step - 1.0), 0)
        return _Guess(path, step, least, self._order[step[self._order] > 0], self._solve(step, least))

    def _solve(self, step: Ints, least: Floats, *, checked: bool = False) -> Estimate:
        """LP4. A guess that gets no times is closed here."""
        context, constraints, long = self._context, self._context.problem.constraints, step != UNASSIGNED
        most = np.where(long, np.minimum(self._first_top * self._growth**step, self._total), math.inf)
        lower, upper = np.maximum(least, constraints.lower), np.minimum(most, constraints.upper)
        if (lower > upper).any():
            return Estimate(math.inf, None)
        self._lp.set_bounds(np.append(lower, 0), np.append(upper, math.inf))
        _separate(self._lp, context.problem.rows, long, ~long)
        estimate = self._lp.estimate(context.budget, context.problem.machines * context.best)
        bound = max(estimate.bound / context.problem.machines, self._known_bound)
        if estimate.values is not None and not checked:
            return estimate
        if context.meets(bound, self._growth):
            context.close(bound)
            return Estimate(estimate.bound, None)
        try:
            solution = self._lp.solve_checked(context.budget)
        except Infeasible:
            return Estimate(math.inf, None)
        except LpFailed:
            context.give_up(bound)
            return Estimate(estimate.bound, None)
        return Estimate(solution.bound, solution.values)

    def _parts(self, path: Path) -> tuple[Path, Path]:
        """The guess of jobs and times, and the machines that follow it."""
        length = self._size + path.count(UNASSIGNED)
        return path[:length], path[length:]

    def _assignments(self, guess: Path) -> Assignments:
        large = self._size - guess.count(0)
        return Assignments(large, large, self._context.problem.machines)


PTAS = IdenticalAlgorithm("ptas", _step, _guarantee, can_be_exhaustive=True)
