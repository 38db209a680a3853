"""Each heuristic that `auto` could do without, and what stands in for it while it is switched off.

The product has no switches. These patch it from outside, so a renamed function must be renamed here too.
"""

import dataclasses
import pkgutil
from collections.abc import Callable
from unittest import mock

import numpy as np
from msgspec.structs import replace

from slc.search.subproblem import Subproblem
from slc.solvers.base.packed import pack, unpack_floats
from slc.solvers.base.relaxation.smoothing import Guess
from slc.solvers.base.relaxation.solving import Relaxation
from slc.solvers.identical import root
from slc.solvers.identical.first_lp.stages import Stage
from slc.solvers.identical.fixed.times import fixed_times
from slc.solvers.identical.local import annealing, refilling, repacking
from slc.solvers.identical.local.strategies import LOCAL, REFILLING, RefillingState
from slc.solvers.identical.partitions.cone import Cone
from slc.solvers.identical.trees.strategies import open_trees_if_small

NONE = np.zeros(0, np.int64)


def always(*_, **__):
    return True


@dataclasses.dataclass(frozen=True)
class Switch:
    """A function of slc, and the stand-in that takes its arguments while the heuristic is off.

    Attributes:
        target: The function's name within slc.solvers.
        stand_in: What is called instead.
        applies: Given the arguments, whether this call is the heuristic's.
        acted: Given the result and then the arguments, whether the call did anything that the stand-in would not.
    """

    target: str
    stand_in: Callable
    applies: Callable = always
    acted: Callable = always

    def off(self):
        """A context in which the stand-in takes the heuristic's calls."""
        return self._patched(lambda _, *args, **named: self.stand_in(*args, **named))

    def watched(self, report):
        """A context in which the heuristic runs, and `report` is called whenever it has acted."""

        def call(original, *args, **named):
            result = None
            try:
                result = original(*args, **named)
            finally:  # the time limit ends a call with an exception
                if self.acted is always or (result is not None and self.acted(result, *args)):
                    report()
            return result

        return self._patched(call)

    def _patched(self, call):
        target = f"slc.solvers.{self.target}"
        original = pkgutil.resolve_name(target)

        def patched(*args, **named):
            return call(original, *args, **named) if self.applies(*args, **named) else original(*args, **named)

        return mock.patch(target, patched)


def returning(value):
    return lambda *_, **__: value


def is_true(result, *_):
    return bool(result)


def end_strategy(solver, context, subproblem):
    context.close(subproblem.bound)
    return []


def strategy(name, stand_in=end_strategy, fixed=None):
    """A strategy of the portfolio. If `fixed` is given, only where the times are fixed, or only where not."""

    def applies(solver, context, subproblem):
        return subproblem.strategy == name and fixed in (None, bool(context.cached(fixed_times)))

    return Switch("base.algorithm._IdenticalSolver._guarded_step", stand_in, applies)


def open_usual_strategies(solver, context, subproblem):
    """In place of repacking, those that follow the simplex."""
    problem, state, bound = context.problem, repacking.RepackingState.of(subproblem), subproblem.bound
    times = unpack_floats(state.relaxed)
    relaxation = Relaxation.of(problem, times, unpack_floats(state.duals), 1.0, bound, vertex=False)
    opened = [Subproblem(annealing.first_state(problem, relaxation, None).to_data(), bound, strategy=LOCAL)]
    if refilling.suits_refilling(problem, times):
        packing, least = pack(context.best_assignment().machine), root._least_in_total(problem, relaxation)
        first = RefillingState(times=state.relaxed, packing=packing, least_total=least)
        opened.insert(0, Subproblem(first.to_data(), bound, strategy=REFILLING))
    context.close(bound)
    return opened + open_trees_if_small(problem, bound)


def stage(name, stand_in):
    """A stage of the first LP."""
    return Switch("identical.first_lp.advance", stand_in, lambda context, due: due.name == name)


def simplex_only(context, due):
    return due.simplex_only()


def move(name, stand_in="_exchange"):
    """A move of the annealing, and the one that is made instead."""
    return Switch(f"identical.local.moves.Moves.{name}", lambda moves, *args: getattr(moves, stand_in)(*args))


def keep_no_cuts(pool, location):
    pool._terms = None
    return 0.0


def cone_without_limits(problem, cap, budget, whole_cone=Cone.of):
    cone = whole_cone(problem, cap, budget)
    return dataclasses.replace(cone, limits=cone.limits[:0])


IDENTICAL = {
    "counting": strategy("counting"),
    "rising-by-job": strategy("rising-by-job"),
    "rising-by-machine": strategy("rising-by-machine"),
    "repacking": strategy("repacking", open_usual_strategies),
    "rising-partitions": strategy("rising-partitions"),
    "by-job": strategy("by-job"),
    "by-machine": strategy("by-machine"),
    "exact-fits": strategy("exact-fits"),
    "patterns": strategy("patterns"),
    "refilling": strategy("refilling"),
    "first-order": stage("first-order", simplex_only),
    "interior-point": stage("interior", simplex_only),
    "capped-lp": stage("caps", returning(Stage("checked"))),
    "simplex-first": Switch(
        "identical.first_lp.advance",
        lambda context, due: replace(due, name=due.after_cut_off),
        lambda context, due: due.name == "total" and due.after_cut_off != "caps",
    ),
    "smoothing": Switch(
        "identical.first_lp.choice.guess_duals", lambda problem, *_: Guess(np.zeros(problem.rows), np.inf)
    ),
    "sifting": Switch("identical.first_lp.choice._suits_sifting", returning(False), acted=is_true),
    "stretching": Switch("identical.first_lp.choice.offer_stretched", returning(False), acted=is_true),
    "cut-pool": Switch("identical.trees.cuts.CutPool.bound", keep_no_cuts, acted=is_true),
    "twin-jobs": Switch("identical.trees.branching._identical_jobs", returning({}), acted=is_true),
    "short-jobs": Switch("identical.partitions.enumeration._placing_levels", returning(0), acted=is_true),
    "tableau": Switch("identical.local.timing._suits_tableau", returning(False), acted=is_true),
    "cone-limits": Switch("identical.partitions.cone.Cone.of", cone_without_limits),
    "pattern-seeds": Switch("identical.fixed.diving.Dive._seed", returning(None)),
    "priced-packing": Switch("identical.local.repacking._pack_by_prices", returning(None)),
    "whole-steps": Switch(
        "identical.root.round_to_whole_steps", lambda _, bound: bound, acted=lambda result, _, bound: result > bound
    ),
    "retiming": Switch("identical.first_lp.first_order._retime", returning(False)),
    "exchange-move": move("_exchange", "_relevel"),
    "repartition-move": Switch("identical.local.moves.Moves._repartition", returning(False)),
    "relevel-move": move("_relevel"),
    "restriction": Switch(
        "identical.local.annealing.choose_free",
        lambda problem, relaxation: np.ones(problem.jobs, bool),
        acted=lambda free, *_: not free.all(),
    ),
    "best-swaps": Switch("identical.local.levelling._best_swaps", lambda times, machine, *_: machine),
    "paired-swaps": Switch("identical.local.levelling._paired_swaps", lambda times, machine, *_: machine),
    "partitions": strategy("partitions"),
    "refilling-fixed": strategy("local", fixed=True),
    "annealing": strategy("local", fixed=False),
}

PLANTS = {
    "balance": Switch("plant.root.balanced", lambda context, pieces: (context.prices, pieces)),
    "configurations": Switch("plant.bounding.Bounding._configurations_are_due", returning(False), acted=is_true),
    "dive": Switch("plant.dive.Dive.advance", returning(False), acted=is_true),
    "symmetry": Switch(
        "plant.tree_lp._twins",
        lambda problem, pairs: np.arange(len(pairs)),
        acted=lambda twins, *_: (twins != np.arange(len(twins))).any(),
    ),
    "cheap-pieces": Switch("plant.root.cheap_pieces", returning(None)),
    "plant-smoothing": Switch(
        "plant.construction.first_duals",
        lambda problem, budget: np.zeros(problem.rows),
        acted=lambda duals, *_: duals.any(),
    ),
    "tightening": Switch(
        "plant.problem.tightened",
        lambda instance: instance,
        acted=lambda result, instance: (result.job_max < instance.job_max).any(),
    ),
    "levelling": Switch("plant.heuristics.Heuristics._level", returning(None)),
    "shortening": Switch("plant.heuristics.Heuristics._shorten", lambda search, context: search._anneal(context)),
    "plant-annealing": Switch(
        "plant.heuristics.Heuristics._anneal", lambda search, context: search._level(context, from_incumbent=True)
    ),
    "pair-fixing": Switch(
        "plant.context.PlantContext.may_use", lambda context, pairs, horizon: np.ones(len(pairs), bool)
    ),
}

SWITCHES = IDENTICAL | PLANTS
