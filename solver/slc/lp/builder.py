"""Assemble a program block by block, in the user's units, and scale it."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from slc.lp.program import Program
from slc.lp.scaling import Units, power_of_two
from slc.model.arrays import Floats, Ints, Matrix, maxima, sums

_LARGEST_LIMIT = 1e15  # in scaled units
_WIDEST_ROW = 1e5  # the most that a term may exceed its row's unit by


class Builder:
    """Each column has a `unit`, its typical size. Each row is scaled by its largest term, or by its size if smaller."""

    def __init__(self) -> None:
        self._columns: list[Floats] = []
        self._rows: list[Floats] = []
        self._cells: list[list[Floats]] = []
        self.height = self.width = 0

    def columns(
        self, count: int, *, lower: ArrayLike = 0, upper: ArrayLike = 1, cost: ArrayLike = 0, unit: ArrayLike = 1
    ) -> Ints:
        self._columns.append(_block(count, lower, upper, cost, unit))
        self.width += count
        return np.arange(self.width - count, self.width)

    def rows(self, count: int, *, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Ints:
        self._rows.append(_block(count, lower, upper))
        self.height += count
        return np.arange(self.height - count, self.height)

    def add(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        """Add to these cells. The three broadcast."""
        self._cells.append([part.ravel() for part in np.broadcast_arrays(rows, columns, values)])

    def set_cost(self, columns: Ints, cost: Floats) -> None:
        self._columns = [np.concatenate(self._columns, axis=1)]
        self._columns[0][2, columns] = cost

    def program(self) -> Program:
        """The program as it was given, whatever the columns' units."""
        return self._assembled().without_limits_beyond(_LARGEST_LIMIT)

    def _assembled(self) -> Program:
        lower, upper, cost, _ = np.concatenate(self._columns, axis=1)
        rows, columns, values = (np.concatenate(part) for part in zip(*self._cells, strict=True))
        keys, cell = np.unique(rows * self.width + columns, return_inverse=True)
        rows, columns = np.divmod(keys.astype(np.int64), self.width)
        matrix = Matrix.from_cells((self.height, self.width), rows, columns, sums(cell, values, len(keys)))
        return Program(cost, lower, upper, matrix, *np.concatenate(self._rows, axis=1))

    def scaled(self, cost_unit: float, sizes: Floats, row_size: float = 1.0) -> tuple[Program, Floats, Floats]:
        """The program, and the units of its rows and columns. `sizes` are those of the first rows."""
        given, column_units = self._assembled(), np.concatenate(self._columns, axis=1)[3]
        matrix = given.matrix
        largest = maxima(matrix.rows, np.abs(matrix.values) * column_units[matrix.columns], self.height)
        size, first = largest.copy(), largest[: len(sizes)]
        size[: len(sizes)] = np.where(first > 0, np.clip(sizes, first / _WIDEST_ROW, first), sizes)
        row_units = power_of_two(size) / row_size
        program = Units(row_units, column_units).applied(replace(given, cost=given.cost / cost_unit))
        return program.without_limits_beyond(_LARGEST_LIMIT), row_units, column_units


def _block(count: int, *figures: ArrayLike) -> Floats:
    block = np.empty((len(figures), count))
    for line, figure in zip(block, figures, strict=True):
        line[:] = figure
    return block
