"""Real processes are killed, frozen and cut off, and every run still ends on its optimum."""

import json
import os
import signal

import psutil
import psycopg
import pytest
import sqlalchemy as sa
from celery import Celery

from slc_models.errors import UnavailableError
from slc_models.queue.broker import QUEUE, SOLVE_TASK, Task
from slc_models.resources import monitoring, runs
from slc_models.resources.keys import LOCAL
from slc_models.storage import tables
from tests.service.steps import (
    PATIENCE,
    assert_whole,
    change,
    ended,
    look,
    one_database,
    postgres_only,
    submit,
    with_settings,
    worker_at,
)
from tests.support.servers import postgres_server
from tests.support.staged import OTHERWISE
from tests.support.waiting import wait_until

pytestmark = pytest.mark.system


@pytest.fixture(scope="module")
def postgres():
    """A server of this file's own, since a test crashes it."""
    with postgres_server() as server:
        yield server


CASES = 20
SPAWNING = {"SLC_TEST_SPAWN": "1"}
CELERY = {"celery": ["--concurrency", "2", "--without-mingle"]}
SPAWNING_CELERY = SPAWNING | {"celery": ["--concurrency", "1", "--without-mingle"]}
# A loaded machine may let a short lease run out by itself, which must not fail the run.
short_leases = with_settings(lease_seconds=1, max_attempts=100)


@pytest.fixture
def gate(tmp_path):
    return tmp_path / "gate"


def gated_run(store, gate, **script):
    return submit(store, CASES, gate=str(gate), at=CASES // 2, **script)


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def freeze_between_transactions(store, pid):
    """Holding the locks that it could hold makes sure that it does not."""
    with store.database.write() as sql:
        sql.execute(sa.select(tables.runs.c.id).with_for_update())
        os.kill(pid, signal.SIGSTOP)
        wait_until(lambda: psutil.Process(pid).status() == psutil.STATUS_STOPPED, "the worker to freeze")


@with_settings(lease_seconds=3600)
@pytest.mark.parametrize(("database", "how"), [("sqlite", {}), ("postgresql", {}), ("sqlite", SPAWNING_CELERY)])
def test_a_worker_killed_in_mid_slice_is_replaced_without_waiting_for_its_lease(store, fleet, gate, how):
    fleet.start(**how)
    run_id = gated_run(store, gate)
    victim = worker_at(gate)
    os.kill(victim, signal.SIGKILL)
    successor = worker_at(gate, but_not=[victim])
    wait_until(lambda: [worker.run_id for worker in monitoring.live_workers(store, LOCAL)] == [run_id], "its listing")
    gate.touch()
    assert_whole(store, run_id, CASES)
    wait_until(lambda: fleet.pids() == [successor], "only the successor to be listed")


@with_settings(lease_seconds=3600)
def test_the_slice_of_a_lost_machine_is_done_by_another(store, fleet, gate):
    machine = fleet.start()
    run_id = gated_run(store, gate)
    worker_at(gate)
    fleet.kill(machine)
    gate.touch()
    fleet.start()
    assert_whole(store, run_id, CASES)
    assert monitoring.figures(store).leases_expired >= 1


@short_leases
def test_a_worker_that_wakes_after_its_lease_ran_out_changes_nothing_and_works_on(store, fleet, gate):
    fleet.start(2)
    run_id = gated_run(store, gate, deaf=True)
    sleeper = worker_at(gate)
    freeze_between_transactions(store, sleeper)
    stand_in = worker_at(gate, but_not=[sleeper])
    freeze_between_transactions(store, stand_in)
    gate.touch()
    os.kill(sleeper, signal.SIGCONT)
    assert_whole(store, run_id, CASES)
    assert monitoring.figures(store).leases_expired >= 2, "its late write was taken, in place of the stand-in's"
    os.kill(stand_in, signal.SIGCONT)
    wait_until(lambda: stand_in in fleet.pids(), "the other worker to come back")
    assert_whole(store, run_id, CASES)


@postgres_only
@short_leases
def test_a_worker_frozen_inside_a_transaction_holds_its_run_up_no_longer_than_a_lease(store, fleet):
    fleet.start()
    os.kill(worker := fleet.pids()[0], signal.SIGSTOP)
    run_id = submit(store, CASES)

    def hold_the_lock_until_the_run_ends():
        with store.database.write(durable=False) as sql:
            sql.execute(sa.select(tables.runs.c.id).with_for_update())
            os.kill(worker, signal.SIGCONT)
            assert_whole(store, run_id, CASES)

    with pytest.raises(UnavailableError):
        hold_the_lock_until_the_run_ends()


@with_settings(lease_seconds=3600, max_attempts=1)
@pytest.mark.parametrize(("database", "deaf"), [("sqlite", False), ("sqlite", True), ("postgresql", False)])
def test_on_sigterm_a_worker_hands_its_slice_back_and_no_attempt_is_counted(store, fleet, gate, deaf):
    machine = fleet.start()
    run_id = gated_run(store, gate, deaf=deaf)
    worker_at(gate)
    machine.terminate()
    assert machine.wait(PATIENCE) == 0
    assert fleet.pids() == []
    gate.touch()
    fleet.start()
    assert_whole(store, run_id, CASES)


@one_database
@with_settings(lease_seconds=3600, slice_seconds=3600, max_attempts=1)
@pytest.mark.parametrize(("send", "how"), [(os.killpg, CELERY), (os.killpg, SPAWNING), (os.kill, SPAWNING)])
def test_the_slice_in_hand_is_stored_whether_sigterm_reaches_the_whole_group_or_its_leader(
    store, fleet, gate, send, how
):
    machine = fleet.start(**how)
    run_id = submit(store, 2, gate=str(gate), at=1)
    worker_at(gate)
    send(machine.pid, signal.SIGTERM)
    assert (machine.wait(PATIENCE), fleet.pids()) == (0, [])
    assert runs.cancel(store, LOCAL, run_id).stats.lps == 1
    assert monitoring.figures(store).leases_expired == 0


@one_database
@with_settings(lease_seconds=3600, slice_seconds=3600, max_attempts=1)
def test_a_process_that_alone_gets_sigterm_stores_its_slice_and_is_replaced(store, fleet, gate):
    fleet.start()
    run_id = gated_run(store, gate)
    os.kill(first := worker_at(gate), signal.SIGTERM)
    worker_at(gate, but_not=[first])
    assert look(store, run_id).stats.lps == CASES // 2
    gate.touch()
    assert_whole(store, run_id, CASES)


@one_database
def test_workers_end_with_their_parent(store, fleet, gate):
    machine = fleet.start(2)
    children = fleet.pids()
    gated_run(store, gate, deaf=True)
    worker_at(gate)
    machine.kill()
    wait_until(lambda: all(map(is_gone, children)), "the children to end")


def test_runs_go_on_after_redis_is_flushed_and_after_it_returns_empty(store, fleet, broker, gate):
    fleet.start()
    run_id = gated_run(store, gate)
    worker_at(gate)
    waiting = submit(store, CASES)
    wait_until(store.broker.queue_length, "its task to be published")
    with broker.client() as redis:
        redis.flushall()
    gate.touch()
    assert_whole(store, run_id, CASES)
    assert_whole(store, waiting, CASES)
    broker.stop()
    broker.start()
    assert_whole(store, submit(store, CASES), CASES)


@one_database
def test_runs_accepted_while_redis_is_down_are_solved_once_it_is_back(store, fleet, broker):
    broker.stop()
    run_id = submit(store, CASES)
    fleet.start(wait=False)
    wait_until(lambda: "Cannot connect to" in fleet.log.read_text(), "the worker to miss the broker", PATIENCE)
    assert (look(store, run_id).state, fleet.pids()) == ("queued", [])
    broker.start()
    assert_whole(store, run_id, CASES)


def test_repeated_late_and_foreign_messages_do_no_harm(store, fleet, broker, tmp_path):
    deleted, run_id = submit(store), submit(store, CASES, 0.01)
    runs.delete(store, LOCAL, deleted)
    store.broker.publish([Task(SOLVE_TASK, (named, 1), 5) for named in (deleted, run_id, run_id, deleted, "nul\0")])
    store.broker.publish([Task("slc.work", (run_id,), 5)])  # left in the queue by an earlier release
    with Celery(broker=broker.url, set_as_current=False) as app:
        app.send_task(SOLVE_TASK, [run_id, 1], queue=QUEUE, serializer="pickle")
    fleet.start(2, CELERY_BROKER_URL="memory://", CELERY_RESULT_BACKEND="nonesuch")
    pids = fleet.pids()
    assert_whole(store, run_id, CASES)
    wait_until(lambda: "ContentDisallowed" in fleet.log.read_text(), "the pickle to be refused")
    assert_whole(store, submit(store, CASES), CASES)
    assert fleet.pids() == pids
    with broker.client() as redis:
        assert redis.keys("unacked*") in ([], [b"unacked_mutex"])


@postgres_only
@short_leases
def test_a_run_outlives_a_crash_of_postgresql(store, fleet, postgres, gate):
    fleet.start(2)
    pids = fleet.pids()
    run_id = gated_run(store, gate)
    worker_at(gate)
    postgres.stop()
    try:
        gate.touch()
        with pytest.raises(UnavailableError):
            look(store, run_id)
        wait_until(lambda: fleet.log.read_text().count("Waiting for the database"), "the workers to notice")
    finally:
        postgres.start()
    assert_whole(store, run_id, CASES)
    wait_until(lambda: fleet.pids() == pids, "the same workers to be listed")


@with_settings(max_attempts=2, log_format="json")
@pytest.mark.parametrize(("poison", "cause"), [("kill", "ended by signal 9"), ("raise", "ZeroDivisionError")])
def test_a_poisonous_subproblem_fails_its_own_run_which_keeps_its_schedule(store, fleet, poison, cause):
    fleet.start()
    poisoned, healthy = submit(store, CASES, poison=poison, at=5), submit(store, CASES, 0.01)
    run = ended(store, poisoned)
    assert (run.state, run.status, run.makespan) == ("failed", "feasible", OTHERWISE)
    assert cause in run.error
    assert len(runs.result(store, LOCAL, poisoned).schedule) == 3
    assert_whole(store, healthy, CASES)
    wait_until(lambda: "Run failed" in fleet.log.read_text(), "the failure to be logged")
    lines = [json.loads(line) for line in fleet.log.read_text().splitlines()]
    assert {line["run_id"] for line in lines if line["message"].startswith(("Attempt", "Run failed"))} == {poisoned}


@one_database
def test_a_worker_that_meets_another_schema_stops_and_says_what_to_do(store, fleet):
    at_work = fleet.start()
    change(store, sa.text("UPDATE alembic_version SET version_num = '9999'"))
    newcomer = fleet.start(wait=False)
    assert 0 not in (at_work.wait(PATIENCE), newcomer.wait(PATIENCE))
    assert fleet.log.read_text().count("Upgrade slc") == 2


@postgres_only
@with_settings(log_level="debug")
def test_each_process_holds_one_connection_and_logs_no_password(store, fleet, broker):
    url = store.settings.database_url.replace("slc@", "slc:hunter2@") + "?application_name=worker"
    fleet.start(SLC_DATABASE_URL=url, SLC_BROKER_URL=broker.url.replace("//", "//:hunter2@"))
    assert_whole(store, submit(store, CASES, 0.01), CASES)
    broker.stop()
    wait_until(lambda: "Cannot connect to redis://" in fleet.log.read_text(), "the broker's loss to be logged")
    assert "hunter2" not in fleet.log.read_text()
    with psycopg.connect(store.settings.database_url) as observer:
        query = (
            "SELECT count(*) FROM pg_stat_activity WHERE application_name = 'worker' AND datname = current_database()"
        )
        assert observer.execute(query).fetchone() == (2,)
