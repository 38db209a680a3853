"""When the bounds and the exact search get their turns, between two cycles of annealing."""

import math

import msgspec

from slc.budget import Budget
from slc.model.options import Options
from slc.search.algorithm import NoSchedule
from slc.solvers.sequence.bounds import lower_bound
from slc.solvers.sequence.exact import Exact, Turns
from slc.solvers.sequence.parameters import Proving
from slc.solvers.sequence.problem import SequenceProblem
from slc.solvers.sequence.search import Search


class Proofs(msgspec.Struct):
    """How far the proofs have got."""

    turns: Turns = msgspec.field(default_factory=Turns)
    exact_work: float = 0.0
    bounded_at: float = 0.0  # the annealing's work when the bounds last ran


class Prover:
    def __init__(self, problem: SequenceProblem, options: Options) -> None:
        self._instance, self._options, self._exact = problem.instance, options, Exact(problem.instance, options)
        has_order = problem.dated or problem.waits or len(problem.changeovers.codes) > 0
        self._favoured = problem.jobs <= Proving.few_jobs or not (has_order or problem.instance.uses("breaks"))

    def take_turn(self, search: Search, proofs: Proofs, annealed: float, bound: float, budget: Budget) -> float | None:
        """The new bound, or None if no turn is due after this much annealing. Raises NoSchedule or OutOfTime."""
        if not annealed or (annealed < Proving.first_annealing and search.annealer.value < math.inf):
            return None
        best, began = search.collect(), budget.work
        if annealed > Proving.bounds_again * proofs.bounded_at:
            proofs.bounded_at, work = annealed, max(Proving.least_bound_work, Proving.bound_share * annealed)
            try:
                return max(bound, lower_bound(self._instance, self._options, budget, work))
            except NoSchedule:
                if best is None:
                    raise
                return bound  # the schedule passed the verifier, within its tolerance
        if not self._exact_is_due(proofs, annealed, favoured=self._favoured or best is None):
            return None
        found, proved = self._exact.take_turn(proofs.turns, best, bound, budget)
        proofs.exact_work += max(budget.work - began, 1e-3)
        if found:
            search.offer(found, budget)
        if proved < math.inf:
            return max(bound, proved)
        if search.best is None:
            raise NoSchedule
        return search.best.value

    def _exact_is_due(self, proofs: Proofs, annealed: float, *, favoured: bool) -> bool:
        if proofs.turns.exhausted or not self._exact.applies:
            return False
        if favoured:
            return proofs.exact_work <= Proving.favoured_share * annealed
        return proofs.exact_work + proofs.turns.work <= Proving.exact_share * annealed
