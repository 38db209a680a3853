"""Short solves of a variant of a plant, within one slice of its diagnosis."""

from slc.budget import Budget, OutOfTime
from slc.model.instance import Instance
from slc.model.options import Options
from slc.model.schedule import Schedule
from slc.search.subproblem import Incumbent, Subproblem
from slc.solvers.plant.solver import PlantSolver

_SLICE_WORK = 0.1


def trial(instance: Instance, budget: Budget, work: float, *, gap: float) -> Schedule | None:
    """The shortest schedule that this much work finds, if any. Raises NoSchedule or OutOfTime."""
    solver, best = PlantSolver(instance, Options(gap=gap)), None
    waiting, end = [Subproblem()], budget.work + work
    while waiting and budget.work < end:
        part = Budget(time_left=budget.time_left, work=_SLICE_WORK)
        budget.interrupt = part.stop
        try:
            outcome = solver.advance(waiting[0], Incumbent.of(best), part, 1)
        finally:
            budget.interrupt = None
            budget.charge(part.work + 1e-3)
            budget.lps += part.lps
        if budget.expired:
            raise OutOfTime
        best, waiting = outcome.schedule or best, outcome.remaining
    return best
