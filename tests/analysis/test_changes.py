from datetime import date

import pytest

import slc
from slc.model.changes import changed, in_numbers
from slc.model.options import Options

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


def test_a_new_name_adds_a_job_and_null_removes_one_with_every_reference():
    jobs = [
        {"name": "a", "time": 1},
        {"name": "b", "time": 2, "after": ["a"]},
        {"name": "c", "after": {"a": 1, "b": 2}},
    ]
    rows = [{"name": "sum", "terms": {"a": 1, "c": 1}, "min": 1}]
    instance = slc.Instance.from_dict({"machines": 1, "jobs": jobs, "constraints": rows})
    after = changed(instance, {"jobs": {"a": None, "rush": {"time": 3, "after": {"a": 0, "b": 1, "c": None}}}})
    assert after.to_dict() == {
        "machines": 1,
        "jobs": [
            {"name": "b", "time": 2},
            {"name": "c", "after": {"b": 2}},
            {"name": "rush", "time": 3, "after": {"b": 1}},
        ],
        "constraints": [{"name": "sum", "terms": {"c": 1}, "min": 1}],
    }
    assert after.warnings == ()


def test_a_new_job_that_nothing_asks_for_is_suspected_of_being_misspelt():
    (warning,) = changed(PLAIN, {"jobs": {"bras": {"max": 35}}}).warnings
    assert warning == "The changes add the job 'bras', which no limit asks for; did you mean 'brass'?"


@pytest.mark.parametrize("job", [{"time": 5}, {"time": {"1": 5}}, {"min": 5, "max": 5}, {"min": 5, "min_batch": 5}])
@pytest.mark.parametrize("change", [{"max": 0}, None])
def test_a_job_that_must_run_is_taken_out_by_a_max_of_zero_or_by_null(job, change):
    instance = slc.Instance.from_dict({"machines": 1, "jobs": [{"name": "out", **job}, {"name": "in", "time": 2}]})
    assert slc.solve(instance, changes={"jobs": {"out": change}}).makespan == 2


def test_a_time_in_a_list_of_times_is_changed_as_a_time():
    instance = slc.Instance.from_dict({"machines": 1, "times": [1, 2]})
    assert changed(instance, {"jobs": {"j1": {"time": 4}}}).to_dict()["jobs"][0] == {"name": "j1", "min": 4, "max": 4}


@pytest.mark.parametrize("machines", [{"3": None}, 2, ["1", "2"]])
def test_a_machine_is_removed_with_every_reference(machines):
    jobs = [
        {"name": "a", "rate": {"1": 2, "3": 4}, "setup": {"3": 1}},
        {"name": "b", "time": {"2": 1, "3": 2}, "on": ["2", "3"]},
    ]
    changeovers = [{"time": 1, "on": ["3"]}, {"time": 2, "on": ["2", "3"]}, {"time": 3}]
    instance = slc.Instance.from_dict({"machines": 3, "jobs": jobs, "changeovers": changeovers})
    data = changed(instance, {"machines": machines}).to_dict()
    assert data["jobs"] == [{"name": "a", "rate": {"1": 2}, "setup": {}}, {"name": "b", "time": {"2": 1}, "on": ["2"]}]
    assert data["changeovers"] == [{"time": 2, "on": ["2"]}, {"time": 3}]


def test_numbers_of_machines_are_compared_though_rates_name_machines():
    jobs = [{"name": name, "min": 4, "rate": {"1": 1, "2": 2}} for name in "ab"]
    results = slc.compare(
        slc.Instance.from_dict({"machines": 2, "jobs": jobs}), {n: {"machines": int(n)} for n in "123"}
    )
    assert [(each.label, each.changes, each.value) for each in results.values()] == [
        (n, {"machines": int(n)}, pytest.approx(value)) for n, value in zip("123", (8, 4, 4), strict=True)
    ]
    assert results["3"].warnings == [
        "A job that lists its machines does not run on the added ones. That is so of 'a', 'b'."
    ]


def test_null_takes_one_machine_out_of_a_rate_that_held_on_all():
    instance = slc.Instance.from_dict({"machines": 3, "jobs": [{"name": "a", "rate": 2}]})
    assert changed(instance, {"jobs": {"a": {"rate": {"2": None}}}}).to_dict()["jobs"][0]["rate"] == {"1": 2, "3": 2}


DATED = slc.Instance.from_dict(
    {
        "begins": "2027-01-04T06:00",
        "time_unit": "h",
        "machines": [{"name": "L1", "breaks": [["2027-01-04T08:00", "2027-01-05T08:00"]]}],
        "jobs": [{"name": "a", "time": 1, "due": "2027-01-05", "notes": {"Customer": "A", "Old": "x"}}],
    }
)


def test_another_beginning_keeps_the_dates():
    data = changed(DATED, {"begins": "2027-01-05T06:00", "jobs": {"a": {"notes": {"Old": None}}}}).to_dict()
    assert data["machines"] == [{"name": "L1", "breaks": [[0, 2]]}]
    assert data["jobs"] == [{"name": "a", "time": 1, "due": 18, "notes": {"Customer": "A"}}]


def test_dates_in_options_become_the_numbers_that_they_stand_for():
    changes = {
        "deadline": date(2027, 1, 6),
        "machines": {"L1": {"breaks": [[1, "2027-01-04"]]}},
        "jobs": {"a": {"due": "2027-01-04T05:00", "release": "2027-01-03"}},
    }
    options = in_numbers(DATED, Options(changes=changes, now="2027-01-04T07:30"))
    numbers = {"deadline": 66, "machines": {"L1": {"breaks": [[1, 18]]}}, "jobs": {"a": {"due": -1, "release": 0}}}
    assert (options.changes, options.now) == (numbers, 1.5)
    assert changed(DATED, numbers).to_dict() == changed(DATED, changes).to_dict()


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
        (PLAIN, {"jobs": {"monle": None}}, "changes.jobs.monle", "did you mean 'monel'"),
        (PLAIN, {"jobs": {"monel": None, "brass": None}}, "changes.jobs", "at least one job"),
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
