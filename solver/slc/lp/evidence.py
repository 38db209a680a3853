"""Judge a point or a proof of infeasibility by arithmetic alone. Every test is relative to the terms that it sums."""

import numpy as np

from slc.lp.program import ROUNDING, Program
from slc.model.arrays import Floats, Mask, sums

ROW_TOLERANCE = 1e-8  # by how much a point may miss a row
CONFLICT_MARGIN = 1e-9  # by how much sides must contradict each other to be infeasible
_COEFFICIENT_TOLERANCE = 1e-13  # terms that cancel this closely count as zero
_FAR_VALUE = 1e4  # times the largest side or bound; a proof must hold for values up to this

# An entry this small, relative to the largest, may be an LP's rounding noise or may matter. So each level is tried.
_NOISE_LEVELS = (1e-14, 1e-11, 1e-18, 1e-24)


def missed_rows(program: Program, values: Floats) -> Mask:
    matrix = program.matrix
    terms = matrix.values * values[matrix.columns]
    totals = sums(matrix.rows, terms, matrix.shape[0])
    slack = ROW_TOLERANCE * sums(matrix.rows, np.abs(terms), matrix.shape[0])
    return ~((totals + slack >= program.row_lower) & (totals - slack <= program.row_upper) & (slack < np.inf))


def feasible_point(program: Program, values: Floats) -> Floats | None:
    """These values, or these without their noise, if they meet every row."""
    values = np.minimum(np.maximum(values, program.lower), program.upper)
    for level in (0, *_NOISE_LEVELS):
        point = np.where(values < level * values.max(initial=0), program.lower, values) if level else values
        if not missed_rows(program, point).any():
            return point
    return None


def infeasibility_proof(program: Program, duals: Floats) -> Floats | None:
    """These duals, or these without their noise, if the rows so weighted add up to one that no point meets."""
    duals, _ = program.usable_duals(duals)
    for level in (*_NOISE_LEVELS, 0):
        weights = np.where(np.abs(duals) < level * np.abs(duals).max(initial=0), 0, duals)
        if spare_margin(program, weights) > 0:
            return weights
    return None


def combined_row(program: Program, weights: Floats) -> tuple[Floats, Floats]:
    """The weighted sum of the rows, with zero where terms cancel, and how far from zero each such may be."""
    row, sizes = program.weighted_columns(weights)
    cancels = np.abs(row) <= _COEFFICIENT_TOLERANCE * sizes
    return np.where(cancels, 0, row), np.where(cancels, np.abs(row) + ROUNDING * sizes, 0)


def spare_margin(program: Program, weights: Floats) -> float:
    """Farkas' lemma: by how much the combined row is out of reach, beyond the margin that a proof needs."""
    row, hidden = combined_row(program, weights)
    sides = np.where(weights > 0, program.row_lower, program.row_upper)[weights != 0]
    limits = np.where(row > 0, program.upper, program.lower)[row != 0]
    terms = np.concatenate([weights[weights != 0] * sides, -row[row != 0] * limits])
    if not np.isfinite(terms).all():
        return -np.inf
    # A coefficient that was taken for zero may not quite be. The margin must cover it, even at a very large value.
    far = _FAR_VALUE * max(np.abs(sides).max(initial=0), limits.max(initial=0))
    uncertainty = hidden @ np.minimum(program.upper, far)
    return float(terms.sum() - max(CONFLICT_MARGIN * np.abs(terms).sum(), uncertainty))
