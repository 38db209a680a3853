"""Whose turn it is. Slices here only claim to have lasted."""

from collections import Counter

from slc_models.queue import fairness, leases
from slc_models.resources import keys
from slc_models.storage import tables
from tests.service.steps import change, deliver, submit, work_once


def turns(store, count, seconds=1.0):
    """The runs that one worker serves, going on under the same lock wherever the queue lets it."""
    served, lease = [], None
    for _ in range(count):
        lease = lease or leases.claim(store, "w")
        served.append(lease.run_id)
        lease = deliver(store, lease, bounds=[1], seconds=seconds, go_on=len(served) < count)
    return served


def past_their_head_start(store):
    change(store, tables.runs.update().values(seconds=fairness.HEAD_START_SECONDS + 1))


def test_a_small_run_gets_all_its_short_slices_before_an_endless_one_gets_another(store):
    submit(store)
    past_their_head_start(store)
    work_once(store, bounds=[1, 1], seconds=1000)
    in_flight = leases.claim(store, "w")
    small = submit(store)
    assert deliver(store, in_flight, bounds=[1], seconds=1000, go_on=True) is None
    assert turns(store, 10, seconds=0.005) == [small] * 10


def test_runs_of_one_key_take_turns(store):
    run_ids = [submit(store) for _ in range(3)]
    past_their_head_start(store)
    served = Counter(turns(store, 30))
    assert all(8 <= served[run_id] <= 12 for run_id in run_ids)


def test_one_keys_many_runs_get_no_more_than_another_keys_one(store):
    for _ in range(20):
        submit(store)
    lone = submit(store, owner=keys.create(store, "other")[0].id)
    past_their_head_start(store)
    assert 17 <= turns(store, 40).count(lone) <= 23


def test_small_runs_are_finished_in_the_order_they_came(store):
    run_ids = [submit(store) for _ in range(3)]
    for run_id in run_ids:
        assert [work_once(store, bounds=[1], seconds=0.01), work_once(store, makespan=2)] == [run_id, run_id]


def test_old_usage_fades_so_that_newcomers_cannot_starve_a_run():
    after_an_hour = fairness.first_usage(0)
    for second in range(3600):
        after_an_hour = fairness.charged(after_an_hour, 64, second)
    assert fairness.first_usage(3600) < after_an_hour < fairness.first_usage(3600 + 120)
