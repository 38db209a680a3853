"""Every row of the table of keys reaches JSON, the builder, changes and the store, and none can be ignored."""

import inspect
import tracemalloc

import numpy as np
import pytest

import slc
from slc.model.changeover_kind import ChangeoverList
from slc.model.changes import changed
from slc.model.date_kinds import Breaks, Date, Notes, Predecessors, Shifts
from slc.model.keys import KEYS, LINEAR_KEYS
from slc.model.kinds import Choice, Flag, MachineList, Moment, Number, NumberByMachine, Text
from slc.solvers import plant, sequence
from slc.solvers.base import rates
from slc.solvers.registry import ALGORITHMS
from slc.verification import schedules
from slc_models.storage import codec

PLAN_KEYS = [key for key in KEYS.values() if key.affects_plan]
BASE = {
    "machines": [{"name": "F1"}, {"name": "F2"}],
    "jobs": [{"name": "a"}, {"name": "b"}],
    "constraints": [{"name": "c", "terms": {"a": 1}}],
}
SAMPLES = {Number: 3, NumberByMachine: {"F2": 3}, MachineList: ["F2"], Flag: True, Text: "h", Choice: "cost"}
SAMPLES |= {Moment: 3, Date: "2027-01-04T06:00", Shifts: "Mon 06:00-14:00", Breaks: [[1, 2]], Notes: {"Customer": "A"}}
SAMPLES |= {Predecessors: {"b": 2}, ChangeoverList: [{"from": "a", "time": 2, "on": ["F2"]}]}
DATED = {"begins": "2027-01-01T00:00", "time_unit": "h"}
# What the instance must have for a key to be allowed, or to matter.
BESIDE = {"shifts": DATED, "timezone": DATED, "begins": {"time_unit": "h"}, "family": {"changeovers": [{"time": 1}]}}
BESIDE |= {"pause": DATED | {"shifts": "06:00-22:00"}, "weight": {"objective": "tardiness"}}
BESIDE |= {"cost": {"objective": "cost", "deadline": 9}}


def each_of(keys):
    return pytest.mark.parametrize("key", keys, ids=lambda key: key.attribute)


def stated(key):
    sample = {"pause": False, "timezone": "Europe/Berlin"}.get(key.name, SAMPLES[type(key.kind)])
    return {key.name: sample} | ({"deadline": 9} if key.name == "objective" else {})


def base(key):
    return BASE | BESIDE.get(key.name, {})


def data_with(key):
    if key.owner == "instance":
        return base(key) | stated(key)
    first, *others = BASE[f"{key.owner}s"]
    return base(key) | {f"{key.owner}s": [first | stated(key), *others]}


@each_of(KEYS.values())
def test_a_key_is_read_written_and_stored(key):
    instance = slc.Instance.from_dict(data_with(key))
    assert instance.to_dict() == data_with(key)
    assert instance.uses(key.attribute) == key.affects_plan
    assert codec.unpack_instance(codec.pack_instance(instance)[0]).to_dict() == data_with(key)


@each_of(KEYS.values())
def test_changes_set_a_key_and_remove_it(key):
    def of_the_first(keys):
        group = f"{key.owner}s"
        return keys if key.owner == "instance" else {group: {BASE[group][0]["name"]: keys}}

    instance = changed(slc.Instance.from_dict(base(key)), of_the_first(stated(key)))
    assert instance.to_dict() == data_with(key)
    assert changed(instance, of_the_first(dict.fromkeys(stated(key)))).to_dict() == base(key)


@each_of([key for key in KEYS.values() if key.owner != "constraint"])
def test_the_builder_takes_a_key_and_shows_it(key):
    given = {"instance": {}, "machine": {}, "job": {}} | {key.owner: stated(key)}
    model = slc.Model(**BESIDE.get(key.name, {}), **given["instance"])
    model.add_machine("F1", **given["machine"])
    model.add_machine("F2")
    model.add_job("a", **given["job"])
    model.add_job("b")
    assert model.instance().to_dict() == data_with(key) | {"constraints": []}
    method = {"instance": slc.Model.__init__, "machine": slc.Model.add_machine, "job": slc.Model.add_job}[key.owner]
    assert key.name in inspect.signature(method).parameters
    assert key.description in method.__doc__


def test_the_builder_refuses_an_unknown_key():
    with pytest.raises(TypeError, match=r"the job has no key 'min_bach'.*min_batch"):
        slc.Model(2).add_job("a", min_bach=1)


@each_of([key for key in PLAN_KEYS if key.attribute not in LINEAR_KEYS])
def test_a_key_that_no_solver_lists_is_refused(key, monkeypatch):
    instance = slc.Instance.from_dict(data_with(key))
    assert slc.solve(instance).status == "optimal"
    for solver in (plant, sequence):
        monkeypatch.setattr(solver, "HONOURED", solver.HONOURED - {key.attribute})
    with pytest.raises(slc.InputError, match=f"{key.phrase or key.title}, which no solver honours"):
        slc.solve(instance)


@each_of([key for key in PLAN_KEYS if key.attribute not in rates.HONOURED])
def test_the_algorithms_for_identical_machines_refuse_every_other_key(key):
    for name in ALGORITHMS.keys() - {"auto"}:
        cause = "" if key.name in (*BESIDE, "due") else key.phrase or key.title  # else what is beside it may come first
        with pytest.raises(slc.InputError, match=f"{name} does not apply.*{cause}; use auto"):
            slc.solve(slc.Instance.from_dict(data_with(key)), algorithm=name)


def test_a_key_that_the_verifier_does_not_check_is_a_fault(monkeypatch):
    instance = slc.Instance.from_dict(data_with(KEYS["min_batch"]))
    result = slc.solve(instance)
    assert slc.verify(instance, result) == []
    monkeypatch.delitem(schedules._CHECKS, "min_batch")
    assert slc.verify(instance, result) == ["the verifier has no check for the key 'min_batch'"]


def test_keys_that_nobody_states_take_no_memory():
    count, before = 50_000, slc.Instance.from_dict({"machines": 2, "times": np.ones(50_000)})
    stored = codec.pack_instance(changed(before, {"machines": 1_000_000}))[0]
    tracemalloc.start()
    instance = codec.unpack_instance(stored)
    assert not instance.is_plant
    arrays = tracemalloc.take_snapshot().filter_traces([tracemalloc.DomainFilter(True, np.lib.tracemalloc_domain)])
    tracemalloc.stop()
    assert 2 * 8 * count <= sum(trace.size for trace in arrays.traces) < 2.1 * 8 * count  # the jobs' min and max
