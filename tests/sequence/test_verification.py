"""A plan against the clock is timed rightly, and the verifier finds each way in which it can be wrong."""

import copy
import math

import numpy as np
import pytest

import slc
from slc.model.options import Options
from slc.model.schedule import Schedule
from slc.report import build_result
from slc.search.record import SearchRecord
from slc_models.storage import codec

WEEK = {
    "begins": "2027-01-04T06:00",
    "time_unit": "h",
    "shifts": "Mon-Fri 06:00-22:00",
    "machines": [{"name": "L1", "family": "black", "breaks": [["2027-01-05T08:00", "2027-01-05T14:00"]]}, "L2"],
    "jobs": [
        {"name": "SO1", "min": 56, "max": 56, "rate": 4, "family": "white", "due": "2027-01-04", "weight": 3},
        {"name": "stock", "max": 60, "step": 12, "rate": 4, "family": "black", "release": 30},
        {"name": "test", "time": 2, "after": {"SO1": 8}, "pause": False, "notes": {"Customer": "Shop A"}},
    ],
    "changeovers": [{"from": "black", "to": "white", "time": 4}, {"time": 0.5}],
}


def planned(data=WEEK):
    instance = slc.Instance.from_dict(data)
    schedule = Schedule.timed(
        instance, np.arange(3), np.array([0, 0, 1]), np.array([56.0, 12, 1]), np.array([0.0, 32, 34])
    )
    record = SearchRecord(value=schedule.value, makespan=schedule.makespan, lower_bound=0)
    found = build_result(instance, Options(), record, schedule, finished=True, stopped_by=None, seconds=0, workers=1)
    return instance, schedule, found


def test_pieces_pause_over_breaks_and_end_where_one_begins():
    instance, _, result = planned()
    times = [(one.changeover, one.work_start, one.end, one.paused, one.late) for one in result.schedule]
    assert times == [(4, 4, 26, 8, 8), (0.5, 32.5, 35.5, 0, 0), (0, 34, 36, 0, 0)]
    assert (result.value, result.schedule[0].end_at) == (24, "2027-01-05T08:00:00")
    assert result.machines[0].breaks[:3] == [[16, 24], [26, 32], [40, 48]]
    assert slc.verify(instance, result) == slc.verify(instance, result.to_dict()) == []


def test_a_result_reads_back_and_tells_earlier_clients_an_objective_that_they_know():
    data = (result := planned()[2]).to_dict()
    assert (data["objective"], data["minimises"], result.objective) == ("cost", "tardiness", "tardiness")
    assert slc.Result.from_dict(data) == result
    assert str(result.to_frame()["end_at"][0]) == "2027-01-05 08:00:00"


def test_a_schedule_is_stored_with_its_times():
    instance, schedule, _ = planned()
    read = codec.unpack_schedule(codec.pack_schedule(schedule), instance)
    assert (read.starts.tolist(), read.ends.tolist(), read.value) == ([0, 32, 34], [26, 35.5, 36], 24)


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"jobs": {"stock": {"release": 33}}}, "'stock' starts its work before its release at 33"),
        ({"jobs": {"stock": {"deadline": 35}}}, "'stock' ends after its deadline of 35"),
        ({"jobs": {"stock": {"at": 33}}}, "'stock' does not start at 33"),
        ({"jobs": {"stock": {"step": 5}}}, "'stock' has a piece of 12, which is no whole step"),
        ({"jobs": {"SO1": {"pause": False}}}, "'SO1' runs over a break"),
        ({"jobs": {"test": {"after": {"SO1": 9}}}}, "'test' starts its work too soon after 'SO1', before 35"),
        ({"jobs": {"SO1": {"weight": 2}}}, "the value is not the tardiness, which is 16"),
        ({"jobs": {"stock": {"family": "white"}}}, "'stock': its time is not its changeover"),
        ({"machines": {"L2": {"family": "white"}}}, "'test': its time is not its changeover"),
        ({"machines": {"L2": {"breaks": [[35, 35.5]]}}}, "'test': its time is not its changeover"),
        ({"shifts": "Mon-Fri 06:00-23:00"}, "'SO1': its time is not its changeover"),
    ],
)
def test_a_plan_that_breaks_a_key_is_a_fault(changes, fault):
    instance, _, result = planned()
    assert any(fault in found for found in slc.verify(instance, result, changes=changes))


def test_preparation_may_come_before_a_release():
    instance, _, result = planned()
    assert slc.verify(instance, result, changes={"jobs": {"stock": {"release": 32.5}}}) == []


@pytest.mark.parametrize("key", ["changeover", "paused", "late", "work_start", "start_at", "end_at"])
def test_a_misstated_field_is_a_fault(key):
    instance, _, result = planned()
    data = copy.deepcopy(result.to_dict())
    data["schedule"][0][key] = "2027-01-09T00:00:00" if key.endswith("_at") else data["schedule"][0][key] + 1
    assert slc.verify(instance, data) == [f"job 'SO1' misstates its {key!r}"]


@pytest.mark.parametrize("end", [math.nan, 1e300, -1, None])
def test_nonsense_is_a_fault_and_no_crash(end):
    instance, _, result = planned()
    data = result.to_dict()
    data["schedule"][0] |= {"end": end, "time": end}
    assert slc.verify(instance, data)


@pytest.mark.parametrize("offset", [1.8e9, 1e12])
@pytest.mark.parametrize("other_ready", [0, 1])
def test_tolerances_do_not_grow_with_a_unix_time(offset, other_ready):
    machines = [{"name": "far", "ready": offset}, {"name": "other", "ready": other_ready * offset}]
    instance = slc.Instance.from_dict({"machines": machines, "jobs": [{"name": "a", "time": 360, "on": ["far"]}]})
    result = slc.solve(instance)
    assert (result.makespan, slc.verify(instance, result)) == (offset + 360, [])
    for limit in ({"deadline": offset + 359.9}, {"jobs": {"a": {"deadline": offset + 359.9}}}):
        assert slc.verify(instance, result, changes=limit)
    assert slc.verify(instance, result, changes={"jobs": {"a": {"release": offset + 0.1}}})
