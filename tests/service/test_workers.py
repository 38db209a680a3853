"""Real workers on the real algorithms, against the same solve in one process."""

import os
import signal

import pytest

import slc
from benchmarks.check import faults
from benchmarks.families import generate
from slc.model.options import Options
from slc_models.queue import sweep
from slc_models.resources import instances, monitoring, runs
from slc_models.resources.keys import LOCAL
from slc_worker import watch
from slc_worker.engines import Engines
from tests.releases.surface import CLASH
from tests.service.steps import (
    PATIENCE,
    assert_whole,
    claim,
    ended,
    look,
    one_database,
    row_counts,
    submit,
    with_settings,
    worker_at,
)
from tests.support.staged import ENDLESS
from tests.support.waiting import wait_until

EXHAUSTIVE = Options("enumeration", time_limit=3600, exhaustive=True)


def submit_data(store, data, options):
    return runs.submit(store, LOCAL, slc.Instance.from_dict(data), options).id


def slices_reach(store, run_id, count):
    wait_until(lambda: look(store, run_id).stats.subproblems >= count, f"{count} slices", PATIENCE)


@with_settings(slice_seconds=0.02)
@pytest.mark.system
def test_a_search_shared_by_workers_of_whom_one_is_killed_gives_the_answer_of_one_process(store, fleet):
    data = generate("cover", 10, 3, 3, 1)
    alone = slc.solve(slc.Instance.from_dict(data), algorithm="enumeration", exhaustive=True, time_limit=3600)
    fleet.start(2)
    run_id = submit_data(store, data, EXHAUSTIVE)
    wait_until(lambda: look(store, run_id).stats.workers == 2, "both workers to take part", PATIENCE)
    os.kill(fleet.pids()[0], signal.SIGKILL)
    assert ended(store, run_id).state == "succeeded"
    result = runs.result(store, LOCAL, run_id)
    assert (result.status, result.guarantee) == (alone.status, alone.guarantee)
    assert result.makespan == pytest.approx(alone.makespan, rel=1e-7)
    assert list(faults(data, result.to_dict())) == []


@with_settings(slice_seconds=0.05)
def test_an_endless_search_stays_small_lets_others_by_and_stops_and_goes_on(store, fleet):
    data = generate("cover", 60, 12, 6, 1)
    fleet.start(2)
    run_id = submit_data(store, data, EXHAUSTIVE)
    slices_reach(store, run_id, 20)
    assert row_counts(store)["subproblems"] <= 2

    small = submit_data(store, CLASH, Options())
    assert (ended(store, small).state, look(store, small).status) == ("succeeded", "infeasible")
    assert {member.kind for member in runs.result(store, LOCAL, small).conflict} == {"constraint", "job_max"}

    cancelled = runs.cancel(store, LOCAL, run_id)
    assert cancelled.state == "cancelled"
    assert list(faults(data, runs.result(store, LOCAL, run_id).to_dict())) == []
    runs.resume(store, LOCAL, run_id, 0.3)
    resumed = ended(store, run_id)
    assert (resumed.state, resumed.stopped_by, resumed.resumable) == ("succeeded", "time_limit", True)
    assert resumed.stats.seconds >= cancelled.stats.seconds + 0.3
    assert resumed.stats.subproblems > cancelled.stats.subproblems
    assert resumed.makespan <= cancelled.makespan


@one_database
@with_settings(slice_seconds=3600)
def test_a_worker_started_in_mid_run_gets_a_share_without_waiting_for_the_slice_to_end(store, fleet):
    fleet.start()
    run_id = submit(store, ENDLESS, 0.01)
    wait_until(lambda: look(store, run_id).state == "running", "the run to start")
    fleet.start()
    wait_until(
        lambda: [worker.run_id for worker in monitoring.live_workers(store, LOCAL)] == [run_id, run_id],
        "both workers to be on the run",
    )


@with_settings(lease_seconds=2, max_attempts=100)
def test_a_step_longer_than_a_lease_keeps_it_and_is_interrupted_by_a_cancel(store, fleet, tmp_path, monkeypatch):
    monkeypatch.setattr(runs, "CANCEL_GRACE_SECONDS", PATIENCE)
    fleet.start()
    run_id = submit(store, 10, gate=str(tmp_path / "gate"), at=4)
    worker_at(tmp_path / "gate")
    wait_until(lambda: look(store, run_id).stats.seconds > 2.2, "the step to outlast a lease")
    run = runs.cancel(store, LOCAL, run_id)
    assert (run.state, run.status, run.stats.lps) == ("cancelled", "feasible", 4)
    (tmp_path / "gate").touch()
    runs.resume(store, LOCAL, run_id)
    assert_whole(store, run_id, 10)


@one_database
def test_a_worker_parses_each_instance_once_and_forgets_it_after_the_run(store, monkeypatch):
    loaded, load = [], instances.load
    monkeypatch.setattr(instances, "load", lambda *given: loaded.append(given[-1]) or load(*given))
    run_ids, engines = [submit(store, cases) for cases in (20, 21)], Engines(store)
    held = [claim(store), claim(store)]
    for lease in held * 3:
        engines.get(lease)
    assert loaded == [look(store, run_id).instance_id for run_id in run_ids]
    runs.delete(store, LOCAL, run_ids[0])
    engines.drop_ended()
    assert list(engines._kept) == run_ids[1:]


@one_database
def test_a_slice_that_ignores_being_stopped_ends_its_process(store, monkeypatch):
    monkeypatch.setattr(watch, "_STUCK_SECONDS", 0.01)
    submit(store)
    held = watch.SliceWatch(store, claim(store))
    budget = held.start_budget(cold_start=0)
    sweep.forget_workers(store)
    wait_until(lambda: held.tick() or budget.expired, "the loss of the lease to stop the slice")
    with pytest.raises(watch.StuckError):
        wait_until(held.tick, "the worker to give up")
