"""Make schedules of given times."""

import numpy as np

from slc.lp.evidence import missed_rows
from slc.model.arrays import Floats, Ints
from slc.solvers.base.context import IdenticalContext
from slc.solvers.common.packing import longest_first
from slc.solvers.identical.local.levelling import level


def offer_packed(context: IdenticalContext, times: Floats, *, least_total: bool = False, stopgap: bool = False) -> Ints:
    """Pack these times as evenly as is quickly done, and return each job's machine."""
    machines = context.problem.machines
    machine = longest_first(times, machines)
    level(times, machine, machines, np.random.default_rng(context.options.seed), context.budget)
    context.offer(times, machine, least_total=least_total, stopgap=stopgap)
    return machine


def offer_stretched(context: IdenticalContext, above_least: Floats, machine: Ints | None = None) -> bool:
    """Offer the jobs' least times plus the smallest multiple of `above_least` that meets the rows. Say if it was kept.

    It is valid whenever the constraints only ask for more, and the jobs' limits leave room.
    """
    constraints = context.problem.constraints
    at_lower, growth = constraints.matrix.times(constraints.lower), constraints.matrix.times(above_least)
    needed = np.where(growth > 0, constraints.row_lower, constraints.row_upper) - at_lower
    times = constraints.lower + above_least * float((needed[growth != 0] / growth[growth != 0]).max(initial=0))
    times = np.minimum(times, constraints.upper)
    if not times.sum() < context.best * context.problem.machines or missed_rows(constraints, times).any():
        return False
    machine = longest_first(times, context.problem.machines) if machine is None else machine
    return context.offer(times, machine, stopgap=True)
