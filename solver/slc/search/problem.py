"""An instance in the units that the LPs use."""

import math
from dataclasses import dataclass, replace

import numpy as np

from slc.arrays import Floats, Ints, Matrix
from slc.instance import Instance
from slc.lp.program import Program


@dataclass(frozen=True, eq=False)
class Problem:
    """GLOP's tolerances are absolute, so times are counted in a `unit` near the makespan and rows are scaled to 1.

    Every factor is a power of two, which loses no digit.
    """

    instance: Instance
    unit: float
    machines: int  # never more than there are jobs
    region: Program  # one column a job, one row a constraint, no cost

    @property
    def jobs(self) -> int:
        return len(self.region.cost)

    @property
    def rows(self) -> int:
        return len(self.region.row_lower)

    @staticmethod
    def scaled(instance: Instance) -> "Problem":
        matrix, jobs = instance.matrix, len(instance.job_names)
        machines = max(1, min(instance.machines, jobs))
        largest = np.zeros(matrix.shape[0])
        np.maximum.at(largest, matrix.rows, np.abs(matrix.values))
        row_unit = _power_of_two(largest)
        needed = np.maximum(instance.constraint_min, -instance.constraint_max)[largest > 0] / largest[largest > 0]
        rough = max(
            needed.max(initial=0) / machines, instance.job_min.max(initial=0), instance.job_min.sum() / machines
        )
        unit = math.ldexp(1, math.frexp(rough)[1] - 1) if rough else 1.0
        region = Program(
            cost=np.zeros(jobs),
            lower=instance.job_min / unit,
            upper=instance.job_max / unit,
            matrix=Matrix(matrix.shape, matrix.rows, matrix.columns, matrix.values / row_unit[matrix.rows]),
            row_lower=instance.constraint_min / row_unit / unit,
            row_upper=instance.constraint_max / row_unit / unit,
        )
        return Problem(instance, unit, machines, region)

    def total_time_program(self) -> Program:
        """LP1."""
        return replace(self.region, cost=np.ones(self.jobs))

    def makespan_program(self) -> Program:
        """The constraints, and a last column t to minimise."""
        return self.region.with_columns(1, cost=1)

    def preemptive_program(self, capacity: float | None = None) -> Program:
        """LP5 and LP7: min t with the total time at most capacity·t, then every time at most t."""
        jobs, t = np.arange(self.jobs), self.jobs
        program = self.makespan_program().with_rows(1, (0, jobs, 1), (0, t, -(capacity or self.machines)), upper=0)
        return program.with_rows(self.jobs, (jobs, jobs, 1), (jobs, t, -1), upper=0)

    def assignment_program(self, machine: Ints) -> Program:
        """LP3: min t with every machine's load at most t."""
        loads = (machine, np.arange(self.jobs), 1)
        return self.makespan_program().with_rows(
            self.machines, loads, (np.arange(self.machines), self.jobs, -1), upper=0
        )


def _power_of_two(sizes: Floats) -> Floats:
    return np.where(sizes > 0, np.ldexp(1.0, np.frexp(sizes)[1] - 1), 1.0)
