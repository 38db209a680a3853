"""GLOP is made to fail and to lie. A result may then claim less, but nothing false."""

import random
from fractions import Fraction
from itertools import count

import numpy as np
import pytest

import slc
from benchmarks.families import generate
from benchmarks.oracle_truth import is_feasible, optimum, restricted
from slc.lp.evidence import infeasibility_proof
from slc.lp.glop import Glop, Verdict
from slc.search.context import LP_FAILED
from slc.solvers.base.problem import Problem
from tests.algorithms.building import GENERAL, SECTION_5_2, instance, solve

SEARCHES = [{"algorithm": name, "epsilon": 0.01} for name in GENERAL] + [
    {"algorithm": "enumeration", "exhaustive": True},
    {"algorithm": "ptas", "exhaustive": True, "epsilon": 0.9},
]
every_search = pytest.mark.parametrize("options", SEARCHES, ids=lambda options: "-".join(map(str, options.values())))
INFEASIBLE = instance(2, ([1, 1, 0], 9, None), ([0, 1, 1], None, 2), ([1, 0, -1], None, 1), ([1, 1, 1], 1, None))


def misreport(monkeypatch, verdict, when):
    """`when` gets the number of the solve, from 1."""
    real = Glop.solve

    def lying(self, budget):
        true = real(self, budget)
        return verdict if when(budget.lps) else true

    monkeypatch.setattr(Glop, "solve", lying)


def constraints(data):
    return Problem.scaled(slc.Instance.from_dict(data)).constraints


@every_search
@pytest.mark.parametrize("verdict", [Verdict.FAILED, Verdict.INFEASIBLE])
def test_when_no_lp_can_be_solved_the_result_is_unknown_and_warns(monkeypatch, verdict, options):
    misreport(monkeypatch, verdict, lambda _: True)
    result = solve(SECTION_5_2, **options)
    assert (result.status, result.guarantee, result.warnings) == ("unknown", None, [LP_FAILED])


@every_search
@pytest.mark.parametrize("verdict", [Verdict.FAILED, Verdict.INFEASIBLE])
def test_an_lp_that_fails_now_and_then_is_retried_and_nothing_is_lost(monkeypatch, verdict, options):
    misreport(monkeypatch, verdict, lambda number: number % 3 == 1)
    result = solve(SECTION_5_2, **options)
    assert result.warnings == []
    assert result.lower_bound <= 10 / 3 * (1 + 1e-9)
    assert result.makespan <= 10 / 3 * result.guarantee * (1 + 1e-7)


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (SECTION_5_2, {"algorithm": "enumeration"}),
        (SECTION_5_2, {"algorithm": "enumeration", "exhaustive": True}),
        (SECTION_5_2, {"algorithm": "ptas", "epsilon": 0.01}),
        ({"machines": 2, "times": [2, 2, 2]}, {"algorithm": "ptas", "epsilon": 0.3, "exhaustive": True}),
    ],
)
def test_cases_whose_lps_fail_are_not_pruned_but_cost_the_guarantee(monkeypatch, data, options):
    solves = count()
    misreport(monkeypatch, Verdict.INFEASIBLE, lambda _: next(solves) > 0)  # all but the LP before the cases
    result = solve(data, **options)
    assert (result.status, result.guarantee, result.lower_bound) == ("feasible", None, pytest.approx(3))
    assert LP_FAILED in result.warnings


@pytest.mark.parametrize("algorithm", ["list-scheduling", "combined"])
def test_a_bound_outlives_the_failure_of_a_later_lp(monkeypatch, algorithm):
    misreport(monkeypatch, Verdict.FAILED, lambda number: number > 1)
    result = solve(SECTION_5_2, algorithm)
    assert (result.lower_bound, result.guarantee, result.warnings) == (pytest.approx(3), None, [LP_FAILED])


@every_search
def test_useless_duals_leave_a_schedule_with_no_claim(monkeypatch, options):
    real = Glop.duals.fget
    monkeypatch.setattr(Glop, "duals", property(lambda self: real(self) * 0))
    result = solve(SECTION_5_2, **options)
    assert (result.status, result.guarantee, result.lower_bound) == ("feasible", None, 0)
    assert LP_FAILED in result.warnings


@every_search
@pytest.mark.parametrize("part", ["values", "duals", "objective"])
def test_wrong_numbers_from_glop_never_become_a_false_claim(monkeypatch, part, options):
    data, rng, real = generate("linked", 5, 3, 2, 1), np.random.default_rng(1), getattr(Glop, part).fget
    best = optimum(data)

    def spoiled(self):
        return real(self) * (rng.uniform(0.7, 1.5, np.shape(real(self))) if rng.random() < 0.3 else 1)

    monkeypatch.setattr(Glop, part, property(spoiled))
    result = solve(data, **options)
    assert result.lower_bound <= best * (1 + 1e-9)
    assert result.makespan <= best * result.guarantee * (1 + 1e-7) if result.guarantee else result.warnings


def test_a_conflict_that_cannot_be_shrunk_is_still_infeasible_and_says_so(monkeypatch):
    misreport(monkeypatch, Verdict.FAILED, lambda number: number > 2)
    result = solve(INFEASIBLE, "combined")
    assert not is_feasible(restricted(INFEASIBLE, result.to_dict()["conflict"]))
    assert any("may hold members" in warning for warning in result.warnings)


def test_no_weights_at_all_prove_a_feasible_program_infeasible():
    rng = random.Random(1)
    program = constraints(instance(2, ([1, -1], 0, 0), ([-1, 1], 0, 0), ([1, 0], 1, None), ([0, 1], None, 5)))
    for _ in range(500):
        weights = np.array([rng.choice([0, 1, 1, -1, 1e-15, 1e-16, 1e16, np.nan]) for _ in range(4)])
        assert infeasibility_proof(program, weights) is None


def test_no_duals_at_all_prove_more_than_the_optimum():
    rng = random.Random(1)
    data = instance(1, ([0.1, 0.7], 0.3, 0.3), ([0.1, 0.7], 0.3, 0.3), ([1, -1], 0, 0), ([-1, 1], 0, 0))
    problem = Problem.scaled(slc.Instance.from_dict(data))
    least = 2 * Fraction(0.3) / (Fraction(0.1) + Fraction(0.7)) / Fraction(problem.unit)
    for _ in range(500):
        vast = 10 ** rng.uniform(0, 18)
        duals = np.array([vast + rng.uniform(0, 3), -vast, vast + rng.uniform(-1, 1), vast])
        assert problem.total_time_program().dual_bound(duals, 10) <= least * (1 + 1e-11)
