"""One slice of the search of a plant."""

import math
from contextlib import suppress

import numpy as np

from slc.budget import Budget, OutOfTime
from slc.lp.checked import Infeasible, LpFailed
from slc.model.instance import Instance
from slc.model.options import Options
from slc.search.algorithm import NoSchedule
from slc.search.subproblem import Incumbent, Outcome, Subproblem
from slc.solvers.plant.construction import greedy, quickest_amounts
from slc.solvers.plant.context import PlantContext
from slc.solvers.plant.exact import search_whole
from slc.solvers.plant.problem import PlantProblem
from slc.solvers.plant.relaxation import Prices


class PlantSolver:
    def __init__(self, instance: Instance, options: Options) -> None:
        self._problem, self._options = PlantProblem(instance), options

    def advance(self, subproblem: Subproblem, incumbent: Incumbent, budget: Budget, parts: int) -> Outcome:
        problem, state, best = self._problem, dict(subproblem.state), incumbent.load()
        context = PlantContext(
            options=self._options,
            budget=budget,
            parts=parts,
            best=best.value if best else math.inf,
            dual_bound=subproblem.bound,
            problem=problem,
            random=np.random.default_rng(self._options.seed),
            prices=Prices(np.zeros(len(problem.instance.constraint_min)), np.zeros(len(problem.group_sizes))),
            time_size=state.get("size", 1.0),
            incumbent=best,
        )
        going = True
        with suppress(OutOfTime):
            if not state:
                try:
                    pieces = greedy(problem, quickest_amounts(problem, budget)[0], budget)
                    context.time_size = problem.makespan(pieces) or 1.0
                    context.offer(pieces)
                except Infeasible:
                    raise NoSchedule from None
                except LpFailed:
                    pass
                state = {"size": context.time_size, "nodes": 200}
            while going and not context.solved and not budget.spent:
                try:
                    going = search_whole(context, state["nodes"])
                except LpFailed:
                    going = False
                state["nodes"] *= 4
        if going and not context.solved:
            return context.outcome([Subproblem(state, context.dual_bound)], context.found())
        context.settle(context.dual_bound)
        return context.outcome([], context.found())
