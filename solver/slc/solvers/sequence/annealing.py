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
from slc.solvers.sequence.parameters import BY_MAKESPAN, BY_VALUE, STEP_WORK, Cycles, Penalties
from slc.solvers.sequence.problem import SequenceProblem
from slc.solvers.sequence.search import Search

_WHEEL = (np.arange(512) + 0.5) / 512
_WORK_OF_A_CALL = 6e-5
_HELD = 1e4  # the weight of a value that must not rise, against that of time


class Cycle(msgspec.Struct):
    """Where a cycle stands."""

    work: float  # how long it is
    holds_value: bool = False  # it seeks an earlier end and less busy time at the best value
    progress: float = 0.0
    overrun_weight: float = Penalties.first_overrun
    row_weights: list[float] | None = None
    tally: list[list[float]] | None = None  # for each kind of move, the steps that it took of late and what it saved


def next_length(problem: SequenceProblem, last: float, spent: float, time_limit: float) -> float:
    """The work of the next cycle. The longest is planned to end a little before the time limit."""
    if not last:
        return max(Cycles.shortest, Cycles.first_steps * problem.jobs * STEP_WORK)
    planned = Cycles.planned * time_limit
    longest = Cycles.most_steps * problem.jobs**2 * STEP_WORK
    left = planned - spent if planned - spent > planned / 20 else planned / 10
    return min(longest, left if left < 3 * Cycles.growth * last else Cycles.growth * last)


def anneal(search: Search, cycle: Cycle, budget: Budget, *, until: float, time_limit: float) -> None:
    """Go on until the cycle ends, the budget is spent, or the best value is at most `until`."""
    table, jobs = search.table, search.problem.jobs
    steps = int(min(cycle.work / Cycles.temperatures, max(Cycles.call_work, 200 * jobs * STEP_WORK)) / STEP_WORK) + 1
    row_weights = np.array(cycle.row_weights or search.row_weights)
    tally = np.array(cycle.tally or [[1.0, 0.0]] * len(search.kinds))
    while cycle.progress < 1 and search.annealer.value > until:
        temperature, wheel = _weigh(search, cycle, row_weights), _wheel(tally)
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
        if search.has_lp and search.load_best():
            search.solve_amounts(budget)


def _share_of_last_seconds(before: float, after: float, time_limit: float) -> float:
    """How much of the time that was left a call took, once the limit is near. A cycle that lags then cools faster."""
    if before >= Cycles.hurried * time_limit:
        return 0.0
    return (before - after) / max(before - Cycles.spared * time_limit, before - after, 1e-9)


def _weigh(search: Search, cycle: Cycle, row_weights: Floats) -> float:
    """Set the weights of the cost for where the cycle stands, and give the temperature."""
    usual, best, progress = search.scale.usual_time, search.annealer.makespan, cycle.progress
    by_makespan = search.by_makespan or cycle.holds_value
    weights, held = BY_MAKESPAN if by_makespan else BY_VALUE, _HELD if cycle.holds_value else 1.0
    target = min(min(best, search.table.makespan) - Cycles.margin * usual, best - search.problem.time_step)
    most = Penalties.first_most * (Penalties.last_most / Penalties.first_most) ** progress
    cycle.overrun_weight = min(max(cycle.overrun_weight, 1), most)
    search.table.weigh(
        value=held * search.value_weight,
        overrun=held * cycle.overrun_weight,
        busy=weights.busy,
        end=weights.end,
        excess=weights.excess,
        curve=weights.curve / usual,
        target=max(0, target) if by_makespan else math.inf,
    )
    # A constraint's weight settles where it is broken this share of the time.
    broken = Penalties.first_broken * (Penalties.last_broken / Penalties.first_broken) ** progress
    rise, fall = 1 + Penalties.row_rise, 1 - Penalties.row_rise * broken / (1 - broken)
    search.totals.weigh(search.row_weights, row_weights, rise, fall, held * most)
    # A short cycle could not undo a high temperature's disorder.
    warmth = math.log1p(cycle.work / STEP_WORK / search.problem.jobs / 1000) / math.log1p(Cycles.hot_steps / 1000)
    return float(usual * weights.cold * (weights.hot / weights.cold) ** (min(1.0, warmth) * (1 - progress)))


def _wheel(tally: Floats) -> Ints:
    """The kinds of move to draw from. Those that have saved more for their steps are listed more often."""
    rates = np.sqrt(tally[:, 1] / (tally[:, 0] + 1e-9)) + 1e-300
    shares = np.cumsum(rates + Cycles.least_share * rates.mean())
    return np.searchsorted(shares, _WHEEL * shares[-1])
