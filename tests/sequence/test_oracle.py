"""Plans against the clock agree with an enumeration, and with optima that can be worked out by hand."""

import math

import pytest

import slc
from benchmarks import dates_oracle
from slc.budget import Budget
from slc.model.options import Options
from slc.search.algorithm import NoSchedule
from slc.solvers.sequence.bounds import lower_bound
from slc.solvers.sequence.exact import Exact, Turns

MONDAY = {"begins": "2027-01-04T06:00", "time_unit": "h"}
# Those that are listed once had a false verdict, or none.
SEEDS = [range(4), (674, 763, 1004), pytest.param(range(4, 100), marks=pytest.mark.system)]


@pytest.mark.parametrize("seeds", [*SEEDS, pytest.param(range(100, 5000), marks=pytest.mark.slow)])
def test_no_verdict_or_bound_is_false(seeds):
    checked = {seed: dates_oracle.check(seed, time_limit=30) for seed in seeds}
    assert {seed: faults for seed, (_, faults) in checked.items() if faults} == {}
    assert {status for status, _ in checked.values()} <= {"optimal", "infeasible", "refused"}


@pytest.mark.parametrize("seeds", SEEDS)
def test_each_bound_holds_without_an_incumbent(seeds):
    """In a solve, a good first schedule would hide a bound that is too high."""
    for seed in seeds:
        plant, budget = dates_oracle.random_plant(seed), Budget(time_left=60)
        instance, known = slc.Instance.from_dict(plant), dates_oracle.best_value(plant)
        try:
            bound = lower_bound(instance, Options(), budget, work=0.01)
        except NoSchedule:
            bound = math.inf
        exact, turns = Exact(instance, Options()), Turns()
        for _ in range(2):
            bound = exact.take_turn(turns, None, bound, budget)[1] if bound < math.inf else bound
        assert bound <= known + 1e-6, seed


def test_the_oracle_finds_a_false_claim():
    plant = {"machines": [{"name": "A"}], "jobs": [{"name": "a", "time": 2, "release": 1}], "constraints": []}
    result = slc.solve(slc.Instance.from_dict(plant))
    assert dates_oracle.faults(plant, result, dates_oracle.best_value(plant)) == []
    assert dates_oracle.faults(plant, result, 2)
    assert dates_oracle.faults(plant, result, 4)


def job(name, time, **keys):
    return {"name": name, "time": time, **keys}


CASES = {
    "night shifts": ({"shifts": "Mon-Fri 22:00-06:00", "jobs": [job("a", 10)]} | MONDAY, 42),
    "a night that the clocks shorten": (
        {"begins": "2027-03-27T22:00", "time_unit": "h", "timezone": "Europe/Berlin", "shifts": "22:00-06:00"}
        | {"jobs": [job("a", 8)]},
        24,
    ),
    "a night that the clocks lengthen, and only it fits": (
        {"begins": "2027-10-29T22:00", "time_unit": "h", "timezone": "Europe/Berlin", "shifts": "22:00-06:00"}
        | {"jobs": [job("a", 9, pause=False)]},
        33,
    ),
    "breaks that overlap": (
        {"machines": [{"name": "A", "breaks": [[1, 4], [2, 6], [3, 5]]}], "jobs": [job("a", 2)]},
        7,
    ),
    "a release inside a break": (
        {"machines": [{"name": "A", "breaks": [[2, 6]]}], "jobs": [job("a", 1, setup=2, release=4)]},
        7,
    ),
    "a detour that is quicker than the changeover": (
        {"jobs": [job("a", 1), job("b", 1, after=["a"]), {"name": "rinse", "max": 5, "min_batch": 1}]}
        | {"changeovers": [{"from": "a", "to": "b", "time": 9}]},
        3,
    ),
    "a predecessor that need not be made": ({"jobs": [{"name": "a", "max": 5}, job("b", 2, after={"a": 9})]}, 2),
    "a tardiness of zero": ({"jobs": [job("a", 2, due=5), job("b", 3, due=3)]}, 0),
    "an order that is overdue": ({"jobs": [job("a", 2, due="2027-01-03", weight=2)]} | MONDAY, 16),
    "whole pallets": (
        {"jobs": [{"name": "a", "step": 12}], "constraints": [{"terms": {"a": 1}, "min": 25}]},
        36,
    ),
    "releases that are Unix times": (
        {"machines": 2, "jobs": [job(name, 100, release=1e9) for name in "ab"]},
        1e9 + 100,
    ),
    "a calendar that never opens": (
        {"shifts": "Sat 06:00-14:00", "deadline": "2027-01-08", "jobs": [job("a", 1)]} | MONDAY,
        None,
    ),
    "a job that fits in no shift": ({"shifts": "06:00-14:00", "jobs": [job("a", 9, pause=False)]} | MONDAY, None),
    "pins that clash among many jobs": (
        {"jobs": [job("a", 2, at=5), job("b", 2, at=6), *(job(f"j{at}", 1) for at in range(80))]}
        | {"changeovers": [{"time": 1}]},
        None,
    ),
}


@pytest.mark.parametrize("case", [pytest.param(case, marks=[pytest.mark.system] * ("many" in case)) for case in CASES])
def test_a_known_optimum_is_proved(case):
    data, optimum = CASES[case]
    instance = slc.Instance.from_dict({"machines": 1} | data)
    result = slc.solve(instance)
    assert (result.status, slc.verify(instance, result)) == ("infeasible" if optimum is None else "optimal", [])
    assert result.value == (None if optimum is None else pytest.approx(optimum, abs=1e-6))
