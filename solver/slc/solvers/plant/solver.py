"""One slice of the search of a plant.

The main subproblem builds a first schedule, solves and rounds the relaxation, and then gives turns to the heuristics
and the bounding methods. For idle workers it splits into parts, each with a part of the tree and heuristics of its own,
and the configurations become a strategy. Until the tree has begun, or if there is none, they run only heuristics.
"""

import math
from contextlib import suppress
from typing import Any, Self, get_args

import msgspec
import numpy as np
from msgspec.structs import replace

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
from slc.solvers.plant.filling import filled
from slc.solvers.plant.frontier import Frontier
from slc.solvers.plant.heuristics import Heuristics
from slc.solvers.plant.loading import loads_can_gain
from slc.solvers.plant.parameters import Effort, Sizes, TreeParams
from slc.solvers.plant.problem import NO_PIECES, Pieces, PlantProblem
from slc.solvers.plant.relaxation import Prices
from slc.solvers.plant.root import Root
from slc.solvers.plant.spares import WithoutSpares

HEURISTICS_STRATEGY, CONFIGURATIONS_STRATEGY = "heuristics", "configurations"
_SLOW_FIRST_SCHEDULE = 0.05  # one that took more work than this is reported at once


class Progress(msgspec.Struct):
    """Where a subproblem stands. At most one of the four stages is set, and none before the first schedule."""

    first: Pieces | None = None  # the greedy pieces, until the relaxation starts from them
    root: Root | None = None
    dive: Dive | None = None
    heuristics: Heuristics | None = None
    stream: int = 0  # of random numbers
    shared: bool = False  # the main subproblem has opened those of the heuristics
    stands_in: bool = False  # it runs the heuristics only until the tree can be dealt out
    turns: Turns = msgspec.field(default_factory=Turns)


class PlantState(State, omit_defaults=False):
    """A subproblem's stored state. Its arrays are lists in the JSON."""

    progress: Progress = msgspec.field(default_factory=Progress)
    prices: Prices | None = None
    time_size: float = 1.0
    machines: int | None = None  # how many the search uses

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
        self._needed = WithoutSpares(instance)
        self._problem, self._options = PlantProblem(self._needed.instance), options
        self._spares = instance.machines - self._problem.machines
        self._bounding = Bounding()

    def advance(self, subproblem: Subproblem, incumbent: Incumbent, budget: Budget, parts: int) -> Outcome:
        state = PlantState.of(subproblem)
        if not self._spares:
            return self._advance(state, subproblem, incumbent, budget, parts)
        if state.machines != self._problem.machines:  # an earlier release counted every machine
            state = PlantState()
        if best := incumbent.load():
            incumbent = Incumbent.of(self._needed.inward(best))
        outcome = self._advance(state, subproblem, incumbent, budget, parts)
        outcome.schedule = outcome.schedule and self._needed.outward(outcome.schedule)
        return outcome

    def _advance(
        self, state: PlantState, subproblem: Subproblem, incumbent: Incumbent, budget: Budget, parts: int
    ) -> Outcome:
        progress, context = state.progress, self._context(state, subproblem.bound, incumbent, budget)
        strategy, frontiers = subproblem.strategy, []
        with suppress(OutOfTime), np.errstate(all="ignore"):
            while not self._has_ended(context, progress, strategy):
                had_none = context.incumbent is None
                self._step(context, progress, strategy)
                if budget.spent or (had_none and context.incumbent and budget.work > _SLOW_FIRST_SCHEDULE):
                    break
            if parts > 1 and strategy == MAIN_STRATEGY and self._can_split(context, progress):
                frontiers = self._bounding.dealt(context, progress.turns, parts)
        if self._has_ended(context, progress, strategy):
            (context.settle if strategy == MAIN_STRATEGY else context.close)(context.dual_bound)
            return context.outcome([], context.found())
        if len(frontiers) > 1:
            remaining = _parts(context, progress, frontiers, subproblem.share)
        else:
            remaining = self._with_heuristics(context, progress, subproblem, parts)
        # A large plant's greedy schedule will soon be beaten, so it is reported without the LP that trims it.
        hurried = progress.heuristics is None and self._problem.jobs > Sizes.jobs_in_one_lp and context.improved
        return context.outcome(remaining, context.incumbent if hurried else context.found())

    def _has_ended(self, context: PlantContext, progress: Progress, strategy: str) -> bool:
        if strategy == CONFIGURATIONS_STRATEGY and not self._bounding.configurations_can_gain(context, progress.turns):
            return True
        if (
            strategy == HEURISTICS_STRATEGY
            and progress.turns.heuristics >= TreeParams.helper_work
            and progress.stands_in
        ):
            return True
        return context.solved or progress.turns.exhausted

    def _can_split(self, context: PlantContext, progress: Progress) -> bool:
        learnt = progress.turns.tree >= TreeParams.work_before_dealing
        return bool(learnt and context.incumbent and not self._has_ended(context, progress, MAIN_STRATEGY))

    def _with_heuristics(
        self, context: PlantContext, progress: Progress, taken: Subproblem, parts: int
    ) -> list[Subproblem]:
        """This subproblem, and while there is no tree to split, a new one of the heuristics for each idle worker."""
        idle, stands_in = 0, False
        if taken.strategy == HEURISTICS_STRATEGY and not progress.stands_in:
            # `parts` counts the workers that are not on other subproblems of this strategy. One of them is on this
            # subproblem, and one on the main one.
            idle = parts - 2
        elif parts > 1 and progress.heuristics and context.incumbent and not progress.shared:
            with np.errstate(all="ignore"):
                idle, stands_in, progress.shared = parts - 1, self._bounding.has_tree(context), True
        helpers = (Progress(heuristics=Heuristics(NO_PIECES), shared=True, stands_in=stands_in) for _ in range(idle))
        own = _subproblem(context, progress, taken.strategy, taken.share)
        return [own, *(_subproblem(context, helper, HEURISTICS_STRATEGY) for helper in helpers)]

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

    def _step(self, context: PlantContext, progress: Progress, strategy: str) -> None:
        if strategy == CONFIGURATIONS_STRATEGY:
            self._bounding.advance_configurations(context, progress.turns)
        elif progress.root:
            _relax(context, progress, progress.root)
        elif progress.dive:
            _dive(context, progress, progress.dive)
        elif progress.first is not None:
            progress.root, progress.first = Root.near(context, progress.first), None
        elif not progress.heuristics:
            _construct(context, progress)
        elif not (strategy == MAIN_STRATEGY and self._bounding.take_turn(context, progress.turns)):
            began = context.budget.work
            with suppress(LpFailed):
                progress.heuristics.advance(context)
            progress.turns.heuristics += context.budget.work - began


def _subproblem(context: PlantContext, progress: Progress, strategy: str, share: float = 1.0) -> Subproblem:
    progress.stream, frontier = int(context.random.integers(2**48)), progress.turns.frontier
    bound = max(context.dual_bound, min(frontier.bound, context.best)) if frontier else context.dual_bound
    state = PlantState(progress, context.prices, context.time_size, context.problem.machines)
    return Subproblem(state.to_data(), bound, share, strategy)


def _parts(context: PlantContext, progress: Progress, frontiers: list[Frontier], share: float) -> list[Subproblem]:
    """A subproblem for each part of the tree, and one for the configurations if they have none yet."""
    assert progress.heuristics is not None
    turns, parts = progress.turns, []
    for at, frontier in enumerate(frontiers):
        heuristics = replace(progress.heuristics, pieces=NO_PIECES, done=0.0) if at else progress.heuristics
        own = Progress(heuristics=heuristics, shared=True, turns=replace(turns, frontier=frontier, whole=False))
        parts.append(_subproblem(context, own, MAIN_STRATEGY, share / len(frontiers)))
    if turns.whole:
        parts.append(_subproblem(context, Progress(turns=Turns(ceiling=turns.ceiling)), CONFIGURATIONS_STRATEGY))
    return parts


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
        pieces = filled(problem, greedy(problem, amounts, context.budget))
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
            if root.rounds == 1 and loads_can_gain(context):
                root.sharpen(context)
                if not context.solved and (heuristics := Heuristics.from_loads(context)):
                    progress.root, progress.heuristics = None, heuristics
            return
    root.sharpen(context)
    if context.problem.groups > Sizes.master_groups and context.incumbent:
        progress.root, progress.heuristics = None, Heuristics(NO_PIECES)
    else:
        progress.root, progress.dive = None, Dive(root.mixture, min(root.horizon, context.horizon))


def _dive(context: PlantContext, progress: Progress, dive: Dive) -> None:
    with suppress(LpFailed):
        if dive.advance(context):
            return
    roundings = [context.offer(pieces) for pieces in dive.roundings(context)]
    progress.dive, progress.heuristics = None, Heuristics(min(roundings, key=context.problem.makespan))
