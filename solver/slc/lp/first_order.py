"""PDLP, the first-order solver of OR-Tools: rough answers to programs that are too large to factor."""

import math

import numpy as np

from slc.budget import Budget
from slc.lp.program import Program
from slc.model.arrays import Floats

_TOLERANCE = 1e-9
_FEWEST_ITERATIONS = 64


def first_order(program: Program, values: Floats, duals: Floats, work: float, budget: Budget) -> tuple[Floats, Floats]:
    """Improve these values and duals for about this much work, or until the budget expires. They are unchecked."""
    import scipy.sparse
    from ortools.pdlp import solvers_pb2
    from ortools.pdlp.python import pdlp

    model = pdlp.QuadraticProgram()
    model.objective_vector, model.constraint_matrix = program.cost, scipy.sparse.csc_matrix(program.matrix.compressed)
    model.constraint_lower_bounds, model.constraint_upper_bounds = program.row_lower, program.row_upper
    model.variable_lower_bounds, model.variable_upper_bounds = program.lower, program.upper
    iteration_work = 1e-5 + 2.5e-9 * len(program.matrix.values) + 1.5e-8 * sum(program.matrix.shape)
    params = solvers_pb2.PrimalDualHybridGradientParams()
    limits = params.termination_criteria
    limits.iteration_limit = max(_FEWEST_ITERATIONS, math.ceil(work / iteration_work))
    limits.time_sec_limit = budget.time_left
    limits.simple_optimality_criteria.eps_optimal_relative = _TOLERANCE
    limits.simple_optimality_criteria.eps_optimal_absolute = 0
    start = pdlp.PrimalAndDualSolution()
    start.primal_solution, start.dual_solution = values, duals
    result = pdlp.primal_dual_hybrid_gradient(model, params, start)
    budget.lps += 1
    budget.charge(iteration_work * result.solve_log.iteration_count)
    found = np.array(result.primal_solution), np.array(result.dual_solution)
    usable = len(found[0]) == len(values) and all(np.isfinite(part).all() for part in found)
    return found if usable else (values, duals)
