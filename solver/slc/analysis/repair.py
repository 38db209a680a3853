"""Move the limits of an infeasible instance just far enough that they can all be met."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from slc.budget import Budget
from slc.lp.checked import solve_checked
from slc.lp.program import Program
from slc.model.arrays import Floats, Mask, Matrix
from slc.model.instance import Instance
from slc.solvers.base.problem import Problem

_DIGITS = 7  # of a moved limit, which a planner has to read
_ROUNDING = 1e-11


def linear_repair(problem: Problem, budget: Budget) -> dict[str, Any]:
    """The changes whose moves, each divided by the size of its limit, add up to the least.

    A limit of zero has no size and never moves. It need not: making nothing meets every such limit.
    Raises LpFailed or OutOfTime.
    """
    constraints = problem.constraints
    with np.errstate(divide="ignore"):
        sizes = [
            np.abs(limits)
            for limits in (constraints.row_lower, constraints.row_upper, constraints.lower, constraints.upper)
        ]
        weights = [np.where(size < np.inf, 1 / size, np.inf) for size in sizes]
    return changes_that_admit(problem.instance, nearest_point(constraints, weights, budget) * problem.unit)


def nearest_point(program: Program, weights: list[Floats], budget: Budget) -> Floats:
    """The point that passes the program's limits by the least weighted sum. No amount goes below zero.

    `weights` are those of the rows' lower and upper limits, and of the columns' lower and upper ones. A limit of
    infinite weight holds.
    """
    matrix, width = program.matrix, len(program.cost)
    below, above, under, over = (np.isfinite(weight) for weight in weights)
    blocks = [matrix, _diagonal(below), _diagonal(above), matrix.keep_columns(under), matrix.keep_columns(over)]
    starts = np.cumsum([0, *(block.shape[1] for block in blocks)])
    cells = Matrix.from_cells(
        (matrix.shape[0], int(starts[-1])),
        np.concatenate([block.rows for block in blocks]),
        np.concatenate([block.columns + start for block, start in zip(blocks, starts, strict=False)]),
        np.concatenate([block.values * sign for block, sign in zip(blocks, (1, 1, -1, -1, 1), strict=True)]),
    )
    cost = np.concatenate([weight[np.isfinite(weight)] for weight in weights])
    elastic = replace(program, cost=np.zeros(width)).with_columns(len(cost), cost=cost)
    elastic.upper[starts[3] : starts[4]] = program.lower[under]
    values = solve_checked(replace(elastic, matrix=cells), budget).values
    point = values[:width].copy()
    point[under] -= values[starts[3] : starts[4]]
    point[over] += values[starts[4] :]
    return np.maximum(point, 0)


def changes_that_admit(instance: Instance, amounts: Floats) -> dict[str, Any]:
    """The changes to the constraints' and the jobs' limits under which these amounts are valid."""
    matrix = instance.matrix
    rows = matrix.times(amounts), matrix.magnitudes(amounts), instance.constraint_min, instance.constraint_max
    changes = {
        "constraints": _moved(instance.constraint_names, *rows),
        "jobs": _moved(instance.job_names, amounts, amounts, instance.job_min, instance.job_max),
    }
    return {key: moves for key, moves in changes.items() if moves}


def rounded(limit: float, direction: int) -> float:
    """A limit with few digits, rounded up (1) or down (-1) so that it still admits what it did."""
    nearest = float(f"{limit:.{_DIGITS}g}")
    if (nearest - limit) * direction >= -_ROUNDING * abs(limit):
        return nearest + 0.0
    return float(f"{nearest + direction * 10.0 ** (math.floor(math.log10(abs(limit))) + 1 - _DIGITS):.{_DIGITS}g}")


def _moved(names: tuple[str, ...], values: Floats, sizes: Floats, low: Floats, high: Floats) -> dict[str, Any]:
    room, values = _ROUNDING * sizes, np.where(np.abs(values) < _ROUNDING * sizes, 0, values)
    lowered = {names[at]: {"min": rounded(values[at], -1)} for at in np.flatnonzero(values < low - room).tolist()}
    raised = {names[at]: {"max": rounded(values[at], 1)} for at in np.flatnonzero(values > high + room).tolist()}
    return lowered | raised


def _diagonal(rows: Mask) -> Matrix:
    """A column for each of these rows, with a 1 in that row."""
    at = np.flatnonzero(rows)
    return Matrix((len(rows), len(at)), at, np.arange(len(at)), np.ones(len(at)))
