"""The search in slices: stored states, several workers, a given incumbent, seeds and time limits."""

import json
import math
from collections import deque
from dataclasses import replace

import numpy as np
import pytest

import slc
from benchmarks import check, families
from slc.budget import Budget
from slc.engine import Engine, first_subproblem
from slc.model.options import Options
from slc.search.record import SearchRecord
from slc.search.subproblem import Incumbent
from slc.solvers.plant import amounts, heuristics, priced_search
from slc.solvers.plant.heuristics import Heuristics
from slc.solvers.plant.parameters import Effort, Sizes, TreeParams
from slc.solvers.plant.solver import HEURISTICS_STRATEGY
from slc.verification.schedules import schedule_faults

FAMILIES = ["speeds", "foundry", "cheapest", "lines", "fleet", "unrelated"]


def generated(family, *size):
    return slc.Instance.from_dict(families.generate(family, *size, 1))


def is_searching(part):
    return bool(part.state and part.state["progress"]["heuristics"])


def in_slices(instance, options, workers, most=math.inf, best=None):
    """Serve the subproblems in turn to engines that share nothing but JSON, as the queue does.

    `most` limits the slices that come after the relaxation and its rounding.
    """
    engines, record, taken = deque(Engine(instance, options) for _ in range(workers)), SearchRecord(), []
    waiting = deque([first_subproblem(instance)])
    while not record.finished(options, len(waiting)) and sum(map(is_searching, taken)) < most:
        part = waiting.popleft()
        taken.append(part := replace(part, state=json.loads(json.dumps(part.state, allow_nan=False))))
        siblings = [(other.bound, other.share) for other in waiting if other.strategy == part.strategy]
        parts = max(1, workers - len(siblings))
        engines.rotate()
        outcome = engines[0].advance(part, Incumbent.of(best), Budget(time_left=60, work=0), parts)
        best = outcome.schedule if record.update(part.strategy, outcome, siblings) else best
        waiting.extend(outcome.remaining)
    return record, best, taken


@pytest.mark.parametrize("family", FAMILIES)
def test_workers_reach_the_optimum_of_one_process(family):
    instance = generated(family, 16, 5, 4)
    alone = slc.solve(instance)
    record, best, _ = in_slices(instance, Options(), workers=2)
    assert alone.status == record.status(Options()) == "optimal"
    assert record.value == pytest.approx(alone.value, rel=2e-4)
    assert record.lower_bound <= alone.value * (1 + 1e-7)
    assert schedule_faults(instance, best.jobs, best.machines, best.amounts) == []


@pytest.mark.parametrize("family", ["foundry", "fleet", "lines"])
def test_the_parts_of_the_tree_find_and_prove_the_optimum_without_heuristics(family, monkeypatch):
    instance = generated(family, 20, 8, 4)
    optimum = slc.solve(instance, gap=0).value
    monkeypatch.setattr(Heuristics, "advance", lambda _, context: context.budget.charge(1.0))
    monkeypatch.setattr(Effort, "turn", 1e-3)
    monkeypatch.setattr(TreeParams, "nodes_per_part", 2)
    monkeypatch.setattr(TreeParams, "work_before_dealing", 1e-3)
    record, _, taken = in_slices(instance, Options(gap=0), workers=3)
    assert (record.status(Options(gap=0)), record.value) == ("optimal", pytest.approx(optimum, rel=1e-7))
    assert any(part.share < 1 for part in taken)


def test_without_a_tree_further_workers_search_with_random_numbers_of_their_own(monkeypatch):
    monkeypatch.setattr(Sizes, "tree_rows", 0)
    monkeypatch.setattr(Effort, "turn", 0.01)
    _, _, taken = in_slices(generated("foundry", 60, 12, 8), Options(), workers=3, most=8)
    others = [part.state["progress"]["stream"] for part in taken if part.strategy == HEURISTICS_STRATEGY]
    assert len(set(others)) == len(others) >= 4


def test_the_search_begins_from_its_incumbent():
    instance = generated("foundry", 20, 8, 4)
    record, best, _ = in_slices(instance, Options(), workers=1)
    outcome = Engine(instance, Options()).advance(first_subproblem(instance), Incumbent.of(best), Budget(time_left=60))
    assert (outcome.schedule, outcome.remaining) == (None, [])
    assert outcome.closed_bound == pytest.approx(record.value, rel=1e-4)


def test_a_seed_repeats_its_schedule():
    instance = generated("fleet", 60, 12, 8)
    first, second = (slc.solve(instance, seed=7, gap=0.08) for _ in range(2))
    assert first.stopped_by is None
    assert first.schedule == second.schedule


def test_the_time_limit_stops_the_search_with_a_valid_schedule():
    data = families.generate("foundry", 100, 20, 10, 1)
    result = slc.solve(slc.Instance.from_dict(data), time_limit=1)
    assert result.stopped_by == "time_limit"
    assert list(check.faults(data, result.to_dict())) == []


@pytest.mark.parametrize("family", FAMILIES)
def test_the_ways_of_large_plants_are_sound(family, monkeypatch):
    """With small sizes, machines are merged, and only some machines, pairs and pieces are searched at a time."""
    instance = generated(family, 16, 5, 4)
    optimum = slc.solve(instance).value
    sizes = {"relaxed_pairs": 32, "listed_pairs": 0, "packed_cells": 40, "searched_pieces": 5, "sampled_pairs": 20}
    sizes |= {"searched_machines": 3}
    for name, size in sizes.items():
        monkeypatch.setattr(Sizes, name, size)
    monkeypatch.setattr(Effort, "direct_pairs", 0)
    monkeypatch.setattr(Effort, "turn", 0.01)
    engine, budget = Engine(instance, Options()), Budget(time_left=60, work=0)
    first = engine.advance(first_subproblem(instance), Incumbent(), budget).schedule
    record, best, _ = in_slices(instance, Options(), workers=1, most=6)
    assert 0 < record.lower_bound <= optimum * (1 + 1e-7)
    assert optimum * (1 - 1e-4) <= best.value < 1.06 * optimum
    assert first is None or best.value < first.value or first.value == optimum
    assert np.all(best.amounts > 0)


@pytest.mark.parametrize("family", ["foundry", "cheapest"])
@pytest.mark.parametrize("in_one_lp", [True, False])
def test_the_ways_of_plants_with_many_machines_come_near_the_bound(family, in_one_lp, monkeypatch):
    """The relaxation is smoothed, and the machines fill their time at the constraints' prices."""
    instance = generated(family, 300, 5, 30)
    monkeypatch.setattr(Sizes, "listed_pairs", 0)
    monkeypatch.setattr(Effort, "turn", 0.05)
    exact, _, _ = in_slices(instance, Options(gap=0), workers=1, most=1)
    monkeypatch.setattr(Sizes, "master_groups", 10)
    monkeypatch.setattr(Sizes, "pieces_before_balancing", 10)
    for module in () if in_one_lp else (amounts, heuristics, priced_search):
        monkeypatch.setattr(module, "MOST_COLUMNS_WHOLE", 0)
    record, _, taken = in_slices(instance, Options(gap=0), workers=1, most=2)
    assert taken[-1].state["progress"]["heuristics"]["multipliers"]
    assert 0.99 * exact.lower_bound < record.lower_bound <= exact.value
    assert record.gap < 0.07


def test_a_service_solves_a_plant_on_its_workers_and_resumes_it(served):
    data = families.generate("foundry", 100, 20, 10, 1)
    run = slc.Client(served.url).submit(slc.Instance.from_dict(data), time_limit=2)
    stopped = run.wait()
    run.resume(time_limit=1)
    resumed = run.wait()
    assert stopped.stopped_by == "time_limit"
    assert list(check.faults(data, resumed.to_dict())) == []
    assert resumed.stats.subproblems > stopped.stats.subproblems > 1
    assert stopped.lower_bound <= resumed.lower_bound <= resumed.value <= stopped.value
