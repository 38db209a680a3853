"""Cancel, the time limit, resume and delete, and the races between them and the last slice."""

import random
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from slc_models.errors import ConflictError, NotFoundError
from slc_models.queue import endings, leases, sweep
from slc_models.resources import monitoring, reading, runs
from slc_models.resources.keys import LOCAL
from slc_models.storage import tables
from tests.service.steps import (
    PATIENCE,
    change,
    claim,
    deliver,
    look,
    one_database,
    row_counts,
    submit,
    together,
    with_settings,
    work_once,
)
from tests.support.waiting import wait_until


def test_a_queued_run_is_cancelled_and_resumed_with_its_first_time_limit(store):
    run_id = submit(store, time_limit=7)
    run = runs.cancel(store, LOCAL, run_id)
    assert (run.state, run.status, run.stopped_by, run.resumable) == ("cancelled", "unknown", "cancel", True)
    assert claim(store, "w") is None
    assert runs.cancel(store, LOCAL, run_id) == run
    run = runs.resume(store, LOCAL, run_id)
    assert (run.state, run.stopped_by, run.finished_at, run.resumable) == ("queued", None, None, False)
    assert claim(store, "w").time_left == 7


def test_a_cancel_keeps_the_schedule_and_position_of_the_slice_in_flight(store, monkeypatch):
    monkeypatch.setattr(runs, "CANCEL_GRACE_SECONDS", PATIENCE)
    run_id = submit(store)
    lease = claim(store, "w")
    with ThreadPoolExecutor() as pool:
        cancel = pool.submit(runs.cancel, store, LOCAL, run_id)
        wait_until(lambda: leases.advice(store, lease) == "stop", "the slice to be told")
        deliver(store, lease, makespan=3, bounds=[1], state={"at": 41})
        assert claim(store) is None
    result = runs.result(store, LOCAL, run_id)
    assert (cancel.result().state, result.stopped_by, result.makespan, result.guarantee) == (
        "cancelled",
        "cancel",
        3,
        None,
    )
    runs.resume(store, LOCAL, run_id, 5)
    lease = claim(store, "w")
    assert (lease.subproblem.state, lease.best, lease.time_left) == ({"at": 41}, 3, pytest.approx(5))


def test_a_cancel_does_not_wait_for_a_silent_worker(store, monkeypatch):
    monkeypatch.setattr(runs, "CANCEL_GRACE_SECONDS", 0.05)
    run_id = submit(store)
    silent = claim(store, "w")
    assert runs.cancel(store, LOCAL, run_id).state == "cancelled"
    runs.resume(store, LOCAL, run_id)
    deliver(store, silent, makespan=2)
    assert look(store, run_id).makespan is None
    assert claim(store, "w").number == silent.number


def test_at_the_time_limit_a_run_takes_in_every_slice_in_flight(store):
    run_id = submit(store)
    work_once(store, bounds=[1, 1, 1])
    first, second = claim(store, "a"), claim(store, "b")
    change(store, tables.runs.update().values(seconds=3600))
    deliver(store, first, makespan=4, bounds=[1])
    assert (look(store, run_id).state, claim(store, "a"), leases.advice(store, second)) == (
        "running",
        None,
        "stop",
    )
    deliver(store, second, makespan=3, bounds=[1])
    run = look(store, run_id)
    assert (run.state, run.stopped_by, run.makespan, run.progress) == ("succeeded", "time_limit", 3, 1)
    assert runs.resume(store, LOCAL, run_id, 10).options["time_limit"] == run.stats.seconds + 10
    assert monitoring.figures(store).open_subproblems == 3


@with_settings(lease_seconds=0.5)
def test_a_sweep_ends_a_run_whose_slice_outstays_the_time_limit(store):
    run_id = submit(store, time_limit=0.001)
    lease = claim(store, "w")
    change(store, tables.runs.update().values(seconds=1))
    leases.renew(store, lease)
    change(store, tables.subproblems.update().values(expires_at=1e12))
    wait_until(lambda: sweep.take_back_expired(store) or look(store, run_id).ended, "the run to end")
    assert (look(store, run_id).stopped_by, look(store, run_id).resumable) == ("time_limit", True)


def test_only_a_stopped_run_can_be_resumed(store):
    run_id = submit(store)
    with pytest.raises(ConflictError, match="still queued"):
        runs.resume(store, LOCAL, run_id)
    work_once(store, makespan=2)
    with pytest.raises(ConflictError, match="complete"):
        runs.resume(store, LOCAL, run_id)
    assert runs.cancel(store, LOCAL, run_id).state == "succeeded"


def test_cancel_resume_delete_and_the_last_slice_may_race(store, monkeypatch):
    monkeypatch.setattr(runs, "CANCEL_GRACE_SECONDS", 0.002)
    chance = random.Random(0)

    def race(run_id, lease):
        def after_a_moment(action, *arguments, **keywords):
            pause = chance.random() * 0.01
            return lambda: (time.sleep(pause), action(store, *arguments, **keywords))

        actions = [runs.cancel, runs.cancel, runs.resume, runs.resume, *[runs.delete] * (chance.random() < 0.3)]
        rivals = [after_a_moment(action, LOCAL, run_id) for action in actions]
        for answer in together(
            after_a_moment(deliver, lease, makespan=2), after_a_moment(sweep.take_back_expired), *rivals
        ):
            assert isinstance(answer.exception(), ConflictError | NotFoundError | None)
        return runs.delete in actions

    for _ in range(25):
        run_id = submit(store)
        if not race(run_id, claim(store, "w")):
            if look(store, run_id).state == "cancelled":
                runs.resume(store, LOCAL, run_id)
            if not look(store, run_id).ended:
                work_once(store, makespan=2)
            run = look(store, run_id)
            assert (run.state, run.status, run.stopped_by, run.stats.lps) == ("succeeded", "optimal", None, 1)
            runs.delete(store, LOCAL, run_id)
        counts = row_counts(store)
        assert [counts[table] for table in ("runs", "subproblems", "schedules", "run_workers")] == [0, 0, 0, 0]


def test_a_long_poll_is_told_when_its_run_ends(store, monkeypatch):
    monkeypatch.setattr("slc_models.queue.endings._QUERY_GAP", 3600)
    watched, other = submit(store), submit(store)
    with store.endings.watch(watched) as told, store.endings.watch(other) as not_told:
        wait_until(lambda: store.endings.listening, "the subscription")
        assert work_once(store, makespan=2) == watched
        assert told.wait(PATIENCE)
        assert not not_told.is_set()


@one_database
def test_a_long_poll_sees_the_end_without_a_broker(store, broker):
    run_id = submit(store)
    assert not runs.wait(store, LOCAL, run_id, 0.01).ended
    broker.stop()
    with ThreadPoolExecutor() as pool:
        poll = pool.submit(runs.wait, store, LOCAL, run_id, PATIENCE)
        time.sleep(0.05)
        work_once(store, makespan=2)
        assert poll.result(PATIENCE / 2).state == "succeeded"


@one_database
def test_idle_long_polls_read_nothing_of_their_own_while_they_wait(store, monkeypatch):
    monkeypatch.setattr(endings, "_QUERY_GAP", 0.01)
    run_id, reads, queries = submit(store), [], []
    get, unfinished_among = reading.get, endings.unfinished_among
    monkeypatch.setattr(reading, "get", lambda *given: (get(*given), reads.append(1))[0])
    monkeypatch.setattr(endings, "unfinished_among", lambda *given: queries.append(1) or unfinished_among(*given))
    with ThreadPoolExecutor(20) as pool:
        polls = [pool.submit(runs.wait, store, LOCAL, run_id, PATIENCE) for _ in range(20)]
        wait_until(lambda: len(reads) >= 20 and len(queries) >= 10, "the shared query to be repeated")
        assert len(reads) == 20
        work_once(store, makespan=2)
        assert {poll.result().state for poll in polls} == {"succeeded"}
