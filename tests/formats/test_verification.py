import copy
import math
import random

import numpy as np
import pytest

import slc
from slc.verification.schedules import schedule_faults


def problem(unit=1.0):
    jobs = [{"name": "a", "max": 4 * unit}, {"name": "b", "min": unit}, "c", "idle"]
    constraints = [
        {"name": "need", "terms": {"a": 1, "b": 2, "c": 1}, "min": 10 * unit},
        {"name": "cap", "terms": {"b": 1, "c": -1}, "max": 5 * unit},
    ]
    return slc.Instance.from_dict({"machines": 2, "jobs": jobs, "constraints": constraints})


def answer(unit=1.0):
    return {
        "status": "feasible",
        "makespan": 4 * unit,
        "lower_bound": 3 * unit,
        "gap": 0.25,
        "schedule": [
            {"job": "a", "time": 4 * unit, "machine": 1, "start": 0, "end": 4 * unit},
            {"job": "b", "time": 2 * unit, "machine": 2, "start": 0, "end": 2 * unit},
            {"job": "c", "time": 2 * unit, "machine": 2, "start": 2 * unit, "end": 4 * unit},
            {"job": "idle", "time": 0, "machine": None, "start": None, "end": None},
        ],
        "constraints": [
            {"name": "need", "value": 10 * unit, "binding": True},
            {"name": "cap", "value": 0, "binding": False},
        ],
        "conflict": [],
    }


def changed(result, path, value):
    holder = result
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = value
    return result


@pytest.mark.parametrize("unit", [1e-15, 1, 1e12])
def test_a_valid_result_has_no_faults_in_any_unit(unit):
    result = answer(unit)
    assert slc.verify(problem(unit), result) == []
    result["schedule"].reverse()
    assert slc.verify(problem(unit), result) == []


@pytest.mark.parametrize("unit", [1e-15, 1, 1e12])
@pytest.mark.parametrize(
    ("times", "machines", "words"),
    [
        ((4.00001, 2, 2, 0), (0, 1, 1, -1), "job 'a' comes to"),
        ((4, 0.99999, 5, 0), (0, 1, 1, -1), "job 'b' comes to"),
        ((4, 2, 1.9999, 0), (0, 1, 1, -1), "constraint 'need'"),
        ((4, 7.0001, 2, 0), (0, 1, 1, -1), "constraint 'cap'"),
        ((4, 2, 2, -1e-9), (0, 1, 1, -1), "job 'idle'"),
        ((4, 2, 2, math.nan), (0, 1, 1, -1), "job 'idle'"),
        ((4, 2, 2, math.inf), (0, 1, 1, 0), "job 'idle'"),
        ((4, 2, 2, 0), (0, 2, 1, -1), "job 'b' is not on one of the 2 machines"),
        ((4, 2, 2, 0), (0, -1, 1, -1), "job 'b' is not on one of the 2 machines"),
        ((4, 2, 2, 0), (0, 1, 3, -1), "is not on one of the 2 machines"),
    ],
)
def test_the_gate_finds_the_one_fault_in_any_unit(unit, times, machines, words):
    jobs = np.flatnonzero(times)
    (fault,) = schedule_faults(problem(unit), jobs, np.array(machines)[jobs], np.array(times, float)[jobs] * unit)
    assert words in fault


def test_a_cap_of_40999000_is_not_met_by_41000000():
    instance = slc.Instance.from_dict(
        {"jobs": ["a"], "constraints": [{"terms": {"a": 1}, "max": 40_999_000}]}, machines=1
    )
    assert schedule_faults(instance, np.array([0]), np.array([0]), np.array([41e6]))
    assert not schedule_faults(instance, np.array([0]), np.array([0]), np.array([40_999_000.001]))


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (("schedule", 0, "job"), "z", "unknown job 'z'"),
        (("schedule", 0, "job"), "b", "job 'b' 2 times"),
        (("schedule", 2, "machine"), 1, "overlap on machine 1"),
        (("schedule", 2, "machine"), 3, "not on one of the 2 machines"),
        (("schedule", 2, "machine"), 1.5, "not on one of the 2 machines"),
        (("schedule", 2, "machine"), None, "not on one of the 2 machines"),
        (("schedule", 1, "end"), 1.999999, "end minus its start"),
        (("schedule", 1), {"job": "b", "time": 2, "machine": 2, "start": -1, "end": 1}, "before time zero"),
        (("makespan",), 3.999999, "not the last end"),
        (("lower_bound",), 4.001, "exceeds the makespan"),
        (("lower_bound",), None, "lower bound is not a number"),
        (("gap",), 0, "the gap is not"),
        (("status",), "optimal", "optimal, yet the gap"),
        (("status",), "unknown", "yet there is a schedule"),
        (("status",), "solved", "the status is not"),
        (("constraints", 0, "value"), 11, "not its stated value"),
        (("constraints", 0, "binding"), False, "wrongly marked"),
        (("constraints", 1, "binding"), True, "wrongly marked"),
        (("constraints",), [], "constraint 'need' 0 times"),
        (("conflict",), [{"kind": "constraint", "name": "need"}], "yet there is a conflict"),
    ],
)
def test_a_false_claim_is_a_fault(path, value, words):
    assert words in "\n".join(slc.verify(problem(), changed(answer(), path, value)))


def test_optimal_is_judged_by_the_gap_that_was_asked_for():
    assert slc.verify(problem(), answer() | {"status": "optimal", "target_gap": 0.25}) == []
    assert slc.verify(problem(), answer() | {"status": "optimal", "target_gap": 0.24})


@pytest.mark.parametrize(
    ("conflict", "valid"),
    [
        ([{"kind": "constraint", "name": "need"}, {"kind": "job_max", "name": "a"}], True),
        ([{"kind": "constraint", "name": "a"}], False),
        ([{"kind": "job_max", "name": "c"}], False),
        ([{"kind": "row", "name": "need"}], False),
        ([], False),
    ],
)
def test_a_conflict_must_name_limits_of_the_instance(conflict, valid):
    assert (slc.verify(problem(), {"status": "infeasible", "conflict": conflict}) == []) == valid


@pytest.mark.filterwarnings("error")
def test_a_malformed_result_gives_faults_and_never_an_exception():
    rng = random.Random(0)
    junk = ["4", True, [], [[]], {"a": 1}, [{"job": []}], 10**400, math.nan, math.inf, 1e308, -1e308]
    paths = [(key,) for key in ("status", "makespan", "lower_bound", "gap", "schedule", "constraints")]
    paths += [("schedule", 1, key) for key in ("job", "time", "machine", "start", "end")]
    paths += [("schedule", 0), ("constraints", 0), ("constraints", 0, "name"), ("constraints", 0, "value")]
    for _ in range(500):
        result = answer()
        for path in sorted(rng.sample(paths, rng.randint(1, 3)), key=len, reverse=True):
            changed(result, path, copy.deepcopy(rng.choice(junk)))
        assert slc.verify(problem(), result), result
    assert all(slc.verify(problem(), value) for value in [*junk, None])


def test_a_result_is_judged_as_its_json_data_is():
    result = slc.solve(problem())
    assert slc.verify(problem(), result) == []
    next(entry for entry in result.schedule if entry.time).end += 1
    result.constraints[0].value += 1
    faults = slc.verify(problem(), result)
    assert faults == slc.verify(problem(), result.to_dict())
    assert "end minus its start" in faults[0]
    assert "not its stated value" in faults[-1]
