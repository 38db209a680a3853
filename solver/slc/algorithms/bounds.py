"""What the paper's algorithms ask of an instance before they begin."""

import numpy as np

from slc.instance import Instance
from slc.lp.checked import Solution, solve_checked
from slc.search.slice import Slice


def constraint_count(instance: Instance) -> int:
    """The paper's k. A range or an equality counts once, and so does a job with a limit."""
    rows = np.isfinite(instance.constraint_min) | np.isfinite(instance.constraint_max)
    return int(rows.sum() + ((instance.job_min > 0) | np.isfinite(instance.job_max)).sum())


def preemptive_solution(work: Slice) -> Solution:
    return solve_checked(work.problem.preemptive_program(), work.budget)
