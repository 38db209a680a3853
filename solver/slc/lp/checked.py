"""Solve a program, and check GLOP's answer by arithmetic. An answer that fails is sought again with other settings.

An optimum is a point that meets the rows, with duals that prove a bound as high. Infeasibility is proved by the duals
of the LP that misses the rows least:

    minimise Σ (p + q)   subject to   row_lower ≤ A x + p − q ≤ row_upper,   lower ≤ x ≤ upper,   p, q ≥ 0
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from slc.budget import Budget
from slc.lp.evidence import CONFLICT_MARGIN, feasible_point, infeasibility_proof
from slc.lp.glop import WARM_DUAL, WARM_PRIMAL, Glop, Verdict
from slc.lp.program import Program
from slc.lp.refinement import refined_answers
from slc.lp.scaling import Units, balanced_units, given_units, natural_units
from slc.model.arrays import Floats

# How far a solution's proved bound may lie below its objective.
OPTIMALITY_TOLERANCE = 2e-8

_RETRIES = (
    (given_units, WARM_DUAL),
    (balanced_units, f"{WARM_DUAL} use_scaling:false"),
    (natural_units, f"{WARM_DUAL} use_scaling:false"),
    (balanced_units, WARM_PRIMAL),
    (natural_units, f"{WARM_PRIMAL} use_scaling:false"),
    (given_units, f"{WARM_PRIMAL} use_scaling:false"),
    (given_units, ""),
)


class Infeasible(Exception):  # noqa: N818
    """The program is proved to have no point: `weights` combine its rows into one that none meets."""

    def __init__(self, weights: Floats, nearest: Floats) -> None:
        self.weights = weights
        self.nearest = nearest  # a point within the columns' bounds that misses the rows by little


class LpFailed(Exception):  # noqa: N818
    """No setting gave an answer that passed its check. Nothing is known."""


@dataclass(frozen=True, eq=False)
class Solution:
    values: Floats  # a vertex
    duals: Floats
    objective: float
    bound: float  # proved by the duals


def solve_checked(program: Program, budget: Budget) -> Solution:
    """Raises Infeasible, LpFailed or OutOfTime. The cost must suit `Program.dual_bound`."""
    answers = _Answers(program)
    with np.errstate(all="ignore"):  # what overflows fails its check
        glop = Glop(program, with_iteration_limit(WARM_DUAL, program))
        verdict = glop.solve(budget)
        if verdict is Verdict.OPTIMAL and (solution := answers.add(glop.values, glop.duals)):
            return solution
        if verdict is Verdict.INFEASIBLE:
            _try_to_refute(program, given_units(program), WARM_DUAL, budget)
        # Sides that clash by less than the margin are neither feasible nor infeasible until they are widened.
        for target in (program, _widened(program)):
            for choose_units, settings in _RETRIES:
                units = choose_units(program)
                if solution := _try_to_solve(answers, target, units, settings, budget):
                    return solution
                if answers.point is None and target is program:
                    _try_to_refute(program, units, settings, budget)
    raise LpFailed


class _Answers:
    """The cheapest valid point and every set of duals so far. The point and its proof may come from two attempts."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.point: Floats | None = None
        self._objective = math.inf
        self._duals: list[Floats] = []

    def add(self, values: Floats, duals: Floats) -> Solution | None:
        self._duals.append(duals)
        untried = [duals]
        point = feasible_point(self.program, values)
        if point is not None and (objective := float(self.program.cost @ point)) < self._objective:
            self.point, self._objective, untried = point, objective, self._duals
        if self.point is not None:
            for candidate in untried:
                bound = self.program.dual_bound(candidate, self._objective)
                if bound >= self._objective * (1 - OPTIMALITY_TOLERANCE):
                    return Solution(self.point, candidate, self._objective, bound)
        return None


def _try_to_solve(answers: _Answers, target: Program, units: Units, settings: str, budget: Budget) -> Solution | None:
    settings = with_iteration_limit(settings, target)
    for values, duals in refined_answers(units.applied(target), settings, budget, headroom=True):
        if solution := answers.add(values * units.columns, duals / units.rows):
            return solution
    return None


def _try_to_refute(program: Program, units: Units, settings: str, budget: Budget) -> None:
    """Raise Infeasible if the duals of the least total miss prove it."""
    scaled, width = units.applied(program), len(program.cost)
    elastic = replace(scaled, cost=np.zeros(width)).elastic(1)
    for values, duals in refined_answers(elastic, with_iteration_limit(settings, elastic), budget, headroom=False):
        if (weights := infeasibility_proof(scaled, duals)) is not None:
            raise Infeasible(weights / units.rows, values[:width] * units.columns)


def _widened(program: Program) -> Program:
    room = 4 * CONFLICT_MARGIN
    return replace(
        program,
        lower=program.lower * (1 - room),
        upper=program.upper * (1 + room),
        row_lower=program.row_lower * (1 - room * np.sign(program.row_lower)),
        row_upper=program.row_upper * (1 + room * np.sign(program.row_upper)),
    )


def with_iteration_limit(settings: str, program: Program) -> str:
    """Stop a simplex that cycles, and hand over even an answer that GLOP doubts: it is checked here."""
    iterations = 1000 + 30 * sum(program.matrix.shape)
    return f"{settings} max_number_of_iterations:{iterations} change_status_to_imprecise:false"
