"""Mixed-integer programs, solved by the SCIP that OR-Tools ships. Unlike an LP's, its bounds are not checked."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from slc.budget import Budget, OutOfTime
from slc.lp.checked import LpFailed
from slc.lp.glop import to_proto
from slc.lp.program import Program
from slc.model.arrays import Floats, Ints, Mask

_LONGEST_LIMIT_MS = 2**40

_ALWAYS: dict[str, Any] = {
    "numerics/feastol": 1e-7,  # any less, and SCIP's LP solver prints warnings
    "misc/catchctrlc": False,
}
# SCIP's defaults suit long solves. Most of ours take a fraction of a second.
_LIGHT: dict[str, Any] = {
    "presolving/maxrestarts": 0,
    "separating/maxroundsroot": 5,
    "separating/maxrounds": 0,
    "branching/relpscost/maxreliable": 1,
    "branching/relpscost/inititer": 10,
    "conflict/enable": False,
}


@dataclass(frozen=True, eq=False)
class Milp:
    """A scaled program whose objective is bounded below, and some of whose columns take whole values."""

    program: Program
    whole: Mask
    first: Ints  # the columns to branch on before any other
    # Pairs of columns: where the first, a binary, is zero, so is the second. For columns with no upper bound.
    switches: list[tuple[int, int]]
    start: Floats | None  # a valid point. OR-Tools gives the bound of an unfinished search only if it has one.


@dataclass(frozen=True, eq=False)
class MilpResult:
    point: Floats | None  # unchecked
    bound: float  # inf if there is no point at all
    finished: bool  # no limit cut the search short


def solve_milp(
    milp: Milp, budget: Budget, *, nodes: int, gap: float = 0.0, seed: int = 0, any_point: bool = False
) -> MilpResult:
    """Search at most this many nodes. If the budget expires, return what is known. Raises LpFailed or OutOfTime."""
    solver = pywraplp.Solver.CreateSolver("SCIP")
    if solver.LoadModelFromProto(_to_proto(milp)):
        raise LpFailed
    if milp.start is not None:
        solver.SetHint(solver.variables(), milp.start.tolist())
    limits = {"limits/totalnodes": nodes, "limits/gap": gap, "limits/solutions": 1 if any_point else -1}
    settings = _ALWAYS | _LIGHT | limits | {"randomization/randomseedshift": seed}
    if not solver.SetSolverSpecificParametersAsString("\n".join(f"{key} = {value}" for key, value in settings.items())):
        raise ValueError(f"SCIP refuses the settings {settings}")
    budget.interrupt = solver.InterruptSolve
    try:
        if budget.expired:
            raise OutOfTime
        solver.SetTimeLimit(math.ceil(min(1000 * budget.time_left, _LONGEST_LIMIT_MS)) + 1)
        status = solver.Solve()
    finally:
        budget.interrupt = None
    budget.lps += max(1, solver.nodes())
    budget.charge(_work(milp.program, solver.nodes(), solver.iterations()))
    if status in (solver.INFEASIBLE, solver.NOT_SOLVED):
        return MilpResult(None, math.inf if status == solver.INFEASIBLE else -math.inf, status == solver.INFEASIBLE)
    if status not in (solver.OPTIMAL, solver.FEASIBLE):
        raise LpFailed
    response = linear_solver_pb2.MPSolutionResponse()
    solver.FillSolutionResponseProto(response)
    return MilpResult(np.array(response.variable_value), solver.Objective().BestBound(), status == solver.OPTIMAL)


def _work(program: Program, nodes: int, iterations: int) -> float:
    size = len(program.matrix.values) + 4 * sum(program.matrix.shape)
    return 5e-3 + size * 1e-5 + nodes * 1e-4 + iterations * (1e-5 + size * 6e-9)


def _to_proto(milp: Milp) -> linear_solver_pb2.MPModelProto:
    model = to_proto(milp.program)
    for column in np.flatnonzero(milp.whole).tolist():
        model.variable[column].is_integer = True
    for column in milp.first.tolist():
        model.variable[column].branching_priority = 1
    for binary, column in milp.switches:
        nothing = {"var_index": [column], "coefficient": [1], "upper_bound": 0}
        model.general_constraint.add(indicator_constraint={"var_index": binary, "var_value": 0, "constraint": nothing})
    return model
