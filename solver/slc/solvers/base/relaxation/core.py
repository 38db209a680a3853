"""A makespan LP over a *core* F of free jobs, with the other times held as they are, for the interior-point method.

    minimise    m·t + w·Σ_{j in F} x_j   subject to   x ∈ P,   and either

    preemptive:           Σ x_j ≤ m·t,   x_j ≤ t for every j
    for an assignment:    Σ_{j on i} x_j ≤ t for each machine i

The small weight w makes the total time least for the makespan. A held job whose reduced cost says that it should move
is *wrongly held*. If there is none, the answer is optimal over all the jobs.
P is the set of times that meet the constraints and the jobs' limits.
"""

from dataclasses import dataclass, fields, replace

import numpy as np

from slc.budget import Budget
from slc.model.arrays import Floats, Ints, Mask, sums
from slc.solvers.base.packed import pack, unpack_floats
from slc.solvers.base.problem import Problem

_WEIGHT_PREEMPTIVE, _WEIGHT_ASSIGNED = 1e-5, 1e-2
_PRICE_TOLERANCE = 1e-6
_LEAST_SLICE_WORK = 4.0  # a pause stores the iterate, which is too large to do every second


@dataclass(frozen=True, eq=False)
class CoreAnswer:
    """An answer that has not been checked."""

    times: Floats
    duals: Floats  # of the constraints, with a unit of total time costing 1 on average
    wrongly_held: Mask


class CoreLp:
    """The preemptive LP, or with `machine` the LP of that assignment.

    Args:
        problem: The jobs and machines.
        free: The jobs whose times the LP chooses. There must be one.
        times: Those of the other jobs, and a guess for the free ones.
        machine: Each job's machine.
    """

    def __init__(self, problem: Problem, free: Mask, times: Floats, machine: Ints | None = None) -> None:
        from slc.lp.interior import InteriorPoint  # loads SciPy

        self._problem, self._free, self._times, self._machine = problem, free, times, machine
        self._weight = _WEIGHT_PREEMPTIVE if machine is None else _WEIGHT_ASSIGNED
        jobs, held, m = np.arange(free.sum()), np.where(free, 0, times), problem.machines
        program = replace(problem.constraints.hold_columns(free, times), cost=np.full(len(jobs), self._weight))
        if machine is None:
            self._group, self._loads = jobs, np.zeros(len(jobs))
            program = program.with_columns(1, cost=m, lower=held.max())
            program = program.with_rows(1, (0, jobs, 1), (0, len(jobs), -m), upper=-held.sum())
        else:
            loads = sums(machine, held, m)
            self._open, self._group = np.unique(machine[free], return_inverse=True)
            self._loads = loads[self._open]
            program = program.with_columns(1, cost=m, lower=np.delete(loads, self._open).max(initial=0))
        self._method = InteriorPoint(program, self._group, self._loads)

    def start_near(self, duals: Floats, makespan: float, error: float) -> None:
        """Start from the guessed times and these guesses, whose reduced costs may be off by about `error`."""
        if self._machine is None:
            gains = (self._problem.constraints.matrix.transposed_times(duals)[self._free] - 1).clip(0)
            others = np.append(-1, -gains * (self._problem.constraints.upper[self._free] > makespan))
        else:
            others = -np.ones(len(self._loads))
        columns = np.append(self._times[self._free], makespan)
        self._method.iterate = self._method.near(columns, np.append(duals, others), error)

    def stored(self) -> list[str]:
        """Where the method stands, as JSON data for `resume`."""
        return [pack(getattr(self._method.iterate, each.name)) for each in fields(self._method.iterate)]

    def resume(self, stored: list[str]) -> None:
        from slc.lp.interior import Iterate

        self._method.iterate = Iterate(*map(unpack_floats, stored))

    def advance(self, budget: Budget) -> bool:
        """Take steps for one slice, and say whether the method has come to its end."""
        while self._method.step(budget):
            if budget.expired or (budget.spent and budget.work > _LEAST_SLICE_WORK):
                return False
        budget.lps += 1
        return True

    @property
    def converged(self) -> bool:
        return self._method.converged

    def answer(self, *, ended: bool = True) -> CoreAnswer:
        """What the last iterate gives. Before the method's end, times that are near a limit are left as they are."""
        constraints, rows, iterate = self._problem.constraints, self._problem.rows, self._method.iterate
        times = self._times.copy()
        times[self._free] = (self._method.point() if ended else iterate.values)[: len(self._group)]
        duals, others = iterate.duals[:rows], -iterate.duals[rows:]
        paid: Floats | float
        if self._machine is None:
            paid = mean_price = self._weight + max(others[0], 0)
        else:
            prices = np.full(self._problem.machines, self._weight)
            prices[self._open] += others
            paid, mean_price = prices[self._machine], prices.mean()
        reduced = (paid - constraints.matrix.transposed_times(duals)) / mean_price
        gain = np.where(times > constraints.lower, reduced, -reduced)
        wrong = ~self._free & (constraints.lower < constraints.upper) & (gain > _PRICE_TOLERANCE)
        return CoreAnswer(times, duals / mean_price, wrong)
