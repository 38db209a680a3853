"""What began before `now` is kept, and the rest is planned anew."""

import itertools
import random
from datetime import datetime

import pytest

import slc
from benchmarks.dates_oracle import random_plant as dated_plant
from slc.model.changes import changed
from tests.analysis.resolving import random_plant


def one_line(*jobs, **keys):
    """Jobs that a plan runs on L1 in this order from 0. L2 is too slow to be of use."""
    machines = [{"name": "L1"}, {"name": "L2", "speed": 0.01}]
    instance = slc.Instance.from_dict({"machines": machines, "jobs": list(jobs), **keys})
    start = slc.solve(instance)
    assert {entry.machine_name for entry in start.schedule} == {"L1"}
    return instance, start


def replan(instance, start, now, changes=None, **options):
    result = slc.solve(instance, start=start, now=now, changes=changes, time_limit=20, **options)
    assert slc.verify(instance, result, changes=changes, start=start, now=now) == []
    assert slc.verify(instance, result.to_dict(), changes=changes) == []
    assert not any("dropped" in warning for warning in result.warnings)
    return result


def rows(result):
    marks = {(False, False): "", (True, False): "begun", (True, True): "cut"}
    return [
        (entry.job, entry.machine_name, round(entry.start, 6), round(entry.end, 6), marks[entry.begun, entry.cut])
        for entry in sorted(result.schedule, key=lambda entry: (entry.job, entry.start))
    ]


A, B = {"name": "a", "time": 2}, {"name": "b", "min": 4, "max": 4}
STOPS = {"machines": {"L1": {"until": 3}, "L2": {"speed": 1}}}


def test_a_stopped_piece_is_cut_and_its_rest_goes_elsewhere():
    instance, start = one_line(A, B | {"min_batch": 4, "setup": 0.5})
    result = replan(instance, start, 2.75, STOPS)
    assert rows(result) == [("a", "L1", 0, 2, "begun"), ("b", "L1", 2, 3, "cut"), ("b", "L2", 2.75, 6.75, "")]
    assert (result.now, result.moved, result.schedule[2].moved_from) == (2.75, ["b"], "L1")


def test_a_piece_that_is_stopped_in_its_set_up_has_made_nothing():
    instance, start = one_line(A, B | {"setup": 2})
    assert rows(replan(instance, start, 2.5, STOPS))[1:] == [("b", "L2", 2.5, 8.5, "")]


def test_a_cut_piece_keeps_its_whole_steps():
    instance, start = one_line({"name": "b", "min": 4, "max": 4, "step": 2})
    assert rows(replan(instance, start, 3, STOPS)) == [("b", "L1", 0, 2, "cut"), ("b", "L2", 3, 5, "")]


@pytest.mark.parametrize(
    ("pause", "expected"),
    [(True, [("b", "L1", 0, 6, "begun")]), (False, [("b", "L1", 0, 3, "cut"), ("b", "L1", 5, 6, "")])],
)
def test_a_new_break_pauses_a_running_piece_where_it_may(pause, expected):
    instance, start = one_line(B | {"pause": pause})
    assert rows(replan(instance, start, 1, {"machines": {"L1": {"breaks": [[3, 5]]}}})) == expected


def test_a_piece_in_preparation_is_given_up_if_its_predecessor_is_held_up():
    jobs = [{"name": "a", "time": {"1": 4}}, {"name": "b", "time": {"2": 1}, "setup": 3, "after": ["a"]}]
    instance = slc.Instance.from_dict({"machines": 2, "jobs": jobs})
    result = replan(instance, slc.solve(instance), 2, {"machines": {"1": {"breaks": [[2, 7]]}}})
    assert rows(result) == [("a", "1", 0, 9, "begun"), ("b", "2", 6, 10, "")]


def test_replans_chain_with_their_cut_pieces():
    instance, monday = one_line(A, {"name": "b", "time": 4})
    tuesday = replan(instance, monday, 3, STOPS)
    again = {"machines": {"L1": {"until": 3}, "L2": {"speed": 1, "until": 4}, "L3": {}}}
    wednesday = replan(instance, tuesday.to_dict(), 4, again)
    pieces = [("b", "L1", 2, 3, "cut"), ("b", "L2", 3, 4, "cut"), ("b", "L3", 4, 6, "")]
    assert rows(wednesday)[1:] == pieces
    assert rows(replan(instance, wednesday, 9, again))[1:] == [*pieces[:2], ("b", "L3", 4, 6, "begun")]


def test_the_past_counts_towards_constraints_lateness_order_and_changeovers():
    jobs = [{"name": "a", "max": 4, "due": 3, "family": "black"}, {"name": "b", "family": "white", "after": {"a": 2}}]
    made = [{"name": "made", "terms": {"a": 1, "b": 1}, "min": 5}, {"name": "some", "terms": {"a": 1}, "min": 4}]
    data = {"machines": 1, "jobs": jobs, "constraints": made, "changeovers": [{"time": 1}], "time_unit": "h"}
    instance = slc.Instance.from_dict(data | {"begins": "2027-01-04T06:00"})
    start = slc.solve(instance)
    changes = {"constraints": {"made": {"min": 7}}, "jobs": {"b": {"due": 8}, "rush": {"time": 1, "due": 5}}}
    result = replan(instance, start, datetime(2027, 1, 4, 7), changes)
    assert rows(result) == [("a", "1", 0, 4, "begun"), ("b", "1", 6, 10, ""), ("rush", "1", 4, 6, "")]
    assert (result.status, result.value, result.now) == ("optimal", pytest.approx(1 + 2 + 1), 1)
    assert (result.added, result.became_late, result.became_on_time) == (["rush"], ["b", "rush"], [])


def test_a_plan_that_has_wholly_begun_stays():
    need = [{"name": "need", "terms": {"a": 1}, "min": 6}]
    instance, start = one_line({"name": "a", "on": ["L1"]}, constraints=need)
    assert rows(replan(instance, start, 1)) == [("a", "L1", 0, 6, "begun")]


def test_prices_heed_the_past():
    need = [{"name": "need", "terms": {"a": 1, "b": 1}, "min": 6}]
    instance, start = one_line(
        {"name": "a", "rate": 2, "max": 4, "on": ["L1"]}, {"name": "b", "on": ["L1"]}, constraints=need
    )
    changes = {"jobs": {"a": {"max": 10}}}
    assert slc.solve(instance, changes=changes).constraints[0].price == pytest.approx(0.5)
    assert replan(instance, start, 1, changes).constraints[0].price == pytest.approx(1)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"jobs": {"a": None}}, "no longer has that job"),
        ({"jobs": {"a": {"time": 1}}}, "as they are it ends at 1"),
        ({"jobs": {"a": {"on": ["L2"]}}}, "can no longer do the job"),
        ({"jobs": {"a": {"release": 1}}}, "released only at 1"),
        ({"jobs": {"a": {"deadline": 1}}}, "has the deadline 1"),
        ({"jobs": {"a": {"at": 1}}}, "pinned to 1"),
        ({"jobs": {"a": {"after": ["b"]}}}, "must wait for 'b'"),
        ({"machines": {"L1": None}}, "no longer has that machine"),
        ({"machines": {"L1": {"until": 1}}}, "the machine stops at 1"),
        ({"machines": {"L1": {"ready": 1}}}, "ready only at 1"),
        ({"machines": {"L1": {"breaks": [[1, 1.5]]}}}, "has a break in that time"),
        (
            {"constraints": {"cap": {"terms": {"a": 2}, "max": 1}}},
            "the max of 'cap' is 1, where what has begun comes to 2",
        ),
    ],
)
def test_a_change_that_contradicts_what_has_ended_names_both(changes, words):
    instance, start = one_line(A, B)
    with pytest.raises(
        slc.InputError, match=f"job 'a' ran on machine 'L1' from 0 to 2, with the amount 1, but .*{words}"
    ):
        slc.solve(instance, start=start, now=3, changes=changes)


@pytest.mark.parametrize("limits", [{"max": 0}, {"min": 1, "max": 3}, {"min": 5, "max": 5}])
def test_a_running_piece_cannot_be_given_another_amount(limits):
    instance, start = one_line(A, B)
    with pytest.raises(slc.InputError, match="'b' has run on machine 'L1' since 2, with the amount 4, but the job's m"):
        slc.solve(instance, start=start, now=3, changes={"jobs": {"b": limits}})


@pytest.mark.parametrize(
    ("options", "words"),
    [({"start": None}, "needs `start`"), ({"now": "2027-01-04"}, "no `begins`"), ({"algorithm": "ptas"}, "auto")],
)
def test_now_is_refused_where_it_has_no_meaning(options, words):
    instance = slc.Instance.from_dict({"machines": 2, "times": [1, 2]})
    with pytest.raises(slc.InputError, match=f"now: .*{words}"):
        slc.solve(instance, **{"start": slc.solve(instance), "now": 1} | options)


@pytest.mark.parametrize(
    ("changes", "repair"),
    [
        ({"deadline": 7, "machines": {"L1": {"breaks": [[4, 6]]}}}, {"deadline": 8}),
        ({"machines": {"L1": {"until": 5}, "L2": None}}, {"machines": {"L1": {"until": 6}}}),
    ],
)
def test_an_infeasible_replan_gets_a_repair_that_works(changes, repair):
    instance, start = one_line(A, B)
    result = replan(instance, start, 3, changes)
    assert (result.status, result.repair) == ("infeasible", repair)
    assert "the work that has begun" in result.explanation
    assert replan(changed(instance, changes), start, 3, repair).status == "optimal"


def test_the_hours_that_a_machine_is_said_to_need_allow_for_its_cut_piece_running_on():
    instance, start = one_line({"name": "a", "min": 4, "max": 4}, {"name": "b", "time": 1, "on": ["L1"]})
    changes = {"machines": {"L1": {"until": 2}, "L2": {"speed": 1}}}
    result = replan(instance, start, 1, changes)
    assert "needs it until 5 " in result.explanation
    assert result.repair == {"machines": {"L1": {"until": 5}}}


def test_the_verifier_sees_a_past_that_was_not_kept():
    instance, start = one_line(A, B)
    good = replan(instance, start, 2.5, STOPS).to_dict()

    def faults(result, now=2.5, changes=STOPS):
        return " ".join(slc.verify(instance, result, changes=changes, start=start, now=now))

    later = {"machines": {"L1": {"until": 4}, "L2": {"speed": 1}}}
    assert "is cut where nothing stops its machine" in faults(good, changes=later)
    assert "starts at 2.5, before now" in faults(good, now=2.75)
    assert "'moved' does not list" in faults(good | {"moved": []})
    assert "wrongly marked as begun" in faults(start, changes=None)
    without_a_past = slc.solve(instance, changes=STOPS)
    assert "job 'b' began at 2 on machine 'L1', but that piece is not kept" in faults(without_a_past)


@pytest.mark.parametrize("seed", range(8))
def test_a_replan_of_fixed_times_is_the_best_that_an_enumeration_finds(seed):
    rng = random.Random(seed)
    instance = slc.Instance.from_dict({"machines": 3, "times": [rng.randint(1, 9) for _ in range(7)]})
    start, now, rush = slc.solve(instance), rng.uniform(0, 8), rng.randint(3, 12)
    begun = [entry for entry in start.schedule if entry.start < now]
    free = [max([now, *(entry.end for entry in begun if entry.machine == machine)]) for machine in (1, 2, 3)]
    times = [rush, *(entry.time for entry in start.schedule if entry not in begun)]
    best = min(
        max(
            free[machine] + sum(t for t, on in zip(times, chosen, strict=True) if on == machine) for machine in range(3)
        )
        for chosen in itertools.product(range(3), repeat=len(times))
    )
    result = replan(instance, start, now, {"jobs": {"rush": {"time": rush}}})
    assert (result.status, result.value) == ("optimal", pytest.approx(best))


def replan_at_random(data, seed):
    """With no change the plan stays. With a stop and a rush order it is valid, or has a repair that works."""
    rng, instance = random.Random(seed), slc.Instance.from_dict(data)
    start = slc.solve(instance, time_limit=20)
    if not start.makespan:
        return
    now = rng.uniform(0, start.makespan)
    same = replan(instance, start, now)
    assert (same.moved, same.value) == ([], pytest.approx(start.value, rel=2e-4, abs=1e-6))
    machine = rng.choice(instance.to_dict()["machines"])
    stop = max(now + rng.uniform(0, 1), machine.get("ready", 0))
    change = rng.choice([{"until": stop}, {"breaks": [*machine.get("breaks", []), [stop, stop + 2]]}])
    if "until" in change and "until" in machine:
        change["until"] = min(stop, machine["until"])
    changes = {"machines": {machine["name"]: change}, "jobs": {"rush": {"time": 1}}}
    result, instance = replan(instance, start, now, changes), changed(instance, changes)
    if result.status == "infeasible":
        result, instance = replan(instance, start, now, result.repair), changed(instance, result.repair)
    assert replan(instance, result, rng.uniform(now, result.makespan)).moved == []


@pytest.mark.parametrize(
    "seed", [pytest.param(seed, marks=pytest.mark.slow if seed > 5 else pytest.mark.system) for seed in range(50)]
)
@pytest.mark.parametrize("plant", [random_plant, dated_plant], ids=["plant", "dated"])
def test_random_plants_are_replanned(plant, seed):
    replan_at_random(plant(seed), seed)
