"""The cone and the counting bound rule times out, so each is held against times that are valid."""

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import slc
from benchmarks.families import generate
from slc.budget import Budget
from slc.solvers.base.problem import Problem
from slc.solvers.base.relaxation.solving import relax_directly
from slc.solvers.identical.counting import least_times, rounding_bound
from slc.solvers.identical.partitions.cone import Cone
from tests.auto.strategies import run_strategy

FAMILIES = ["cover", "blend", "ads", "transport", "linked"]


def problem_and_cap(family):
    problem = Problem.scaled(slc.Instance.from_dict(generate(family, 14, 8, 4, 1)))
    return problem, 1.01 * relax_directly(problem, Budget(time_left=60)).bound


def cheapest_times(problem, cap, cost):
    program = problem.constraints
    rows = LinearConstraint(program.matrix.compressed.toarray(), program.row_lower, program.row_upper)
    total = LinearConstraint(np.ones(problem.jobs), ub=problem.machines * cap)
    return milp(cost, constraints=[rows, total], bounds=Bounds(program.lower, np.minimum(program.upper, cap))).x


@pytest.mark.parametrize("family", FAMILIES)
def test_the_cone_rules_out_no_loads_that_valid_times_give(family):
    problem, cap = problem_and_cap(family)
    cone, rng = Cone.of(problem, cap, Budget(time_left=60)), np.random.default_rng(1)
    for _ in range(10):
        sets = rng.integers(2, size=(3, problem.jobs)).astype(float)
        excesses = sets @ cone.table
        excesses[:, 0] -= sets @ cheapest_times(problem, cap, sets.sum(axis=0)) + 1e-7
        assert (cone.least(excesses) <= 0).all()
        assert (cone.least(cone.limits) <= 0).all()
        excesses[:, 0] += 100 * cap
        assert (cone.least(excesses) > 0).all()


@pytest.mark.parametrize("family", FAMILIES)
def test_least_times_are_the_least(family):
    problem, cap = problem_and_cap(family)
    truth = [cheapest_times(problem, cap, cost) @ cost for cost in np.eye(problem.jobs)]
    assert least_times(problem, cap, Budget(time_left=60)) == pytest.approx(truth, abs=1e-7)


def test_the_rounding_bound_counts_whole_units():
    assert rounding_bound(np.array([10.0, 10, 10, 5, 5, 5, 0]), 2) == pytest.approx(25)


def test_counting_alone_proves_what_the_preemptive_bound_misses():
    """Five jobs are forced to 10 by rows, so one of two machines takes 30, though the mean load is 25."""
    rows = [{"name": job, "terms": {job: 1, "spare": -1}, "min": 10} for job in "abcde"]
    bounds = [
        record.lower_bound
        for record in run_strategy({"machines": 2, "jobs": [*"abcde", "spare"], "constraints": rows}, "counting", 1)
    ]
    assert (bounds[0], bounds[-1]) == pytest.approx((25, 30))
