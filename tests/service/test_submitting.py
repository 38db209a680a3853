import signal
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import pytest

import slc
from slc import InputError, Instance
from slc.budget import Budget
from slc.model.options import Options
from slc.search.subproblem import Incumbent
from slc_models.errors import ConflictError, IdempotencyError, NotFoundError, QuotaError
from slc_models.queue import leases, slices
from slc_models.resources import instances, keys, runs
from slc_models.resources.keys import LOCAL
from slc_models.settings import Settings
from slc_models.store import Store
from slc_worker.engines import Engines
from tests.service.steps import (
    PATIENCE,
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


def test_a_new_run_is_queued_and_claims_nothing(store):
    instance, options = staged()
    run = runs.submit(store, LOCAL, instance, replace(options, machines=5))
    assert (run.state, run.status, run.makespan, run.lower_bound, run.progress) == ("queued", None, None, None, 0)
    assert (run.size.jobs, run.size.machines, run.started_at, run.resumable) == (3, 5, None, False)
    assert runs.result(store, LOCAL, run.id).status == "unknown"
    assert runs.history(store, LOCAL, run.id) == []


def test_a_plant_is_queued_with_its_changes_its_start_and_a_bound_that_may_be_negative(store):
    jobs = [{"name": "sold", "max": 4, "cost": -2}]
    rows = [{"name": "least", "terms": {"sold": 1}, "min": 1}]
    plant = Instance.from_dict({"machines": 1, "jobs": jobs, "constraints": rows, "objective": "cost", "deadline": 9})
    changes = {"machines": 2, "constraints": {"least": None}}
    run = runs.submit(store, LOCAL, plant, Options(changes=changes), start=slc.solve(plant))
    assert (run.objective, run.size.machines, run.size.constraints) == ("cost", 2, 0)
    engines = Engines(store)
    while lease := claim(store):
        assert lease.subproblem.bound < 0
        engine, _ = engines.get(lease)
        incumbent = Incumbent(lease.best, partial(leases.incumbent, store, run.id, engine.instance))
        outcome = engine.advance(lease.subproblem, incumbent, Budget(time_left=PATIENCE))
        slices.finish(store, lease, slices.PackedOutcome.of(outcome, 0))
    run = look(store, run.id)
    assert (run.status, run.value, run.makespan) == ("optimal", pytest.approx(-8), pytest.approx(4))
    assert runs.history(store, LOCAL, run.id)[0].value == pytest.approx(-8)


def test_a_refused_run_stores_nothing(store):
    before = row_counts(store)
    with pytest.raises(InputError, match="no algorithm"):
        runs.submit(store, LOCAL, staged()[0], Options("nonesuch"))
    assert row_counts(store) == before


def test_an_instance_comes_back_exactly_whatever_its_names(store):
    odd = "nul\0 lone\ud800 '; -- \n é"
    plain = Instance.from_dict({"machines": 2, "A": [[0.1, 0, 1e-300], [0, 0, 0], [-3, 1e20, 0]], "b": [1, 0, -2]})
    instance = replace(plain, name=odd, job_names=(odd, "b", "c"), warnings=(odd,))
    stored = instances.add(store, LOCAL, instance)
    loaded = instances.load(store, LOCAL, stored.id)
    assert (loaded.to_dict(), loaded.warnings) == (instance.to_dict(), (odd,))
    assert (stored.name, stored.warnings) == (odd, [odd])
    run = runs.submit(store, LOCAL, stored.id, Options())
    assert (run.name, runs.result(store, LOCAL, run.id).warnings) == (odd, [odd])


def test_equal_uploads_of_one_key_are_stored_once(store):
    uploads = together(*[lambda: instances.add(store, LOCAL, staged()[0])] * 4)
    assert {upload.result().id for upload in uploads} == {look(store, submit(store)).instance_id}
    assert row_counts(store)["instance_data"] == 1


def test_an_instance_can_be_deleted_only_after_its_runs(store):
    before = row_counts(store)
    run = look(store, submit(store))
    work_once(store, makespan=3, bounds=[1, 1])
    with pytest.raises(ConflictError, match=run.id):
        instances.delete(store, LOCAL, run.instance_id)
    runs.delete(store, LOCAL, run.id)
    instances.delete(store, LOCAL, run.instance_id)
    assert row_counts(store) == before


def test_requests_that_arrive_together_under_one_idempotency_key_make_one_run(store):
    answers = together(*[lambda: runs.submit(store, LOCAL, *staged(), "once")] * 6)
    assert len({answer.result().id for answer in answers}) == row_counts(store)["runs"] == 1


@pytest.mark.parametrize("other", [{"cases": 2}, {"time_limit": 5}], ids=["instance", "options"])
def test_an_idempotency_key_is_refused_with_another_request(store, other):
    runs.submit(store, LOCAL, *staged(), "once")
    before = row_counts(store)
    with pytest.raises(IdempotencyError):
        runs.submit(store, LOCAL, *staged(**other), "once")
    assert row_counts(store) == before


def test_a_key_sees_nothing_of_another(store):
    ours, theirs = (keys.create(store, name)[0].id for name in ("ours", "theirs"))
    their_run = runs.submit(store, theirs, *staged(), "same")
    for action in (runs.get, runs.result, runs.history, runs.cancel, runs.resume, runs.delete):
        for run_id in (their_run.id, "0" * 16, "nul\0", "\ud800"):
            with pytest.raises(NotFoundError, match=r"^There is no such run\.$"):
                action(store, ours, run_id)
    for action in (instances.get, instances.load, instances.delete, lambda *given: runs.submit(*given, Options())):
        for instance_id in (their_run.instance_id, "nul\0"):
            with pytest.raises(NotFoundError, match=r"^There is no such instance\.$"):
                action(store, ours, instance_id)
    our_run = runs.submit(store, ours, *staged(), "same")
    assert our_run.instance_id != their_run.instance_id
    assert runs.page(store, ours) == ([our_run], None)
    assert runs.get(store, theirs, their_run.id) == their_run


@with_settings(max_unfinished_runs=2)
def test_the_limit_on_unfinished_runs_holds_for_each_key_even_in_a_race(store):
    answers = together(*[lambda: submit(store)] * 5)
    accepted = [answer.result() for answer in answers if not isinstance(answer.exception(), QuotaError)]
    assert len(accepted) == 2
    submit(store, owner=keys.create(store, "other")[0].id)
    runs.cancel(store, LOCAL, accepted[0])
    last = runs.submit(store, LOCAL, *staged(), "last")
    assert runs.submit(store, LOCAL, *staged(), "last") == last
    with pytest.raises(QuotaError, match="unfinished_runs limit of 2"):
        runs.resume(store, LOCAL, accepted[0])


def test_pages_list_each_run_once_while_others_come_and_go(store):
    submitted = [submit(store) for _ in range(5)]
    runs.cancel(store, LOCAL, submitted[1])
    everything = [run.id for run in runs.page(store, LOCAL)[0]]
    first, cursor = runs.page(store, LOCAL, limit=2)
    runs.delete(store, LOCAL, first[-1].id)
    submit(store)
    rest, last_cursor = runs.page(store, LOCAL, limit=3, cursor=cursor)
    assert sorted(everything) == sorted(submitted)
    assert ([run.id for run in first + rest], last_cursor) == (everything, None)
    assert [run.created_at for run in rest] == sorted((run.created_at for run in rest), reverse=True)
    assert [run.id for run in runs.page(store, LOCAL, "cancelled")[0]] == [submitted[1]]
    for wrong in ({"cursor": "nan-0"}, {"state": "done"}):
        with pytest.raises(InputError, match=next(iter(wrong))):
            runs.page(store, LOCAL, **wrong)


@one_database
def test_tasks_do_not_pile_up_while_no_worker_listens(store):
    for _ in range(20):
        submit(store)
    store.close()
    assert store.broker.queue_length() == 1


@one_database
def test_submitting_does_not_wait_for_a_broker_that_hangs(store, broker):
    broker.signal(signal.SIGSTOP)
    patient = Settings(database_url=store.settings.database_url, broker_url=f"{broker.url}?socket_timeout=3600")
    with Store(patient) as waiting, ThreadPoolExecutor() as pool:
        try:
            run_id = pool.submit(submit, waiting).result(PATIENCE)
        finally:
            broker.stop()
    assert store.broker.fault()
    assert runs.cancel(store, LOCAL, run_id).state == "cancelled"
