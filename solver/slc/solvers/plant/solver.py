"""One slice of the search of a plant.

The main subproblem builds a first schedule, solves and rounds the relaxation, and then gives turns to the heuristics
and the bounding methods. Other workers take subproblems that only run the heuristics, each on its own random numbers.
"""

import math
from contextlib import suppress
from typing import Any, Self, get_args

import msgspec
import numpy as np

from slc.budget import Budget, OutOfTime
from slc.lp.checked import Infeasible, LpFailed
from slc.model.instance import Instance
from slc.model.options import Options
from slc.search.algorithm import NoSchedule
from slc.search.subproblem import MAIN_STRATEGY, Incumbent, Outcome, State, Subproblem
from slc.solvers.plant.bounding import Bounding, Turns
from slc.solvers.plant.construction import greedy, quickest_amounts
from slc.solvers.plant.context import PlantContext
from slc.solvers.plant.dive import Dive
from slc.solvers.plant.heuristics import Heuristics
from slc.solvers.plant.parameters import Effort, Sizes
from slc.solvers.plant.problem import NO_PIECES, Pieces, PlantProblem
from slc.solvers.plant.relaxation import Prices
from slc.solvers.plant.root import Root

HEURISTICS_STRATEGY = "heuristics"
_SLOW_FIRST_SCHEDULE = 0.05  # one that took more work than this is reported at once


class Progress(msgspec.Struct):
    """Where a subproblem stands. At most one of the four stages is set, and none before the first schedule."""

    first: Pieces | None = None  # the greedy pieces, until the relaxation starts from them
    root: Root | None = None
    dive: Dive | None = None
    heuristics: Heuristics | None = None
    stream: int = 0  # of random numbers
    shared: bool = False  # the main subproblem has opened those of the heuristics
    turns: Turns = msgspec.field(default_factory=Turns)


class PlantState(State, omit_defaults=False):
    """A subproblem's stored state. Its arrays are lists in the JSON."""

    progress: Progress = msgspec.field(default_factory=Progress)
    prices: Prices | None = None
    time_size: float = 1.0

    @classmethod
    def of(cls, subproblem: Subproblem) -> Self:
        return msgspec.convert(subproblem.state, cls, dec_hook=_array)

    def to_data(self) -> dict[str, Any]:
        data: dict[str, Any] = msgspec.to_builtins(self, enc_hook=lambda array: array.tolist())
        return data


def _array(kind: Any, values: list[float]) -> Any:
    """A list as an array. `kind` is `Ints` or `Floats`, which stand for `ndarray[shape, dtype[scalar]]`."""
    return np.array(values, get_args(get_args(kind)[1])[0])


class PlantSolver:
    def __init__(self, instance: Instance, options: Options) -> None:
        self._problem, self._options = PlantProblem(instance), options
        self._bounding = Bounding()

    def advance(self, subproblem: Subproblem, incumbent: Incumbent, budget: Budget, parts: int) -> Outcome:
        state = PlantState.of(subproblem)
        progress, context = state.progress, self._context(state, subproblem.bound, incumbent, budget)
        main = subproblem.strategy != HEURISTICS_STRATEGY
        with suppress(OutOfTime), np.errstate(all="ignore"):
            while not context.solved and not progress.turns.given_up:
                had_none = context.incumbent is None
                self._step(context, progress, main=main)
                if budget.spent or (had_none and context.incumbent and budget.work > _SLOW_FIRST_SCHEDULE):
                    break
        if context.solved or progress.turns.given_up:
            context.settle(context.dual_bound)
            return context.outcome([], context.found())
        remaining = _remaining(context, progress, parts, main=main)
        # A large plant's greedy schedule will soon be beaten, so it is reported without the LP that trims it.
        hurried = progress.heuristics is None and self._problem.jobs > Sizes.jobs_in_one_lp and context.improved
        return context.outcome(remaining, context.incumbent if hurried else context.found())

    def _context(self, state: PlantState, bound: float, incumbent: Incumbent, budget: Budget) -> PlantContext:
        problem, best = self._problem, incumbent.load()
        return PlantContext(
            options=self._options,
            budget=budget,
            parts=1,
            best=best.value if best else math.inf,
            dual_bound=bound,
            problem=problem,
            random=np.random.default_rng([self._options.seed, state.progress.stream]),
            prices=state.prices or Prices(np.zeros(len(problem.instance.constraint_min)), np.zeros(problem.groups)),
            time_size=state.time_size,
            incumbent=best,
        )

    def _step(self, context: PlantContext, progress: Progress, *, main: bool) -> None:
        if progress.root:
            _relax(context, progress, progress.root)
        elif progress.dive:
            _dive(context, progress, progress.dive)
        elif progress.first is not None:
            progress.root, progress.first = Root.near(context, progress.first), None
        elif not progress.heuristics:
            _construct(context, progress)
        elif not (main and self._bounding.take_turn(context, progress.turns)):
            began = context.budget.work
            with suppress(LpFailed):
                progress.heuristics.advance(context)
            progress.turns.heuristics += context.budget.work - began


def _remaining(context: PlantContext, progress: Progress, parts: int, *, main: bool) -> list[Subproblem]:
    """This subproblem, and a new one of the heuristics for each idle worker."""

    def subproblem(strategy: str, progress: Progress) -> Subproblem:
        progress.stream = int(context.random.integers(2**48))
        state = PlantState(progress, context.prices, context.time_size)
        return Subproblem(state.to_data(), context.dual_bound, strategy=strategy)

    if main:
        idle = parts - 1 if progress.heuristics and context.incumbent and not progress.shared else 0
        progress.shared |= idle > 0
    else:
        # `parts` counts the workers that are not on other subproblems of this strategy. One of them is on this
        # subproblem, and one on the main one.
        idle = parts - 2
    own = subproblem(MAIN_STRATEGY if main else HEURISTICS_STRATEGY, progress)
    return [own, *(subproblem(HEURISTICS_STRATEGY, Progress(heuristics=Heuristics(NO_PIECES))) for _ in range(idle))]


def _construct(context: PlantContext, progress: Progress) -> None:
    problem, pieces = context.problem, NO_PIECES
    try:
        amounts, context.prices = quickest_amounts(problem, context.budget)
    except Infeasible:
        if context.incumbent is None:
            raise NoSchedule from None
    except LpFailed:
        pass
    else:
        pieces = greedy(problem, amounts, context.budget)
        context.time_size = problem.makespan(pieces) or 1.0
        context.keep(pieces)
        if context.incumbent is None or problem.jobs <= Sizes.jobs_in_one_lp:
            pieces = context.offer(pieces)
    if problem.pair_count <= Effort.direct_pairs:
        progress.heuristics = Heuristics(NO_PIECES)
    else:
        progress.first = pieces


def _relax(context: PlantContext, progress: Progress, root: Root) -> None:
    with suppress(LpFailed):
        if root.advance(context):
            return
    progress.root, progress.dive = None, Dive(root.mixture, min(root.horizon, context.horizon))


def _dive(context: PlantContext, progress: Progress, dive: Dive) -> None:
    with suppress(LpFailed):
        if dive.advance(context):
            return
    progress.dive, progress.heuristics = None, Heuristics(context.offer(dive.rounded(context)))
