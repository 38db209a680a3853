"""Change the machines of one or two jobs at a time, and let an LP choose all amounts anew."""

import numpy as np

from slc.lp.mixtures import Basis
from slc.solvers.plant.annealing_kernel import DRAWS_PER_MOVE, Annealing
from slc.solvers.plant.context import PlantContext
from slc.solvers.plant.neighbourhood import Neighbourhood
from slc.solvers.plant.parameters import LocalParams
from slc.solvers.plant.problem import Pieces

_MOVES_PER_CALL = 10_000
_EFFORT_PER_CALL = 4_000_000


class LocalSearch:
    """Simulated annealing in one neighbourhood of the given pieces."""

    def __init__(self, context: PlantContext, pieces: Pieces, penalty: float, overtime: float) -> None:
        self._context, self._lp = context, Neighbourhood(context, pieces, penalty, overtime)
        self._basis, self._held, self._best = Basis(self._lp.mixtures, 1), self._lp.held.copy(), self._lp.held.copy()
        self._kernel = Annealing(self._lp, self._basis, self._held, self._best, LocalParams)
        self._basis.charge(context.budget)
        self.pieces = self.best_pieces = self._pieces()

    def advance(self, temperature: float) -> bool:
        """Try moves for a few milliseconds. False if there are none to try."""
        if not len(self._lp.pairs):
            return False
        budget, draws = self._context.budget, self._context.random.random(_MOVES_PER_CALL * DRAWS_PER_MOVE)
        budget.lps += self._kernel.anneal(draws, temperature, _EFFORT_PER_CALL)
        self._basis.charge(budget)
        budget.charge(2e-4)
        return True

    def finish(self) -> None:
        """Set `pieces` to where the search is, and `best_pieces` to the best that it has met."""
        self.pieces = self.best_pieces = self._pieces()
        if not np.array_equal(self._held, self._best):
            self._held[:] = self._best
            Annealing(self._lp, self._basis, self._held, self._best, LocalParams)
            self._basis.charge(self._context.budget)
            self.best_pieces = self._pieces()

    def _pieces(self) -> Pieces:
        return self._lp.pieces(self._held, self._basis.option_amounts())
