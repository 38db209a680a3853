"""Run one slice of any algorithm. `slc.solve` and the service's workers both drive this."""

from dataclasses import replace

from slc.analysis.diagnosis import CONFLICT_STRATEGY, Diagnoser
from slc.analysis.start import START_STRATEGY, start_subproblem, take_start
from slc.budget import Budget
from slc.errors import InputError
from slc.model.changes import prepared
from slc.model.instance import Instance
from slc.model.limits import DEFAULT_LIMITS, NO_LIMITS, Limits
from slc.model.options import Options
from slc.model.result import ResultData
from slc.model.schedule import least_value
from slc.model.start import Start
from slc.search.algorithm import NoSchedule
from slc.search.subproblem import Incumbent, Outcome, Subproblem
from slc.solvers.registry import applicable_algorithm
from slc.verification.timetables import timed_schedule_faults

_REJECTED = "A schedule was dropped, since it failed verification: {}."


def checked_instance(
    instance: Instance, options: Options, limits: Limits = DEFAULT_LIMITS, start: Start | None = None
) -> Instance:
    """The instance with the options' changes. Raises InputError if they are wrong, or the algorithm does not apply."""
    if options.now is not None:
        raise InputError("replanning from a point in time is not available", "now")
    instance = prepared(instance, options, limits)
    applicable_algorithm(instance, options)
    return instance


def first_subproblem(instance: Instance, start: ResultData | None = None) -> Subproblem:
    """The whole search of an instance that has had its changes, beginning from an earlier result if one is given."""
    bound = least_value(instance)
    return start_subproblem(instance, start, bound) if start and start.schedule else Subproblem(bound=bound)


class Engine:
    """One run's solver in one process, which keeps its LPs warm between slices."""

    def __init__(self, instance: Instance, options: Options, start: Start | None = None) -> None:
        self.instance = checked_instance(instance, options, NO_LIMITS, start)
        self._solver = applicable_algorithm(self.instance, options).solver(self.instance, options)
        self._diagnoser = Diagnoser(self.instance)

    def advance(self, subproblem: Subproblem, incumbent: Incumbent, budget: Budget, parts: int = 1) -> Outcome:
        """Work on `subproblem` until the budget is spent, and split what is left of it in at most `parts`.

        Whatever made a schedule, it is given out only if it passes the verifier on the user's own instance.
        """
        outcome = self._slice(subproblem, incumbent, budget, parts)
        if (found := outcome.schedule) is None:
            return outcome
        pieces = found.jobs, found.machines, found.amounts, found.starts
        if faults := timed_schedule_faults(self.instance, *pieces, found.makespan, found.value, found.ends):
            warnings = [*outcome.warnings, _REJECTED.format(faults[0])]
            return replace(outcome, schedule=None, warnings=warnings, keeps_guarantee=False)
        return outcome

    def _slice(self, subproblem: Subproblem, incumbent: Incumbent, budget: Budget, parts: int) -> Outcome:
        if subproblem.strategy == START_STRATEGY:
            return take_start(self.instance, subproblem, budget)
        if subproblem.strategy == CONFLICT_STRATEGY:
            return self._diagnoser.advance(subproblem, budget)
        try:
            return self._solver.advance(subproblem, incumbent, budget, parts)
        except NoSchedule as infeasible:
            return self._diagnoser.begin(infeasible.proof, subproblem, budget)
