"""Cycles of simulated annealing. Each cools from the best schedule, and is longer than the last.

The search's cost is in units of time: the tardiness or cost, the machines' busy time, and how long each machine works
past a target just below the best makespan. Overruns and broken constraints are allowed, at weights that rise while they
last.
"""

import math

import msgspec
import numpy as np

from slc.budget import Budget
from slc.model.arrays import Floats, Ints
from slc.solvers.sequence import parameters
from slc.solvers.sequence.parameters import STEP_WORK, Cycles, Penalties, Regime
from slc.solvers.sequence.problem import SequenceProblem
from slc.solvers.sequence.search import Search

_WHEEL = (np.arange(512) + 0.5) / 512
_WORK_OF_A_CALL = 6e-5
_HELD = 1e4  # the weight of a value that must not rise, against that of time


class Cycle(msgspec.Struct):
    """Where a cycle stands."""

    work: float  # how long it is
    holds_value: bool = False  # it seeks an earlier end and less busy time at the best value
    cool: bool = False  # it keeps the choices of the time-indexed LP
    time_price: float = 1.0  # see `Search.time_price`
    progress: float = 0.0
    overrun_weight: float = Penalties.first_overrun
    row_weights: list[float] | None = None
    tally: list[list[float]] | None = None  # for each kind of move, the steps that it took of late and what it saved


def next_length(problem: SequenceProblem, last: float, spent: float, time_limit: float) -> float:
    """The work of the next cycle. The longest is planned to end at about the time limit."""
    if not last:
        return max(Cycles.shortest, Cycles.first_steps * problem.jobs * STEP_WORK)
    planned = Cycles.planned * time_limit
    longest = Cycles.most_steps * problem.jobs**2 * STEP_WORK
    left = planned - spent if planned - spent > planned / 20 else planned / 10
    return min(longest, left if left < 3 * Cycles.growth * last else Cycles.growth * last)


def anneal(search: Search, cycle: Cycle, budget: Budget, *, until: float, time_limit: float) -> None:
    """Go on until the cycle ends, the budget is spent, or the best value is at most `until`."""
    table, jobs, regime = search.table, search.problem.jobs, _regime(search, cycle)
    search.neighbours.focus = int(1024 * max(regime.focus, Cycles.critical * search.problem.instance.uses("after")))
    steps = int(min(cycle.work / Cycles.temperatures, max(Cycles.call_work, 200 * jobs * STEP_WORK)) / STEP_WORK) + 1
    row_weights = np.array(cycle.row_weights or search.row_weights)
    tally = np.array(cycle.tally or [[1.0, 0.0]] * len(search.kinds))
    while cycle.progress < 1 and search.annealer.value > until:
        _weigh(search, cycle, regime, row_weights)
        temperature, wheel = _temperature(search, cycle, regime), _wheel(tally)
        time_left, began = budget.time_left, table.steps
        tally *= Cycles.memory
        search.annealer.run(steps, temperature, search.kinds, wheel, tally)
        work = (table.steps - began) * STEP_WORK
        budget.charge(work + _WORK_OF_A_CALL)
        hurry = (1 - cycle.progress) * _share_of_last_seconds(time_left, budget.time_left, time_limit)
        cycle.progress += max(work / cycle.work, hurry)
        cycle.overrun_weight *= Penalties.overrun_rise if table.total_overrun > 0 else Penalties.overrun_fall
        if budget.spent:
            break
    cycle.row_weights, cycle.tally = row_weights.tolist(), tally.tolist()


def tidy(search: Search, work: float, budget: Budget) -> None:
    """Seek an earlier end and less busy time for the best schedule, even if the slice is over. Raises OutOfTime."""
    if search.load_best():
        cycle = Cycle(work * min(1.0, search.problem.jobs / Cycles.jobs_of_full_tidying), holds_value=True)
        while cycle.progress < 1 and not budget.expired:
            anneal(search, cycle, budget, until=-math.inf, time_limit=0)
        if search.has_lp and search.problem.jobs <= Cycles.jobs_of_full_tidying and search.load_best():
            search.solve_amounts(budget)


def _share_of_last_seconds(before: float, after: float, time_limit: float) -> float:
    """How much of the time that was left a call took, once the limit is near. A cycle that lags then cools faster."""
    if before >= Cycles.hurried * time_limit:
        return 0.0
    return (before - after) / max(before - Cycles.spared * time_limit, before - after, 1e-9)


def _regime(search: Search, cycle: Cycle) -> Regime:
    problem = search.problem
    if not (search.by_makespan or cycle.holds_value):
        return parameters.COOL if cycle.cool else parameters.BY_VALUE
    if problem.instance.uses("after"):
        return parameters.BY_MAKESPAN_WITH_AFTER
    return parameters.BY_MAKESPAN_WITH_AMOUNTS if 2 * len(problem.free_jobs) > problem.jobs else parameters.BY_MAKESPAN


def _temperature(search: Search, cycle: Cycle, regime: Regime) -> float:
    # Without changeovers, most moves delay few other pieces.
    cold = regime.cold * (cycle.time_price if search.problem.instance.uses("changeovers") else 1)
    # A short cycle could not undo a high temperature's disorder.
    warmth = math.log1p(cycle.work / STEP_WORK / search.problem.jobs / 1000) / math.log1p(Cycles.hot_steps / 1000)
    heat = (regime.hot * cycle.time_price / cold) ** (min(1.0, warmth) * (1 - cycle.progress))
    freezing = Cycles.frozen ** max(0.0, 1 - (1 - cycle.progress) / Cycles.freezing)
    return float(search.scale.usual_time * cold * heat * freezing)


def _weigh(search: Search, cycle: Cycle, regime: Regime, row_weights: Floats) -> None:
    """Set the weights of the cost for where the cycle stands."""
    usual, best, held = search.scale.usual_time, search.annealer.makespan, _HELD if cycle.holds_value else 1.0
    target = min(min(best, search.table.makespan) - Cycles.margin * usual, best - search.problem.time_step)
    most = Penalties.first_most * (Penalties.last_most / Penalties.first_most) ** cycle.progress
    cycle.overrun_weight = min(max(cycle.overrun_weight, 1), most)
    search.table.weigh(
        value=held * search.value_weight,
        overrun=held * cycle.overrun_weight,
        busy=regime.busy,
        excess=regime.excess,
        curve=regime.curve / usual,
        target=max(0, target) if regime.excess else math.inf,
    )
    # A constraint's weight settles where it is broken this share of the time.
    last_broken = Penalties.last_broken / max(10, len(row_weights))
    broken = Penalties.first_broken * (last_broken / Penalties.first_broken) ** cycle.progress
    interval = 100 * (search.problem.jobs + len(row_weights))
    rise = Penalties.rise_in_a_cycle * interval * STEP_WORK / cycle.work
    rise = 1 + min(max(rise, Penalties.least_rise), Penalties.most_rise)
    search.totals.weigh(search.row_weights, row_weights, interval, rise, rise ** (broken / (broken - 1)), held * most)


def _wheel(tally: Floats) -> Ints:
    """The kinds of move to draw from. Those that have saved more for their steps are listed more often."""
    rates = np.sqrt(tally[:, 1] / (tally[:, 0] + 1e-9)) + 1e-300
    shares = np.cumsum(rates + Cycles.least_share * rates.mean())
    return np.asarray(np.searchsorted(shares, _WHEEL * shares[-1]))
