import pytest

import slc
from benchmarks.families import generate
from slc.driver import Solve
from slc.model.options import Options

# Far from provable in any time that a test has.
HARD = slc.Instance.from_dict(generate("transport", 200, 40, 20, 1))


def test_the_same_seed_gives_the_same_schedule_and_another_seed_another():
    instance = slc.Instance.from_dict(generate("linked", 30, 12, 6, 1))
    first, again, other = (slc.solve(instance, seed=seed) for seed in (5, 5, 6))
    assert first.stopped_by is None
    assert (first.schedule, first.stats.lps) == (again.schedule, again.stats.lps)
    assert first.schedule != other.schedule


def test_a_time_limit_gives_the_best_schedule_so_far_and_no_guarantee():
    result = slc.solve(HARD, time_limit=1, gap=0)
    assert (result.status, result.stopped_by, result.guarantee) == ("feasible", "time_limit", None)
    assert slc.verify(HARD, result) == []


def test_no_time_at_all_gives_unknown():
    result = slc.solve(HARD, time_limit=1e-9)
    assert (result.status, result.stopped_by, result.makespan, result.schedule) == ("unknown", "time_limit", None, [])


def test_makespan_and_bound_only_close_in_until_a_cancel():
    solving, steps = Solve(HARD, Options(gap=0)), []

    def watch(progress):
        steps.append(progress)
        if len(steps) == 30:
            solving.cancel()

    result = solving.run(watch)
    makespans, bounds = [step.makespan for step in steps], [step.lower_bound for step in steps]
    assert (len(steps), result.stopped_by, result.makespan) == (30, "cancel", makespans[-1])
    assert makespans == sorted(makespans, reverse=True)
    assert bounds == sorted(bounds)


def test_a_result_survives_its_own_dict():
    result = slc.solve(HARD, gap=0.5, machines=7)
    assert max(entry.machine or 0 for entry in result.schedule) == 7
    assert slc.Result.from_dict(result.to_dict() | {"added_later": 1}) == result


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time_limit": 0}, "time_limit: must be a positive number of seconds, not 0"),
        ({"time_limit": 1e9}, "time_limit: past the time_limit limit of 604,800"),
        ({"gap": float("nan")}, "gap: must be a number from 0"),
        ({"epsilon": 1}, "epsilon: must be a number strictly between 0 and 1"),
        ({"seed": True}, "seed: must be a whole number"),
        ({"machines": 2.5}, "machines: must be a whole number"),
        ({"algorithm": "ptass"}, "did you mean 'ptas'"),
        ({"exhaustive": True}, "exhaustive: applies to enumeration and ptas, not to auto"),
    ],
)
def test_a_bad_option_is_refused_by_name(options, message):
    with pytest.raises(slc.InputError, match=message):
        slc.solve(HARD, **options)


def test_a_path_in_place_of_an_instance_is_refused_with_the_remedy():
    with pytest.raises(TypeError, match=r"slc\.read"):
        slc.solve("alloys.csv")
