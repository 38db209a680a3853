"""Bound a plan by the plant solver, on a relaxation that has no order.

Time counts only while some machine can work. What a machine has lost to its own breaks by a known bound on the makespan
delays when it is ready. Each piece's set-up takes a share of the quickest changeover into its family.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from slc.budget import Budget, OutOfTime
from slc.model.arrays import ByMachine, Floats, Ints
from slc.model.changeovers import changeover_times
from slc.model.instance import Instance
from slc.model.options import Options
from slc.model.schedule import least_value
from slc.model.timing import timing
from slc.search.record import SearchRecord
from slc.search.subproblem import Incumbent, Subproblem
from slc.solvers.plant import HONOURED
from slc.solvers.plant.solver import PlantSolver
from slc.solvers.sequence.bounds.capacity import Capacity

_WORK_PER_CHANGEOVER = 4e-7


def with_changeovers_as_setups(instance: Instance, jobs: Ints, machines: Ints, work: float) -> tuple[Instance, Floats]:
    """Also gives, by machine, the changeover that its first piece may be spared. It takes all the pairs."""
    spared, shares, families = np.zeros(instance.machines), np.zeros(len(jobs)), instance.families.of_jobs[jobs]
    sizes = np.bincount(np.unique(np.column_stack((machines, families)), axis=0)[:, 0])
    if _WORK_PER_CHANGEOVER * float(sizes @ sizes) > work:
        return instance, spared
    order = np.argsort(machines, kind="stable")
    for own in np.split(order, np.flatnonzero(np.diff(machines[order])) + 1):
        made, family, members = np.unique(families[own], return_inverse=True, return_counts=True)
        first = instance.families.of_machines[machine := machines[own[0]]]
        sources = np.append(made, first) if first >= 0 else made
        befores, afters = np.repeat(sources, len(made)), np.tile(made, len(sources))
        times = changeover_times(instance, np.full(len(afters), machine), befores, afters)
        quickest = np.where(befores == afters, math.inf, times).reshape(-1, len(made)).min(axis=0)
        quickest[(made == first) | np.isinf(quickest)] = 0
        shares[own], spared[machine] = (quickest / members)[family], quickest.max() if first < 0 else 0
    setups = timing(instance, jobs, machines).setup + shares
    return replace(instance, setup=ByMachine(np.full(len(instance.job_names), np.nan), jobs, machines, setups)), spared


def load_bound(
    instance: Instance, capacity: Capacity, spared: Floats, known: float, options: Options, budget: Budget, work: float
) -> float:
    """A bound on the cost, or else on the makespan, which is at least `known`. Raises NoSchedule."""
    moments, offset = np.maximum(instance.ready, known), float(spared.max())
    ready = np.maximum(capacity.until(moments, any_machine=True) - capacity.of_each_machine(moments), 0)
    until = ready + capacity.of_each_machine(instance.latest) * (1 + 1e-12) + offset
    by_cost = instance.objective == "cost"
    relaxed = replace(
        instance.keeping(HONOURED),
        ready=ready + (offset - spared),
        until=until,
        overall_deadline=float(until.max()) if by_cost else math.inf,
        objective="cost" if by_cost else "makespan",
    )
    bound = _searched(relaxed, options, budget, work)
    return bound if by_cost else max(known, float(capacity.time_for(np.array([bound - offset]), any_machine=True)[0]))


def _searched(instance: Instance, options: Options, budget: Budget, work: float) -> float:
    solver, record, best = PlantSolver(instance, options), SearchRecord(), None
    waiting, began = [Subproblem(bound=least_value(instance))], budget.work
    with suppress(OutOfTime):
        while not (record.finished(options, len(waiting)) or budget.expired or budget.work - began >= work):
            share = Budget(time_left=budget.time_left, work=work - (budget.work - began), clock=budget.clock)
            budget.interrupt = share.stop
            try:
                outcome = solver.advance(taken := waiting.pop(), Incumbent.of(best), share, 1)
            finally:
                budget.interrupt = None
                budget.charge(max(share.work, 1e-3))
                budget.lps += share.lps
            best = outcome.schedule if record.update(taken.strategy, outcome, ()) else best
            waiting = outcome.remaining
    return least_value(instance) if record.lower_bound is None else record.lower_bound
