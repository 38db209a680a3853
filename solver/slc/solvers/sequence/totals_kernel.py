# cython: annotation_typing=False
# mypy: warn-return-any=False
"""The jobs' amounts, and the penalty for the constraints that they break."""

from typing import TYPE_CHECKING

import cython
import numpy as np

if not cython.compiled:
    from slc.kernels.types import ConstFloats, Floats
if TYPE_CHECKING:
    from slc.solvers.sequence.problem import SequenceProblem


class Totals:
    """`broken` counts the constraints that are missed. Each pays its weight for a unit that it is missed by."""

    def __init__(self, problem: "SequenceProblem", tolerance: ConstFloats) -> None:
        self.first_cell, self.cell_row, self.cell_value = problem.columns
        self.first_term, self.term_job, self.term_value = problem.rows
        (self.lower, self.upper), self.tolerance = problem.sides, tolerance
        self.unit_cost = problem.cost
        self.sums, self.weights, self.base_weights = np.zeros((3, len(self.lower)))
        self.broken, self.interval, self.cost, self.rise, self.fall, self.most = 0, 0, 0.0, 1.0, 1.0, 1.0

    def weigh(self, usual: ConstFloats, weights: Floats, interval: int, rise: float, fall: float, most: float) -> None:
        """Every `interval` steps, `adapt` writes to `weights`. It keeps them below `most` times the `usual` ones."""
        self.base_weights, self.weights, self.interval = usual, weights, interval
        self.rise, self.fall, self.most = rise, fall, most

    def load(self, amounts: ConstFloats) -> None:
        """Begin from these amounts of the jobs."""
        self.broken, self.cost = 0, float(np.dot(self.unit_cost, amounts))
        for row in range(len(self.sums)):
            self.sums[row] = 0.0
            for term in range(self.first_term[row], self.first_term[row + 1]):
                self.sums[row] += self.term_value[term] * amounts[self.term_job[term]]
            self.broken += 1 if self.miss(row) > self.tolerance[row] else 0

    def miss(self, row: int) -> float:
        return max(0.0, self.lower[row] - self.sums[row], self.sums[row] - self.upper[row])

    def add(self, job: int, amount: float) -> float:
        """Add to a job's amount, and give the rise in the penalty."""
        self.cost += self.unit_cost[job] * amount
        rise = 0.0
        for cell in range(self.first_cell[job], self.first_cell[job + 1]):
            row = self.cell_row[cell]
            before = self.miss(row)
            self.sums[row] += self.cell_value[cell] * amount
            after = self.miss(row)
            rise += self.weights[row] * (after - before)
            self.broken += (1 if after > self.tolerance[row] else 0) - (1 if before > self.tolerance[row] else 0)
        return rise

    def adapt(self) -> None:
        """Multiply the weight of each broken constraint by `rise`, and that of any other by `fall`."""
        for row in range(len(self.sums)):
            weight = self.weights[row] * (self.rise if self.miss(row) > self.tolerance[row] else self.fall)
            self.weights[row] = min(max(weight, 1e-2 * self.base_weights[row]), self.most * self.base_weights[row])
