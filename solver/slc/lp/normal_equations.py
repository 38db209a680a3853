"""The linear systems of the interior-point method. Importing this module loads SciPy."""

import numpy as np
import scipy.linalg
import scipy.sparse

from slc.lp.effort import gram_work, is_dense
from slc.model.arrays import Floats, Ints, Matrix, sums


class NormalEquations:
    """Solves K·diag(weights)·Kᵀ y = r, where K holds the rows, a row for each group, and a slack for each of these.

    The groups share only the last column t, so they are eliminated first. What is left is a dense system with one
    equation for each row, however many groups there are.
    """

    def __init__(self, matrix: Matrix, group: Ints) -> None:
        self._rows, self._jobs = matrix.shape[0], len(group)
        self.groups = int(group.max()) + 1
        self.height = self._rows + self.groups
        self._group, self._alone = group, np.bincount(group)[group] == 1
        columns = matrix.compressed.tocsc()
        self._matrix, self._of_t = columns[:, :-1], columns[:, [-1]].toarray().ravel()
        self._transposed = self._matrix.T
        counts = np.diff(self._matrix.indptr)
        self._pairs = None if is_dense(self._rows, counts) else _pair_products(self._matrix)
        self._shared_counts = sums(group, counts * ~self._alone, self.groups).clip(max=self._rows)

    @property
    def group_work(self) -> float:
        """What the groups of several columns add to the work of a factorisation."""
        return 3 * gram_work(self._rows, self._shared_counts[self._shared_counts > 0])

    def times(self, values: Floats) -> Floats:
        """K·values."""
        jobs, t = values[: self._jobs], values[self._jobs]
        totals: Floats = np.append(self._matrix @ jobs + self._of_t * t, sums(self._group, jobs, self.groups) - t)
        totals -= values[self._jobs + 1 :]
        return totals

    def transposed_times(self, duals: Floats) -> Floats:
        """Kᵀ·duals."""
        rows, groups = duals[: self._rows], duals[self._rows :]
        of_t = self._of_t @ rows - groups.sum()
        return np.concatenate([self._transposed @ rows + groups[self._group], [of_t], -duals])

    def factor(self, weights: Floats) -> bool:
        """Prepare to solve with these weights, and say whether that worked."""
        jobs, of_t, of_rows, of_groups = np.split(weights, np.cumsum([self._jobs, 1, self._rows]))
        of_groups = of_groups + 1e-15 * weights.max() * (sums(self._group, jobs, self.groups) + of_groups == 0)
        self._weights, self._pivots = jobs, sums(self._group, jobs, self.groups) + of_groups
        shares = jobs / self._pivots[self._group]
        # A group of one job only lowers that job's weight, which saves a product and its cancellation.
        lowered = np.where(self._alone, shares * of_groups[self._group], jobs)
        if self._pairs is None:
            dense = gram(self._matrix, lowered)
        else:
            dense = (self._pairs @ lowered).reshape(self._rows, self._rows)
        size = dense.diagonal() + of_rows
        if len(shared := np.flatnonzero(~self._alone)):
            members = jobs[shared], (shared, self._group[shared])
            by_group = self._matrix @ scipy.sparse.csc_array(members, (self._jobs, self.groups))
            dense -= gram(by_group, 1 / self._pivots)
        self._border = self._of_t + self._matrix @ shares
        self._corner = 1 / (of_t[0] + 1e-300) + (1 / self._pivots).sum()
        upper = scipy.linalg.blas.dsyr(1 / self._corner, self._border, a=dense.T, overwrite_a=True)
        diagonal = upper.diagonal() + of_rows
        for regularisation in (1e-14, 1e-11, 1e-8):  # rows may depend on each other
            np.fill_diagonal(upper, diagonal + regularisation * np.maximum(size, diagonal) + (size == 0))
            self._cholesky, failed = scipy.linalg.lapack.dpotrf(upper, clean=False)
            if not failed:
                return True
        return False

    def solve(self, right: Floats) -> Floats:
        """The y for this r, with the weights last factored."""
        rows, groups = right[: self._rows], right[self._rows :] / self._pivots
        rows = rows - self._matrix @ (self._weights * groups[self._group]) + self._border * groups.sum() / self._corner
        duals = scipy.linalg.blas.dtrsv(self._cholesky, scipy.linalg.blas.dtrsv(self._cholesky, rows, trans=1))
        of_t = (self._border @ duals - groups.sum()) / self._corner
        priced = sums(self._group, self._weights * (self._transposed @ duals), self.groups)
        return np.append(duals, groups + (of_t - priced) / self._pivots)


def gram(matrix: "scipy.sparse.csc_array", weights: Floats) -> Floats:
    """matrix·diag(weights)·matrixᵀ as a dense array."""
    counts = np.diff(matrix.indptr)
    cells = matrix.data * np.repeat(np.sqrt(weights), counts)
    scaled = scipy.sparse.csc_array((cells, matrix.indices, matrix.indptr), matrix.shape)
    if is_dense(matrix.shape[0], counts):
        scaled = scaled.toarray()
        return np.asarray(scaled @ scaled.T)
    return np.asarray((scaled.tocsr() @ scaled.T).toarray())


def _pair_products(matrix: "scipy.sparse.csc_array") -> "scipy.sparse.csc_array":
    """The matrix that maps weights to the lower triangle of `gram`, row after row. It is ten times as fast."""
    rows, counts = matrix.indices.astype(np.int32), np.diff(matrix.indptr).astype(np.int64)
    firsts = np.repeat(matrix.indptr[:-1], counts).astype(np.int32)
    partners = np.arange(len(rows), dtype=np.int32) - firsts + 1  # each cell pairs with itself and those above it
    other = np.repeat(firsts - (np.cumsum(partners, dtype=np.int32) - partners), partners)
    other += np.arange(len(other), dtype=np.int32)
    places = np.repeat(rows * np.int32(matrix.shape[0]), partners) + rows[other]
    products = np.repeat(matrix.data, partners) * matrix.data[other]
    starts = np.append(0, np.cumsum(counts * (counts + 1) // 2)).astype(np.int32)
    return scipy.sparse.csc_array((products, places, starts), (matrix.shape[0] ** 2, matrix.shape[1]))
