"""What `enumeration` and `ptas` share: they choose some jobs, and try every way to put those on identical machines."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from slc.lp.live import LiveProgram
from slc.lp.program import Program
from slc.model.arrays import Ints
from slc.search.subproblem import Subproblem
from slc.search.walk import Path
from slc.solvers.base.context import IdenticalContext
from slc.solvers.base.packing import longest_first
from slc.solvers.base.problem import Problem
from slc.solvers.paper.preemptive import MOST_JOBS_AS_ROWS, preemptive_times

LEFT_OUT = -1

# Counting partitions further ahead would cost much, and hardly changes their proportions.
_LOOKAHEAD = 24


def opened(context: IdenticalContext, subproblem: Subproblem) -> Subproblem:
    """Before the first case: a bound, a first schedule, and an order of jobs that puts the likely cases first."""
    if subproblem.state:
        return subproblem
    times, bound = preemptive_times(context)
    context.offer(times, longest_first(times, context.problem.machines))
    leading = np.argsort(-times, kind="stable")[: np.count_nonzero(times)]
    return replace(subproblem, state={"leading": leading.tolist()}, bound=bound)


def reports_first(context: IdenticalContext, taken: Subproblem) -> bool:
    """Whether to end the first slice before the cases: a large instance's schedule should not wait on their LP."""
    return not taken.state and context.problem.jobs > MOST_JOBS_AS_ROWS


def job_order(problem: Problem, subproblem: Subproblem) -> Ints:
    leading = np.array(subproblem.state["leading"], np.int64)
    rest = np.ones(problem.jobs, bool)
    rest[leading] = False
    return np.concatenate([leading, np.flatnonzero(rest)])


class Subsets:
    """Paths that say of each job in turn that it is left out, or give it a label, until `size` jobs have one."""

    def __init__(self, jobs: int, size: int) -> None:
        self._jobs = jobs
        self._size = size

    def missing(self, path: Path) -> int:
        return self._size - len(path) + path.count(LEFT_OUT)

    def children(self, path: Path, labels: int) -> range:
        missing = self.missing(path)
        if not missing:
            return range(0)
        return range(labels - 1, LEFT_OUT - (missing < self._jobs - len(path)), -1)

    def portion(self, path: Path, children: range, of_labels: float) -> float:
        """`of_labels` is the fraction that the children hold of the cases in which this job is chosen."""
        chosen = self.missing(path) / (self._jobs - len(path))
        return chosen * of_labels + (1 - chosen) * (LEFT_OUT in children)


class Placements:
    """The tree of `size` jobs and their machines. A job goes to a machine in use, or to the first empty one."""

    def __init__(self, jobs: int, size: int, machines: int) -> None:
        self.subsets = Subsets(jobs, size)
        self._machines = machines

    def children(self, path: Path) -> range:
        return self.subsets.children(path, min(max(path, default=LEFT_OUT) + 2, self._machines))

    def portion(self, path: Path, children: range) -> float:
        used, later = max(path, default=LEFT_OUT) + 1, min(self.subsets.missing(path) - 1, _LOOKAHEAD)
        to_used = (len(children) - (used in children) - (LEFT_OUT in children)) * _ways(later, used, self._machines)
        to_empty = (used in children) * _ways(later, used + 1, self._machines)
        return self.subsets.portion(path, children, (to_used + to_empty) / _ways(later + 1, used, self._machines))


@lru_cache(maxsize=4096)
def _ways(jobs: int, used: int, machines: int) -> int:
    """In how many ways more jobs can be placed, when `used` machines already differ."""
    if used > machines:
        return 0
    return used * _ways(jobs - 1, used, machines) + _ways(jobs - 1, used + 1, machines) if jobs else 1


class PlacementProgram(LiveProgram):
    """A program whose column after the jobs is t, and a row for each machine that keeps its load within t."""

    def __init__(self, problem: Problem, program: Program) -> None:
        jobs, machines = problem.jobs, problem.machines
        self._unplaced_row = len(program.row_lower)
        self._job_cells = slice(len(program.matrix.values), len(program.matrix.values) + jobs)
        program = program.with_rows(1, (0, np.arange(jobs), 1))
        super().__init__(program.with_rows(machines, (np.arange(machines), jobs, -1), upper=0))

    def place(self, machine: Ints) -> None:
        """A job whose machine is LEFT_OUT weighs on none."""
        self.move_cells(self._job_cells, self._unplaced_row + 1 + machine)
