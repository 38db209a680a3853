import itertools
import random

import numpy as np
import pytest

import slc
from slc.budget import Budget
from slc.solvers.base.problem import Problem
from slc.solvers.identical.fixed.patterns import Knapsack
from slc.solvers.identical.fixed.times import fixed_times
from tests.algorithms.building import instance, solve
from tests.auto.strategies import run_strategy


def brute_force(times, machines):
    every = np.array(list(itertools.product(range(machines), repeat=len(times) - 1)))
    every = np.column_stack([every, np.zeros(len(every), int)])
    return np.max([(every == machine) @ times for machine in range(machines)], axis=0).min()


def recognised(data):
    problem = Problem.scaled(slc.Instance.from_dict(data))
    fixed = fixed_times(problem)
    return fixed and ((fixed.times * problem.unit).tolist(), fixed.time_step * problem.unit)


@pytest.mark.parametrize("scale", [1, 0.1, 1e-9, 7e11])
def test_the_common_unit_is_found_at_any_scale(scale):
    _, time_step = recognised({"machines": 2, "times": [scale * time for time in (12, 0, 21, 9, 30)]})
    assert time_step == pytest.approx(3 * scale, rel=1e-12)


def test_times_with_no_common_unit_are_not_rounded():
    assert recognised({"machines": 2, "times": [1, 2**0.5, 3**0.5]})[1] == 0
    assert recognised({"machines": 2, "times": [1, 2, 3 + 1e-9]})[1] == 0


def test_times_given_as_rows_count_as_fixed_unless_another_row_needs_more():
    rows = ([2, 0], 6, None), ([0, -1], None, -4)
    assert recognised(instance(2, *rows, ([1, 1], 7, None)))[0] == [3, 4]
    assert recognised(instance(2, *rows, ([1, 1], 7.001, None))) is None


@pytest.mark.parametrize("seed", range(40))
def test_auto_and_the_tree_agree_with_brute_force(seed):
    rng = random.Random(seed)
    draw = rng.choice([lambda: rng.randint(0, 9), lambda: rng.randint(20, 99) / 10, rng.random])
    times, machines = [draw() for _ in range(rng.randint(4, 9))], rng.randint(2, 4)
    best = brute_force(times, machines)
    for algorithm in ("auto", "branch-and-bound"):
        result = solve({"machines": machines, "times": times}, algorithm)
        assert (result.status, result.makespan) == ("optimal", pytest.approx(best, rel=1e-7))
        assert result.lower_bound <= best * (1 + 1e-12)


# With the seeds left out, the root's bound and schedule meet, and no pattern LP runs.
@pytest.mark.parametrize("seed", sorted(set(range(24)) - {1, 10, 11, 19}))
def test_the_pattern_lp_never_bounds_above_the_optimum(seed):
    rng = random.Random(seed)
    times = [rng.randint(15, 60) for _ in range(9)]
    best = brute_force(times, 4)
    for record in itertools.islice(run_strategy({"machines": 4, "times": times}, "patterns", 1), 30):
        assert record.lower_bound <= best <= record.makespan
    assert record.lps > 0


def test_diving_finds_a_packing_in_which_every_machine_is_exactly_full():
    rng = random.Random(1)
    longest = [rng.randint(380, 490) for _ in range(12)]
    pairs = [(time, rng.randint(250, (1000 - time) // 2)) for time in longest]
    times = [time for pair in pairs for time in (*pair, 1000 - sum(pair))]
    *_, record = itertools.islice(run_strategy({"machines": 12, "times": times}, "patterns", 1), 2000)
    assert record.subproblems > 1
    assert record.makespan == 1000


def test_the_knapsack_keeps_to_the_copies_that_there_are():
    knapsack = Knapsack(np.array([2, 5]), np.array([3, 2]), np.array([3.0, 4.0]), 12, Budget(time_left=60))
    assert (knapsack.best[12], sorted(knapsack.contents(12))) == (13, [0, 0, 0, 1])
    assert (knapsack.best[10], sorted(knapsack.contents(10))) == (10, [0, 0, 1])
