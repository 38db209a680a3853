"""An instance of identical machines, in the units that the LPs use.

There are n jobs and m machines. The LPs of `base`, `paper` and `identical` all choose times x from

    P = {x : row_lower ≤ A x ≤ row_upper, lower ≤ x ≤ upper}

where the rows are the user's constraints and the bounds are the jobs' limits. t is the makespan. Two LPs recur:

    least total time    minimise Σ x_j   subject to   x ∈ P
    preemptive LP       minimise t       subject to   x ∈ P,   Σ x_j ≤ m·t,   x_j ≤ t for every j

The second lets a job be split over machines, so its optimum is a lower bound on the makespan.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from slc.budget import Budget
from slc.errors import InputError
from slc.lp.checked import Infeasible, LpFailed, solve_checked
from slc.lp.program import Program
from slc.lp.scaling import power_of_two
from slc.model.arrays import Floats, Ints, Matrix
from slc.model.instance import Instance

_UNEVEN = 1e3  # a row is uneven if one coefficient is this many times another
_LARGEST_LIMIT = 1e25  # GLOP cannot hold more; the verifier still holds schedules to a larger one
_LONGEST = 1e300
# The LP that measures the unit ignores the time limit, so that every worker gets the same answer. It must be small.
_MOST_CELLS_MEASURED = 3000


@dataclass(frozen=True, eq=False)
class Problem:
    """GLOP's tolerances are absolute, so times are counted in a `unit` near the makespan and rows are scaled to 1.

    Every factor is a power of two, which loses no digit.
    """

    instance: Instance
    unit: float
    machines: int  # never more than there are jobs
    constraints: Program  # one column a job, one row a constraint, no cost

    @cached_property
    def jobs(self) -> int:
        return len(self.constraints.cost)

    @cached_property
    def rows(self) -> int:
        return len(self.constraints.row_lower)

    @staticmethod
    def scaled(instance: Instance) -> "Problem":
        """The same in every process: stored subproblems count time in this unit."""
        matrix, machines = instance.matrix, max(1, min(instance.machines, len(instance.job_names)))
        sizes = np.abs(matrix.values)
        largest = _row_maxima(matrix, sizes)
        with np.errstate(all="ignore"):
            unit = _unit(
                np.append(_least_totals(instance, largest), instance.job_min.sum()).max() / machines, instance.job_min
            )
            constraints = _constraints(instance, unit, largest)
            if len(sizes) <= _MOST_CELLS_MEASURED and (sizes * _UNEVEN < largest[matrix.rows]).any():
                # One outsize coefficient can put that guess off by any factor.
                with suppress(Infeasible, LpFailed):
                    least = solve_checked(
                        replace(constraints, cost=np.ones(len(constraints.cost))), Budget(time_left=math.inf)
                    )
                    unit = _unit(least.objective * unit / machines, instance.job_min)
                    constraints = _constraints(instance, unit, largest)
        return Problem(instance, unit, machines, constraints)

    def total_time_program(self) -> Program:
        """The least total time, the paper's LP1."""
        return replace(self.constraints, cost=np.ones(self.jobs))

    def makespan_program(self) -> Program:
        """The constraints, and a last column t to minimise."""
        return self.constraints.with_columns(1, cost=1)

    def preemptive_program(self, capacity: float | None = None, capped: Ints | None = None) -> Program:
        """The preemptive LP, the paper's LP5, with rows in the order above. LP7 has a smaller `capacity` for m.

        If `capped` is given, only those jobs have a row x_j ≤ t.
        """
        jobs, t = np.arange(self.jobs), self.jobs
        program = self.makespan_program().with_rows(1, (0, jobs, 1), (0, t, -(capacity or self.machines)), upper=0)
        capped = jobs if capped is None else capped
        rows = np.arange(len(capped))
        return program.with_rows(len(rows), (rows, capped, 1), (rows, t, -1), upper=0)


def check_representable(instance: Instance) -> None:
    """Refuse an instance whose times would plainly overflow or underflow a float."""
    matrix, asks = instance.matrix, (instance.constraint_min > 0) | (instance.constraint_max < 0)
    with np.errstate(all="ignore"):
        largest = _row_maxima(matrix, np.abs(matrix.values))
        totals = _least_totals(instance, largest)
        if instance.job_min.sum() > _LONGEST:
            raise InputError(f"the minimum times add up to more than {_LONGEST:g}; use a larger unit of time", "jobs")
    for row in np.flatnonzero(asks & (largest > 0) & ((totals > _LONGEST) | (totals < 1 / _LONGEST)))[:1]:
        cause = f"needs times outside the range from {1 / _LONGEST:g} to {_LONGEST:g}; use another unit of time"
        raise InputError(cause, f"constraint {instance.constraint_names[row]!r}")


def _row_maxima(matrix: Matrix, sizes: Floats) -> Floats:
    starts, largest = matrix.row_starts(), np.zeros(matrix.shape[0])
    filled = np.flatnonzero(np.diff(starts))
    largest[filled] = np.maximum.reduceat(sizes, starts[filled])
    return largest


def _least_totals(instance: Instance, largest: Floats) -> Floats:
    """The total time that each row needs at the least, given its largest coefficient."""
    return np.where(largest > 0, np.maximum(instance.constraint_min, -instance.constraint_max) / largest, 0)


def _unit(mean_load: float, minimums: Floats) -> float:
    rough = min(max(mean_load, minimums.max(initial=0)), _LONGEST)
    return math.ldexp(1, math.frexp(rough)[1] - 1) if rough else 1.0


def _constraints(instance: Instance, unit: float, largest: Floats) -> Program:
    matrix, low, high = instance.matrix, instance.constraint_min / unit, instance.constraint_max / unit
    rows = power_of_two(np.where(largest > 0, largest, np.maximum(low, -high)))  # an empty row has only its sides
    return Program(
        cost=np.zeros(matrix.shape[1]),
        lower=instance.job_min / unit,
        upper=instance.job_max / unit,
        matrix=replace(matrix, values=matrix.values / rows[matrix.rows]),
        row_lower=low / rows,
        row_upper=high / rows,
    ).without_limits_beyond(_LARGEST_LIMIT)
