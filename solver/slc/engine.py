"""Run one slice of any algorithm. `slc.solve` and the service's workers both drive this."""

import math
from dataclasses import replace

from slc.analysis.diagnosis import CONFLICT_STRATEGY, Diagnoser
from slc.analysis.stability import Stabiliser
from slc.analysis.start import START_STRATEGY, start_subproblem, take_start
from slc.budget import Budget
from slc.errors import InputError
from slc.model.changes import prepared
from slc.model.instance import Instance
from slc.model.limits import DEFAULT_LIMITS, NO_LIMITS, Limits
from slc.model.options import Options
from slc.model.origin import gap_origin
from slc.model.result import ResultData
from slc.model.schedule import least_value
from slc.model.start import Start
from slc.search.algorithm import NoSchedule
from slc.search.subproblem import MAIN_STRATEGY, Incumbent, Outcome, Subproblem
from slc.solvers.common.past import past_of
from slc.solvers.common.reduction import Reduction
from slc.solvers.registry import applicable_algorithm
from slc.verification.past import faults_of_schedule

_REJECTED = "A schedule was dropped, since it failed verification: {}."
_FEW_JOBS = 12
_SHIFTED = "from_origin"  # holds a state whose times count from the instance's origin


def checked_instance(
    instance: Instance, options: Options, limits: Limits = DEFAULT_LIMITS, start: Start | None = None
) -> Instance:
    """The instance with the options' changes.

    Raises InputError if they are wrong or contradict what the start has begun, or if the algorithm does not apply.
    """
    instance = prepared(instance, options, limits)
    applicable_algorithm(instance, options)
    if past_of(instance, start, options.now) and options.algorithm != "auto":
        raise InputError(f"needs the algorithm auto, since {options.algorithm} starts all machines at once", "now")
    return instance


def first_subproblem(instance: Instance, start: ResultData | None = None) -> Subproblem:
    """The whole search of an instance that has had its changes, beginning from an earlier result if one is given."""
    bound = least_value(instance)
    return start_subproblem(instance, start, bound) if start and start.schedule else Subproblem(bound=bound)


class Engine:
    """One run's solver in one process, which keeps its LPs warm between slices."""

    def __init__(self, instance: Instance, options: Options, start: Start | None = None) -> None:
        self.instance, self._start = prepared(instance, options, NO_LIMITS), start
        self.past = past_of(self.instance, start, options.now)
        self._reduction = reduction = Reduction(self.instance, self.past)
        self._gap = options.gap if options.algorithm == "auto" else 0.0  # any other must keep to its own ratio
        self._stabiliser = start and Stabiliser(reduction, start, self._gap)
        if start and self._gap and len(self.instance.job_names) <= _FEW_JOBS:  # leaves the whole gap to keep jobs home
            options = replace(options, gap=0.0)
        if self.past and least_value(self.instance) < 0:  # the past's costs may cancel the rest's, and widen its gap
            options = replace(options, gap=0.0)
        self._solver = applicable_algorithm(self.instance, options).solver(reduction.instance, options)
        self._diagnoser = Diagnoser(self.instance, self.past)

    def advance(self, subproblem: Subproblem, incumbent: Incumbent, budget: Budget, parts: int = 1) -> Outcome:
        """Work on `subproblem` until the budget is spent, and split what is left of it in at most `parts`.

        Whatever made a schedule, it is given out only if it passes the verifier on the user's own instance.
        """
        outcome = self._verified(self._slice(subproblem, incumbent, budget, parts))
        searched = subproblem.strategy not in (START_STRATEGY, CONFLICT_STRATEGY) and outcome.diagnosis is None
        if self._stabiliser and searched:
            found, outcome = outcome.schedule, self._stabiliser.steadied(outcome, incumbent, budget)
            outcome = outcome if outcome.schedule is found else self._verified(outcome)
        return replace(outcome, origin=gap_origin(self.instance))

    def _slice(self, subproblem: Subproblem, incumbent: Incumbent, budget: Budget, parts: int) -> Outcome:
        if subproblem.strategy == START_STRATEGY:
            return take_start(self._reduction, self._start, subproblem, self._gap, budget)
        if subproblem.strategy == CONFLICT_STRATEGY:
            return self._diagnoser.advance(subproblem, budget)
        known = self._stabiliser.for_solver(incumbent) if self._stabiliser else incumbent
        try:
            return self._search(subproblem, known, budget, parts)
        except NoSchedule as infeasible:
            return self._diagnoser.begin(infeasible.proof, subproblem, budget)

    def _verified(self, outcome: Outcome) -> Outcome:
        if outcome.schedule and (faults := faults_of_schedule(self.instance, self.past, outcome.schedule)):
            warnings = [*outcome.warnings, _REJECTED.format(faults[0])]
            return replace(outcome, schedule=None, warnings=warnings, keeps_guarantee=False)
        return outcome

    def _search(self, taken: Subproblem, incumbent: Incumbent, budget: Budget, parts: int) -> Outcome:
        if not self._reduction.origin:
            return self._reduction.advance(self._solver, taken, incumbent, budget, parts)
        if taken.state and _SHIFTED not in taken.state:  # up to format 3 its times counted from 0, so begin again
            return Outcome(
                math.inf if taken.strategy == MAIN_STRATEGY else taken.bound, [Subproblem(bound=taken.bound)]
            )
        taken = replace(taken, state=taken.state.get(_SHIFTED, {}))
        outcome = self._reduction.advance(self._solver, taken, incumbent, budget, parts)
        return replace(outcome, remaining=[replace(part, state={_SHIFTED: part.state}) for part in outcome.remaining])
