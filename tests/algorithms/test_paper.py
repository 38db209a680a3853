"""The paper's own figures, and the places where it needs care."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest

import slc
from benchmarks.families import generate
from slc.budget import Budget
from slc.lp.checked import solve_checked
from slc.solvers.base.problem import Problem
from slc.solvers.paper.constraint_count import constraint_count
from slc.solvers.paper.lp_rounding import held_back
from slc.solvers.paper.preemptive import MOST_JOBS_AS_ROWS
from slc.solvers.paper.special_cases import exact_special_case
from tests.algorithms.building import EXACT, SECTION_5_2, instance, solve

# k, then K and m / (m − K) for m = 100 and for m = 10.
TABLE_OF_K = [
    (1, 0, 0, 1, 1),
    (2, 0, 0, 1, 1),
    (3, 0.50, 0.50, 1.0050, 1.0526),
    (4, 1, 1, 1.0101, 1.1111),
    (5, 1.50, 1.50, 1.0152, 1.1765),
    (10, 4.67, 4.67, 1.0490, 1.8750),
    (20, 12, 8.18, 1.1364, 5.5000),
    (50, 36.86, 8.78, 1.5837, 8.2000),
    (100, 81, 8.90, 5.2632, 9.1000),
]


@pytest.mark.parametrize(("k", "held_100", "held_10", "ratio_100", "ratio_10"), TABLE_OF_K)
def test_every_cell_of_the_table_of_k(k, held_100, held_10, ratio_100, ratio_10):
    for machines, held, ratio in ((100, held_100, ratio_100), (10, held_10, ratio_10)):
        assert round(float(held_back(k, machines)), 2) == held
        result = solve({"machines": machines, "times": [1] * k}, "lp-rounding")
        assert round(result.guarantee, 4) == ratio


def test_k_is_exact_and_is_the_most_over_every_number_of_free_machines():
    assert held_back(0, 5) == 0
    for k in range(1, 60):
        for m in range(1, 70):
            assert held_back(k, m) == max(x - Fraction(k, k + 1 - x) for x in range(1, min(k, m) + 1))


@pytest.mark.parametrize("algorithm", EXACT)
def test_the_example_of_section_5_2_has_the_optimum_ten_thirds(algorithm):
    result = solve(SECTION_5_2, algorithm)
    assert (result.status, result.makespan, result.guarantee) == ("optimal", pytest.approx(10 / 3), 1)


def test_the_example_of_section_5_2_has_the_preemptive_bound_three():
    assert solve(SECTION_5_2, "list-scheduling").lower_bound == pytest.approx(3)


@pytest.mark.parametrize("m", [2, 3, 5, 10])
def test_grahams_case_is_tight_for_list_scheduling(m):
    data = {"machines": m, "times": [1] * (m * (m - 1)) + [m]}
    result = solve(data, "list-scheduling")
    assert (result.makespan, result.lower_bound, result.guarantee) == (2 * m - 1, m, 2 - 1 / m)
    assert solve(data).makespan == m


def test_list_scheduling_takes_its_times_from_lp6():
    # LP6 is least at (4, 0, 0, 0), where the preemptive LP would spread the work.
    result = solve(instance(2, ([10, 4, 4, 4], 40, None)), "list-scheduling")
    assert [job.time for job in result.schedule] == pytest.approx([4, 0, 0, 0])


def test_the_case_that_breaks_the_printed_third_step_of_algorithm_5():
    result = solve(instance(2, ([1, 0], 3, None), ([0, 1], 3, None), ([1, 1], 1, None)), "lp-rounding")
    assert (result.makespan, result.guarantee) == (pytest.approx(3), pytest.approx(4 / 3))


@pytest.mark.parametrize("family", ["cover", "blend", "transport", "linked"])
def test_a_vertex_of_lp7_has_at_most_k_fractional_jobs_and_its_schedule_fits_within_t(family):
    for seed, (rows, m) in enumerate([(2, 5), (3, 4), (5, 12), (8, 3)]):
        data = generate(family, 30, rows, m, seed)
        problem = Problem.scaled(slc.Instance.from_dict(data))
        k = constraint_count(problem.instance)
        *times, t = solve_checked(problem.preemptive_program(float(m - held_back(k, m))), Budget(time_left=60)).values
        assert sum(1e-9 < time < t - 1e-9 for time in times) <= k
        assert solve(data, "lp-rounding").makespan <= t * problem.unit * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_combined_is_the_better_of_its_two_parts(seed):
    data = generate("cover", 20, 6, 4, seed)
    listed, rounded, combined = (solve(data, name) for name in ("list-scheduling", "lp-rounding", "combined"))
    assert combined.makespan == pytest.approx(min(listed.makespan, rounded.makespan))
    assert combined.guarantee == min(listed.guarantee, rounded.guarantee)


@pytest.mark.parametrize(
    ("row", "times"),
    [
        (([3, 1, 2, -4], 10, None), [2, 0, 2, 0]),
        (([-3, -1, -2, 4], None, -10), [2, 0, 2, 0]),
        (([3, 1, 2, -4], -8, -8), [0, 0, 0, 2]),
        (([3, 1, 2, -4], -1, 5), [0, 0, 0, 0]),
    ],
)
def test_one_constraint_needs_no_lp(row, times):
    for algorithm in ("single-constraint", "auto"):
        result = solve(instance(2, row), algorithm)
        assert ([job.time for job in result.schedule], result.status, result.stats.lps) == (times, "optimal", 0)


@pytest.mark.parametrize(
    ("data", "special"),
    [
        (instance(3, jobs=2), "single-constraint"),
        (instance(3, jobs=2, x1=(1, 2)), "single-constraint"),
        (instance(3, ([1, 1], 1, 2), x1=(0, None)), "single-constraint"),
        (instance(3, ([1, 1], 1, 1), x1=(None, 0)), "two-constraints"),
        (instance(3, ([1, 1], 1, 1), x1=(None, 5), x2=(1, None)), None),
        (SECTION_5_2 | {"machines": 1}, "single-machine"),
    ],
)
def test_a_range_or_a_limited_job_counts_once_towards_k(data, special):
    chosen = exact_special_case(slc.Instance.from_dict(data))
    assert (chosen and chosen.name) == special


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"algorithm": "single-machine"}, "one machine, and here there are 3"),
        ({"algorithm": "single-constraint"}, "k ≤ 1, and here k = 3"),
        ({"algorithm": "two-constraints"}, "k ≤ 2, and here k = 3"),
        ({"algorithm": "combined", "exhaustive": True}, "applies to enumeration and ptas"),
        ({"algorithm": "enumerate"}, "did you mean 'enumeration'"),
    ],
)
def test_an_algorithm_that_does_not_apply_is_refused_with_the_reason(options, reason):
    with pytest.raises(slc.InputError, match=reason):
        solve(SECTION_5_2, **options)


def test_the_machines_option_decides_what_applies():
    assert solve(SECTION_5_2, "single-machine", machines=1).makespan == pytest.approx(5)


@pytest.mark.parametrize(
    ("algorithm", "rows", "m"),
    [("single-machine", 5, 1), ("two-constraints", 2, 40), ("lp-rounding", 5, 40), ("list-scheduling", 5, 40)],
)
def test_promises_hold_past_the_size_at_which_the_lp_is_solved_in_parts(algorithm, rows, m):
    rng = random.Random(1)
    matrix = np.array([[rng.uniform(-0.2, 1) for _ in range(MOST_JOBS_AS_ROWS + 1)] for _ in range(rows)])
    result = solve({"machines": m, "A": matrix.tolist(), "b": [7] * rows}, algorithm)
    assert result.warnings == []
    assert 0 < result.makespan <= result.guarantee * result.lower_bound * (1 + 1e-7) < math.inf
