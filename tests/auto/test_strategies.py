"""Each strategy of `auto` proves a bound alone, so each is held to a MILP's optimum alone."""

import json
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import slc
from benchmarks import peer_models
from benchmarks.families import FAMILIES, generate
from slc.budget import Budget
from slc.engine import Engine
from slc.model.options import Options
from slc.search.subproblem import Incumbent, Subproblem
from slc.solvers.base.assignment_lp import AssignmentLp
from slc.solvers.base.problem import Problem
from slc.solvers.base.relaxation.solving import relax_directly
from slc.solvers.identical import AUTO
from slc.solvers.identical.partitions.cone import Cone
from slc.solvers.identical.partitions.enumeration import Enumeration, EnumerationParams, MachineSets, Scope
from slc.solvers.identical.partitions.strategy import PartitionParams
from tests.auto.strategies import run_strategy

TREES = ["by-job", "by-machine", "rising-by-job", "rising-by-machine"]
TWINS = {
    "machines": 3,
    "jobs": [{"name": f"j{index}", "min": low, "max": low + 2} for index, low in enumerate([7, 7, 7, 7, 5, 5, 5, 3])],
    "constraints": [{"name": "all", "terms": {f"j{index}": 1 + index // 4 for index in range(8)}, "min": 66}],
}
CASES = {family: generate(family, 9, 5, 3, 2) for family in FAMILIES} | {"twins": TWINS}
CASES["fixed, packed badly"] = generate("fixed", 9, 5, 3, 5)
ROOT_SCHEDULE_IS_OPTIMAL = ["fixed", "twins"]


@cache
def optimum(name):
    data = CASES[name]
    arrays = peer_models.arrays(data)
    times, machine, makespan, _ = peer_models.list_schedule(*arrays, data["machines"], 60)
    rows, row_lo, row_hi, lo, hi, binary, _, t = peer_models.model(*arrays, data["machines"], times, machine, makespan)
    constraints, cost = LinearConstraint(rows, row_lo, row_hi), np.eye(len(lo))[t]
    return milp(
        cost, constraints=constraints, bounds=Bounds(lo, hi), integrality=binary, options={"mip_rel_gap": 0}
    ).fun


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("strategy", TREES)
@pytest.mark.parametrize("name", CASES)
def test_each_tree_alone_proves_the_optimum_and_never_claims_more(name, strategy, workers):
    for record in run_strategy(CASES[name], strategy, workers):
        assert record.lower_bound <= optimum(name) * (1 + 1e-6)
    assert record.subproblems > 1, "the root settled this case, so it tests no tree"
    assert record.status(Options(gap=0)) == "optimal"
    assert record.makespan == pytest.approx(optimum(name), rel=1e-6)


@pytest.mark.parametrize("name", CASES)
def test_the_local_search_alone_finds_the_optimum_and_leaves_the_bound_alone(name):
    bounds, makespans = set(), []
    for record in run_strategy(CASES[name], "local", 2):
        bounds.add(record.lower_bound)
        makespans.append(record.makespan)
        if record.makespan <= optimum(name) * (1 + 1e-6) or record.subproblems > 500:
            break
    assert record.makespan == pytest.approx(optimum(name), rel=1e-6)
    assert (makespans[0] <= optimum(name) * (1 + 1e-6)) == (name in ROOT_SCHEDULE_IS_OPTIMAL)
    assert max(bounds) == pytest.approx(min(bounds), rel=1e-9)


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("name", [name for name in CASES if "fixed" not in name])
def test_the_partitions_alone_prove_the_optimum_and_never_claim_more(name, workers, monkeypatch):
    monkeypatch.setattr(EnumerationParams, "cells_per_pause", 0)  # so that it pauses, and is taken up elsewhere
    monkeypatch.setattr(PartitionParams, "least_work_split", 0)
    for record in run_strategy(CASES[name], "partitions", workers):
        assert record.lower_bound <= optimum(name) * (1 + 1e-6)
    assert record.subproblems > 1, "the root settled this case, so it tests no partitions"
    assert record.status(Options(gap=0)) == "optimal"
    assert record.makespan == pytest.approx(optimum(name), rel=1e-6)


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("name", [name for name in CASES if "fixed" not in name])
def test_the_rising_partitions_alone_prove_the_optimum_and_never_claim_more(name, workers, monkeypatch):
    monkeypatch.setattr(EnumerationParams, "cells_per_pause", 0)
    monkeypatch.setattr(PartitionParams, "least_work_split", 0)
    monkeypatch.setattr(PartitionParams, "most_machines", 1)
    for record in run_strategy(CASES[name], "rising-partitions", workers):
        assert record.lower_bound <= optimum(name) * (1 + 1e-6)
    assert record.subproblems > 1, "the root settled this case, so it tests no partitions"
    assert record.status(Options(gap=0)) == "optimal"
    assert record.makespan == pytest.approx(optimum(name), rel=1e-6)


def test_rising_partitions_that_meet_too_many_sets_end_and_keep_their_bound(monkeypatch):
    monkeypatch.setattr(EnumerationParams, "most_sets", 1)
    monkeypatch.setattr(PartitionParams, "most_machines", 1)
    first, *_, last = (record.lower_bound for record in run_strategy(CASES["blend"], "rising-partitions", 1))
    assert first <= last < optimum("blend") * (1 - 1e-6)


@pytest.mark.parametrize("strategy", ["rising-partitions", "rising-by-job"])
def test_a_part_of_the_passes_that_has_reached_the_cutoff_ends_so_that_the_others_can_split(strategy):
    best = optimum("blend")
    solver = AUTO.solver(slc.Instance.from_dict(CASES["blend"]), Options(gap=0))
    part = Subproblem({"root": 0.5, "age": 1.0}, best, 0.5, strategy)
    outcome = solver.advance(part, Incumbent(best), Budget(time_left=60, work=0.01), 2)
    assert (outcome.remaining, outcome.closed_bound) == ([], pytest.approx(best))


def positions(problem, cone, scope):
    budget = Budget(time_left=60)
    enumeration = Enumeration(MachineSets(problem, cone, scope, budget), scope, problem.machines)
    return iter(lambda: enumeration.next_position(budget), None)


@pytest.mark.parametrize("family", ["cover", "blend", "ads", "transport", "linked"])
def test_the_enumeration_lists_exactly_the_partitions_that_some_assignment_within_the_cap_has(family):
    problem, budget = Problem.scaled(slc.Instance.from_dict(generate(family, 7, 4, 3, 1))), Budget(time_left=60)
    lp = AssignmentLp(problem, problem.makespan_program(), elastic=False)
    assignments = np.array([(0, *rest) for rest in product(range(3), repeat=6)])
    makespans = np.array([lp.least_makespan(machine, budget) for machine in assignments])
    for cap in np.quantile(makespans, [0, 0.05, 0.3]) * (1 + 1e-5):
        cone = Cone.of(problem, cap, budget)
        scope = Scope.everything(cone)
        bits, everything = 1 << np.arange(len(scope.jobs)), 2 ** len(scope.jobs) - 1
        within = assignments[makespans <= cap][:, scope.jobs]
        expected = {frozenset(int(bits[machine == index].sum()) for index in range(3)) for machine in within}
        listed = (sets for sets in positions(problem, cone, scope) if len(sets) == 2)
        assert {frozenset([*sets, everything - sum(sets)]) for sets in listed} == expected


def test_an_enumeration_resumed_or_split_anywhere_lists_each_later_partition_once(monkeypatch):
    monkeypatch.setattr(EnumerationParams, "cells_per_pause", 3000)
    problem = Problem.scaled(slc.Instance.from_dict(generate("ads", 10, 6, 4, 1)))
    cone = Cone.of(problem, 1.2 * relax_directly(problem, Budget(time_left=60)).bound, Budget(time_left=60))
    whole = Scope.everything(cone)

    def partitions(scope):
        return [sets for sets in positions(problem, cone, scope) if len(sets) == 3]

    every = partitions(whole)
    assert len({frozenset(sets) for sets in every}) == len(every) > 30
    for index in range(0, len(every), len(every) // 6):
        rest = replace(whole, position=every[index])
        assert partitions(rest) == every[index:]
        first, *others = rest.split(3, 2, 4)
        parts = [*first.split(2, 3, 4), *others[0].split(2, 2, 4), others[1]]
        assert sorted(sets for part in parts for sets in partitions(part)) == sorted(every[index:])
        stored_by_format_3 = [replace(rest, residue=residue, modulus=2) for residue in range(2)]
        parts = [part for half in stored_by_format_3 for part in half.split(2, 3, 4)]
        assert sorted(sets for part in parts for sets in partitions(part)) == sorted(every[index:])


@pytest.mark.parametrize(("family", "above_bound"), [("blend", 6e-4), ("ads", 0.4e-4)])
def test_the_halves_of_a_split_enumeration_both_have_work_and_repeat_little(family, above_bound):
    problem, budget = Problem.scaled(slc.Instance.from_dict(generate(family, 36, 18, 9, 1))), Budget(time_left=60)
    cone = Cone.of(problem, (1 + above_bound) * relax_directly(problem, budget).bound, budget)
    whole = Scope.everything(cone)
    sets = MachineSets(problem, cone, whole, budget)

    def searched(scope):
        enumeration = Enumeration(sets, scope, 9)
        while enumeration.next_position(budget) is not None:
            pass
        return enumeration

    alone = searched(whole)
    halves = [searched(half).work for half in whole.split(2, alone.depth_to_split(2), 9)]
    assert sum(halves) < 1.1 * alone.work
    assert min(halves) > 0.2 * alone.work


@pytest.mark.parametrize(
    ("strategy", "algorithm"),
    [("local", "auto"), ("partitions", "auto"), ("by-job", "branch-and-bound"), ("by-machine", "branch-and-bound")],
)
def test_workers_get_different_subtrees_and_different_random_streams(strategy, algorithm, monkeypatch):
    monkeypatch.setattr(PartitionParams, "least_work_split", 0)
    engine = Engine(slc.Instance.from_dict(generate("linked", 20, 10, 5, 3)), Options(gap=0, algorithm=algorithm))
    root = engine.advance(Subproblem(), Incumbent(), Budget(time_left=60))
    (part,) = (part for part in root.remaining if part.strategy == strategy)
    pieces = engine.advance(part, Incumbent.of(root.schedule), Budget(time_left=60), parts=4).remaining
    assert len({json.dumps(piece.state) for piece in pieces}) == 4
    assert sum(piece.share for piece in pieces) <= 1 + 1e-12
