"""Mixed-integer programs, solved by the SCIP that OR-Tools ships. Unlike an LP's, their bounds are not checked.

A `Milp` is a `Program` with two more kinds of constraint:

    x_j is an integer       for each j in `integer`
    x_b = 0  ⇒  x_j = 0     for each pair (b, j) in `indicators`, where x_b is binary
"""

import ctypes
import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from slc.budget import Budget, OutOfTime
from slc.lp.checked import LpFailed
from slc.lp.glop import Glop, Verdict, time_limit_ms, to_proto
from slc.lp.program import Program
from slc.model.arrays import Floats, Ints, Mask

_HEURISTICS = """actconsdiving adaptivediving alns bound clique coefdiving completesol conflictdiving crossover
    distributiondiving farkasdiving feaspump fracdiving gins guideddiving intdiving intshifting linesearchdiving locks
    lpface mpec multistart nlpdiving objpscostdiving ofins oneopt padm pscostdiving randrounding rens rins rootsoldiving
    shiftandpropagate shifting subnlp undercover vbounds veclendiving zirounding"""

# SCIP's defaults suit long solves of large models. Ours are short, and most begin from a good point.
_SETTINGS: dict[str, Any] = {
    "numerics/feastol": 1e-7,  # any less, and SCIP's LP solver prints warnings
    "misc/catchctrlc": False,
    "misc/calcintegral": False,
    "timing/statistictiming": False,  # reading the clock takes a quarter of a small node's time
    "lp/presolving": False,
    "presolving/maxrestarts": 0,
    "estimation/restarts/restartpolicy": "n",
    "presolving/maxrounds": 2,
    "propagating/probing/maxprerounds": 0,
    "separating/maxroundsroot": 8,
    "separating/aggregation/maxtriesroot": 20,
    "separating/aggregation/maxfailsroot": 10,
    "separating/zerohalf/freq": -1,
    "separating/maxrounds": 0,
    "branching/relpscost/maxreliable": 1,
    "branching/relpscost/inititer": 10,
    "conflict/enable": False,
    "propagating/genvbounds/freq": -1,  # fails when a search is continued
    "propagating/obbt/freq": -1,
}
_NO_HEURISTICS = {f"heuristics/{name}/freq": -1 for name in _HEURISTICS.split()}


@dataclass(frozen=True, eq=False)
class Milp:
    """A scaled MILP whose objective is bounded below."""

    program: Program
    integer: Mask
    priorities: Ints  # of each column; the search branches on a higher one first
    indicators: list[tuple[int, int]]  # in place of a big-M row, for a column that has no upper bound
    start: Floats | None  # a valid point. OR-Tools gives the bound of an unfinished search only if it has one.

    def polished(self, point: Floats, budget: Budget) -> Floats:
        """Fix the integers and solve the LP, to remove SCIP's rounding noise. If that fails, the point itself."""
        rounded, program = np.round(point), self.program
        lower, upper = (np.where(self.integer, rounded, bounds) for bounds in (program.lower, program.upper))
        upper[[column for binary, column in self.indicators if not rounded[binary]]] = 0
        glop = Glop(replace(program, lower=lower, upper=upper))
        return glop.values if glop.solve(budget) is Verdict.OPTIMAL else point


@dataclass(frozen=True, eq=False)
class MilpResult:
    point: Floats | None  # unchecked
    bound: float  # inf if there is no point at all
    finished: bool  # no limit cut the search short


class BranchAndCut:
    """A search that stays loaded, so that each call of `advance` goes on where the last one stopped."""

    def __init__(self, milp: Milp, *, gap: float = 0.0, seed: int = 0) -> None:
        """Raises LpFailed."""
        _silence_errors()
        self._solver = solver = pywraplp.Solver.CreateSolver("SCIP")
        if solver.LoadModelFromProto(_to_proto(milp)):
            raise LpFailed
        self._settings = _SETTINGS | {"limits/gap": gap, "randomization/randomseedshift": seed}
        if milp.start is not None:
            solver.SetHint(solver.variables(), milp.start.tolist())
            self._settings = _NO_HEURISTICS | self._settings
        self._size = len(milp.program.matrix.values) + 4 * sum(milp.program.matrix.shape)
        self._seconds = self.work = 0.0
        self.nodes = 0

    def advance(self, budget: Budget, nodes: int) -> MilpResult:
        """Search this many more nodes. If the budget expires, return what is known. Raises LpFailed or OutOfTime."""
        solver = self._solver
        status = self._solve(budget, self._settings | {"limits/totalnodes": self.nodes + nodes})
        solver.SetHint([], [])  # SCIP takes no point once it has presolved
        work = 3e-3 + self._size * 1e-5 + solver.nodes() * (1e-4 + self._size * 3e-8)
        work += solver.iterations() * (1e-5 + self._size * 6e-9)
        budget.lps += max(1, solver.nodes() - self.nodes)
        budget.charge(max(work - self.work, 1e-3))
        self.nodes, self.work = solver.nodes(), work
        if status == solver.INFEASIBLE:
            return MilpResult(None, math.inf, finished=True)
        if status == solver.NOT_SOLVED:
            return MilpResult(None, -math.inf, finished=False)
        if status not in (solver.OPTIMAL, solver.FEASIBLE):
            raise LpFailed
        response = linear_solver_pb2.MPSolutionResponse()
        solver.FillSolutionResponseProto(response)
        return MilpResult(np.array(response.variable_value), solver.Objective().BestBound(), status == solver.OPTIMAL)

    def _solve(self, budget: Budget, settings: dict[str, Any]) -> int:
        solver, began = self._solver, budget.clock()
        if not solver.SetSolverSpecificParametersAsString("\n".join(f"{k} = {v}" for k, v in settings.items())):
            raise ValueError(f"SCIP refuses the settings {settings}")
        budget.interrupt = solver.InterruptSolve
        try:
            if budget.expired:
                raise OutOfTime
            # SCIP's clock runs on from its last call.
            solver.SetTimeLimit(time_limit_ms(self._seconds + budget.time_left))
            return int(solver.Solve())
        finally:
            budget.interrupt = None
            self._seconds += budget.clock() - began


@cache
def _silence_errors() -> None:
    """SCIP prints its numerical troubles to the terminal, and no setting stops that. Here they raise LpFailed."""
    for library in Path(pywraplp.__file__).parents[1].glob(".libs/*scip*"):
        with suppress(OSError, AttributeError):
            ctypes.CDLL(str(library)).SCIPmessageSetErrorPrinting(None, None)


def _to_proto(milp: Milp) -> linear_solver_pb2.MPModelProto:
    model = to_proto(milp.program)
    for column in np.flatnonzero(milp.integer).tolist():
        model.variable[column].is_integer = True
    for column in np.flatnonzero(milp.priorities).tolist():
        model.variable[column].branching_priority = int(milp.priorities[column])
    for binary, column in milp.indicators:
        is_zero = {"var_index": [column], "coefficient": [1], "upper_bound": 0}
        model.general_constraint.add(indicator_constraint={"var_index": binary, "var_value": 0, "constraint": is_zero})
    return model
