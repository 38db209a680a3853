"""Settle a node of the tree whose own LP has failed, by an LP in GLOP whose answer is checked.

This is far slower, but it holds where terms differ by many powers of ten, and where amounts have no limit. It seeks a
use z_p and an amount x_p for each pair p that the node allows, with X_j = Σ x_p over j's pairs:

    least_p·z_p ≤ x_p ≤ most_p·z_p,  0 ≤ z_p ≤ 1,  z_p = 1 if p is certain
    min_k ≤ Σ_j a_kj·X_j ≤ max_k,  low_j ≤ X_j ≤ high_j
    Σ z_p over j's pairs is at most 1 unless j may be split, and at least 1 if j must run
    Σ (s_p·z_p + p_p·x_p) over i's pairs ≤ room_i(H),  Σ_j c_j·X_j ≤ the cost to beat
"""

import math

import numpy as np

from slc.budget import Budget
from slc.lp.builder import Builder
from slc.lp.checked import Infeasible, solve_checked
from slc.model.arrays import Floats, Mask
from slc.solvers.plant.problem import Pairs, PlantProblem


def fractional_schedule(
    problem: PlantProblem, pairs: Pairs, certain: Mask, runs: Mask, horizon: float, cost: float, budget: Budget
) -> tuple[Floats, Floats] | None:
    """The z and x of each pair, or None if there are proved to be none. Raises LpFailed or OutOfTime.

    `runs` says which jobs must use a pair. The pairs must be cut to the horizon.
    """
    if (certain & (pairs.most < 0)).any():
        return None
    instance, build, finite = problem.instance, Builder(), np.isfinite(pairs.most)
    usual = np.where(finite & (pairs.most > 0), pairs.most, np.maximum(pairs.least, problem.low[pairs.jobs]))
    uses = build.columns(len(pairs), lower=certain, upper=pairs.most >= 0)
    amounts = build.columns(len(pairs), upper=pairs.most.clip(0), unit=np.where(usual > 0, usual, 1))
    build.columns(1)  # a program needs a column

    rows = build.rows(len(instance.constraint_min), lower=instance.constraint_min, upper=instance.constraint_max)
    cells, pair = problem.cells_of(pairs.jobs)
    build.add(rows[instance.matrix.rows[cells]], amounts[pair], instance.matrix.values[cells])
    for limit, sign, applies in ((pairs.least, -1, pairs.least > 0), (pairs.most, 1, finite)):
        links = build.rows(int(applies.sum()), upper=0)
        build.add(links, amounts[applies], sign)
        build.add(links, uses[applies], -sign * limit[applies])
    build.add(build.rows(problem.jobs, lower=problem.low, upper=problem.high)[pairs.jobs], amounts, 1)
    build.add(build.rows(problem.jobs, lower=runs, upper=np.where(instance.split, np.inf, 1))[pairs.jobs], uses, 1)
    machines, machine_of = np.unique(pairs.machines, return_inverse=True)
    hours = build.rows(len(machines), upper=problem.room(horizon)[machines].clip(0))[machine_of]
    build.add(hours, uses, pairs.setup)
    build.add(hours, amounts, pairs.unit_time)
    if cost < math.inf:
        build.add(
            build.rows(1, upper=cost), amounts, problem.cost[pairs.jobs] + 1e-8 * np.abs(problem.cost[pairs.jobs])
        )

    program, _, units = build.scaled(1, np.zeros(0))
    budget.charge(2e-3)
    try:
        values = solve_checked(program, budget).values * units
    except Infeasible:
        return None
    return values[uses], values[amounts]
