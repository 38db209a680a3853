"""What a planner is told when hours, eligibility or batches leave no schedule."""

import json
from dataclasses import replace

import pytest

import slc
from benchmarks import families
from slc.budget import Budget
from slc.engine import Engine
from slc.model.options import Options
from slc.search.subproblem import Incumbent, Subproblem

TWO_HEATS = [{"name": name, "time": 4, "setup": 1.5} for name in ("brass", "bronze")]
CASES = {
    "a deadline that only set-ups break": (
        {"machines": 1, "jobs": TWO_HEATS, "deadline": 10, "time_unit": "h"},
        "The work cannot end by the deadline of 10 h: the earliest that it can end with its set-ups is 11 h, "
        "given the work asked of 'brass', 'bronze'.",
        {"deadline": 11},
    ),
    "the only able machine leaves": (
        {"machines": [{"name": "F1", "until": 4}, {"name": "F2"}], "jobs": [{"name": "a", "time": 5, "on": ["F1"]}]},
        "Machine 'F1' is there until 4, but the work needs it until 5, "
        "given the work asked of 'a'; the machines that can do 'a'.",
        {"machines": {"F1": {"until": 5}}},
    ),
    "no machine could meet the deadline": (
        {"machines": 2, "jobs": [{"name": "a", "time": 5, "on": ["2"]}], "deadline": 4},
        "The work cannot end by the deadline of 4: the earliest that it can end is 5, given the work asked of 'a'.",
        {"deadline": 5},
    ),
    "a batch is too large": (
        {
            "machines": 1,
            "jobs": [{"name": "a", "min_batch": 5}],
            "constraints": [{"name": "order", "terms": {"a": 1}, "min": 1, "max": 4}],
            "amount_unit": "t",
        },
        "Job 'a' has a smallest batch of 5 t, but the largest that would do is 4 t, given the limits of 'order'.",
        {"jobs": {"a": {"min_batch": 4}}},
    ),
    "no machine can do a job that is needed": (
        {
            "machines": 1,
            "jobs": [{"name": "a", "on": []}],
            "constraints": [{"name": "order", "terms": {"a": 1}, "min": 1}],
        },
        "No machine can do job 'a', but it is needed, given the limits of 'order'.",
        {"constraints": {"order": {"min": 0}}},
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_the_cause_is_told_and_the_least_repair_works(case):
    data, explanation, repair = CASES[case]
    instance = slc.Instance.from_dict(data)
    result = slc.solve(instance)
    assert (result.status, result.explanation, result.repair) == ("infeasible", explanation, repair)
    assert slc.verify(instance, result) == []
    assert slc.solve(instance, changes=repair).status == "optimal"


def test_clashing_rows_are_blamed_and_their_repair_heeds_the_plant():
    rows = [{"name": "order", "terms": {"a": 1}, "min": 8}, {"name": "stock", "terms": {"a": 1}, "max": 6}]
    instance = slc.Instance.from_dict({"machines": 1, "jobs": ["a"], "constraints": rows, "deadline": 5})
    result = slc.solve(instance)
    assert {member.name for member in result.conflict} == {"order", "stock"}
    assert slc.solve(instance, changes=result.repair).status == "optimal"


def test_a_diagnosis_goes_on_from_plain_data():
    instance, waiting, slices = slc.Instance.from_dict(CASES["the only able machine leaves"][0]), [Subproblem()], 0
    while waiting:
        taken = replace(waiting[0], state=json.loads(json.dumps(waiting[0].state)))
        outcome = Engine(instance, Options()).advance(taken, Incumbent(), Budget(time_left=60, work=0))
        waiting, slices = outcome.remaining, slices + (outcome.diagnosis is not None)
    assert slices > 3
    assert outcome.diagnosis.explanation == CASES["the only able machine leaves"][1]


@pytest.mark.slow
def test_a_plant_too_large_for_the_milp_is_explained_and_repaired():
    instance = slc.Instance.from_dict(families.generate("lines", 400, 40, 25, 1) | {"deadline": 90})
    result = slc.solve(instance, time_limit=300)
    assert result.status == "infeasible"
    assert result.explanation.startswith("The work cannot end by the deadline of 90")
    assert slc.solve(instance, changes=result.repair, gap=0.05).status == "optimal"
