"""Estimates of the interior-point method's work, by which a caller chooses a method without loading SciPy."""

import numpy as np

from slc.model.arrays import Floats, Ints, Matrix

# Seconds for one multiplication.
_SPARSE = 2.5e-9
_DENSE = 4e-11
_MOST_DENSE_CELLS = 30_000_000


def is_dense(rows: int, counts: Ints | Floats) -> bool:
    """Whether A·Aᵀ is quicker by dense arithmetic, where A's columns have these counts of cells."""
    return rows * len(counts) <= _MOST_DENSE_CELLS and _dense_work(rows, counts) < _sparse_work(counts)


def gram_work(rows: int, counts: Ints | Floats) -> float:
    """The work of forming A·Aᵀ."""
    return _dense_work(rows, counts) if is_dense(rows, counts) else _sparse_work(counts)


def interior_step_work(matrix: Matrix) -> float:
    """The work of one step, with no group of several columns."""
    rows, columns = matrix.shape
    forming = gram_work(rows, np.bincount(matrix.columns, minlength=columns))
    return 5e-4 + forming + _DENSE * rows**3 / 6 + 8e-9 * rows**2 + 2.5e-8 * len(matrix.values) + 4e-7 * columns


def _dense_work(rows: int, counts: Ints | Floats) -> float:
    return len(counts) * rows * (_DENSE * rows / 2 + 2e-9)


def _sparse_work(counts: Ints | Floats) -> float:
    return _SPARSE * float(np.square(counts, dtype=np.float64).sum()) / 2
