"""GLOP, the simplex solver of OR-Tools."""

import math
from dataclasses import replace
from enum import Enum, auto

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from slc.budget import Budget, OutOfTime
from slc.lp.program import Program
from slc.model.arrays import Floats, Matrix

# Presolve would discard the basis between solves.
WARM_PRIMAL = "use_preprocessing:false"
WARM_DUAL = "use_preprocessing:false use_dual_simplex:true"

_LONGEST_LIMIT_MS = 2**40


class Verdict(Enum):
    """What GLOP says. None of these is a proof until it has been checked."""

    OPTIMAL = auto()
    INFEASIBLE = auto()
    CUT_OFF = auto()  # by a limit in its settings
    FAILED = auto()


_VERDICTS = {
    pywraplp.Solver.OPTIMAL: Verdict.OPTIMAL,
    pywraplp.Solver.INFEASIBLE: Verdict.INFEASIBLE,
    pywraplp.Solver.FEASIBLE: Verdict.CUT_OFF,
    pywraplp.Solver.NOT_SOLVED: Verdict.CUT_OFF,
}


class Glop:
    """A program loaded into GLOP, to be edited and solved again from its last basis.

    Read `objective`, `values` and `duals` after an OPTIMAL verdict and before the next edit.
    """

    def __init__(self, program: Program, settings: str = WARM_DUAL) -> None:
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        # The loader drops a row with no side, which would renumber the rest.
        free = np.isinf(program.row_lower) & np.isinf(program.row_upper)
        program = replace(program, row_upper=np.where(free, 0, program.row_upper))
        self._refused = bool(self._solver.LoadModelFromProto(to_proto(program)))
        if self._refused:
            self._solver.LoadModelFromProto(_blank_proto(*program.matrix.shape))
        self._columns = self._solver.variables()
        self._rows = self._solver.constraints()
        self._objective = self._solver.Objective()
        self._cells = len(program.matrix.values)
        self._solution: linear_solver_pb2.MPSolutionResponse | None = None
        self._settings = ""
        self.configure(settings)
        for row in np.flatnonzero(free).tolist():
            self.set_row_bounds(row, -math.inf, math.inf)

    def configure(self, settings: str) -> None:
        """Set GLOP's parameters, in protobuf text format."""
        if settings != self._settings and not self._solver.SetSolverSpecificParametersAsString(settings):
            raise ValueError(f"GLOP refuses the settings {settings!r}")
        self._settings = settings

    def set_coefficient(self, row: int, column: int, value: float) -> None:
        self._rows[row].SetCoefficient(self._columns[column], value)

    def move_ones(self, columns: list[int], sources: list[int], targets: list[int]) -> None:
        """In each of these columns, move a coefficient of 1 from one row to another."""
        for column, source, target in zip(columns, sources, targets, strict=True):
            self._rows[source].SetCoefficient(self._columns[column], 0.0)
            self._rows[target].SetCoefficient(self._columns[column], 1.0)

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, cells: Matrix) -> None:
        added = []
        for price, low, high in zip(cost.tolist(), lower.tolist(), upper.tolist(), strict=True):
            added.append(self._solver.NumVar(low, high, ""))
            self._objective.SetCoefficient(added[-1], price)
        for row, column, value in zip(cells.rows.tolist(), cells.columns.tolist(), cells.values.tolist(), strict=True):
            self._rows[row].SetCoefficient(added[column], value)
        self._columns += added
        self._cells += len(cells.values)

    def add_caps(self, columns: list[int], cap: int) -> None:
        """Add a row for each of these columns, which keeps it at most the column `cap`."""
        for column in columns:
            self._rows.append(row := self._solver.Constraint(-math.inf, 0))
            row.SetCoefficient(self._columns[column], 1.0)
            row.SetCoefficient(self._columns[cap], -1.0)
        self._cells += 2 * len(columns)

    def set_cost(self, column: int, cost: float) -> None:
        self._objective.SetCoefficient(self._columns[column], cost)

    def set_bounds(self, column: int, lower: float, upper: float) -> None:
        self._columns[column].SetBounds(lower, upper)

    def set_row_bounds(self, row: int, lower: float, upper: float) -> None:
        self._rows[row].SetBounds(lower, upper)

    def solve(self, budget: Budget) -> Verdict:
        """Raises OutOfTime if the budget expires first."""
        time_left = budget.time_left
        if not time_left:
            raise OutOfTime
        if self._refused:
            return Verdict.FAILED
        self._solution = None
        self._solver.SetTimeLimit(time_limit_ms(time_left))
        budget.interrupt = self._solver.InterruptSolve
        try:
            verdict = _VERDICTS.get(self._solver.Solve(), Verdict.FAILED)
        finally:
            budget.interrupt = None
        budget.lps += 1
        if verdict is not Verdict.OPTIMAL and budget.expired:
            raise OutOfTime
        budget.charge(self._work(self._solver.iterations() if verdict is Verdict.OPTIMAL else 0))
        return verdict

    def _work(self, iterations: int) -> float:
        size = self._cells + 4 * (len(self._rows) + len(self._columns))
        return 5e-5 + size * (1e-7 + 3e-9 * iterations)

    @property
    def objective(self) -> float:
        return float(self._objective.Value())

    @property
    def values(self) -> Floats:
        return np.fromiter(self._response().variable_value, np.float64, len(self._columns))

    @property
    def duals(self) -> Floats:
        """Positive where a row's lower side binds, negative where its upper side does."""
        return np.fromiter(self._response().dual_value, np.float64, len(self._rows))

    def _response(self) -> linear_solver_pb2.MPSolutionResponse:
        if self._solution is None:
            self._solution = linear_solver_pb2.MPSolutionResponse()
            self._solver.FillSolutionResponseProto(self._solution)
        return self._solution


def time_limit_ms(seconds: float) -> int:
    """A limit for OR-Tools, rounded up so that the budget has expired when the solver stops."""
    return math.ceil(min(1000 * seconds, _LONGEST_LIMIT_MS)) + 1


def _blank_proto(rows: int, columns: int) -> linear_solver_pb2.MPModelProto:
    """Takes the edits meant for a program that GLOP refused, whose every solve then fails."""
    return linear_solver_pb2.MPModelProto(variable=[{}] * columns, constraint=[{"upper_bound": 0}] * rows)


def to_proto(program: Program) -> linear_solver_pb2.MPModelProto:
    model = linear_solver_pb2.MPModelProto()
    for cost, lower, upper in zip(program.cost.tolist(), program.lower.tolist(), program.upper.tolist(), strict=True):
        model.variable.add(objective_coefficient=cost, lower_bound=lower, upper_bound=upper)
    starts = program.matrix.row_starts().tolist()
    columns, values = program.matrix.columns.tolist(), program.matrix.values.tolist()
    sides = zip(program.row_lower.tolist(), program.row_upper.tolist(), starts, starts[1:], strict=False)
    for lower, upper, first, last in sides:
        model.constraint.add(
            lower_bound=lower, upper_bound=upper, var_index=columns[first:last], coefficient=values[first:last]
        )
    return model
