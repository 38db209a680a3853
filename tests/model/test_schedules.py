"""A schedule's starts, and the engine's check of whatever a solver gives it."""

from dataclasses import replace

import numpy as np
import pytest

import slc
from slc.engine import Engine
from slc.model import timing
from slc.model.schedule import Schedule
from slc.solvers import identical, plant
from slc.solvers.base import algorithm, rates
from slc.verification.schedules import schedule_faults
from slc_models.storage import codec

TWO_FURNACES = {
    "machines": [{"name": "F1", "ready": 2}, {"name": "F2", "speed": 2}],
    "jobs": [{"name": name, "min": 4, "max": 4, "rate": 2, "setup": 1} for name in "abc"],
}


def test_each_machine_runs_its_pieces_in_the_order_given_and_the_store_keeps_that_order():
    instance = slc.Instance.from_dict(TWO_FURNACES)
    made = Schedule.in_order(instance, np.array([2, 1, 0]), np.array([0, 1, 0]), np.full(3, 4.0), least_total=True)
    for schedule in (made, codec.unpack_schedule(codec.pack_schedule(made), instance)):
        assert (schedule.jobs.tolist(), schedule.starts.tolist(), schedule.makespan) == ([2, 1, 0], [2, 0, 5], 8)


def test_a_start_is_the_end_before_it_to_the_last_digit():
    random = np.random.default_rng(1)
    times, machines = random.lognormal(0, 5, 2000), random.geometric(0.02, 2000) % 300
    instance = slc.Instance.from_dict({"machines": 300, "times": times})
    free_at, expected = [0.0] * 300, []
    for time, machine in zip(times.tolist(), machines.tolist(), strict=True):
        expected.append(free_at[machine])
        free_at[machine] += time
    schedule = Schedule.of(instance, np.arange(2000), machines, times)
    assert (schedule.starts.tolist(), schedule.makespan) == (expected, max(free_at))


def assert_dropped(result, fault):
    assert (result.status, result.schedule, result.guarantee) == ("unknown", [], None)
    assert any("failed verification" in warning and fault in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (lambda good: {"amounts": good.amounts / 2}, "below its min"),
        (lambda good: {"starts": good.starts * 0 + 2}, "overlap"),
        (lambda good: {"starts": np.where(good.machines == 0, 0, good.starts)}, "outside its machine's hours"),
        (lambda good: {"makespan": good.makespan - 1, "value": good.value - 1}, "the makespan is not the last end"),
        (lambda good: {"value": good.value - 1}, "the value is not the makespan"),
    ],
)
def test_the_engine_drops_a_wrong_schedule(spoil, fault, monkeypatch):
    instance, honest = slc.Instance.from_dict(TWO_FURNACES | {"jobs": [*TWO_FURNACES["jobs"], "d"]}), Engine._slice
    assert slc.solve(instance).makespan == pytest.approx(5)

    def spoilt(*arguments):
        outcome = honest(*arguments)
        return replace(outcome, schedule=outcome.schedule and replace(outcome.schedule, **spoil(outcome.schedule)))

    monkeypatch.setattr(Engine, "_slice", spoilt)
    assert_dropped(slc.solve(instance, time_limit=5), fault)


def test_a_solver_that_lists_a_key_and_ignores_it_gives_no_schedule(monkeypatch):
    jobs = [{"name": "a", "min": 1, "rate": 2, "min_batch": 3}]
    monkeypatch.setattr(algorithm, "HONOURED", plant.HONOURED)
    result = slc.solve(slc.Instance.from_dict({"machines": 1, "jobs": jobs}), algorithm=identical.BRANCH_AND_BOUND.name)
    assert_dropped(result, "below its smallest batch")


def test_the_verifier_does_not_rest_on_the_solvers_timing(monkeypatch):
    instance, true_timing = slc.Instance.from_dict({"machines": 1, "jobs": [{"name": "a", "time": 4}]}), timing.timing

    def twice_as_fast(*arguments):
        setup, unit_time = true_timing(*arguments)
        return timing.Timing(setup, unit_time / 2)

    for module in (timing, rates):
        monkeypatch.setattr(module, "timing", twice_as_fast)
    assert_dropped(slc.solve(instance), "the makespan is not the last end, which is 4")


def test_a_negative_piece_cannot_be_made_up_for_by_another():
    instance = slc.Instance.from_dict({"machines": 2, "jobs": [{"name": "a", "max": 5, "split": True}]})
    faults = schedule_faults(instance, np.array([0, 0]), np.array([0, 1]), np.array([10.0, -5.0]))
    assert faults == ["job 'a' has a piece of -5"]
