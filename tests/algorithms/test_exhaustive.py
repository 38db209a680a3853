"""`enumeration` and `ptas` visit the paper's cases, once each, however the search is cut up."""

import json
import math
from collections import Counter, defaultdict
from itertools import combinations, product

import numpy as np
import pytest

import slc
from benchmarks.families import generate
from slc.budget import Budget
from slc.engine import Engine
from slc.lp.live import LiveProgram
from slc.model.options import Options
from slc.search.subproblem import Incumbent, Subproblem
from slc.solvers.base.assignment_lp import AssignmentLp
from slc.solvers.paper import ptas
from tests.algorithms.building import SECTION_5_2, instance, solve, solve_in_pieces


def grouping(jobs, machines):
    """An assignment without its machines' numbers."""
    pairs = [(job, machine) for job, machine in zip(jobs, machines, strict=True) if machine >= 0]
    return frozenset(frozenset(job for job, own in pairs if own == machine) for _, machine in pairs)


def groupings(jobs, machines):
    return {grouping(jobs, labels) for labels in product(range(machines), repeat=len(jobs))}


@pytest.fixture
def assigned(monkeypatch):
    seen, assign = [], AssignmentLp.assign

    def spy(self, machine):
        seen.append(grouping(range(len(machine)), machine.tolist()))
        assign(self, machine)

    monkeypatch.setattr(AssignmentLp, "assign", spy)
    return seen


def engine_for(data, **options):
    return Engine(slc.Instance.from_dict(data), Options(**options))


@pytest.mark.parametrize(("n", "k", "m"), [(7, 2, 3), (4, 3, 3), (6, 2, 1), (5, 1, 4)])
@pytest.mark.parametrize("workers", [1, 2, 7])
def test_exhaustive_enumeration_solves_every_case_once(assigned, n, k, m, workers):
    solve_in_pieces(generate("cover", n, k, m, 1), workers=workers, work=1e-3, algorithm="enumeration", exhaustive=True)
    subsets = combinations(range(n), min(n, m + k - 1))
    assert Counter(assigned) == Counter(case for subset in subsets for case in groupings(subset, m))


def test_pruning_visits_far_fewer_cases_for_the_same_answer():
    data = generate("cover", 8, 3, 3, 2)
    pruned, exhaustive = solve(data, "enumeration"), solve(data, "enumeration", exhaustive=True)
    assert pruned.makespan == pytest.approx(exhaustive.makespan)
    assert pruned.stats.lps * 5 < math.comb(8, 5) * 41 <= exhaustive.stats.lps


@pytest.mark.parametrize("workers", [1, 3])
def test_exhaustive_ptas_solves_lp4_for_every_guess_and_tries_every_assignment(monkeypatch, workers):
    # P = 8 and ε = 0.7 on three machines: h = 3, and the grid has l = 4 steps.
    data, tops = instance(3, ([1, 1, 1, 1], 8, None)), [0.7 * 8 / 3 * 1.7**step for step in range(3)] + [8]
    unit = 2
    guesses, assigned = [], defaultdict(list)
    set_bounds, offer = LiveProgram.set_bounds, ptas._offer_filled

    def spy_bounds(self, lower, upper):
        guesses.append(tuple(np.round(upper[:4] * unit, 6).tolist()))
        set_bounds(self, lower, upper)

    def spy_offer(work, times, machine):
        assigned[guesses[-1]].append(grouping(range(4), machine.tolist()))
        offer(work, times, machine)

    monkeypatch.setattr(LiveProgram, "set_bounds", spy_bounds)
    monkeypatch.setattr(ptas, "_offer_filled", spy_offer)
    solve_in_pieces(data, workers=workers, work=1e-3, algorithm="ptas", epsilon=0.7, exhaustive=True)
    tops = [round(top, 6) for top in tops]
    listed = {guess for guess in product([*tops, math.inf], repeat=4) if guess.count(math.inf) == 1}
    assert set(guesses) == listed
    assert len(listed) == math.comb(4, 3) * 4**3
    for guess in listed:
        large = [job for job, top in enumerate(guess) if tops[0] < top < math.inf]
        feasible = sum(sorted(guess)[:3]) + min(guess) >= 8
        assert Counter(assigned[guess]) == Counter(groupings(large, 3) if feasible else [])


@pytest.mark.parametrize("parts", [2, 4])
def test_parts_are_of_comparable_size_and_their_shares_are_true(assigned, parts):
    engine, total = engine_for(generate("cover", 8, 3, 3, 1), algorithm="enumeration", exhaustive=True), 56 * 41
    first = engine.advance(Subproblem(), Incumbent(), Budget(time_left=60, work=0.005), parts)
    assert len(first.remaining) == parts
    left = total - len(assigned)
    for part in first.remaining:
        assigned.clear()
        assert engine.advance(part, Incumbent.of(first.schedule), Budget(time_left=60)).remaining == []
        assert len(assigned) == pytest.approx(part.share * total)
        assert 0.5 < len(assigned) / (left / parts) < 2


def test_a_stop_inside_a_slice_keeps_the_position(assigned, monkeypatch):
    engine, budget = engine_for(SECTION_5_2, algorithm="enumeration", exhaustive=True), Budget(time_left=60)
    estimate = LiveProgram.estimate

    def stop_at_the_sixth(self, *arguments):
        if len(assigned) == 6:
            budget.stop()
        return estimate(self, *arguments)

    monkeypatch.setattr(LiveProgram, "estimate", stop_at_the_sixth)
    first = engine.advance(Subproblem(), Incumbent(), budget)
    engine.advance(*first.remaining, Incumbent.of(first.schedule), Budget(time_left=60))
    assert assigned[5] == assigned[6]
    assert Counter(assigned[:5] + assigned[6:]) == Counter(groupings(range(4), 3))


@pytest.mark.parametrize(
    ("family", "options"),
    [
        ("cover", {"algorithm": "enumeration", "exhaustive": True}),
        ("ads", {"algorithm": "enumeration", "exhaustive": True}),
        ("ads", {"algorithm": "enumeration", "gap": 0}),
        ("cover", {"algorithm": "ptas", "exhaustive": True}),
        ("blend", {"algorithm": "ptas", "exhaustive": True, "epsilon": 5e-324}),
        ("cover", {"algorithm": "ptas", "epsilon": 1e-300, "gap": 0}),
    ],
)
def test_an_endless_search_has_a_schedule_and_a_bound_at_once_and_its_state_stays_small(family, options):
    engine = engine_for(generate(family, 60, 12, 6, 1), **options)
    outcome = engine.advance(Subproblem(), Incumbent(), Budget(time_left=60, work=1e-6))
    best = outcome.schedule.makespan
    assert 0.5 * best < outcome.remaining[0].bound <= best * (1 + 1e-9)
    for turn in range(12):
        taken = outcome.remaining[-(turn % 2)]
        outcome = engine.advance(taken, Incumbent(best), Budget(time_left=60, work=0.005), parts=2)
        assert sum(part.share for part in outcome.remaining) <= taken.share * (1 + 1e-6)
        assert all(len(json.dumps(part.state)) < 4000 for part in outcome.remaining)


@pytest.mark.parametrize("algorithm", ["enumeration", "ptas"])
def test_a_time_limit_ends_an_exhaustive_search_with_a_schedule_and_no_guarantee(algorithm):
    result = solve(generate("cover", 60, 12, 6, 1), algorithm, exhaustive=True, time_limit=1)
    assert (result.status, result.stopped_by, result.guarantee) == ("feasible", "time_limit", None)


def test_a_large_instance_reports_its_first_schedule_before_any_case():
    engine = engine_for({"machines": 7, "times": [3] * 3000}, algorithm="enumeration")
    outcome = engine.advance(Subproblem(), Incumbent(), Budget(time_left=60))
    assert (outcome.schedule.makespan, outcome.remaining[0].bound) == (1287, pytest.approx(9000 / 7))
