"""Each way through the stages of the first LP must end on the preemptive optimum, and never claim more."""

import json
import random
import threading
import time
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import slc
from benchmarks import check, peer_models
from benchmarks.families import generate
from slc.budget import Budget
from slc.engine import Engine
from slc.lp import first_order
from slc.lp.checked import LpFailed
from slc.lp.program import Program
from slc.model.options import Options
from slc.search.record import SearchRecord
from slc.search.subproblem import MAIN_STRATEGY, Incumbent, Subproblem
from slc.solvers.base.relaxation import core
from slc.solvers.identical import root
from slc.solvers.identical.first_lp.choice import FirstLpParams
from slc.solvers.identical.local.refilling import RefillParams
from tests.algorithms.building import conflict, solve
from tests.auto.strategies import run_strategy
from tests.support.waiting import wait_until


def set_cover(rows, columns, each):
    rng = random.Random(1)
    constraints = [
        {"name": f"c{row}", "terms": {f"j{job}": 1 for job in rng.sample(range(columns), each)}, "min": 1}
        for row in range(rows)
    ]
    return {"machines": 20, "jobs": [{"name": f"j{job}"} for job in range(columns)], "constraints": constraints}


CASES = {
    "set cover": set_cover(60, 600, 30),
    "long jobs": generate("cover", 600, 20, 40, 1),
    "limited jobs": generate("ads", 600, 20, 12, 1),
    "equalities": generate("transport", 600, 30, 10, 1),
}
STARTS = {
    "simplex": {"stage": "total", "work": 1.0},
    "simplex cut off": {"stage": "total", "work": 1e-5},
    "interior": {"stage": "interior"},
    "guess": {"stage": "guess"},
    "first-order": {"stage": "first-order", "work": 0.005, "other": "first-order"},
    "checked": {"stage": "checked"},
}


@cache
def preemptive_optimum(name):
    return peer_models.list_schedule(*peer_models.arrays(CASES[name]), CASES[name]["machines"], 60)[3]


def first_lp(data, state):
    """The record after each stage. Each runs in a new engine, as it might on a new worker."""
    instance, record, best, waiting = slc.Instance.from_dict(data), SearchRecord(), None, [Subproblem(state)]
    while waiting:
        engine = Engine(instance, Options(gap=0))
        outcome = engine.advance(waiting[0], Incumbent.of(best), Budget(time_left=60, work=0.005))
        best = outcome.schedule if record.update(MAIN_STRATEGY, outcome, []) else best
        remaining = [part for part in outcome.remaining if part.strategy == MAIN_STRATEGY]
        waiting = [Subproblem(json.loads(json.dumps(part.state, allow_nan=False)), part.bound) for part in remaining]
        yield record


@pytest.mark.parametrize("start", STARTS)
@pytest.mark.parametrize("name", CASES)
def test_every_method_ends_on_the_preemptive_optimum(name, start, monkeypatch):
    monkeypatch.setattr(core, "_LEAST_SLICE_WORK", 0)  # so that the interior-point method pauses
    optimum = preemptive_optimum(name)
    for record in first_lp(CASES[name], STARTS[start]):
        assert record.lower_bound <= optimum * (1 + 1e-9)
    assert record.lower_bound == pytest.approx(optimum, rel=2e-5)
    assert (record.warnings, record.makespan >= optimum * (1 - 1e-6)) == ([], True)


@pytest.mark.parametrize("data", [set_cover(300, 600, 120), set_cover(400, 200, 90)], ids=["wide", "tall"])
def test_a_cover_has_a_schedule_before_any_lp(data):
    record = next(first_lp(data, {}))
    assert (record.lps, record.makespan is not None) == (0, True)


@pytest.mark.parametrize("family", ["cover", "blend", "ads", "transport"])
def test_repacking_closes_the_gap_where_the_simplex_is_not_used(family, monkeypatch):
    monkeypatch.setattr(FirstLpParams, "small_cells", 0)
    monkeypatch.setattr(FirstLpParams, "most_rows_sifted", 0)
    data = generate(family, 3000, 40, 30, 1)
    result = solve(data, gap=1e-3)
    assert (result.status, list(check.faults(data, result.to_dict(), 1e-3))) == ("optimal", [])


def test_an_infeasible_cover_names_its_conflict():
    data = set_cover(300, 600, 30)
    data["constraints"].append({"name": "cap", "terms": data["constraints"][7]["terms"], "max": 0.5})
    assert conflict(solve(data)) == {("constraint", "c7"), ("constraint", "cap")}


def test_another_thread_runs_during_pdlp_and_can_stop_it(monkeypatch):
    monkeypatch.setattr(first_order, "_TOLERANCE", 0)  # so that it never ends by itself
    rng, budget = np.random.default_rng(1), Budget(time_left=60)
    cells = np.arange(300)[:, None], np.arange(300), rng.random((300, 300))
    program = Program.of_rows(np.ones(300), np.full(300, np.inf)).with_columns(300, cells, cost=1)

    def stop_once_it_has_begun():
        wait_until(lambda: budget.interrupt, "PDLP to begin")
        time.sleep(0.05)
        budget.stop()

    threading.Thread(target=stop_once_it_has_begun).start()
    values, _ = first_order.first_order(program, np.zeros(300), np.zeros(300), 20, budget)
    assert (budget.expired, budget.work < 10, len(values)) == (True, True, 300)


@pytest.mark.parametrize("mended", [True, False])
def test_first_times_that_miss_a_row_of_tiny_terms_are_solved_again_or_passed_over(mended, monkeypatch):
    """GLOP gave such times for Netlib's 80bau3b, and refilling then failed for want of a schedule."""
    relax = root.relax_directly

    def without_tiny_times(*arguments):
        found = relax(*arguments)
        return replace(found, times=np.where(found.times > 1e-3, found.times, 0))

    def fail(*_):
        raise LpFailed

    monkeypatch.setattr(root, "relax_directly", without_tiny_times)
    monkeypatch.setattr(RefillParams, "fewest_rows", 0)
    if not mended:
        monkeypatch.setattr(root, "solve_checked", fail)
    jobs = [{"name": f"j{at}", "min": 100 + at} for at in range(13)] + [{"name": "a", "min": 0.01}, {"name": "b"}]
    rows = [{"name": "tiny", "terms": {"a": 1, "b": -1}, "max": 0}]
    steps = run_strategy({"machines": 3, "jobs": jobs, "constraints": rows}, "refilling", 2)
    assert (list(steps)[-1].makespan is not None) == mended
