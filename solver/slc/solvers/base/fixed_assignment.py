"""The LP that chooses the amounts when every piece stays on its machine. Prices and warm starts both rest on it."""

from dataclasses import dataclass

import numpy as np

from slc.budget import Budget
from slc.lp.checked import LpFailed
from slc.lp.glop import Glop, Verdict
from slc.lp.program import Program
from slc.lp.scaling import Units, maxima, power_of_two
from slc.lp.sifting import Sifting
from slc.model.arrays import Floats, Ints, Matrix, sums
from slc.model.instance import Instance
from slc.model.timing import Timing, timing

MOST_COLUMNS_WHOLE = 3000  # a wider program is sifted
_MISS_PENALTY = 1e6
_ZERO_DUAL = 1e-7
_LARGEST_LIMIT = 1e25  # GLOP cannot hold more


@dataclass(frozen=True, eq=False)
class FixedAssignment:
    """A scaled program with a column for each piece, then one for the makespan. The constraints' rows come first."""

    program: Program
    units: Units
    value_unit: float  # what 1 of the program's objective is to the user
    unit_times: Floats  # of the pieces

    @staticmethod
    def of(instance: Instance, jobs: Ints, machines: Ints, horizon: float) -> "FixedAssignment":
        """`jobs` is in ascending order. `horizon` is a rough makespan, which sets the scale."""
        count, times = len(jobs), timing(instance, jobs, machines)
        program = _with_machines(_with_job_limits(instance, jobs), instance, machines, times)
        horizon = horizon or 1.0
        made = np.divide(horizon, times.unit_time, out=np.ones(count), where=times.unit_time > 0)
        columns = power_of_two(np.append(np.minimum(made, program.upper[:count]), horizon))
        matrix = program.matrix
        rows = maxima(matrix.rows, np.abs(matrix.values) * columns[matrix.columns], matrix.shape[0])
        units = Units(power_of_two(rows), columns)
        scaled = units.applied(program)
        value_unit = float(power_of_two(np.abs(scaled.cost).max(keepdims=True))[0])
        scaled.cost[:] /= value_unit
        for limits in (scaled.upper, scaled.row_upper, scaled.row_lower):
            limits[np.abs(limits) > _LARGEST_LIMIT] *= np.inf
        return FixedAssignment(scaled, units, value_unit, times.unit_time)

    def fills_every_machine(self, duals: Floats) -> bool:
        """Whether, by these duals, each machine ends at the makespan in every optimum. All then take as long."""
        matrix = self.program.matrix
        machine_rows = matrix.rows[matrix.columns == matrix.shape[1] - 1]
        return bool(self.program.cost[-1] > 0 and (np.abs(duals[machine_rows]) > _ZERO_DUAL).all())


def solve_near(program: Program, near: Floats, budget: Budget) -> tuple[Floats, Floats]:
    """An optimal vertex and its duals, unchecked. `near` is a guess of the vertex. Raises LpFailed or OutOfTime."""
    if len(near) <= MOST_COLUMNS_WHOLE:
        glop = Glop(program)
        if glop.solve(budget) is not Verdict.OPTIMAL:
            raise LpFailed
        return np.clip(glop.values, program.lower, program.upper), glop.duals
    between = (near > program.lower) & (near < program.upper)
    if between.sum() > MOST_COLUMNS_WHOLE + 2 * len(program.row_lower):
        raise LpFailed  # so far from a vertex that sifting would not help
    sifting = Sifting(program, near >= program.upper, between, _MISS_PENALTY)
    solution = sifting.solve(budget)
    if sifting.missed > 1e-9:
        raise LpFailed
    return solution


def _with_job_limits(instance: Instance, jobs: Ints) -> Program:
    """The constraints over the pieces. A job's limits bound its only piece, or are a row if it has several."""
    matrix = instance.matrix
    pieces = np.bincount(jobs, minlength=len(instance.job_names))
    copies = pieces[matrix.columns]
    cells = np.repeat(np.arange(len(copies)), copies)
    nth = np.arange(len(cells)) - np.repeat(np.cumsum(copies) - copies, copies)
    columns = (np.cumsum(pieces) - pieces)[matrix.columns[cells]] + nth
    alone, split = pieces[jobs] == 1, np.flatnonzero(pieces > 1)
    by_cost = instance.objective == "cost"
    program = Program(
        cost=instance.cost[jobs] if by_cost else np.zeros(len(jobs)),
        lower=np.maximum(np.where(alone, instance.job_min[jobs], 0), instance.min_batch[jobs]),
        upper=instance.job_max[jobs],
        matrix=Matrix((matrix.shape[0], len(jobs)), matrix.rows[cells], columns, matrix.values[cells]),
        row_lower=instance.constraint_min,
        row_upper=instance.constraint_max,
    )
    sharing = np.searchsorted(split, jobs[~alone]), np.flatnonzero(~alone), 1
    program = program.with_rows(len(split), sharing, lower=instance.job_min[split], upper=instance.job_max[split])
    return program.with_columns(1, cost=0 if by_cost else 1)


def _with_machines(program: Program, instance: Instance, machines: Ints, times: Timing) -> Program:
    """Each machine in use ends by the makespan, and within its own hours."""
    pieces = np.arange(len(machines))
    used, row = np.unique(machines, return_inverse=True)
    fixed_load = sums(row, times.setup, len(used)) + instance.ready[used]
    loads = row, pieces, times.unit_time
    program = program.with_rows(len(used), loads, (np.arange(len(used)), len(pieces), -1), upper=-fixed_load)
    if np.isfinite(latest := instance.latest[used]).any():
        program = program.with_rows(len(used), loads, upper=latest - fixed_load)
    return program
