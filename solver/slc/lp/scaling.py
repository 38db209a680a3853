"""Change a program's units, by powers of two so that no digit is lost."""

from dataclasses import dataclass, replace

import numpy as np

from slc.lp.program import Program
from slc.model.arrays import Floats, Ints, maxima, sums

_PASSES = 12


def power_of_two(sizes: Floats) -> Floats:
    """The largest power of two that is at most each size; 1 for a size of zero."""
    return np.where(sizes > 0, np.ldexp(1.0, np.frexp(sizes)[1] - 1), 1.0)


@dataclass(frozen=True, eq=False)
class Units:
    rows: Floats
    columns: Floats

    def applied(self, program: Program) -> Program:
        """A point of the result times `columns`, and its duals over `rows`, are those of `program`."""
        matrix = program.matrix
        return Program(
            cost=program.cost * self.columns,
            lower=program.lower / self.columns,
            upper=program.upper / self.columns,
            matrix=replace(matrix, values=matrix.values * self.columns[matrix.columns] / self.rows[matrix.rows]),
            row_lower=program.row_lower / self.rows,
            row_upper=program.row_upper / self.rows,
        )


def given_units(program: Program) -> Units:
    return Units(np.ones(len(program.row_lower)), np.ones(len(program.cost)))


def balanced_units(program: Program) -> Units:
    """Bring the coefficients as near to 1 as can be, by least squares on their logarithms, and then the demands."""
    matrix = program.matrix
    height, width = matrix.shape
    logs, columns = np.log2(np.abs(matrix.values)), np.zeros(width)
    for _ in range(_PASSES):
        rows = _means(matrix.rows, logs + columns[matrix.columns], height)
        columns = _means(matrix.columns, rows[matrix.rows] - logs, width)
    row_units, column_units = 2.0 ** np.round(rows), 2.0 ** np.round(columns)
    demands = np.concatenate(
        [np.maximum(program.row_lower, -program.row_upper) / row_units, program.lower / column_units]
    )
    typical = power_of_two(demands.max(initial=0))
    return Units(row_units * typical, column_units * typical)


def natural_units(program: Program) -> Units:
    """Count each row in its side, and each column in the amount that would fill one of its rows alone.

    Rows with no side but zero, such as a machine's, and columns that are only in those, follow from the others.
    """
    matrix, sizes = program.matrix, np.abs(program.matrix.values)
    height, width = matrix.shape
    sides = np.abs([program.row_lower, program.row_upper])
    rows = np.where(np.isfinite(sides), sides, 0).max(axis=0)
    inverse = maxima(matrix.columns, np.where(rows[matrix.rows] > 0, sizes / rows[matrix.rows], 0), width)
    columns = np.minimum(np.where(inverse > 0, 1 / inverse, 0), program.upper)
    for _ in range(_PASSES):
        rows = np.where(rows > 0, rows, maxima(matrix.rows, sizes * columns[matrix.columns], height))
        columns = np.where(columns > 0, columns, maxima(matrix.columns, rows[matrix.rows] / sizes, width))
    rows = np.maximum(rows, maxima(matrix.rows, sizes * columns[matrix.columns], height))
    return Units(power_of_two(rows), power_of_two(columns))


def _means(groups: Ints, values: Floats, count: int) -> Floats:
    return sums(groups, values, count) / np.maximum(np.bincount(groups, minlength=count), 1)
