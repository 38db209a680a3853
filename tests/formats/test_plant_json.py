import copy
import json

import numpy as np
import pytest

import slc
from benchmarks.fuzz import PLANT
from slc.model.timing import timing
from tests.formats.samples import read, refusal


def plant_with(*path, value):
    holder = data = copy.deepcopy(PLANT)
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = value
    return json.dumps(data)


def test_every_key_is_read_and_written_back():
    data = PLANT | {"name": "foundry", "amount_unit": "t"}
    data["jobs"] = [*PLANT["jobs"], {"name": "trim", "time": {"F1": 2, "F2": 0}, "setup": 1, "cost": -4}]
    instance = read(json.dumps(data))
    assert instance.to_dict() == slc.Instance.from_dict(data).to_dict() == data
    assert (instance.machines, instance.objective, instance.deadline, instance.warnings) == (2, "cost", 20, ())


def able_pairs(instance):
    jobs, machines = np.divmod(np.arange(len(instance.job_names) * instance.machines), instance.machines)
    able = ~np.isnan(timing(instance, jobs, machines).unit_time)
    return jobs[able], machines[able]


def test_a_piece_takes_its_set_up_and_its_amount_at_the_rate_times_the_speed():
    plant = read(json.dumps(PLANT))
    jobs, machines = able_pairs(plant)
    setups, unit_times = timing(plant, jobs, machines)
    assert list(zip(jobs, machines, setups, strict=True)) == [(0, 0, 0.5), (0, 1, 0), (1, 1, 0), (2, 0, 0)]
    assert unit_times == pytest.approx([1 / 2.5, 1 / (2.5 * 1.5), 1 / (1.2 * 1.5), 3])


def test_an_instance_that_says_nothing_of_a_plant_is_none():
    job = {"name": "a", "rate": None, "split": None}
    data = {"machines": 2, "jobs": [job], "objective": "makespan", "deadline": None, "time_unit": "h"}
    assert not read(json.dumps(data)).is_plant


def test_numbered_machines_are_named_by_their_numbers():
    text = '{"machines": 3, "jobs": [{"name": "a", "rate": {"3": 2}, "on": ["1", "3"]}]}'
    assert np.array_equal(able_pairs(read(text)), [[0], [2]])
    assert refusal(text, machines=2).place == "jobs[0].rate['3']"


def test_the_machines_option_cannot_change_named_machines():
    assert read(json.dumps(PLANT), machines=2).machines == 2
    assert "lists its 2 machines by name" in refusal(json.dumps(PLANT), machines=3).cause


@pytest.mark.parametrize(
    ("path", "value", "place", "words"),
    [
        (("machines", 1, "until"), 1, "machines[1].until", "until 1, before it is ready at 2"),
        (("machines", 1, "ready"), -1, "machines[1].ready", "zero or more"),
        (("machines", 1, "speed"), 0, "machines[1].speed", "above zero"),
        (("machines", 1, "speed"), "1.5", "machines[1].speed", "a number"),
        (("machines", 1, "sped"), 2, "machines[1].sped", "did you mean 'speed'"),
        (("machines", 1, "name"), "F1", "machines[1].name", "repeated"),
        (("machines", 1, "name"), 2, "machines[1].name", "text"),
        (("jobs", 0, "rate"), 0, "jobs[0].rate", "above zero"),
        (("jobs", 0, "rate"), 1e-200, "jobs[0].rate", "between"),
        (("jobs", 0, "rate"), [1, 2], "jobs[0].rate", "a number"),
        (("jobs", 1, "rate"), {"F2": -1}, "jobs[1].rate.F2", "above zero"),
        (("jobs", 1, "rate"), {"F22": 1}, "jobs[1].rate.F22", "did you mean 'F2'"),
        (("jobs", 0, "setup"), {"F1": -1}, "jobs[0].setup.F1", "zero or more"),
        (("jobs", 0, "setup"), {"oven": 1}, "jobs[0].setup.oven", "the machines are 'F1', 'F2'"),
        (("jobs", 0, "min_batch"), -1, "jobs[0].min_batch", "zero or more"),
        (("jobs", 0, "min batch"), 1, "jobs[0]['min batch']", "did you mean 'min_batch'"),
        (("jobs", 0, "max"), -1, "jobs[0].max", "negative amount"),
        (("jobs", 0, "cost"), "90 €", "jobs[0].cost", "a number"),
        (("jobs", 1, "split"), 1, "jobs[1].split", "true or false"),
        (("jobs", 2, "time"), -3, "jobs[2].time", "zero or more"),
        (("jobs", 2, "rate"), 2, "jobs[2].rate", "has a fixed time"),
        (("jobs", 2, "min"), 2, "jobs[2].min", "has a fixed time"),
        (("jobs", 2, "max"), 2, "jobs[2].max", "has a fixed time"),
        (("jobs", 2, "min_batch"), 2, "jobs[2].min_batch", "smallest batch is above its most amount"),
        (("jobs", 2, "on"), [], "jobs[2].on", "must run, but no machine can do it"),
        (("jobs", 2, "time"), {"F2": 3}, "jobs[2].on", "must run, but no machine can do it"),
        (("jobs", 2, "on"), "F1", "jobs[2].on", "a list"),
        (("jobs", 2, "on"), [1], "jobs[2].on", "a machine's name as text"),
        (("jobs", 2, "on"), ["F1", "F1"], "jobs[2].on", "repeated"),
        (("jobs", 2, "on"), ["F3"], "jobs[2].on", "unknown machine 'F3'"),
        (("objective",), "profit", "objective", "'makespan' or 'cost'"),
        (("deadline",), None, "objective", "needs a deadline"),
        (("deadline",), -1, "deadline", "zero or more"),
        (("time_unit",), 60, "time_unit", "text"),
    ],
)
def test_wrong_or_contradictory_input_is_named_with_its_place(path, value, place, words):
    error = refusal(plant_with(*path, value=value))
    assert (error.place, words in error.cause) == (place, True), error


@pytest.mark.parametrize(
    ("keys", "place", "reason"),
    [
        ({"max": 4, "min_batch": 5}, "jobs[0].min_batch", "its smallest batch is above its most amount"),
        ({"rate": {"F2": 1}, "on": ["F1"]}, "jobs[0].on", "no machine can do it"),
        ({"rate": {}}, "jobs[0].rate", "no machine can do it"),
    ],
)
def test_a_job_that_cannot_run_is_an_error_if_it_must_and_else_a_warning(keys, place, reason):
    job = {"name": "brass", **keys}
    assert read(plant_with("jobs", 0, value=job)).warnings == (
        f"A job does not run if {reason}. That is so of 'brass'.",
    )
    error = refusal(plant_with("jobs", 0, value=job | {"min": 1}))
    assert (error.place, error.cause) == (place, f"job 'brass' must run, but {reason}")
