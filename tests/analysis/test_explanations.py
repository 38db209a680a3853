"""An explanation's figure works for the whole instance, and so does a repair."""

import json
import re
from dataclasses import replace
from pathlib import Path

import pytest

import slc
from benchmarks.dates_oracle import random_plant
from slc.analysis import elastic
from slc.budget import Budget
from slc.engine import Engine
from slc.model.options import Options
from slc.search.subproblem import Incumbent, Subproblem

UNIX = 1_700_000_000
PAINT_WEEK = Path(__file__).parents[2] / "examples" / "paint-week.json"


def infeasible(data):
    instance = slc.Instance.from_dict(data)
    result = slc.solve(instance)
    assert (result.status, slc.verify(instance, result)) == ("infeasible", [])
    assert slc.solve(instance, changes=result.repair).status in ("optimal", "feasible")
    return result


def test_the_earliest_end_heeds_limits_outside_the_conflict():
    jobs = [{"name": "a", "time": 5}, {"name": "b", "min": 10, "rate": 3}]
    result = infeasible({"machines": 1, "jobs": jobs, "deadline": 4})
    assert result.explanation == (
        "The work cannot end by the deadline of 4: the earliest that it can end is 8.33334, given all the other "
        "limits. It clashes already with the work asked of 'a'."
    )
    assert (result.conflict_figures[0].attainable, result.repair_is_smallest) == (5, True)


def test_the_most_that_can_be_had_heeds_limits_outside_the_conflict():
    rows = [{"name": "order", "terms": {"a": 1}, "min": 10}]
    result = infeasible(
        {"machines": 1, "jobs": [{"name": "a", "max": 8, "setup": 1}], "constraints": rows, "deadline": 7}
    )
    assert result.explanation.startswith("'order' must be at least 10, but the most that can be had is 6, given all")


def test_a_limit_that_cannot_mend_the_instance_alone_is_said_not_to():
    rows = [{"name": name, "terms": {name: 1}, "min": 2} for name in "ab"]
    result = infeasible({"machines": 1, "jobs": [{"name": name, "max": 1} for name in "ab"], "constraints": rows})
    assert result.explanation.endswith("Moving that limit alone is not enough, since others clash too.")


def test_what_is_not_proved_is_not_claimed(monkeypatch):
    monkeypatch.setattr(elastic, "_MOST_PAIRS", 0)
    result = infeasible({"machines": [{"name": "F", "until": 4}], "jobs": [{"name": "a", "time": 5}]})
    assert "needs it until 5 as far as a short search can tell" in result.explanation
    assert not result.repair_is_smallest


@pytest.mark.parametrize("origin", [0, UNIX, 1e12])
def test_figures_and_repairs_count_from_when_the_first_machine_is_ready(origin):
    machines = [{"name": "M", "ready": origin}]
    jobs = [{"name": "a", "min": 180}, {"name": "b", "time": 180}]
    result = infeasible({"machines": machines, "jobs": jobs, "deadline": origin + 300})
    assert result.repair == {"deadline": origin + 360}  # a fifth of 300, where a's min would move by a third
    assert re.search(
        rf"deadline of {origin + 300:.0f}: the earliest that it can end is {origin + 360:.0f},", result.explanation
    )
    assert infeasible({"machines": machines, "jobs": [jobs[0] | {"min": 900}], "deadline": origin + 600}).repair == {
        "jobs": {"a": {"min": 600}}
    }


TWO_MACHINES = {
    "machines": [{"name": name, "ready": UNIX} for name in "AB"],
    "jobs": [{"name": name, "setup": 60} for name in "ab"],
    "constraints": [{"name": "need", "terms": {"a": 1.01, "b": 1}, "min": 86400}],
}


def test_the_gap_counts_from_then_too():
    result = slc.solve(slc.Instance.from_dict(TWO_MACHINES))
    assert (result.status, result.value - UNIX) == ("optimal", pytest.approx(60 + 86400 / 2.01, rel=1e-4))


def test_a_plan_that_need_make_nothing_ends_at_zero():
    result = slc.solve(slc.Instance.from_dict(TWO_MACHINES | {"constraints": []}))
    assert (result.status, result.value) == ("optimal", 0)


@pytest.mark.parametrize("state", [{}, {"horizon": 2e9}], ids=["new", "of a release"])
def test_a_search_from_the_origin_goes_on_from_stored_states(state):
    instance, waiting, best = slc.Instance.from_dict(TWO_MACHINES), [Subproblem(state)], None
    while waiting:
        taken = replace(waiting[0], state=json.loads(json.dumps(waiting[0].state)))
        outcome = Engine(instance, Options()).advance(taken, Incumbent.of(best), Budget(time_left=60, work=0.01))
        waiting, best = outcome.remaining, outcome.schedule or best
    assert (best.value - UNIX, outcome.closed_bound - UNIX) == pytest.approx([60 + 86400 / 2.01] * 2, rel=1e-4)


WEEK = {"begins": "2027-01-04T06:00", "time_unit": "h", "machines": [{"name": "L1"}]}
DATED_CASES = {
    "a deadline behind a break": (
        {
            "machines": [{"name": "L1", "breaks": [[2, 5]]}],
            "jobs": [{"name": "a", "min": 10, "max": 10, "rate": 3, "deadline": "2027-01-04T11:00"}],
        },
        "Job 'a' cannot end by its deadline of Mon 4 Jan 11:00: the earliest that it can end is Mon 4 Jan 12:20, "
        "given the breaks of 'L1'; the work asked of 'a'.",
        {"jobs": {"a": {"deadline": pytest.approx(19 / 3)}}},
    ),
    "a deadline behind a predecessor": (
        {"jobs": [{"name": "a", "time": 2, "release": 3}, {"name": "b", "time": 2, "after": ["a"], "deadline": 6}]},
        "Job 'b' cannot end by its deadline of Mon 4 Jan 12:00: the earliest that it can end is Mon 4 Jan 13:00, "
        "given the release of 'a'; the jobs before 'b'; the work asked of 'a', 'b'.",
        {"jobs": {"b": {"deadline": 7}}},
    ),
    "pins that overlap": (
        {
            "jobs": [
                {"name": "a", "time": 3, "at": 10},
                {"name": "b", "time": 3, "at": 12},
                {"name": "c", "time": 1, "at": 2},
            ]
        },
        "Job 'a' cannot start at Mon 4 Jan 16:00, where it is pinned, given the pin of 'b'; "
        "the work asked of 'a', 'b'.",
        {"jobs": {"b": {"at": 13}}},
    ),
    "a job that fits in no shift": (
        {"shifts": "Mon-Fri 06:00-14:00", "jobs": [{"name": "a", "time": 10, "pause": False}], "deadline": 100},
        "Job 'a' cannot pause, and fits in no shift: it takes at least 10 h, and the longest shift lasts 8 h, "
        "given the shifts; the work asked of 'a'.",
        {"jobs": {"a": {"pause": True}}},
    ),
    "no whole step between the limits": (
        {"jobs": [{"name": "a", "min": 13, "max": 22, "step": 12}], "amount_unit": "t"},
        "Job 'a' cannot be made in whole steps of 12 t, given the work asked of 'a'; the max of 'a'.",
        {"jobs": {"a": {"max": 24}}},
    ),
}


@pytest.mark.system
@pytest.mark.parametrize("case", DATED_CASES)
def test_dates_are_named_in_a_planners_words(case):
    data, explanation, repair = DATED_CASES[case]
    result = infeasible(WEEK | data)
    assert (result.explanation, result.repair, result.repair_is_smallest) == (explanation, repair, False)


@pytest.mark.system
def test_too_much_work_is_blamed_on_the_deadline_and_the_shifts_without_a_claim_that_each_order_is_needed():
    result = slc.solve(week := slc.read(PAINT_WEEK), changes={"deadline": "2027-01-06"})
    kinds = {member.kind for member in result.conflict + result.plant_conflict}
    assert kinds == {"deadline", "shifts", "machine_shifts", "job_min"}
    assert result.explanation.endswith("Some of these limits may play no part.")
    assert list(result.repair) == ["deadline"]
    earliest = re.search(r"can end is Fri 8 Jan (\S+) as far as", result.explanation)[1]
    assert earliest <= result.repair_phrases[0].removeprefix("deadline Fri 8 Jan ")
    assert slc.solve(week, changes=result.repair | {"objective": "makespan"}, gap=0.5).schedule


@pytest.mark.system
def test_a_small_conflict_in_a_large_plant_is_shrunk_until_each_member_is_needed():
    result = slc.solve(slc.read(PAINT_WEEK), changes={"jobs": {"Marine topcoat": {"deadline": "2027-01-04"}}})
    assert [member.name for member in result.conflict] == ["Primer batch", "Marine topcoat"]
    assert [member.kind for member in result.plant_conflict] == ["job_deadline", "job_after"]
    assert "play no part" not in result.explanation


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(60))
def test_a_random_plant_with_dates_has_a_schedule_or_a_repair_that_works(seed):
    if slc.solve(slc.Instance.from_dict(random_plant(seed))).status not in ("optimal", "feasible"):
        assert infeasible(random_plant(seed)).explanation
