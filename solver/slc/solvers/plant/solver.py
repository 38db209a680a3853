"""One slice of the search of a plant.

The main subproblem builds a first schedule, solves and rounds the relaxation, and then gives turns to the heuristics
and the prover. Further workers take subproblems that only run the heuristics, each with random numbers of its own.
"""

import math
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from slc.budget import Budget, OutOfTime
from slc.lp.checked import Infeasible, LpFailed
from slc.model.instance import Instance
from slc.model.options import Options
from slc.search.algorithm import NoSchedule
from slc.search.subproblem import Incumbent, Outcome, Subproblem
from slc.solvers.plant.construction import greedy, quickest_amounts
from slc.solvers.plant.context import PlantContext
from slc.solvers.plant.dive import Dive
from slc.solvers.plant.heuristics import Heuristics
from slc.solvers.plant.parameters import Effort, Sizes
from slc.solvers.plant.problem import NO_PIECES, Pieces, PlantProblem
from slc.solvers.plant.prover import Prover, Turns
from slc.solvers.plant.relaxation import Prices
from slc.solvers.plant.root import Root

HEURISTICS_STRATEGY = "heuristics"


@dataclass
class _Progress:
    """A subproblem's state, but for the prices and the scale. At most one of its four stages is set."""

    first: Pieces | None = None  # the greedy ones, until the relaxation starts from them
    root: Root | None = None
    dive: Dive | None = None
    heuristics: Heuristics | None = None
    stream: int = 0  # of random numbers
    shared: bool = False  # further workers have their subproblem
    turns: Turns = field(default_factory=Turns)

    def to_dict(self) -> dict[str, Any]:
        parts = {key: part.to_dict() for key in ("root", "dive", "heuristics") if (part := getattr(self, key))}
        return vars(self) | parts | {"first": self.first and self.first.to_lists(), "turns": asdict(self.turns)}

    @staticmethod
    def from_dict(data: dict[str, Any]) -> "_Progress":
        return _Progress(
            first=data["first"] and Pieces.from_lists(data["first"]),
            root=data["root"] and Root.from_dict(data["root"]),
            dive=data["dive"] and Dive.from_dict(data["dive"]),
            heuristics=data["heuristics"] and Heuristics.from_dict(data["heuristics"]),
            stream=data["stream"],
            shared=data["shared"],
            turns=Turns(**data["turns"]),
        )


class PlantSolver:
    def __init__(self, instance: Instance, options: Options) -> None:
        self._problem, self._options = PlantProblem(instance), options
        self._prover = Prover()

    def advance(self, subproblem: Subproblem, incumbent: Incumbent, budget: Budget, parts: int) -> Outcome:
        progress = _Progress.from_dict(subproblem.state["progress"]) if subproblem.state else _Progress()
        context = self._context(subproblem, progress, incumbent, budget)
        main = subproblem.strategy != HEURISTICS_STRATEGY
        with suppress(OutOfTime), np.errstate(all="ignore"):
            while not context.solved and not progress.turns.given_up:
                had_none = context.incumbent is None
                self._step(context, progress, main=main)
                # A large plant's first schedule is handed over at once.
                if budget.spent or (had_none and context.incumbent and budget.work > Effort.before_first_report):
                    break
        if context.solved or progress.turns.given_up:
            context.settle(context.dual_bound)
            return context.outcome([], context.found())
        remaining = self._shared_out(context, progress, parts, main=main)
        # A large plant's greedy schedule is about to be beaten, and trimming it would only hold it back.
        hurried = progress.heuristics is None and self._problem.jobs > Sizes.jobs_in_one_lp and context.improved
        return context.outcome(remaining, context.incumbent if hurried else context.found())

    def _context(self, taken: Subproblem, progress: _Progress, incumbent: Incumbent, budget: Budget) -> PlantContext:
        problem, state, best = self._problem, taken.state, incumbent.load()
        none = Prices(np.zeros(len(problem.instance.constraint_min)), np.zeros(len(problem.group_sizes)))
        return PlantContext(
            options=self._options,
            budget=budget,
            parts=1,
            best=best.value if best else math.inf,
            dual_bound=taken.bound,
            problem=problem,
            random=np.random.default_rng([self._options.seed, progress.stream]),
            prices=Prices.from_dict(state["prices"]) if state else none,
            time_size=state.get("time_size", 1.0),
            incumbent=best,
        )

    def _shared_out(self, context: PlantContext, progress: _Progress, parts: int, *, main: bool) -> list[Subproblem]:
        """This subproblem, and one for each idle worker. The main one takes a worker that `parts` does not count."""

        def subproblem(of: _Progress) -> Subproblem:
            of = replace(of, stream=int(context.random.integers(2**48)))
            state = {"progress": of.to_dict(), "prices": context.prices.to_dict(), "time_size": context.time_size}
            return Subproblem(state, context.dual_bound)

        added = max(0, parts - 2)
        if main:
            added = parts - 1 if progress.heuristics and context.incumbent and not progress.shared else 0
            progress.shared |= added > 0
        own = subproblem(progress) if main else replace(subproblem(progress), strategy=HEURISTICS_STRATEGY)
        others = (subproblem(_Progress(heuristics=Heuristics(NO_PIECES))) for _ in range(added))
        return [own, *(replace(other, strategy=HEURISTICS_STRATEGY) for other in others)]

    def _step(self, context: PlantContext, progress: _Progress, *, main: bool) -> None:
        if progress.root:
            _relax(context, progress, progress.root)
        elif progress.dive:
            _dive(context, progress, progress.dive)
        elif progress.first is not None:
            progress.root, progress.first = Root.near(context, progress.first), None
        elif not progress.heuristics:
            _construct(context, progress)
        elif not (main and self._prover.take_turn(context, progress.turns)):
            began = context.budget.work
            with suppress(LpFailed):
                progress.heuristics.advance(context)
            progress.turns.heuristics += context.budget.work - began


def _construct(context: PlantContext, progress: _Progress) -> None:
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


def _relax(context: PlantContext, progress: _Progress, root: Root) -> None:
    with suppress(LpFailed):
        if root.advance(context):
            return
    progress.root, progress.dive = None, Dive(root.mixture, min(root.horizon, context.horizon))


def _dive(context: PlantContext, progress: _Progress, dive: Dive) -> None:
    with suppress(LpFailed):
        if dive.advance(context):
            return
    progress.dive, progress.heuristics = None, Heuristics(context.offer(dive.rounded(context)))
