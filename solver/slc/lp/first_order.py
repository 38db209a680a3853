"""PDLP, the first-order solver of OR-Tools: rough answers to programs that are too large to factor.

It is called through MathOpt. Its own binding takes arrays and loads faster, but holds the GIL and cannot be
interrupted, so a worker could neither renew its lease nor heed a cancel.
"""

import math
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from slc.budget import Budget
from slc.lp.program import Program
from slc.model.arrays import Floats

_TOLERANCE = 1e-9
_FEWEST_ITERATIONS = 64
_LONGEST_SECONDS = 1e9
_NUMBERS_AT_ONCE = 2**16  # other threads run between two such blocks


def first_order(program: Program, values: Floats, duals: Floats, work: float, budget: Budget) -> tuple[Floats, Floats]:
    """Improve these values and duals for about this much work, or until the budget expires. They are unchecked."""
    from ortools.math_opt import callback_pb2, model_parameters_pb2, parameters_pb2
    from ortools.math_opt.core.python import solver
    from ortools.util.python.pybind_solve_interrupter import PySolveInterrupter
    from pybind11_abseil.status import StatusNotOk  # type: ignore[import-untyped]

    model, start = _model(program), model_parameters_pb2.ModelSolveParametersProto()
    hint = start.solution_hints.add()
    _fill(hint.variable_values, ids=np.arange(len(values)), values=values)
    _fill(hint.dual_values, ids=np.arange(len(duals)), values=duals)
    iteration_work = 1e-5 + 2.5e-9 * len(program.matrix.values) + 1.5e-8 * sum(program.matrix.shape)
    params = parameters_pb2.SolveParametersProto()
    limits = params.pdlp.termination_criteria
    limits.iteration_limit = max(_FEWEST_ITERATIONS, math.ceil(work / iteration_work))
    limits.simple_optimality_criteria.eps_optimal_relative = _TOLERANCE
    limits.simple_optimality_criteria.eps_optimal_absolute = 0
    interrupter = PySolveInterrupter()
    budget.interrupt = interrupter.interrupt
    params.time_limit.FromTimedelta(timedelta(seconds=min(budget.time_left, _LONGEST_SECONDS)))
    kind, set_up = parameters_pb2.SOLVER_TYPE_PDLP, parameters_pb2.SolverInitializerProto()
    no_callback = callback_pb2.CallbackRegistrationProto()
    try:
        result = solver.solve(model, kind, set_up, params, start, None, no_callback, None, interrupter)
    except StatusNotOk:  # it refuses numbers that are too large
        return values, duals
    finally:
        budget.interrupt = None
    budget.lps += 1
    budget.charge(iteration_work * result.solve_stats.first_order_iterations)
    if not result.solutions:
        return values, duals
    point = result.solutions[0]
    found = np.array(point.primal_solution.variable_values.values), np.array(point.dual_solution.dual_values.values)
    usable = tuple(map(len, found)) == (len(values), len(duals)) and all(np.isfinite(part).all() for part in found)
    return found if usable else (values, duals)


def _model(program: Program) -> Any:
    from ortools.math_opt import model_pb2

    model, (rows, columns) = model_pb2.ModelProto(), map(np.arange, program.matrix.shape)
    whole = np.zeros(len(columns), bool)
    _fill(model.variables, ids=columns, lower_bounds=program.lower, upper_bounds=program.upper, integers=whole)
    _fill(model.objective.linear_coefficients, ids=columns, values=program.cost)
    _fill(model.linear_constraints, ids=rows, lower_bounds=program.row_lower, upper_bounds=program.row_upper)
    cells = program.matrix.compressed.sorted_indices().tocoo()
    _fill(model.linear_constraint_matrix, row_ids=cells.row, column_ids=cells.col, coefficients=cells.data)
    return model


def _fill(message: Any, **fields: NDArray[Any]) -> None:
    for name, array in fields.items():
        for first in range(0, len(array), _NUMBERS_AT_ONCE):
            getattr(message, name).extend(array[first : first + _NUMBERS_AT_ONCE].tolist())
