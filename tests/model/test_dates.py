"""Dates, shifts, changeovers and predecessors are read rightly, and wrong ones are refused with their place."""

import itertools
import json
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

import slc
from slc.model.calendars import calendars
from slc.model.changeovers import changeover_times
from slc.model.origin import from_origin
from slc.model.shifts import DAY, weekly_hours

MONDAY = {"begins": "2027-01-04T06:00", "time_unit": "h"}


def plant(job=None, machine=None, **keys):
    data = {"machines": [{"name": "L1"} | (machine or {}), "L2"], "jobs": [{"name": "a", "time": 1} | (job or {}), "b"]}
    return slc.Instance.from_dict(data | keys)


def breaks_of(instance, horizon):
    found = calendars(instance, horizon)
    calendar = found[found.calendar_of[0]]
    return [(begin, end) for begin, end in zip(calendar.begins, calendar.ends, strict=True) if begin < horizon]


def test_a_date_alone_ends_its_day_as_a_limit_and_starts_it_otherwise():
    day = "2027-01-05"
    job, machine = dict.fromkeys(("release", "due", "deadline", "at"), day), {"ready": day, "until": day}
    written = plant(job, machine | {"breaks": [[day, day]]}, deadline=day, **MONDAY).to_dict()
    assert written["jobs"][0] == {"name": "a", "time": 1, "release": 18, "at": 18, "due": 42, "deadline": 42}
    assert written["machines"][0] == {"name": "L1", "ready": 18, "until": 42, "breaks": [[18, 42]]}
    assert written["deadline"] == 42


@pytest.mark.parametrize(
    "due", ["2027-01-05T00:00", "2027-01-04 24:00", datetime(2027, 1, 5), date(2027, 1, 4), np.datetime64("2027-01-04")]
)
def test_a_point_in_time_has_many_spellings(due):
    assert plant({"due": due}, **MONDAY).due[0] == 18


def test_the_last_day_of_the_calendar_can_stand_for_never():
    result = slc.solve(plant({"due": "9999-12-31"}, shifts="06:00-22:00", **MONDAY))
    assert (result.status, result.value) == ("optimal", 0)


def test_an_order_may_be_overdue_or_released_before_the_plan_begins():
    instance = plant({"due": "2027-01-02", "release": "2027-01-01"}, **MONDAY)
    assert (instance.due[0], instance.release[0], instance.objective) == (-30, 0, "tardiness")
    assert slc.Instance.from_dict(instance.to_dict()).due[0] == -30


def test_a_stated_objective_survives_writing():
    assert slc.Instance.from_dict(plant({"due": 1}, objective="makespan").to_dict()).objective == "makespan"


@pytest.mark.parametrize(("sunday", "hours"), [("2027-03-28", 23), ("2027-10-31", 25)])
def test_a_change_of_the_clocks_counts(sunday, hours):
    keys = {"begins": sunday, "time_unit": "h", "timezone": "Europe/Berlin", "shifts": "Sat-Sun 22:00-06:00"}
    instance = plant({"due": sunday}, **keys)
    assert instance.due[0] == hours
    assert breaks_of(instance, 24) == [(hours - 18, hours - 2)]
    assert instance.clock.text(hours - 1).startswith(f"{sunday}T23:00:00+0")
    assert "the clocks change at" in plant({"due": f"{sunday}T02:30"}, **keys).warnings[0]


def test_a_datetime_brings_its_zone_and_timedeltas_are_converted():
    model = slc.Model(2, begins=datetime(2027, 3, 28, tzinfo=ZoneInfo("Europe/Berlin")), time_unit="h")
    first = model.add_job("a", time=timedelta(minutes=30), due=datetime(2027, 3, 28, 12))
    model.add_job("b", time=1, after={first: timedelta(hours=2)})
    model.add_job("c", time=1, after=first)
    written = model.instance().to_dict()
    assert written["timezone"] == "Europe/Berlin"
    assert [job.get("due") or job["after"] for job in written["jobs"]] == [11, {"a": 2}, ["a"]]


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("Mon 06:00-14:00, 14:30-22:00; Sat 6-12", [(6, 14), (14.5, 22), (126, 132)]),
        ("Sun 22:00-06:00", [(166, 174)]),
        ("sunday–Monday 00:00–24:00", [(0, 24), (144, 168)]),
        ("Mon, Wed 06:00-06:00, Thu 8:00-9:00", [(6, 30), (54, 78), (80, 81)]),
        ("08:00-09:00", [(24 * day + 8, 24 * day + 9) for day in range(7)]),
    ],
)
def test_shifts_are_read(text, hours):
    assert [(24 * start / DAY, 24 * end / DAY) for start, end in weekly_hours(text)] == hours


def test_breaks_are_joined_with_each_other_and_with_the_nights():
    instance = plant(machine={"breaks": [[3, 5], [1, 4], [15, 17], [7, 7]]}, shifts="Mon-Fri 06:00-22:00", **MONDAY)
    assert breaks_of(instance, 48) == [(1, 5), (15, 24), (40, 48)]
    assert breaks_of(plant(machine={"shifts": "00:00-24:00"}, shifts="Mon 1-2", **MONDAY), 1000) == []


def test_counting_from_the_origin_keeps_the_calendar():
    machines = [{"name": "L1", "ready": 30, "breaks": [[1, 2], [29, 31]]}]
    instance = plant({"due": 10, "release": 5}, machines=machines, shifts="Mon-Fri 06:00-22:00", **MONDAY)
    moved = from_origin(instance)
    assert (moved.ready[0], moved.due[0], moved.release[0]) == (0, -20, 0)
    assert breaks_of(moved, 20) == [(0, 1), (10, 18)]


def test_the_first_changeover_that_matches_counts():
    rng, families = np.random.default_rng(1), list("abcd")

    def entry():
        on = {"on": [["L1"], ["L2"], ["L1", "L2"], []][rng.integers(4)]} if rng.random() < 0.5 else {}
        if rng.random() < 0.3:
            return {"families": list("ca"), "times": rng.integers(1, 99, (2, 2)).tolist()} | on
        sides = {side: families[rng.integers(3)] for side in ("from", "to") if rng.random() < 0.6}
        return sides | {"time": int(rng.integers(1, 99))} | on

    def expected(entries, machine, before, after):
        for one in (one for one in entries if machine in one.get("on", [machine])):
            if {before, after} <= set(named := one.get("families", ())):
                return one["times"][named.index(before)][named.index(after)]
            matches = not named and (one.get("from", before), one.get("to", after)) == (before, after)
            if matches and (before != after or {"from", "to"} <= one.keys()):
                return one["time"]
        return 0

    machines, befores, afters = np.array(list(itertools.product(range(2), range(4), range(4)))).T
    for _ in range(60):
        entries = [entry() for _ in range(rng.integers(1, 6))]
        instance = plant(jobs=families, changeovers=entries)
        of = instance.families.of_jobs
        cases = zip(machines, befores, afters, strict=True)
        wanted = [expected(entries, f"L{at + 1}", families[before], families[after]) for at, before, after in cases]
        assert changeover_times(instance, machines, of[befores], of[afters]).tolist() == wanted
        assert instance.to_dict()["changeovers"] == json.loads(json.dumps(entries))


def test_a_family_that_may_be_misspelt_is_warned_of():
    (warning,) = plant({"family": "black"}, changeovers=[{"from": "blak", "to": "b", "time": 1}]).warnings
    assert "'blak'" in warning
    assert "'black'" in warning


def test_keys_that_play_no_part_make_no_plant():
    job = {"name": "a", "min": 2, "notes": {"Customer": "A"}, "family": "white", "weight": 2, "pause": False, "due": 1}
    instance = slc.Instance.from_dict({"machines": 2, "jobs": [job], "objective": "makespan"} | MONDAY)
    result = slc.solve(instance, algorithm="list-scheduling")
    (entry,) = slc.Result.from_dict(result.to_dict()).schedule
    assert (entry.notes, entry.late, entry.end_at) == ({"Customer": "A"}, 1, "2027-01-04T08:00:00")
    assert slc.verify(instance, result) == []


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"job": {"due": "2027-01-05"}}, r"jobs\[0\].due: must be a number, or a date if the instance has `begins`"),
        ({"job": {"due": "5 Jan"}} | MONDAY, r"jobs\[0\].due: must be a date in ISO 8601"),
        ({"job": {"due": "2027-02-30"}} | MONDAY, r"jobs\[0\].due: must be a date in ISO 8601"),
        ({"job": {"due": "2027-01-05T00:00Z"}} | MONDAY, r"jobs\[0\].due: .* needs a timezone"),
        ({"job": {"at": "2027-01-01"}} | MONDAY, r"jobs\[0\].at: 2027-01-01 is before the plan begins"),
        ({"job": {"release": -1}}, r"jobs\[0\].release: the release must be zero or more"),
        ({"job": {"step": 0}}, r"jobs\[0\].step: the step must be above zero"),
        ({"job": {"notes": {"Order": 7}}}, r"jobs\[0\].notes.Order: must be text"),
        ({"job": {"after": ["bb"]}}, r"jobs\[0\].after: unknown job 'bb'; did you mean 'b'"),
        ({"job": {"after": "b"}}, r"jobs\[0\].after: must be a list of jobs"),
        ({"job": {"after": {"b": -1}}}, r"jobs\[0\].after.b: the lag must be zero or more"),
        ({"job": {"after": ["a"]}}, r"jobs\[0\].after: .* cycle: 'a' after 'a'"),
        (
            {"jobs": [{"name": name, "after": [other]} for name, other in ("ab", "bc", "ca")]},
            "cycle: 'a' after 'b' after 'c' after 'a'",
        ),
        ({"machine": {"breaks": [[0, 1], [5, 3]]}}, r"machines\[0\].breaks\[1\]: the break ends at 3, before"),
        ({"machine": {"breaks": [["2027-01-06", "2027-01-05"]]}} | MONDAY, "the break ends at 2027-01-05, before"),
        ({"machine": {"breaks": [1, 2]}}, r"machines\[0\].breaks\[0\]: must be a list"),
        ({"machine": {"breaks": [[1, None]]}}, r"machines\[0\].breaks\[0\]: must be a number"),
        ({"machine": {"shifts": "Mon 6-14"}}, r"machines\[0\].shifts: shifts need `begins`"),
        ({"shifts": "Mon-Fry 6-14"} | MONDAY, "shifts: 'fry' in the shifts is no day"),
        ({"shifts": "Mon 6:00-25:00"} | MONDAY, "shifts: 25:00 in the shifts is no time"),
        ({"shifts": "Mon-Fri"} | MONDAY, "shifts: .* ends without hours"),
        ({"shifts": ""} | MONDAY, "shifts: .* have no working hours"),
        ({"begins": "2027-01-04", "time_unit": "shifts"}, "time_unit: must be one of ms, s"),
        ({"timezone": "Europe/Berlim"} | MONDAY, "timezone: unknown time zone .* 'Europe/Berlin'"),
        ({"timezone": "../../etc/passwd"} | MONDAY, "timezone: unknown time zone"),
        ({"timezone": "UTC"}, "timezone: a time zone needs `begins`"),
        ({"changeovers": [{"from": "a"}]}, r"changeovers\[0\]: has no 'time'"),
        ({"changeovers": [{"time": 1, "on": ["L3"]}]}, r"changeovers\[0\].on: unknown machine 'L3'"),
        ({"changeovers": [{"form": "a", "time": 1}]}, r"changeovers\[0\].form: unknown key .* 'from'"),
        ({"changeovers": [{"families": ["a", "b"], "times": [[0, 1], [1]]}]}, r"changeovers\[0\].times\[1\]: must"),
        ({"changeovers": [{"families": ["a", "a"], "times": []}]}, r"families\[1\]: the family name 'a' is repeated"),
    ],
)
def test_bad_input_is_refused_with_its_place(keys, message):
    with pytest.raises(slc.InputError, match=message):
        plant(**keys)


@pytest.mark.parametrize(
    ("family", "changeovers", "tail"),
    [
        ("whte", [{"time": 1}], "; did you mean 'white'?"),
        ("WHITE", [], "; did you mean 'white'?"),
        ("blakc", [{"from": "black", "time": 1}], "; did you mean 'black'?"),
        ("green", [{"time": 1}], "."),
        ("black", [{"from": "black", "time": 1}], None),
        ("white", [{"time": 1}], None),
        ("b", [{"time": 1}], None),
    ],
)
def test_a_machine_family_that_nothing_else_names_gets_a_warning(family, changeovers, tail):
    warnings = plant({"family": "white"}, {"family": family}, changeovers=changeovers).warnings
    expected = [f"No job and no changeover names {family!r}, the family of 'L1'{tail}"] if tail else []
    assert [warning for warning in warnings if warning.startswith("No job")] == expected
