import pytest

import slc
from slc.model.changes import changed

PLAIN = slc.Instance.from_dict(
    {
        "machines": 2,
        "jobs": [{"name": "brass", "max": 30}, {"name": "monel", "min": 1}],
        "constraints": [{"name": "nickel", "terms": {"brass": 1, "monel": 2}, "min": 8, "max": 20}],
    }
)
PLANT = slc.Instance.from_dict(
    {"machines": [{"name": "F1"}, {"name": "F2", "until": 9}], "jobs": [{"name": "brass", "rate": {"F1": 2, "F2": 3}}]}
)


def test_only_what_is_named_changes_and_null_removes_a_limit():
    changes = {"machines": 4, "constraints": {"nickel": {"min": 9, "max": None}}, "jobs": {"brass": {"max": 35}}}
    assert changed(PLAIN, changes).to_dict() == {
        "machines": 4,
        "jobs": [{"name": "brass", "max": 35}, {"name": "monel", "min": 1}],
        "constraints": [{"name": "nickel", "terms": {"brass": 1, "monel": 2}, "min": 9}],
    }
    assert (PLAIN.machines, PLAIN.to_dict()["jobs"][0]["max"]) == (2, 30)


def test_machines_are_added_changed_and_removed_by_name():
    changes = {
        "machines": {"F1": None, "F2": {"until": None}, "F3": {"speed": 2}},
        "jobs": {"brass": {"rate": {"F1": None, "F3": 4}, "setup": 1}},
        "deadline": 12,
    }
    assert changed(PLANT, changes).to_dict() == {
        "machines": [{"name": "F2"}, {"name": "F3", "speed": 2}],
        "jobs": [{"name": "brass", "rate": {"F2": 3, "F3": 4}, "setup": 1}],
        "constraints": [],
        "deadline": 12,
    }


@pytest.mark.parametrize(
    ("instance", "changes", "place", "words"),
    [
        (PLAIN, {"machine": 3}, "changes.machine", "did you mean 'machines'"),
        (PLAIN, {"machines": 0}, "changes.machines", "at least 1"),
        (PLAIN, {"constraints": {"nickle": {"min": 1}}}, "changes.constraints.nickle", "did you mean 'nickel'"),
        (PLAIN, {"constraints": {"nickel": {"min": 21}}}, "changes.constraints.nickel.min", "above its max"),
        (PLAIN, {"jobs": {"monel": {"mx": None}}}, "changes.jobs.monel.mx", "unknown key"),
        (PLAIN, {"jobs": {"monel": {"min": "2"}}}, "changes.jobs.monel.min", "must be a number"),
        (PLAIN, {"jobs": {"monel": 3}}, "changes.jobs.monel", "must be an object"),
        (PLAIN, {"objective": "cost"}, "changes.objective", "needs a deadline"),
        (PLANT, {"machines": 3}, "changes.machines", "by name"),
        (PLANT, {"machines": {"F2": {"ready": 10}}}, "changes.machines.F2.until", "before it is ready"),
    ],
)
def test_a_wrong_change_says_where_it_is(instance, changes, place, words):
    with pytest.raises(slc.InputError) as refusal:
        slc.solve(instance, changes=changes)
    assert (refusal.value.place, words in refusal.value.cause) == (place, True)


def test_compare_solves_each_scenario_after_the_shared_changes():
    scenarios = {"today": {}, "alone": {"machines": 1}, "too much": {"jobs": {"monel": {"min": 11}}}}
    results = slc.compare(PLAIN, scenarios, changes={"constraints": {"nickel": {"min": 12}}})
    assert {label: result.value for label, result in results.items()} == pytest.approx(
        {"today": 4, "alone": 6, "too much": None}
    )


def test_compare_checks_every_scenario_before_it_solves_any():
    steps = []
    with pytest.raises(slc.InputError, match=r"scenarios\.wrong\.machines"):
        slc.compare(PLAIN, {"right": {}, "wrong": {"machines": 0}}, on_progress=steps.append)
    assert steps == []


@pytest.mark.parametrize("option", [{"priority": 9}, {"jobs_in": "rows"}])
def test_an_option_that_a_local_solve_cannot_heed_is_refused(option):
    with pytest.raises(slc.InputError, match="not of a solve in this process"):
        slc.solve(PLAIN, **option)
