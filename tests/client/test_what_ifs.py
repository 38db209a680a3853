"""Starts, comparisons, labels and stored instances."""

import uuid
from datetime import datetime

import pytest

import slc

TABLE = "job,time\na,3\nb,3\nc,2\nd,2\ne,2\n"


@pytest.fixture
def table(tmp_path):
    (path := tmp_path / "week 12.csv").write_text(TABLE)
    return path


@pytest.mark.parametrize("given_as", [lambda run: run, lambda run: run.id, lambda run: run.result()])
def test_a_start_is_a_run_its_id_or_a_result(client, table, given_as):
    best = client.submit(table, machines=2)
    assert best.wait().value == 6
    for source in (table, slc.read(table, machines=2)):
        result = client.submit(source, machines=2, algorithm="list-scheduling", start=given_as(best)).wait()
        assert (result.value, result.name) == (6, "week 12")


def test_a_comparison_gives_a_run_for_each_label(client, table, small):
    for source in (small, table, client.store(small)):
        runs = client.compare(source, {"today": {}, "alone": {"machines": 1}}, machines=2)
        assert [(label, run.wait().value) for label, run in runs.items()] == [("today", 6), ("alone", 12)]
    with pytest.raises(slc.InputError) as caught:
        client.compare(small, {"none": {"machines": 0}})
    assert caught.value.place == "scenarios.none.machines"


def test_nan_in_changes_is_refused_and_removes_no_limit(client, small):
    with pytest.raises(slc.InputError, match="finite numbers"):
        client.compare(small, {"a": {"deadline": float("nan")}})


def test_a_run_is_renamed_and_found_by_its_label(client, small):
    old, new = uuid.uuid4().hex, f"{uuid.uuid4().hex} & more"
    run = client.submit(small, label=old)
    assert [status.id for status in client.runs(search=old)] == [run.id]
    assert run.rename(new).label == new
    assert [[status.id for status in client.runs(search=text)] for text in (old, new)] == [[], [run.id]]


def test_an_instance_is_downloaded_and_deleted_once_no_run_uses_it(client, tmp_path):
    instance = slc.Instance.from_dict({"name": uuid.uuid4().hex, "machines": 2, "times": [1, 2]})
    run = client.submit(stored := client.store(instance))
    (tmp_path / "copy.json").write_bytes(client.download_instance(stored))
    assert slc.read(tmp_path / "copy.json").to_dict() == instance.to_dict()
    with pytest.raises(slc.InputError, match=run.id):
        client.delete_instance(stored)
    run.delete()
    client.delete_instance(stored)
    with pytest.raises(slc.InputError, match="no such instance"):
        client.delete_instance(stored)


def test_a_chain_of_replans_takes_dates_and_outlives_the_runs_that_it_started_from(client):
    jobs = [{"name": name, "time": 2, "due": "2027-01-04T10:00"} for name in "abc"]
    plant = {"begins": "2027-01-04T06:00", "time_unit": "h", "machines": [{"name": "L1"}], "jobs": jobs}
    plan = client.submit(instance := slc.Instance.from_dict(plant))
    assert (plan.wait().value, plan.status().objective, plan.status().to_dict()["objective"]) == (
        2,
        "tardiness",
        "cost",
    )
    changes = {"deadline": datetime(2027, 1, 4, 20), "jobs": {"rush": {"time": 1, "due": "2027-01-04T09:00"}}}
    for hour, begun in ((7, 1), (10, 3)):
        earlier, plan = plan, client.submit(instance, start=plan, now=datetime(2027, 1, 4, hour), changes=changes)
        earlier.delete()
        result = plan.wait()
        assert (result.now, result.moved, sum(piece.begun for piece in result.schedule)) == (hour - 6, [], begun)
    assert plan.status().options["changes"] == {"deadline": 14, "jobs": {"rush": {"time": 1, "due": 3}}}
    plan.rename("Monday")
    assert plan.result().label == "Monday"
