"""A first schedule: the amounts of least total time, put on machines greedily.

With t_j the least time per unit of j on any machine, its set-up spread over its largest piece, the amounts solve

    minimise    Σ_j t_j·X_j
    subject to  min_k ≤ Σ_j a_kj·X_j ≤ max_k,  low_j ≤ X_j ≤ high_j
"""

import heapq
from dataclasses import replace

import numpy as np

from slc.budget import Budget, OutOfTime
from slc.lp.checked import solve_checked
from slc.model.arrays import Floats, minima
from slc.solvers.base.problem import Problem
from slc.solvers.base.relaxation.solving import first_duals, relax_wide
from slc.solvers.plant.filling import on_able_machines
from slc.solvers.plant.parameters import Sizes
from slc.solvers.plant.problem import Pieces, PlantProblem
from slc.solvers.plant.relaxation import Prices
from slc.solvers.plant.spares import ranks

_PRICES_OF_AN_HOUR = 1e-3, 0.3, 1.0, 3.0  # beside the usual cost of an hour's output
_TIME_WEIGHT = 3.0  # a job goes where its end plus this many times its own time is least


def quickest_amounts(problem: PlantProblem, budget: Budget, hour: float | None = None) -> tuple[Floats, Prices]:
    """The amounts that take the least time if each job has its best machine, and that LP's prices.

    With a price for an `hour`, they are those of the least cost, time included. No cost may then be negative.
    Raises Infeasible if the constraints and the jobs' limits clash, and also LpFailed or OutOfTime.
    """
    instance, pairs, matrix = problem.instance, problem.group_pairs, problem.instance.matrix
    hours = np.full(problem.groups, hour or float(not problem.by_cost))
    if not matrix.shape[0]:
        return problem.low, Prices(np.zeros(0), hours)
    with np.errstate(divide="ignore", invalid="ignore"):
        paces = minima(pairs.jobs, pairs.unit_time + np.nan_to_num(pairs.setup / pairs.most, posinf=0), problem.jobs)
    able = paces < np.inf
    paces = paces if hour is None else problem.cost + hour * paces
    paces = np.where(able & (paces > 0), paces, 1)
    in_times = Problem.scaled(
        replace(
            instance,
            job_min=problem.low * paces,
            job_max=np.where(able, np.maximum(problem.high, problem.low), 0) * paces,
            matrix=replace(matrix, values=matrix.values / paces[matrix.columns]),
        )
    )
    program = in_times.total_time_program()
    if problem.jobs > Sizes.jobs_in_one_lp:
        relaxation = relax_wide(in_times, first_duals(in_times, budget), budget)
        times, duals = relaxation.times, relaxation.duals
    else:
        solution = solve_checked(program, budget)
        times, duals = solution.values, solution.duals
    rows = np.zeros(matrix.shape[0])
    rows[matrix.rows] = program.matrix.values / in_times.instance.matrix.values
    rows *= program.usable_duals(duals)[0] * (hour is not None or not problem.by_cost)
    return times * in_times.unit / paces, Prices(rows, hours)


def cheap_pieces(problem: PlantProblem, budget: Budget) -> tuple[Pieces, Prices] | None:
    """Pieces that keep the hours, with amounts chosen at the lowest of a few prices for an hour that gives such."""
    pairs = problem.group_pairs
    hourly = (problem.cost[pairs.jobs] / pairs.unit_time)[(pairs.unit_time > 0) & (problem.cost[pairs.jobs] > 0)]
    if (problem.cost < 0).any() or not len(hourly):
        return None
    for share in _PRICES_OF_AN_HOUR:
        amounts, prices = quickest_amounts(problem, budget, share * float(np.median(hourly)))
        pieces = greedy(problem, amounts, budget)
        if (problem.loads(pieces) <= problem.room(np.inf).clip(0)).all():
            return pieces, prices
    return None


def greedy(problem: PlantProblem, amounts: Floats, budget: Budget, weights: Floats | None = None) -> Pieces:
    """Each job, longest first, goes where it is quick and ends early. Hours are kept where that is possible.

    `weights` say for each group how much an hour taken there counts beside ending an hour later.
    """
    pairs = problem.group_pairs
    amounts = np.where(amounts > 0, np.maximum(amounts, problem.piece_least), 0)
    times = pairs.times(amounts[pairs.jobs])
    shortest, starts = minima(pairs.jobs, times, problem.jobs), np.searchsorted(pairs.jobs, np.arange(problem.jobs + 1))
    jobs = np.flatnonzero((amounts > 0) & (shortest < np.inf))
    jobs = jobs[np.argsort(-shortest[jobs], kind="stable")]
    queues, groups = _Queues(problem, len(jobs)), problem.group[pairs.machines]
    machines, costs = np.zeros(len(jobs), np.int64), times * (_TIME_WEIGHT if weights is None else weights[groups])
    for at, job in enumerate(jobs.tolist()):
        own = slice(starts[job], starts[job + 1])
        ends = queues.free_at[groups[own]] + times[own]
        scores = ends + costs[own]
        best = starts[job] + np.where(ends > queues.latest[groups[own]], scores + scores.max(), scores).argmin()
        machines[at] = queues.add(groups[best], times[best])
        if at % 4096 == 0 and budget.expired:
            raise OutOfTime
    budget.charge(1e-5 * len(jobs))
    return on_able_machines(problem, Pieces(jobs, machines, amounts[jobs]))


class _Queues:
    """For each group, as many of its machines as there are jobs, by when they fall free."""

    def __init__(self, problem: PlantProblem, jobs: int) -> None:
        self._problem = problem
        self._heaps: list[list[tuple[float, int]]] = [[] for _ in problem.group_sizes]
        order = np.argsort(problem.instance.ready, kind="stable")
        order = order[ranks(problem.group[order]) <= jobs]
        for group, ready, machine in zip(
            problem.group[order].tolist(), problem.instance.ready[order].tolist(), order.tolist(), strict=True
        ):
            self._heaps[group].append((ready, machine))
        self.free_at = np.array([heap[0][0] for heap in self._heaps])
        self.latest = problem.latest[[heap[0][1] for heap in self._heaps]]

    def add(self, group: int, time: float) -> int:
        heap = self._heaps[group]
        free_at, machine = heap[0]
        heapq.heapreplace(heap, (free_at + time, machine))
        self.free_at[group], self.latest[group] = heap[0][0], self._problem.latest[heap[0][1]]
        return machine
