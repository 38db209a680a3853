"""Whose turn it is, with a real broker and the test itself as the worker."""

from collections import Counter

import pytest

from slc_models.queue import leases, priorities, sweep
from slc_models.resources import keys
from slc_models.storage import tables
from slc_models.store import Store
from tests.service.steps import change, deliver, submit, take_task


@pytest.fixture
def store(store):
    """Its tasks are in the broker by the time a call returns."""
    with Store(store.settings, one_connection=True) as direct:
        yield direct


def turns(store, count):
    """The runs that one worker serves."""
    served = []
    for _ in range(count):
        served.append((lease := take_task(store)).run_id)
        deliver(store, lease, bounds=[1])
    return served


def set_clocks(store, seconds, *run_ids):
    change(store, tables.runs.update().where(tables.runs.c.id.in_(run_ids)).values(seconds=seconds))


def submit_old(store, **keywords):
    set_clocks(store, priorities.NEW_RUN_SECONDS + 1, run_id := submit(store, **keywords))
    return run_id


def test_a_small_run_gets_all_its_short_slices_before_an_endless_one_gets_another(store):
    submit_old(store)
    deliver(store, take_task(store), bounds=[1, 1])
    in_flight = take_task(store)
    set_clocks(store, -1000, small := submit(store))  # new, however slow this machine is
    deliver(store, in_flight, bounds=[1])
    assert turns(store, 10) == [small] * 10


def test_runs_of_one_key_take_turns(store):
    run_ids = [submit_old(store) for _ in range(3)]
    assert Counter(turns(store, 30)) == dict.fromkeys(run_ids, 10)


def test_one_keys_many_runs_get_no_more_than_another_keys_one(store, monkeypatch):
    monkeypatch.setattr(priorities, "_YIELD_SECONDS", 1000)
    for _ in range(20):
        submit_old(store)
    turns(store, 20)
    lone = submit_old(store, owner=keys.create(store, "other")[0].id)
    assert 19 <= turns(store, 40).count(lone) <= 21


def test_one_keys_batch_of_new_runs_does_not_hold_back_another_keys_run(store):
    for _ in range(20):
        submit(store)
    lone = submit(store, owner=keys.create(store, "other")[0].id)
    assert lone in turns(store, 2)


def test_small_runs_are_finished_in_the_order_they_came(store):
    set_clocks(store, -1000, *(run_ids := [submit(store) for _ in range(3)]))
    for run_id in run_ids:
        assert turns(store, 1) == [run_id]
        deliver(store, lease := take_task(store), makespan=2)
        assert lease.run_id == run_id


def test_new_runs_cannot_hold_an_old_one_back_for_ever():
    old = priorities.due_at(3600, submitted_at=0, run_seconds=3600)
    assert priorities.due_at(3601, 3601, 0) < old < priorities.due_at(3720, 3720, 0)


def test_a_higher_priority_is_served_first(store):
    run_ids = {priority: submit(store, priority=priority) for priority in (3, 0, 9, 8, 1, 5, 7, 2, 6, 4)}
    assert [take_task(store).run_id for _ in run_ids] == [run_ids[priority] for priority in range(9, -1, -1)]


def test_a_slice_pauses_for_a_new_run_of_a_higher_priority(store):
    submit(store)
    lease = take_task(store)
    submit(store)
    assert leases.advice(store, lease) == "go_on"
    submit(store, priority=6)
    assert leases.advice(store, lease) == "pause"


def test_the_lowest_priority_gets_a_turn_once_it_has_waited(store):
    lowest, highest = submit(store, priority=0), submit(store, priority=9)
    assert turns(store, 3) == [highest] * 3
    parts = tables.subproblems
    change(store, parts.update().where(parts.c.run_id == lowest).values(published_at=parts.c.published_at - 24))
    sweep.republish(store)
    assert turns(store, 4).count(lowest) == 1
