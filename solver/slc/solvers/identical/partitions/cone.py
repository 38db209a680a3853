"""An outer approximation of the times that can fit within a makespan, simple enough to test a load in a microsecond.

For a makespan `cap`, take the optimal vertex v of

    minimise Σ x_j   subject to   x ∈ P,   x_j ≤ cap

Any other times are v plus steps along its edges, and each step adds to the total. The machines have only m·cap − Σ v_j
of spare time, so the steps together are short.
P is the set of times that meet the constraints and the jobs' limits.
"""

from dataclasses import dataclass, replace

import numpy as np

from slc.budget import Budget
from slc.lp.checked import LpFailed, solve_checked
from slc.lp.program import ROUNDING, Program
from slc.model.arrays import Floats, Mask
from slc.solvers.base.problem import Problem

MARGIN = 1e-9  # of the makespan; a test fails only by more than this, which rounding must stay well within
_MOST_SHORTENINGS = 3


@dataclass(frozen=True, eq=False)
class Cone:
    """Every schedule within `cap` has times table·(1, a, b) with a ≥ 0, Σa ≤ 1 and 0 ≤ b ≤ 1.

    The steps a share the spare time. The steps b add so little to the total that only their edges' lengths limit them.
    A *load* is a row like the table's: a sum of its rows, from whose first entry a capacity may have been taken.
    """

    table: Floats  # a row for each job: its time at the vertex, then the steps a, then the steps b
    limits: Floats  # loads that must be at most zero: the limits beyond the vertex that the steps could break
    shared: int  # the column at which the steps b begin
    cap: float
    spare: float  # the time that the machines have beyond the least total

    @staticmethod
    def of(problem: Problem, cap: float, budget: Budget) -> "Cone":
        """Raises Infeasible, OutOfTime, or LpFailed, which includes a vertex that is too ill-conditioned."""
        program = problem.total_time_program()
        program = replace(program, upper=np.maximum(np.minimum(program.upper, cap), program.lower))
        solution = solve_checked(program, budget)
        budget.charge(3e-4 + 2e-5 * problem.jobs)
        forms, lower, upper = _forms(program)
        prices = np.append(1 - program.matrix.transposed_times(solution.duals), solution.duals)
        vertex, steps = _edges(forms, lower, upper, forms @ solution.values, np.abs(prices), cap)
        rates = steps.sum(axis=0)
        spare = max(problem.machines * cap - vertex.sum() - rates.clip(max=0).sum(), 0) + MARGIN * cap
        scales = np.tile(np.abs(forms).sum(axis=1).clip(1), 2)[:, None]
        table = np.column_stack([vertex, steps])
        limits = np.concatenate([forms @ table, -forms @ table])
        limits[:, 0] -= np.append(upper, -lower)
        cone = Cone(table, limits / scales, 1, cap, spare)._shortened(np.ones(len(rates)))
        for _ in range(_MOST_SHORTENINGS):
            if (lengths := cone._lengths()).min(initial=1) == 1:
                break
            cone = cone._shortened(lengths)
        return cone

    def _lengths(self) -> Floats:
        """The fraction of each step that the limits allow, where that is under half."""
        slopes, room = self.limits[:, 1:], np.maximum(-self.least(self.limits), MARGIN * self.cap)[:, None]
        lengths = (room / np.maximum(slopes, room)).min(axis=0, initial=1)
        return np.where(lengths < 0.5, lengths, 1.0)

    def _shortened(self, lengths: Floats) -> "Cone":
        """With each step cut to this fraction, or to what the spare time allows. Limits that then hold are dropped."""
        rates = self.table[:, 1:].sum(axis=0) * lengths
        shared = rates >= self.spare * (1 - MARGIN)
        order = np.append(0, 1 + np.argsort(~shared, kind="stable"))
        factors = np.append(1, lengths * self.spare / np.maximum(rates, self.spare))
        table, limits = (np.ascontiguousarray((loads * factors)[:, order]) for loads in (self.table, self.limits))
        cone = replace(self, table=table, limits=limits, shared=1 + int(shared.sum()))
        return replace(cone, limits=limits[cone.least(-limits) < -1e-6 * self.cap])

    def least(self, loads: Floats) -> Floats:
        """The least that each load can be."""
        apart = loads[:, self.shared :].clip(max=0).sum(axis=1)
        return np.asarray(loads[:, 0] + loads[:, 1 : self.shared].min(axis=1, initial=0) + apart - MARGIN * self.cap)


def _forms(program: Program) -> tuple[Floats, Floats, Floats]:
    """Each job's time and then each row's total, as dense rows, with finite limits."""
    matrix, count = program.matrix, len(program.cost)
    forms = np.eye(count + matrix.shape[0], count)
    forms[count + matrix.rows, matrix.columns] = matrix.values
    rising, falling = forms.clip(0), forms.clip(max=0)
    least, most = rising @ program.lower + falling @ program.upper, rising @ program.upper + falling @ program.lower
    lower, upper = np.append(program.lower, program.row_lower), np.append(program.upper, program.row_upper)
    return forms, np.maximum(lower, least), np.minimum(upper, most)


def _edges(
    forms: Floats, lower: Floats, upper: Floats, now: Floats, prices: Floats, cap: float
) -> tuple[Floats, Floats]:
    """A vertex, and a column for each edge at its full length. Any n independent limits give a valid cone."""
    count = forms.shape[1]
    at_upper = upper - now < now - lower
    met = np.minimum(upper - now, now - lower) <= 1e-8 * (cap + np.abs(now))
    order = np.argsort(np.where(lower >= upper, -np.inf, -prices), kind="stable")
    chosen = order[met[order]]
    if len(chosen) > count:
        chosen = chosen[_independent(forms[chosen])]
    if len(chosen) != count:
        raise LpFailed
    try:
        inverse = np.linalg.inv(forms[chosen])
    except np.linalg.LinAlgError:
        raise LpFailed from None
    error = np.abs(inverse @ forms[chosen] - np.eye(count)) + ROUNDING * np.abs(inverse) @ np.abs(forms[chosen])
    if not (error @ upper[:count]).sum() <= MARGIN * cap / 10:
        raise LpFailed
    spans = (np.where(at_upper, -1, 1) * (upper - lower).clip(0))[chosen]
    return inverse @ np.where(at_upper, upper, lower)[chosen], (inverse * spans)[:, spans != 0]


def _independent(rows: Floats) -> Mask:
    """The rows that do not depend on earlier ones."""
    left, kept = rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-300), np.zeros(len(rows), bool)
    for index in range(len(rows)):
        if (size := left[index] @ left[index]) > 1e-10:
            kept[index] = True
            left[index + 1 :] -= np.outer(left[index + 1 :] @ left[index] / size, left[index])
    return kept
