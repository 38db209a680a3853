"""The queue's rules, with the test itself as the workers."""

import time
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import pytest
import sqlalchemy as sa

from slc.search.subproblem import Outcome, Subproblem
from slc_models.queue import history, leases, slices, sweep, workers
from slc_models.queue.lifecycle import LockedRun, OpenSubproblem
from slc_models.resources import monitoring, runs
from slc_models.resources.keys import LOCAL
from slc_models.storage import tables
from tests.service.steps import (
    claim,
    deliver,
    expire_leases,
    look,
    postgres_only,
    row_counts,
    submit,
    together,
    with_settings,
    work_once,
)


def test_workers_that_claim_together_get_different_subproblems(store):
    submit(store)
    work_once(store, bounds=[1, 1, 1])
    claims = [answer.result() for answer in together(*[lambda: claim(store, "w")] * 6)]
    numbers = [lease.number for lease in claims if lease]
    assert len(numbers) == len(set(numbers)) == 3


def test_subproblems_are_taken_first_in_first_out(store):
    submit(store)
    work_once(store, bounds=[1.1, 1.2])
    taken = []
    for bound in (1.3, 1.4, 1.5):
        taken.append((lease := claim(store)).subproblem.bound)
        deliver(store, lease, bounds=[bound])
    assert taken == [1.1, 1.2, 1.3]


def test_the_bound_is_the_least_over_what_is_open_leased_or_not(store):
    run_id = submit(store)
    work_once(store, bounds=[1.2, 1.5])
    low, high = claim(store, "a"), claim(store, "b")
    deliver(store, high, makespan=3)
    assert (look(store, run_id).lower_bound, look(store, run_id).status) == (1.2, "feasible")
    deliver(store, low, makespan=4)
    result = runs.result(store, LOCAL, run_id)
    assert (result.status, result.makespan, result.lower_bound, result.guarantee) == ("optimal", 3, 3, 1)
    assert max(entry.end for entry in result.schedule) == 3
    assert result.stats.workers == 3


def test_a_run_that_is_proved_drops_what_is_still_open(store):
    run_id = submit(store)
    work_once(store, bounds=[2, 2])
    first, second = claim(store, "a"), claim(store, "b")
    deliver(store, first, makespan=2)
    assert (look(store, run_id).state, row_counts(store)["subproblems"]) == ("succeeded", 0)
    assert leases.advice(store, second) == "stop"


def test_a_worker_whose_lease_was_taken_back_can_write_nothing(store):
    run_id = submit(store)
    stale = claim(store, "w")
    expire_leases(store)
    sweep.take_back_expired(store)
    fresh = claim(store, "w")
    before = look(store, run_id)
    deliver(store, stale, makespan=2)
    leases.renew(store, stale)
    leases.hand_back(store, run_id, stale.token)
    leases.hand_back(store, run_id, stale.token, "it failed")
    assert look(store, run_id) == before
    assert leases.advice(store, stale) == "stop"
    assert leases.advice(store, fresh) == "go_on"


def test_a_slice_delivered_twice_counts_once(store):
    run_id = submit(store)
    lease = claim(store, "w")
    for _ in range(2):
        deliver(store, lease, bounds=[1, 1])
    assert (look(store, run_id).stats.lps, row_counts(store)["subproblems"]) == (1, 2)


def test_a_renewed_lease_is_not_swept(store):
    submit(store)
    lease = claim(store, "w")
    expire_leases(store)
    leases.renew(store, lease)
    sweep.take_back_expired(store)
    assert claim(store, "other") is None


@with_settings(max_attempts=2)
def test_only_losses_in_a_row_fail_a_run_and_a_resume_forgives_them(store):
    def lose_one():
        claim(store, "w")
        expire_leases(store)
        for sweeping in together(*[lambda: sweep.take_back_expired(store)] * 3):
            sweeping.result()

    run_id = submit(store)
    lose_one()
    work_once(store, makespan=3, bounds=[1])
    lose_one()
    leases.hand_back(store, run_id, claim(store, "w").token)
    claim(store, "w")
    sweep.forget_workers(store)
    assert look(store, run_id).state == "running"
    lose_one()
    run = look(store, run_id)
    assert (run.state, run.status, run.makespan, run.resumable) == ("failed", "feasible", 3, True)
    assert "tried 2 times" in run.error
    assert monitoring.figures(store).leases_expired == 3
    assert runs.resume(store, LOCAL, run_id).error is None
    lose_one()
    assert look(store, run_id).state == "running"


def test_a_slice_is_asked_to_split_and_hurry_only_while_workers_lack_work(store, monkeypatch):
    monkeypatch.setitem(workers._TIMES, "expires_at", 1e12)
    submit(store)
    workers.check_in(store, ["a"])
    alone = claim(store, "a")
    assert (alone.parts, alone.seconds, leases.advice(store, alone)) == (1, 1, "go_on")
    workers.check_in(store, ["b", "c"])
    assert leases.advice(store, alone) == "pause"
    deliver(store, alone, bounds=[1])
    hurried = claim(store, "a")
    assert (hurried.parts, hurried.seconds) == (3, 0.05)
    deliver(store, hurried, bounds=[1, 1, 1])
    shared = claim(store, "a")
    assert (shared.parts, shared.seconds, leases.advice(store, shared)) == (1, 1, "go_on")


def test_slices_that_only_carry_on_are_counted_once_and_keep_what_they_closed(store, monkeypatch):
    monkeypatch.setattr(slices, "LAG_SECONDS", 1000)
    run_id = submit(store)
    work_once(store, makespan=3, bounds=[1])
    for closed_bound in (1.7, 1.5, 1.6):
        packed = slices.PackedOutcome.of(Outcome(closed_bound, [Subproblem(bound=2)], lps=10), 0)
        slices.finish(store, lease := claim(store), packed)
    assert look(store, run_id).stats.lps == 1
    slices.finish(store, lease, packed)
    assert leases.claim(store, run_id, lease.number, "w", "late") is None
    work_once(store)
    run = look(store, run_id)
    assert (run.state, run.lower_bound, run.stats.lps, run.stats.subproblems) == ("succeeded", 1.5, 32, 5)


@postgres_only
@pytest.mark.parametrize("lag", [1000, -1], ids=["up to date", "lagging"])
def test_a_slice_that_only_carries_on_does_not_wait_for_the_runs_row(store, monkeypatch, lag):
    monkeypatch.setattr(slices, "_allowed_lag", lambda lease: lag)
    run_id = submit(store)
    work_once(store, bounds=[1])
    with ThreadPoolExecutor() as pool, store.database.write() as sql:
        sql.execute(sa.select(tables.runs.c.id).with_for_update(key_share=True))
        assert pool.submit(work_once, store, bounds=[1]).result() == run_id


def test_a_lagging_run_is_brought_up_to_date_with_the_slices_and_workers_that_only_carried_on(store, monkeypatch):
    run_id = submit(store)
    deliver(store, claim(store, "a"), bounds=[1])
    for worker, lag in (("b", 1000), ("c", -1)):
        monkeypatch.setattr(slices, "_allowed_lag", lambda lease, lag=lag: lag)
        deliver(store, claim(store, worker), bounds=[1])
    stats = look(store, run_id).stats
    assert (stats.workers, stats.subproblems) == (3, 3)


def test_waiting_and_a_dead_workers_lease_use_none_of_the_time_limit(store):
    run_id = submit(store, time_limit=0.05)
    time.sleep(0.06)
    claim(store, "dies")
    time.sleep(0.06)
    expire_leases(store)
    sweep.take_back_expired(store)
    assert (claim(store, "w").time_left, look(store, run_id).stats.seconds) == (0.05, 0)


@pytest.mark.parametrize(
    ("spans", "seconds"),
    [
        ([(0, 4), (6, 9)], 7),
        ([(0, 10), (0, 10), (0, 10)], 10),
        ([(0, 10), (5, 12)], 12),
        ([(0, 10), (5, 6)], 10),
        ([(0, 2), (1, 100)], 2),  # the second froze, and reports after its lease ran out
    ],
)
def test_the_clock_counts_seconds_in_which_any_worker_is_on_the_run(spans, seconds):
    run = LockedRun.__new__(LockedRun)
    run.seconds = run.clocked_at = 0
    held = {}
    for run.now, _, worker in sorted(
        (span[side], side, worker) for worker, span in enumerate(spans) for side in (0, 1)
    ):
        if worker not in held:
            terms = dict.fromkeys(leases.Lease.__dataclass_fields__) | {
                "reported_at": run.now,
                "run_seconds": run.seconds,
            }
            held[worker] = OpenSubproblem(1, "main", 0, 1, 0, expires_at=run.now + 15), leases.Lease(**terms)
        else:
            leases.count_time(run, *held[worker])
    assert run.seconds == seconds


def test_rows_and_history_stay_bounded_while_the_bound_rises_for_ever(store, monkeypatch):
    monkeypatch.setattr(history, "MOST_POINTS", 10)
    run_id = submit(store)
    monkeypatch.setattr(slices, "_allowed_lag", lambda lease: -1)
    work_once(store, makespan=3, bounds=[1])
    before = row_counts(store)
    for step in range(1, 41):
        work_once(store, bounds=[1 + step / 100])
    points = runs.history(store, LOCAL, run_id)
    assert row_counts(store) == before
    assert (len(points), points[0].lower_bound, points[-1].lower_bound) == (10, 1, 1.4)
    assert [point.seconds for point in points] == sorted(point.seconds for point in points)


def test_a_thinned_history_still_covers_the_whole_run():
    points = []
    for second in range(1, 3001):
        points = history.with_point(points, [second, 1, 0])
    times = [seconds for seconds, *_ in points]
    assert (len(times), times[0], times[-1]) == (history.MOST_POINTS, 1, 3000)
    assert max(later - earlier for earlier, later in pairwise(times)) < 3000 / 40
