"""The search, the repair and the words know of a limit only through its rule."""

import subprocess
import sys

import numpy as np
import pytest

import slc
from slc.analysis.limits import NumberedLimits
from slc.analysis.repair import repair
from slc.budget import Budget
from slc.model.result import ConflictKind, ConflictMember
from slc.rules import RULES
from slc.rules.wording import member_words
from slc.verification import schedules

EVERY_LIMIT = {
    "machines": [{"name": "F1", "until": 4}, {"name": "F2"}],
    "jobs": [{"name": "a", "min": 5, "max": 9, "min_batch": 2, "on": ["F1"]}],
    "constraints": [{"name": "order", "terms": {"a": 1}, "min": 1}],
    "deadline": 20,
    "time_unit": "h",
    "amount_unit": "t",
}


EVERY_DATED_LIMIT = EVERY_LIMIT | {
    "begins": "2027-01-04",
    "shifts": "Mon-Fri 06:00-22:00",
    "machines": [{"name": "F1", "until": 4}, {"name": "F2", "shifts": "Sat 06:00-12:00", "breaks": [[1, 2.5]]}],
    "jobs": [
        EVERY_LIMIT["jobs"][0] | {"release": 1, "deadline": 30, "at": 2, "step": 1.5, "pause": False, "after": ["b"]},
        "b",
    ],
}


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.kind)
def test_a_rule_drops_its_own_limit_and_no_other(rule):
    limits = NumberedLimits(slc.Instance.from_dict(EVERY_DATED_LIMIT))
    kept = limits.stated.copy()
    assert limits.by_rule(kept)[rule].sum() == 1
    limits.by_rule(kept)[rule][:] = False
    assert np.array_equal(NumberedLimits(limits.only(kept)).stated, kept)


def test_every_kind_of_member_has_words_and_an_unknown_kind_its_name():
    limits = NumberedLimits(slc.Instance.from_dict(EVERY_LIMIT))
    assert member_words([*limits.members(limits.stated), ConflictMember("of_a_later_release", "b")]) == [
        "the deadline",
        "the hours of machine F1",
        "the limits of constraint order",
        "the min of job a",
        "the max of job a",
        "the smallest batch of job a",
        "the machines that can do job a",
        "b",
    ]


def test_the_limits_of_dates_and_order_are_spelled_with_their_dates():
    limits = NumberedLimits(instance := slc.Instance.from_dict(EVERY_DATED_LIMIT))
    assert member_words(limits.members(limits.stated), instance)[:9] == [
        "job a is pinned to start at Mon 4 Jan 02:00",
        "job a must end by Tue 5 Jan 06:00",
        "job a cannot pause",
        "job a is made in whole steps of 1.5 t",
        "job a is released at Mon 4 Jan 01:00",
        "job a waits for 'b'",
        "machine F2 stands still from Mon 4 Jan 01:00 to Mon 4 Jan 02:30",
        "machine F2 works Sat 06:00-12:00",
        "the shifts are Mon-Fri 06:00-22:00",
    ]


def test_a_result_carries_the_words_of_its_conflict():
    assert slc.solve(slc.Instance.from_dict(EVERY_LIMIT)).conflict_kinds == [
        ConflictKind("machine_until", "When the machine stops", "h", is_point_in_time=True),
        ConflictKind("job_min", "The job’s minimum", "t"),
        ConflictKind("job_on", "The machines that can do the job", None),
    ]


def test_a_repair_that_the_verifier_does_not_accept_is_not_given(monkeypatch):
    instance = slc.Instance.from_dict(EVERY_LIMIT)
    assert repair(instance, Budget(time_left=60)) == ({"jobs": {"a": {"min": 4}}}, True)
    monkeypatch.delitem(schedules._CHECKS, "on")
    assert repair(instance, Budget(time_left=60)) == (None, False)


def test_a_linear_conflict_loads_no_milp_engine():
    data = {"machines": 2, "A": [[1, 1], [-1, -1]], "b": [5, -4]}
    solve = f"slc.solve(slc.Instance.from_dict({data}))"
    program = f"import slc, sys; print(bool({solve}.repair), 'slc.lp.milp' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == ["True", "False"]
