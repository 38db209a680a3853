"""Instances with too many jobs for GLOP to see them all at once."""

import numpy as np
import pytest
import scipy.sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import slc
from benchmarks import check, peer_models
from benchmarks.families import FAMILIES, generate
from benchmarks.oracle_cases import rescaled
from slc.budget import Budget
from slc.solvers.base.problem import Problem
from slc.solvers.base.relaxation.bound import price_bound
from slc.solvers.base.relaxation.solving import first_duals, relax_wide
from slc.solvers.identical.local.levelling import level
from tests.algorithms.building import conflict, solve

SIZE = 1500, 20, 30


def preemptive_bound(data):
    return peer_models.list_schedule(*peer_models.arrays(data), data["machines"], 60)[3]


@pytest.mark.parametrize("machines", [3, 30, 1400])
@pytest.mark.parametrize("family", ["cover", "blend", "ads", "transport", "linked"])
def test_the_bound_is_the_preemptive_optimum_from_a_good_guess_or_a_bad_one(family, machines):
    data = generate(family, *SIZE, 1) | {"machines": machines}
    problem, budget, truth = Problem.scaled(slc.Instance.from_dict(data)), Budget(time_left=120), preemptive_bound(data)
    for duals in (first_duals(problem, budget), np.random.default_rng(1).normal(size=problem.rows)):
        assert price_bound(problem, duals) * problem.unit <= truth * (1 + 1e-9)
        assert relax_wide(problem, duals, budget).bound * problem.unit == pytest.approx(truth, rel=1e-7)


@pytest.mark.parametrize("family", FAMILIES)
def test_units_do_not_matter_to_a_wide_instance(family):
    data = generate(family, *SIZE, 2)
    result = solve(data, gap=2e-3)
    assert list(check.faults(data, result.to_dict(), 2e-3)) == []
    for scale in (1e-9, 1e12):
        other = solve(rescaled(data, scale, np.resize([1e-9, 1e12], len(data["constraints"]))), gap=2e-3)
        assert (result.status, other.status, other.warnings) == ("optimal", "optimal", [])
        assert other.lower_bound / scale == pytest.approx(result.lower_bound, rel=1e-6)


@pytest.mark.system
def test_a_wide_schedule_does_no_needless_work():
    data = generate("ads", 6000, 20, 1500, 1)
    result = solve(data, gap=0.02)
    matrix, row_lo, row_hi, lo, hi = peer_models.arrays(data)
    running = [(entry.machine - 1, index) for index, entry in enumerate(result.schedule) if entry.machine]
    loads = scipy.sparse.coo_matrix((np.ones(len(running)), np.transpose(running)), shape=(1500, 6000))
    rows = [LinearConstraint(matrix, row_lo, row_hi), LinearConstraint(loads, ub=result.makespan)]
    least = milp(np.ones(6000), constraints=rows, bounds=Bounds(lo, hi * loads.sum(axis=0).A1)).fun
    assert result.warnings == []
    assert sum(entry.time for entry in result.schedule) == pytest.approx(least, rel=1e-7)


def test_a_wide_instance_that_is_infeasible_names_its_conflict():
    data = generate("cover", *SIZE, 1)
    demand = data["constraints"][3]
    data["constraints"].append({"name": "cap", "terms": demand["terms"], "max": demand["min"] - 1})
    assert conflict(solve(data)) == {("constraint", "demand3"), ("constraint", "cap")}


def test_a_wide_instance_has_a_schedule_and_a_bound_after_its_first_slice():
    steps = []
    result = solve(generate("blend", *SIZE, 1), gap=1e-3, on_progress=steps.append)
    assert 0 < steps[0].lower_bound <= result.lower_bound <= result.makespan < steps[0].makespan


@pytest.mark.parametrize(("jobs", "machines"), [(60, 6), (3000, 40)])
def test_levelling_evens_out_a_lopsided_start(jobs, machines):
    rng = np.random.default_rng(1)
    times, machine = rng.uniform(1, 10, jobs), rng.integers(machines, size=jobs)
    assert np.bincount(machine, times).max() > 1.05 * times.sum() / machines
    level(times, machine, machines, rng, Budget(time_left=60))
    assert np.bincount(machine, times).max() < 1.005 * times.sum() / machines
