import random

import pytest

import slc
from benchmarks.oracle import disagreements
from benchmarks.oracle_cases import Case
from benchmarks.oracle_truth import is_feasible, restricted
from slc.budget import Budget
from slc.engine import Engine
from slc.model.options import Options
from slc.report import build_result
from slc.search.record import SearchRecord
from slc.search.subproblem import Incumbent, Subproblem
from tests.algorithms.building import GENERAL, conflict, instance, solve, solve_in_pieces
from tests.support.shared import DATA, needs_data

R1, R2 = ("constraint", "r1"), ("constraint", "r2")

CONFLICTS = {
    "a cap missed by one part in 41,000": (
        instance(2, ([1, 0], 41_000_000, None), ([0, 1], 1, None), x1=(None, 40_999_000)),
        {R1, ("job_max", "x1")},
    ),
    "a cap missed by one part in 41 million": (
        instance(2, ([1, 1], 41_000_000, None), ([1, 1], None, 40_999_999)),
        {R1, R2},
    ),
    "an empty row": (instance(2, ([0, 0], 1e-9, None), ([1, 1], 1e12, None)), {R1}),
    "a row that needs a negative time": (instance(2, ([1, 1], None, -1), x1=(5, None)), {R1}),
    "a vast term beside a negative side": (instance(2, ([2**30, 2], None, -1), x1=(7, 7)), {R1}),
    "minimums, of which the small one is not needed": (
        instance(2, ([1, 1, 1], None, 10), x1=(6, 8), x2=(1, None), x3=(5, None)),
        {R1, ("job_min", "x1"), ("job_min", "x3")},
    ),
    "rows that cancel": (instance(2, ([0.1, -0.3], 1, None), ([-1, 3], 0, None)), {R1, R2}),
    "traces beside ordinary rows": (
        instance(2, ([1, 0, 0], 2e-12, None), ([1, 1, 0], None, 1e-12), ([1, 1, 1], 5, None)),
        {R1, R2},
    ),
}


def ring(size):
    """Each job must outlast the next, all the way round."""
    return instance(2, *[([(j == i) - (j == (i + 1) % size) for j in range(size)], 1, None) for i in range(size)])


@pytest.mark.parametrize("algorithm", GENERAL)
@pytest.mark.parametrize("name", CONFLICTS)
def test_an_infeasible_instance_names_its_conflict(name, algorithm):
    data, members = CONFLICTS[name]
    result = solve(data, algorithm)
    assert (result.status, conflict(result), result.warnings, result.lower_bound) == ("infeasible", members, [], None)


def test_one_constraint_that_nothing_can_meet_is_its_own_conflict():
    assert conflict(solve(instance(2, ([-1, 0], 1, None)), "single-constraint")) == {R1}


def test_rows_that_nearly_cancel_are_not_called_infeasible():
    result = solve(instance(2, ([1, -1], 1, None), ([-1, 1 + 2**-20], 0, None)))
    assert result.makespan == pytest.approx(2**20 + 1)


@pytest.mark.parametrize("seed", range(12))
def test_a_conflict_among_many_rows_and_limits_is_irreducible_when_shrunk_in_slices(seed):
    rng = random.Random(seed)
    rows = [([rng.choice([0, 0, 1, 2, -1]) for _ in range(12)], rng.randint(0, 25), None) for _ in range(10)]
    data = instance(3, *rows, ([1] * 12, None, 20), **{f"x{j}": (rng.randint(0, 2), 4) for j in range(1, 13)})
    assert not is_feasible(data)
    assert list(disagreements(Case(data, data, 1.0), solve_in_pieces(data).to_dict(), 1)) == []


@pytest.mark.parametrize(
    ("limit", "sides", "size"), [((None, 1), (5000, None), 3001), ((1, None), (None, 999.5), 1001)]
)
def test_thousands_of_job_limits_take_only_a_few_lps(limit, sides, size):
    result = solve(instance(2, ([1] * 3000, *sides), **{f"x{j}": limit for j in range(1, 3001)}))
    assert (len(result.conflict), result.warnings) == (size, [])
    assert result.stats.lps < 30


def test_a_run_stopped_while_shrinking_gives_an_infeasible_conflict_and_warns():
    data, options, record = ring(20), Options(), SearchRecord()
    given = slc.Instance.from_dict(data)
    outcome = Engine(given, options).advance(Subproblem(), Incumbent(), Budget(time_left=60, work=1e-9))
    assert outcome.remaining
    record.update(Subproblem().strategy, outcome, [])
    result = build_result(given, options, record, None, finished=False, stopped_by="time_limit", seconds=1, workers=1)
    assert result.status == "infeasible"
    assert not is_feasible(restricted(data, result.to_dict()["conflict"]))
    assert any("not fully shrunk" in warning for warning in result.warnings)


@needs_data
@pytest.mark.parametrize("name", ["boeing2", "forest6", "galenet", "itest2", "woodinfe"])
def test_the_conflict_of_a_public_model_is_irreducible(name):
    given = slc.read(DATA / "mps" / f"{name}.mps", machines=5)
    data, result = given.to_dict(), slc.solve(given).to_dict()
    assert set(disagreements(Case(data, data, 1.0), result, 1)) == set(given.warnings)
