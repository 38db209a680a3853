"""A small LP whose variables come in sets, for searches that solve it again some 100,000 times a second.

A *set* has *options*, and option o has the two *points* 2o and 2o + 1. With a weight λ_q ≥ 0 for each point q:

    minimise    Σ_q cost_q·λ_q
    subject to  Σ_{q of s} λ_q = 1              for each set s that has an allowed option
                λ_q = 0                         for each point of an option that is not allowed
                lower ≤ Σ_q (amount_q·column_s(q) + time_q·e_time_row(q) + e_count_row(q))·λ_q ≤ upper

A call into GLOP takes longer than a whole solve of this size, so simplex_kernel.py solves it. No answer is checked
here. It must be scaled so that the rows and the objective are near 1.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from slc.budget import Budget
from slc.lp.simplex_kernel import Simplex
from slc.model.arrays import Floats, Ints, Matrix, sums

_SECONDS_PER_OPERATION = 8e-10
_SAVED_CELLS = 8_000_000  # the most in all saved bases, if there are to be more than two


class Options(NamedTuple):
    """Options whose points make the `least` and the `most` amount. Each figure is an array or one for all."""

    owner: Any
    least: Any
    most: Any
    unit_cost: Any = 0.0
    setup: Any = 0.0
    unit_time: Any = 0.0
    time_row: Any = -1  # none
    count_row: Any = -1

    @staticmethod
    def joined(blocks: "Sequence[Options]") -> "Options":
        """The options of all the blocks in turn, with every figure an array."""
        return Options(*map(np.concatenate, zip(*(np.broadcast_arrays(*block) for block in blocks), strict=True)))


@dataclass(frozen=True, eq=False)
class Mixtures:
    lower: Floats
    upper: Floats
    first_cell: Ints  # by set: its column is the cells from this one up to `last_cell`
    last_cell: Ints
    cell_rows: Ints
    cell_values: Floats
    first_option: Ints  # by set, and one more
    owner: Ints  # by option: its set
    time_row: Ints  # by option. The number of rows stands for none.
    count_row: Ints
    amounts: Floats  # by point
    times: Floats
    costs: Floats

    @staticmethod
    def of(sides: tuple[Floats, Floats], cells: Matrix, columns: Ints, *blocks: Options) -> "Mixtures":
        """Each set has one of the `columns` of the matrix `cells`. The options must be in the order of their sets."""
        options, order = Options.joined(blocks), np.argsort(cells.columns, kind="stable")
        starts = np.searchsorted(cells.columns[order], np.arange(cells.shape[1] + 1))
        amounts = np.column_stack([options.least, options.most])
        time_row, count_row = (np.where(row < 0, cells.shape[0], row) for row in (options.time_row, options.count_row))
        return Mixtures(
            *sides,
            starts[columns],
            starts[columns + 1],
            cells.rows[order],
            cells.values[order],
            np.searchsorted(options.owner, np.arange(len(columns) + 1)),
            options.owner,
            time_row,
            count_row,
            amounts.ravel(),
            (options.setup[:, None] + options.unit_time[:, None] * amounts).ravel(),
            (options.unit_cost[:, None] * amounts).ravel(),
        )


class Basis:
    """The state of the simplex method, which can be saved at several levels and loaded again.

    A caller writes to `allowed` and calls `solve`. It may forbid any option, but allow one only if it is its set's
    only option, or after `reset`.
    """

    def __init__(self, mixtures: Mixtures, levels: int) -> None:
        rows, sets, options = len(mixtures.lower), len(mixtures.first_cell), len(mixtures.owner)
        self._mixtures, self._numbers = mixtures, np.zeros(2 * rows + sets + 2)
        self._indices = np.zeros(2 * rows + 3 * sets + options, np.int64)
        self.inverse = np.zeros((rows, rows))
        self.objective = self._numbers[:1]
        self.values = self._numbers[1 : rows + 1]  # of the basic variables, by position
        self.duals = self._numbers[rows + 1 : 2 * rows + 2]  # and a zero, for no row
        self.worth = self._numbers[2 * rows + 2 :]  # each set's column times the duals
        # By position, a point, or -1 - row for a slack. By row, -1 or 1 if it is held at that side, and otherwise 0.
        self.basic, self.side = self._indices[: 2 * rows].reshape(2, rows)
        # By set: its key, how many other points it has in the basis, and whether the key counts in the values.
        self.key, self.in_basis, self.present = self._indices[2 * rows : 2 * rows + 3 * sets].reshape(3, sets)
        self.allowed = self._indices[2 * rows + 3 * sets :]
        self.effort = np.zeros(2, np.int64)  # the operations that are not yet charged, and the changes of the inverse
        self.levels = max(2, min(levels, _SAVED_CELLS // (rows * rows + len(self._indices) + len(self._numbers))))
        self._saved = [(self._numbers, self._indices, self.inverse)] * self.levels
        self._inverse_is = (-1, 0)  # the level whose inverse is loaded, until the count of changes moves on
        self.solve = Simplex(mixtures, self).solve
        self.reset()

    def reset(self) -> None:
        """Begin again from the slacks, which rids the inverse of its rounding errors. `allowed` stays."""
        rows = len(self.basic)
        self._numbers[:], self._indices[: len(self._indices) - len(self.allowed)] = 0, 0
        self.inverse[:], self.basic[:] = -np.eye(rows), -1 - np.arange(rows)
        self.effort += rows * rows, 1

    def save(self, level: int) -> None:
        self._saved[level] = self._numbers.copy(), self._indices.copy(), self.inverse.copy()
        self._inverse_is = level, self.effort[1]

    def load(self, level: int) -> None:
        self._numbers[:], self._indices[:], inverse = self._saved[level]
        if self._inverse_is != (level, self.effort[1]):
            self.inverse[:], self._inverse_is = inverse, (level, self.effort[1])

    def charge(self, budget: Budget) -> None:
        budget.charge(_SECONDS_PER_OPERATION * float(self.effort[0]))
        self.effort[0] = 0

    def option_amounts(self) -> Floats:
        """The amount that the solution makes by each option."""
        mixtures, points, weights = self._mixtures, self.basic[self.basic >= 0], self.values[self.basic >= 0]
        rests = self.present * (1 - sums(mixtures.owner[points // 2], weights, len(self.key)))
        points, weights = np.append(points, self.key), np.append(weights, rests).clip(0, 1)
        return sums(points // 2, weights * mixtures.amounts[points], len(self.allowed)) * self.allowed
