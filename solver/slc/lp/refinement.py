"""Iterative refinement: GLOP's tolerances are absolute, so magnify what an answer gets wrong and solve for that.

Given values x and duals y, and zoom factors P and D, each round solves for a correction (d, s):

    minimise    D·((c − Aᵀy)·d + y·s)
    subject to  A d − s = 0
                P·(lower − x) ≤ d ≤ P·(upper − x)
                P·(row_lower − A x) ≤ s ≤ P·(row_upper − A x)

It then adds d / P to x, and this LP's duals over D to y.
"""

from collections.abc import Iterator

import numpy as np

from slc.budget import Budget
from slc.lp.glop import Glop, Verdict
from slc.lp.program import Program
from slc.model.arrays import Floats

_ROUNDS = 6
_ZOOM = 2.0**24  # the most that one round magnifies beyond the last
_LARGEST = 1e25  # GLOP refuses finite numbers past 1e30
_RESIDUE = 1e-14  # what rounding leaves of terms that cancel


def refined_answers(
    program: Program, settings: str, budget: Budget, *, headroom: bool
) -> Iterator[tuple[Floats, Floats]]:
    """Ever more exact values and duals, none of them checked.

    With `headroom`, reduced costs end clear of their rounding error, which would otherwise loosen the bound.
    """
    matrix = program.matrix
    height, width = matrix.shape
    # Each row's total becomes a column s, so that its dual can be a cost. `_load` sets the costs and the bounds.
    columns, rows = np.zeros(width), np.zeros(height)
    glop = Glop(
        Program(columns, columns, columns, matrix, rows, rows).with_slacks(np.arange(height), -1, cost=0), settings
    )
    values, duals = np.zeros(width), np.zeros(height)
    primal_zoom = dual_zoom = 0.0
    for _ in range(_ROUNDS):
        here = np.concatenate([values, matrix.times(values)])
        sizes = np.concatenate([np.abs(values), matrix.magnitudes(values)])
        down = _difference(np.concatenate([program.lower, program.row_lower]), here, sizes)
        up = _difference(np.concatenate([program.upper, program.row_upper]), here, sizes)
        priced, priced_sizes = program.weighted_columns(duals)
        reduced = _difference(program.cost - 2 * _RESIDUE * headroom * priced_sizes, priced, priced_sizes)
        cost = np.concatenate([reduced, duals])
        primal_error = np.maximum(down, -up).max(initial=0)
        dual_error = max(cost[down < 0].max(initial=0), (-cost[up > 0]).max(initial=0))
        if primal_zoom and not primal_error and not dual_error:
            return
        primal_zoom = _zoom(primal_zoom, primal_error)
        dual_zoom = _zoom(dual_zoom, dual_error) if dual_zoom else 1 / (np.abs(cost).max(initial=0) or 1)
        _load(glop, cost * dual_zoom, down * primal_zoom, up * primal_zoom)
        if glop.solve(budget) is not Verdict.OPTIMAL:
            return
        values = _corrected(values, glop.values[:width] / primal_zoom)
        duals = _corrected(duals, glop.duals / dual_zoom)
        yield values, duals


def _difference(target: Floats, reached: Floats, sizes: Floats) -> Floats:
    difference = target - reached
    return np.where(np.abs(difference) <= _RESIDUE * sizes, 0, difference)


def _corrected(old: Floats, correction: Floats) -> Floats:
    return _difference(old, -correction, np.abs(old))


def _zoom(last: float, error: float) -> float:
    if not last:
        return 1.0
    return min(last * _ZOOM, 1 / error) if error else last


def _load(glop: Glop, cost: Floats, lower: Floats, upper: Floats) -> None:
    lower = np.where(lower < -_LARGEST, -np.inf, np.minimum(lower, _LARGEST))
    upper = np.where(upper > _LARGEST, np.inf, np.maximum(upper, -_LARGEST))
    columns = zip(np.clip(cost, -_LARGEST, _LARGEST).tolist(), lower.tolist(), upper.tolist(), strict=True)
    for column, (price, low, high) in enumerate(columns):
        glop.set_cost(column, price)
        glop.set_bounds(column, low, high)
