"""Constraint programs over integers, solved by CP-SAT in one thread. Its arithmetic is exact.

The model is given as the text of a `CpModelProto`. OR-Tools' own model builder would import pandas, which takes longer
than most of these solves.
"""

import math

import numpy as np
from ortools.sat.python import cp_model_helper

from slc.budget import Budget, OutOfTime
from slc.lp.checked import LpFailed
from slc.lp.milp import MilpResult

_SECONDS_PER_UNIT = 2.0  # of CP-SAT's deterministic time
_SETTINGS = "num_workers: 1 catch_sigint_signal: false"


def solve_cp_sat(text: str, budget: Budget, *, work: float, seed: int, settings: str = "") -> MilpResult:
    """Search for about `work` seconds, counted so that a seed repeats. Raises LpFailed or OutOfTime."""
    model, parameters = cp_model_helper.CpModelProto(), cp_model_helper.SatParameters()
    limits = f"max_time_in_seconds: {budget.time_left} max_deterministic_time: {work / _SECONDS_PER_UNIT}"
    if not parameters.parse_text_format(f"{_SETTINGS} {settings} {limits} random_seed: {seed % 2**31}"):
        raise ValueError(f"CP-SAT refuses the settings {settings}")
    if not model.parse_text_format(text):
        raise LpFailed
    solver = cp_model_helper.SolveWrapper()
    solver.set_parameters(parameters)
    budget.interrupt = solver.stop_search
    try:
        if budget.expired:
            raise OutOfTime
        response = solver.solve(model)  # type: ignore[no-untyped-call]
    finally:
        budget.interrupt = None
    budget.charge(2e-3 + 2e-7 * len(text) + _SECONDS_PER_UNIT * response.deterministic_time)
    if response.status == cp_model_helper.INFEASIBLE:
        return MilpResult(None, math.inf, finished=True)
    if response.status == cp_model_helper.MODEL_INVALID:
        raise LpFailed
    point = np.array(response.solution, np.float64) if len(response.solution) else None
    # A search that was stopped before it began states a bound of zero, which it has not proved.
    bound = response.best_objective_bound if point is not None or response.best_objective_bound else -math.inf
    return MilpResult(point, bound, finished=response.status == cp_model_helper.OPTIMAL)
