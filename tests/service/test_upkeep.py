"""Keys, retention and the figures for monitoring."""

import pytest
import sqlalchemy as sa

from slc import InputError
from slc_models.errors import ConflictError, NotFoundError
from slc_models.queue import sweep, workers
from slc_models.resources import instances, keys, monitoring, runs
from slc_models.resources.keys import LOCAL
from slc_models.storage import tables
from tests.service.steps import (
    change,
    claim,
    look,
    one_database,
    row_counts,
    submit,
    together,
    with_settings,
    work_once,
)
from tests.support.staged import staged


def grow_old(store, days):
    seconds = days * 86400
    change(store, tables.runs.update().values(finished_at=tables.runs.c.finished_at - seconds))
    change(store, tables.instances.update().values(used_at=tables.instances.c.used_at - seconds))


def test_a_key_works_until_it_is_revoked_and_its_secret_is_not_stored(store):
    assert (keys.any_ever(store), keys.any_active(store), keys.list_all(store)) == (False, False, [])
    key, secret = keys.create(store, "planning")
    assert (keys.owner_of(store, secret), keys.any_active(store), keys.list_all(store)) == (key.id, True, [key])
    assert {keys.owner_of(store, wrong) for wrong in ("", secret[:-1], key.id, LOCAL, "\0\ud800")} == {None}
    with store.database.read() as sql:
        assert secret[4:20] not in str(sql.execute(sa.select(tables.keys)).all())
    revoked = keys.revoke(store, "planning")
    assert revoked.revoked_at is not None
    assert keys.revoke(store, key.id) == revoked
    assert (keys.owner_of(store, secret), keys.any_active(store), keys.any_ever(store)) == (None, False, True)


@one_database
def test_a_key_is_revoked_only_when_it_is_named_beyond_doubt(store):
    first, second = keys.create(store, "twin")[0], keys.create(store, "twin")[0]
    with pytest.raises(ConflictError, match=second.id):
        keys.revoke(store, "twin")
    with pytest.raises(NotFoundError):
        keys.revoke(store, LOCAL)
    keys.revoke(store, first.id)
    assert keys.revoke(store, "twin").id == second.id
    for name in ("", " ", "escape\x1b[2J", "x" * 101):
        with pytest.raises(InputError, match="printable"):
            keys.create(store, name)


@one_database
def test_nothing_is_deleted_by_default(store):
    submit(store)
    work_once(store, makespan=2)
    grow_old(store, 10_000)
    before = row_counts(store)
    sweep.apply_retention(store)
    assert row_counts(store) == before


@with_settings(retention_days=7)
def test_retention_deletes_old_finished_runs_and_old_instances_that_nothing_uses(store):
    submit(store, 1)
    work_once(store, makespan=2)
    runs.cancel(store, LOCAL, submit(store, 2))
    instances.add(store, LOCAL, staged(3)[0])
    lately_finished, unfinished = submit(store, 4), submit(store, 5)
    instances.add(store, LOCAL, staged(6)[0])
    grow_old(store, 6)
    runs.cancel(store, LOCAL, lately_finished)
    uploaded_again = instances.add(store, LOCAL, staged(6)[0]).id
    grow_old(store, 2)
    sweep.apply_retention(store)
    assert {run.id for run in runs.page(store, LOCAL)[0]} == {lately_finished, unfinished}
    with store.database.read() as sql:
        kept = set(sql.scalars(sa.select(tables.instance_data.c.instance_id)))
    assert kept == {uploaded_again, look(store, lately_finished).instance_id, look(store, unfinished).instance_id}


@with_settings(retention_days=1)
def test_a_submission_that_races_retention_keeps_its_instance(store):
    for _ in range(10):
        instances.add(store, LOCAL, staged()[0])
        grow_old(store, 2)
        run_id, _ = (call.result() for call in together(lambda: submit(store), lambda: sweep.apply_retention(store)))
        assert runs.result(store, LOCAL, run_id).status == "unknown"
        runs.delete(store, LOCAL, run_id)


def test_the_figures_count_work_to_be_done_and_totals_never_fall(store):
    finished = submit(store)
    work_once(store, makespan=2)
    runs.cancel(store, LOCAL, submit(store))
    submit(store)
    work_once(store, bounds=[1, 1, 1])
    submit(store)
    change(store, tables.subproblems.update().values(waiting_since=tables.subproblems.c.waiting_since - 1000))
    workers.check_in(store, ["w"])
    figures = monitoring.figures(store)
    assert figures.runs == {"queued": 1, "running": 1, "succeeded": 1, "cancelled": 1, "failed": 0}
    assert (figures.open_subproblems, figures.live_workers, figures.lps_solved) == (4, 1, 2)
    assert 1000 <= figures.oldest_waiting_seconds < 1500
    runs.delete(store, LOCAL, finished)
    assert monitoring.figures(store).lps_solved == 2


def test_workers_are_listed_while_they_check_in_and_show_only_the_askers_runs(store):
    here, run_id = workers.name(1, "a"), submit(store)
    workers.check_in(store, ["elsewhere-1-a"])
    assert not monitoring.host_has_worker(store)
    change(store, tables.workers.update().values(expires_at=1))
    workers.check_in(store, [here])
    claim(store, here)
    assert monitoring.host_has_worker(store)
    assert [(worker.id, worker.run_id) for worker in monitoring.live_workers(store, LOCAL)] == [(here, run_id)]
    assert [worker.run_id for worker in monitoring.live_workers(store, keys.create(store, "other")[0].id)] == [None]
    sweep.take_back_expired(store)
    assert row_counts(store)["workers"] == 1
