"""A run's prices are computed once, by a worker, and a fetch of a finished run solves no LP."""

import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import slc
from slc.model.options import Options
from slc.model.schedule import Schedule
from slc.search.subproblem import Outcome, Subproblem
from slc_api.app import create_app
from slc_api.service import Service
from slc_models.queue import leases, prices, slices, workers
from slc_models.resources import results, runs
from slc_models.resources.keys import LOCAL
from slc_models.storage import tables
from tests.service.steps import PATIENCE, change, claim, ended, look, one_database, row_counts, with_settings

# One machine makes 6 of iron at 2 a unit of time, so one more takes half a unit.
IRON = {"machines": 1, "jobs": ["a"], "constraints": [{"name": "iron", "terms": {"a": 2}, "min": 6}]}
INSTANCE = slc.Instance.from_dict(IRON)


def fetch(store, run_id):
    """The prices and warnings of the result, from an API that can solve no LP for them."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("slc.report.prices", None)
        result = create_app(Service(store, local=True)).test_client().get(f"/v1/runs/{run_id}/result").json
    return [row["price"] for row in result["constraints"]], result["warnings"]


def search_once(store, amount=3.0, *, goes_on=False):
    """Store a slice with a schedule, and give the lease on the prices if that stops the search."""
    schedule = Schedule.of(INSTANCE, np.array([0]), np.array([0]), np.array([amount]), least_total=True)
    outcome = Outcome(closed_bound=amount, schedule=schedule, remaining=[Subproblem({}, 1.0)] * goes_on)
    lease = claim(store)
    time.sleep(0.003)  # SQLite's clock counts milliseconds, and a slice must take some time to reach a time limit
    return slices.finish(store, lease, slices.PackedOutcome.of(outcome, 0.0))


def computed(store, run_id):
    return prices.compute(INSTANCE, leases.incumbent(store, run_id, INSTANCE))


@pytest.fixture
def run_id(store):
    return runs.submit(store, LOCAL, INSTANCE, Options()).id


@pytest.mark.system
def test_a_worker_has_stored_the_prices_when_the_run_succeeds(store, fleet, run_id):
    machine = fleet.start()
    ended(store, run_id)
    fleet.kill(machine)
    assert (fetch(store, run_id), row_counts(store)["subproblems"]) == (([0.5], []), 0)


@pytest.mark.system
def test_a_worker_stores_the_prices_of_a_plan_against_the_clock(store, fleet):
    late = slc.Instance.from_dict(IRON | {"jobs": [{"name": "a", "release": 1, "due": 2, "weight": 3}]})
    run_id, machine = runs.submit(store, LOCAL, late, Options()).id, fleet.start()
    ended(store, run_id)
    fleet.kill(machine)
    assert fetch(store, run_id) == ([1.5], [])


def test_a_run_succeeds_only_with_its_prices_which_another_worker_can_take_over(store, run_id):
    lost = search_once(store)
    assert (look(store, run_id).state, claim(store)) == ("running", None)
    leases.hand_back(store, run_id, lost.token, "it died")
    lease = claim(store)
    prices.finish(store, lost, None)
    assert not look(store, run_id).ended
    prices.finish(store, lease, computed(store, run_id))
    run = look(store, run_id)
    assert (run.state, run.resumable, run.stats.subproblems) == ("succeeded", False, 1)
    assert fetch(store, run_id) == ([0.5], [])


@one_database
def test_a_run_at_its_time_limit_is_priced_and_priced_again_only_if_a_resume_improves_it(store):
    run_id = runs.submit(store, LOCAL, INSTANCE, Options(time_limit=1e-6)).id
    for amount, price in ((4.0, 0.0), (4.0, None), (3.0, 0.5)):
        lease = search_once(store, amount, goes_on=True)
        assert (lease is None, claim(store)) == (price is None, None)
        if lease:
            prices.finish(store, lease, computed(store, run_id))
            assert fetch(store, run_id) == ([price], [])
        assert (look(store, run_id).state, look(store, run_id).stopped_by) == ("succeeded", "time_limit")
        runs.resume(store, LOCAL, run_id, 1e-6)


@one_database
def test_a_cancel_does_not_wait_for_the_prices_but_a_fetch_does_if_there_is_a_worker(store, run_id):
    search_once(store, goes_on=True)
    assert runs.cancel(store, LOCAL, run_id).state == "cancelled"
    [price], [warning] = fetch(store, run_id)
    assert (price, "prices are missing" in warning) == (None, True)
    lease, found = claim(store), computed(store, run_id)
    workers.check_in(store, ["w"])
    with ThreadPoolExecutor() as pool:
        fetched = pool.submit(fetch, store, run_id)
        time.sleep(0.1)
        prices.finish(store, lease, found)
        assert fetched.result(PATIENCE) == ([0.5], [])
    assert (look(store, run_id).state, look(store, run_id).resumable) == ("cancelled", True)


@one_database
@with_settings(max_attempts=1)
def test_prices_that_keep_failing_or_are_cancelled_do_not_cost_the_run_its_success(store, run_id):
    leases.hand_back(store, run_id, search_once(store).token, "it raised an error")
    assert (look(store, run_id).state, fetch(store, run_id)) == ("succeeded", ([None], []))
    other = runs.submit(store, LOCAL, INSTANCE, Options()).id
    lease = search_once(store)
    assert runs.cancel(store, LOCAL, other).state == "succeeded"
    prices.finish(store, lease, computed(store, other))
    assert fetch(store, other) == ([0.5], [])


@one_database
def test_a_run_that_the_migration_had_no_time_for_is_priced_on_its_first_fetch(store, run_id):
    prices.finish(store, search_once(store), None)
    change(store, tables.runs.update().values(priced=False))
    results.price_earlier_runs(store, seconds=-1)
    assert (claim(store), fetch(store, run_id)[0]) == (None, [None])
    prices.finish(store, claim(store), computed(store, run_id))
    assert fetch(store, run_id) == ([0.5], [])
