"""A start is left as it is wherever moving it buys no more than the gap."""

import itertools
import random

import pytest

import slc


def solved(instance, start, changes=None, **options):
    result = slc.solve(instance, start=start, changes=changes, **options)
    assert slc.verify(instance, result, changes=changes, start=start) == []
    return result


@pytest.mark.parametrize("gap", [1e-2, 1e-4])
def test_one_slower_test_among_thousands_moves_few(gap):
    rng = random.Random(1)
    times = [round(rng.lognormvariate(0, 1), 3) + 0.001 for _ in range(5000)]
    instance = slc.Instance.from_dict({"machines": 8, "times": times})
    result = solved(instance, slc.solve(instance, gap=gap), {"jobs": {"j17": {"time": 60}}}, gap=gap)
    assert result.status == "optimal"
    assert 0 < len(result.moved) <= 20


@pytest.mark.parametrize(("gap", "value", "moves"), [(0.2, 7, 0), (0.1, 6, 2)])
@pytest.mark.parametrize("keys", [{}, {"changeovers": [{"from": "j1", "to": "j1", "time": 1}]}], ids=["loads", "order"])
def test_jobs_move_only_if_that_buys_more_than_the_gap(gap, value, moves, keys):
    data = {"machines": 2, "jobs": [{"name": f"j{at}", "time": time} for at, time in enumerate([3, 3, 2, 2, 2], 1)]}
    held = {f"j{at}": {"on": [machine]} for at, machine in enumerate("12112", 1)}
    instance = slc.Instance.from_dict(data | keys)
    result = solved(instance, slc.solve(instance, changes={"jobs": held}), gap=gap)
    assert (result.status, result.value, len(result.moved)) == ("optimal", value, moves)


def fewest_moves(seed):
    """Of a tiny plant with one more job: what slc moves, and the least that any best plan does."""
    rng, names = random.Random(seed), "ABC"
    times = [{name: rng.randint(2, 9) for name in names} for _ in range(8)]
    jobs = [{"name": f"j{at}", "time": time} for at, time in enumerate(times[:-1])]
    instance = slc.Instance.from_dict({"machines": list(names), "jobs": jobs})
    start = slc.solve(instance)
    homes = [entry.machine_name for entry in start.schedule]
    best = min(
        (
            max(sum(time[name] for time, on in zip(times, chosen, strict=True) if on == name) for name in names),
            sum(on != home for on, home in zip(chosen, homes, strict=False)),
        )
        for chosen in itertools.product(names, repeat=len(times))
    )
    result = solved(instance, start, {"jobs": {"rush": {"time": times[-1]}}})
    return (result.value, len(result.moved)), best


@pytest.mark.parametrize("seed", range(5))
def test_a_tiny_plant_moves_as_few_jobs_as_an_enumeration(seed):
    found, best = fewest_moves(seed)
    assert found == best


def test_a_valid_plan_keeps_its_times_though_it_could_end_sooner():
    jobs = [{"name": name, "time": 2, "due": 20} for name in "abc"]
    instance = slc.Instance.from_dict({"machines": 2, "jobs": jobs})
    start = slc.solve(instance, changes={"jobs": {"a": {"at": 9}, "b": {"on": ["2"]}, "c": {"on": ["2"]}}})
    assert solved(instance, start).schedule == start.schedule


def test_a_rush_order_goes_between_the_others_which_keep_their_order():
    jobs = [{"name": name, "time": 2, "due": 20, "release": 1} for name in "abcd"]
    instance = slc.Instance.from_dict({"machines": 1, "jobs": jobs})
    start = slc.solve(instance, changes={"jobs": {"a": {"after": ["c"]}, "c": {"after": ["d"]}, "d": {"after": ["b"]}}})
    result = solved(instance, start, {"jobs": {"rush": {"time": 1, "release": 3, "due": 4}}})
    assert [entry.job for entry in sorted(result.schedule, key=lambda entry: entry.start)] == [
        "b",
        "rush",
        "d",
        "c",
        "a",
    ]


def test_a_result_without_a_start_compares_nothing():
    result = slc.solve(slc.Instance.from_dict({"machines": 2, "times": [1, 2]}))
    assert (result.moved, result.added, result.became_late, result.now) == (None, None, None, None)


def test_a_job_of_no_time_in_a_list_of_times_gets_a_machine_and_keeps_it():
    instance = slc.Instance.from_dict({"machines": 3, "times": [5, 0, 4, 0, 3, 0]})
    start = slc.solve(instance)
    homes = [entry.machine for entry in start.schedule]
    assert set(homes) == {1, 2, 3}
    assert slc.verify(instance, start) == []
    result = solved(instance, start, {"jobs": {"new": {"time": 1}}})
    assert [entry.machine for entry in result.schedule[:-1]] == homes
