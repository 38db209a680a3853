"""Once an instance is proved infeasible, find its conflict, the conflict's figures and a repair, a slice at a time."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

from slc.analysis.conflict import ConflictSearch
from slc.analysis.figures import conflict_figures, explanation
from slc.analysis.repair import linear_repair
from slc.budget import Budget, OutOfTime
from slc.lp.checked import Infeasible, LpFailed
from slc.model.instance import Instance
from slc.model.keys import LINEAR_KEYS
from slc.search.context import LP_FAILED
from slc.search.subproblem import Diagnosis, Outcome, Subproblem
from slc.solvers.base.problem import Problem
from slc.solvers.base.rates import why_not_identical

CONFLICT_STRATEGY = "conflict"


class Diagnoser:
    """Blames the constraints and the jobs' limits where they alone clash, and otherwise the plant."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance

    @cached_property
    def _linear(self) -> Problem:
        return Problem.scaled(self._instance.keeping(LINEAR_KEYS))

    def begin(self, proof: Infeasible | None, taken: Subproblem, budget: Budget) -> Outcome:
        """The slice in which `taken` turned out infeasible. If nothing comes of it, `taken` remains or is given up."""
        search = ConflictSearch(self._linear)
        try:
            # A plant's proof is in other units.
            if search.begin(None if self._instance.is_plant else proof, budget):
                return self._advance_linear(search, taken, budget)
            if why_not_identical(self._instance):
                return self._advance_plant({}, taken, budget)
        except OutOfTime:
            return Outcome(remaining=[taken], lps=budget.lps)
        except LpFailed:
            pass
        return Outcome(taken.bound, warnings=[LP_FAILED], keeps_guarantee=False, lps=budget.lps)

    def advance(self, taken: Subproblem, budget: Budget) -> Outcome:
        """A later slice, of the conflict's own strategy."""
        if "plant" not in taken.state:
            return self._advance_linear(ConflictSearch(self._linear, taken.state), taken, budget)
        try:
            return self._advance_plant(taken.state["plant"], taken, budget)
        except OutOfTime:
            return Outcome(remaining=[taken], lps=budget.lps)

    def _advance_linear(self, search: ConflictSearch, taken: Subproblem, budget: Budget) -> Outcome:
        warnings = search.shrink(budget)
        diagnosis, state = Diagnosis(search.conflict()), search.state()
        if search.is_irreducible:
            with suppress(OutOfTime):
                figures = conflict_figures(self._linear, search, budget)
                diagnosis = Diagnosis(diagnosis.conflict, figures, explanation(diagnosis.conflict, figures))
                return _outcome(replace(diagnosis, repair=self._repair(budget)), None, taken, budget, warnings)
        return _outcome(diagnosis, state, taken, budget, warnings)

    def _advance_plant(self, state: dict[str, Any], taken: Subproblem, budget: Budget) -> Outcome:
        from slc.analysis.plant_conflict import diagnose  # loads the MILP engines

        diagnosis, following = diagnose(self._instance, state, budget)
        return _outcome(diagnosis, None if following is None else {"plant": following}, taken, budget, [])

    def _repair(self, budget: Budget) -> dict[str, Any] | None:
        if why_not_identical(self._instance) or self._instance.fixed.any():
            from slc.analysis.plant_repair import repair

            return repair(self._instance, budget)
        with suppress(LpFailed, Infeasible):
            return linear_repair(self._linear, budget) or None
        return None


def _outcome(
    diagnosis: Diagnosis, state: dict[str, Any] | None, taken: Subproblem, budget: Budget, warnings: list[str]
) -> Outcome:
    remaining = [] if state is None else [Subproblem(state, taken.bound, strategy=CONFLICT_STRATEGY)]
    return Outcome(taken.bound, remaining, diagnosis=diagnosis, warnings=warnings, lps=budget.lps)
