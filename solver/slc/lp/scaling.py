"""Change a program's units, by powers of two so that no digit is lost."""

from dataclasses import dataclass, replace

import numpy as np

from slc.arrays import Floats, Ints, sums
from slc.lp.program import Program

_PASSES = 12


def power_of_two(sizes: Floats) -> Floats:
    """The largest one that is at most each size; 1 for a size of zero."""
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


def _means(groups: Ints, values: Floats, count: int) -> Floats:
    return sums(groups, values, count) / np.maximum(np.bincount(groups, minlength=count), 1)
