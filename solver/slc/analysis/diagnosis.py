"""Once an instance is proved infeasible, begin its conflict search, and go on with it from stored subproblems."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from slc.analysis.conflict import FEW_LIMITS, ConflictSearch, ConflictState
from slc.analysis.linear import LpTest
from slc.analysis.trials import BoundTest, SolverTest
from slc.budget import Budget, OutOfTime
from slc.lp.checked import Infeasible, LpFailed
from slc.model.instance import Instance
from slc.model.past import Past
from slc.rules import RULES
from slc.search.context import LP_FAILED
from slc.search.subproblem import Outcome, Subproblem
from slc.solvers.base.rates import why_not_identical
from slc.solvers.common.reduction import has_order

CONFLICT_STRATEGY = "conflict"

_IN_DOUBT = "An LP could not be solved reliably, so the conflict may hold members that it does not need."


class Diagnoser:
    """Blames the constraints and the jobs' limits where they alone clash, and otherwise any limits."""

    def __init__(self, instance: Instance, past: Past | None) -> None:
        self._instance, self._past = instance, past

    @cached_property
    def _lp_test(self) -> LpTest:
        return LpTest(self._instance)

    def begin(self, proof: Infeasible | None, taken: Subproblem, budget: Budget) -> Outcome:
        """The slice in which `taken` turned out infeasible. If nothing comes of it, `taken` remains or is given up."""
        try:
            # A plant's proof may be in other units.
            if clash := self._lp_test.first_clash(None if self._instance.is_plant else proof, budget):
                needed, untried = (np.flatnonzero(part).tolist() for part in (clash[1], clash[0] & ~clash[1]))
                return self._advance(ConflictState(linear=True, needed=needed, untried=untried), taken, budget)
            if self._past or why_not_identical(self._instance):
                bounds = BoundTest(self._instance, self._past)
                untried = np.flatnonzero(bounds.limits.stated).tolist()
                state = ConflictState(linear=False, needed=[], untried=untried, run=max(1, len(untried) // 2))
                if has_order(self._instance) and len(untried) > FEW_LIMITS:
                    with suppress(LpFailed):
                        state.by_bounds = bool(bounds.clash(bounds.limits.stated, budget))
                return self._advance(state, taken, budget)
        except OutOfTime:
            return Outcome(remaining=[taken], lps=budget.lps)
        except LpFailed:
            pass
        return Outcome(taken.bound, warnings=[LP_FAILED], keeps_guarantee=False, lps=budget.lps)

    def advance(self, taken: Subproblem, budget: Budget) -> Outcome:
        """A later slice, of the conflict's own strategy."""
        data = taken.state
        if "plant" in data:  # format 2
            data = {"linear": False, **data["plant"]}
        elif "members" in data:  # formats 1 and 2 numbered the linear limits alone, in the order of a result
            limits, known = self._lp_test.limits, set(data["needed"])
            linear = np.concatenate([np.full(len(rule.names(self._instance)), rule.is_linear) for rule in RULES])
            numbers, data = limits.listed(linear).tolist(), {"linear": True, "needed": [], "untried": []}
            for member in taken.state["members"]:
                data["needed" if member in known else "untried"].append(numbers[member])
        return self._advance(ConflictState.of(replace(taken, state=data)), taken, budget)

    def _advance(self, state: ConflictState, taken: Subproblem, budget: Budget) -> Outcome:
        test = self._lp_test if state.linear else SolverTest(self._instance, self._past)
        diagnosis, finished = ConflictSearch(self._instance, self._past, test, state, budget).advance()
        remaining = [] if finished else [Subproblem(state.to_data(), taken.bound, strategy=CONFLICT_STRATEGY)]
        warnings = [_IN_DOUBT] if state.in_doubt and state.linear else []
        return Outcome(taken.bound, remaining, diagnosis=diagnosis, warnings=warnings, lps=budget.lps)
