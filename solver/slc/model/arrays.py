"""Array types, figures by job and machine, and a sparse matrix that loads SciPy only once it is large."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
Objects = NDArray[np.object_]

# SciPy's products are several times faster than NumPy's, but importing it takes longer than a small solve.
_FEWEST_CELLS_COMPRESSED = 500_000
_PAIR_STEP = 2**32  # above any machine's index, so that a job and a machine make one sortable number


def sums(groups: Ints, weights: Floats, count: int) -> Floats:
    """The total weight in each of `count` groups."""
    return np.bincount(groups, weights, count).astype(np.float64, copy=False)


def minima(groups: Ints, values: Floats, count: int, initial: float = np.inf) -> Floats:
    """The least of `initial` and the values in each of `count` groups."""
    least = np.full(count, initial)
    np.minimum.at(least, groups, values)
    return least


def maxima(groups: Ints, values: Floats, count: int, initial: float = 0.0) -> Floats:
    """The greatest of `initial` and the values in each of `count` groups."""
    most = np.full(count, initial)
    np.maximum.at(most, groups, values)
    return most


@dataclass(frozen=True, eq=False)
class ByMachine:
    """A figure of each job, which is either the same on every machine or listed machine by machine."""

    common: Floats  # one for each job; NaN where the job's figures are listed
    jobs: Ints  # the listed figures, sorted by job and then by machine
    machines: Ints
    values: Floats

    @staticmethod
    def sorted(common: Floats, jobs: Ints, machines: Ints, values: Floats) -> "ByMachine":
        """Build from listed figures in any order."""
        order = np.lexsort((machines, jobs))
        return ByMachine(common, jobs[order], machines[order], values[order])

    @cached_property
    def _pairs(self) -> Ints:
        return self.jobs * _PAIR_STEP + self.machines

    def at(self, jobs: Ints, machines: Ints) -> Floats:
        """The figure of each job on the machine beside it; NaN where the job's list leaves that machine out."""
        if not len(self.values):
            return self.common[jobs]
        wanted = jobs * _PAIR_STEP + machines
        found = np.minimum(np.searchsorted(self._pairs, wanted), len(self.values) - 1)
        return np.where(self._pairs[found] == wanted, self.values[found], self.common[jobs])

    def replaced(self, jobs: Mask, common: Floats | float) -> "ByMachine":
        """The same figures, but these jobs have `common` on every machine."""
        kept = ~jobs[self.jobs]
        return ByMachine(np.where(jobs, common, self.common), self.jobs[kept], self.machines[kept], self.values[kept])


@dataclass(frozen=True, eq=False)
class Matrix:
    """The nonzero cells of a matrix, sorted by row, with no cell twice."""

    shape: tuple[int, int]
    rows: Ints
    columns: Ints
    values: Floats

    @cached_property
    def compressed(self) -> Any:
        """The same cells as a `scipy.sparse.csr_array`."""
        from scipy.sparse import csr_array

        return csr_array((self.values, self.columns, self.row_starts()), self.shape, copy=False)

    def times(self, vector: Floats) -> Floats:
        if len(self.values) >= _FEWEST_CELLS_COMPRESSED:
            return np.asarray(self.compressed @ vector)
        return sums(self.rows, self.values * vector[self.columns], self.shape[0])

    def transposed_times(self, vector: Floats) -> Floats:
        if len(self.values) >= _FEWEST_CELLS_COMPRESSED:
            return np.asarray(vector @ self.compressed)
        return sums(self.columns, self.values * vector[self.rows], self.shape[1])

    def magnitudes(self, vector: Floats) -> Floats:
        """Each row's sum of absolute terms, the size that its tolerance is relative to."""
        return sums(self.rows, np.abs(self.values * vector[self.columns]), self.shape[0])

    def row_starts(self) -> Ints:
        """Row r holds the cells from `starts[r]` up to `starts[r + 1]`."""
        return np.searchsorted(self.rows, np.arange(self.shape[0] + 1))

    def keep_columns(self, keep: Mask) -> "Matrix":
        cells = np.flatnonzero(keep[self.columns])
        renumbered = np.cumsum(keep) - 1
        shape = self.shape[0], int(keep.sum())
        return Matrix(shape, self.rows[cells], renumbered[self.columns[cells]], self.values[cells])

    def keep_rows(self, keep: Mask) -> "Matrix":
        cells = np.flatnonzero(keep[self.rows])
        renumbered = np.cumsum(keep) - 1
        shape = int(keep.sum()), self.shape[1]
        return Matrix(shape, renumbered[self.rows[cells]], self.columns[cells], self.values[cells])

    @staticmethod
    def from_cells(shape: tuple[int, int], rows: Ints, columns: Ints, values: Floats) -> "Matrix":
        """Build from distinct cells in any order; zeros are dropped."""
        if not values.all() or (rows[1:] < rows[:-1]).any():
            cells = np.flatnonzero(values)
            cells = cells[np.argsort(rows[cells], kind="stable")]
            rows, columns, values = rows[cells], columns[cells], values[cells]
        return Matrix(shape, rows.astype(np.int64, copy=False), columns.astype(np.int64, copy=False), values)
