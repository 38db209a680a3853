import json
import os
import subprocess
import sys
import threading
from itertools import islice
from pathlib import Path

import httpx
import numpy as np
import pytest

import slc
from tests.client.proxy import amend
from tests.client.samples import INFEASIBLE, SMALL, WITH_OBJECTIVE
from tests.support.waiting import wait_until


def test_a_submitted_instance_comes_back_solved_and_verified(client, small):
    run = client.submit(small, time_limit=np.float64(50), seed=np.int64(3))
    result, status = run.wait(), run.status()
    assert (result.status, result.makespan) == ("optimal", pytest.approx(6))
    assert slc.verify(small, result) == []
    assert (status.id, status.name, status.state, status.ended) == (run.id, "small", "succeeded", True)
    assert (status.size.jobs, status.options["time_limit"], status.options["seed"]) == (5, 50, 3)
    assert status.created_at <= status.started_at <= status.finished_at


def test_a_status_gives_the_json_that_the_service_gave(client, served, small):
    run = client.submit(small)
    run.wait()
    assert run.status().to_dict() == httpx.get(f"{served.url}/v1/runs/{run.id}", trust_env=False).json()


@pytest.mark.parametrize("given_as", [str, lambda path: path, lambda path: path.read_bytes()])
def test_a_file_is_submitted_by_its_path_or_its_bytes(client, tmp_path, given_as):
    path = tmp_path / "plän & more.csv"
    path.write_text("job,time\na,3\nb,4\nc,5\n")
    assert client.submit(given_as(path), machines=2).wait().makespan == pytest.approx(7)


def test_a_named_pipe_is_submitted_like_a_file(client, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_text, args=(json.dumps(SMALL),), daemon=True).start()
    assert client.submit(pipe).wait().makespan == pytest.approx(6)


def test_a_large_instance_is_compressed_on_its_way(client, proxy):
    jobs = [{"name": f"{index:0200}", "min": 1} for index in range(6000)]
    assert client.submit(slc.Instance.from_dict({"machines": 1, "jobs": jobs})).wait().makespan == pytest.approx(6000)
    assert int(proxy.requests("POST")[0].headers["content-length"]) < 200_000


def test_a_stored_instance_is_solved_many_times_by_its_id(client, small):
    stored = client.store(small)
    runs = [client.submit(stored, machines=machines) for machines in (1, 2, 5)]
    assert [run.wait().makespan for run in runs] == pytest.approx([12, 6, 3])
    assert {run.status().instance_id for run in runs} == {stored}


def test_an_instance_is_stored_with_other_machines(client, small):
    assert client.submit(client.store(small, machines=1)).wait().makespan == pytest.approx(12)


def test_the_readers_warnings_reach_every_result_of_the_run(client, tmp_path):
    (path := tmp_path / "model.lp").write_text(WITH_OBJECTIVE)
    instance = slc.read(path, machines=2)
    assert instance.warnings
    for source in (instance, client.store(instance)):
        assert client.run(client.submit(source).id).wait().warnings == list(instance.warnings)


def test_an_infeasible_instance_is_a_result_and_not_an_error(client):
    result = client.submit(slc.Instance.from_dict(INFEASIBLE)).wait()
    assert result.status == "infeasible"
    assert {member.name for member in result.conflict} == {"iron", "pour", "grind"}


def test_a_wait_that_times_out_is_one_long_poll_and_leaves_the_run_going(endless, proxy):
    with pytest.raises(TimeoutError, match=endless.id):
        endless.wait(timeout=0.6)
    assert ["wait=0." in request.path for request in proxy.requests("GET")] in ([True], [True, True])
    assert not endless.status().ended


def test_progress_is_reported_until_the_run_ends(endless):
    states = []

    def watch(status):
        states.append(status.state)
        if status.makespan:
            endless.cancel()

    assert endless.wait(on_progress=watch).stopped_by == "cancel"
    assert states[-2:] == ["running", "cancelled"]


def test_a_cancelled_run_keeps_its_schedule_and_can_be_resumed(endless):
    wait_until(lambda: endless.result().makespan, "a first schedule")
    stopped = endless.cancel()
    assert (stopped.state, stopped.resumable) == ("cancelled", True)
    assert endless.result().makespan == stopped.makespan
    endless.resume(time_limit=0.3)
    result = endless.wait()
    assert result.stopped_by == "time_limit"
    assert result.makespan <= stopped.makespan


def test_waiting_for_a_failed_run_raises_but_its_result_remains(client, proxy, small):
    run = client.submit(small)
    run.wait()
    proxy.inject(amend(state="failed", error="a subproblem kept killing its worker"))
    with pytest.raises(slc.ServiceError, match="kept killing its worker"):
        run.wait()
    assert run.result().makespan == pytest.approx(6)


def test_runs_are_listed_newest_first_across_pages(client, proxy, small):
    ids = [client.submit(small).id for _ in range(5)]
    proxy.extra_query = {"limit": 2}
    assert [run.id for run in islice(client.runs(), 5)] == ids[::-1]
    assert len(proxy.requests("GET")) == 3


def test_runs_are_listed_by_state(client, small, endless):
    finished = client.submit(small)
    finished.wait()
    endless.cancel()
    listed = {run.id for run in client.runs("cancelled")}
    assert endless.id in listed
    assert finished.id not in listed


def test_keys_that_a_newer_service_adds_are_passed_over(client, proxy, small):
    run = client.submit(small)
    proxy.inject(amend(priority=1, size={"jobs": 5, "constraints": 0, "machines": 2, "cells": 0}))
    assert run.status().size.jobs == 5


def test_the_address_and_the_key_come_from_the_environment(proxy, monkeypatch):
    monkeypatch.setenv("SLC_URL", proxy.url + "/")
    monkeypatch.setenv("SLC_API_KEY", "slc_not_a_real_key\n")
    with slc.Client() as client, pytest.raises(slc.ServiceError, match="SLC_API_KEY") as caught:
        next(client.runs())
    assert caught.value.status == 401
    assert [request.headers["authorization"] for request in proxy.seen] == ["Bearer slc_not_a_real_key"]
    assert "not_a_real_key" not in f"{caught.value} {client!r}"


def test_a_proxy_setting_does_not_divert_loopback(served, nowhere, monkeypatch, small):
    for name in ("http_proxy", "HTTP_PROXY"):
        monkeypatch.setenv(name, nowhere)
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    with slc.Client(served.url) as client:
        assert client.submit(small).wait().status == "optimal"


def test_the_manual_names_everything_that_is_public():
    manual = (Path(__file__).parents[2] / "docs" / "python.md").read_text()
    methods = [name for kind in (slc.Client, slc.Run) for name in vars(kind) if not name.startswith("_")]
    mentions = [f"`slc.{name}`" for name in slc.__all__] + [f"| `{name}(" for name in methods]
    assert [mention for mention in mentions if mention not in manual] == []


def test_the_client_loads_neither_the_solver_nor_numpy():
    code = "import slc, sys; slc.Client; sys.exit('ortools' in sys.modules or 'numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
