"""Celery's own commands and Flower show and control the real work."""

import json
import os
import subprocess
import sys
from contextlib import suppress

import httpx
import pytest

from slc_models.queue.broker import SOLVE_TASK
from slc_models.resources import monitoring
from slc_models.resources.keys import LOCAL
from tests.service.steps import PATIENCE, assert_whole, one_database, submit, worker_at
from tests.support.serve import clean_env, running
from tests.support.servers import free_port
from tests.support.staged import ENDLESS
from tests.support.waiting import wait_until

pytestmark = pytest.mark.system

CELERY = [sys.executable, "-m", "celery", "-A", "slc_worker"]


def inspect(store, what):
    """The one worker's answer. It takes only the broker's URL."""
    command = [*CELERY, "inspect", what, "--json", "--timeout", str(PATIENCE), "-d", "tested@here"]
    printed = subprocess.check_output(command, env=clean_env({"SLC_BROKER_URL": store.broker_url}))
    return json.loads(printed)["tested@here"]


@one_database
def test_inspect_and_flower_show_the_subproblem_in_hand(store, fleet, tmp_path):
    pytest.importorskip("flower")
    machine = fleet.start(celery=["--concurrency", "1", "-n", "tested@here", "-E", "--without-mingle"])
    run_id = submit(store, 10, gate=str(tmp_path / "gate"), at=4)
    pid = worker_at(tmp_path / "gate")
    [task] = inspect(store, "active")
    assert (task["name"], task["args"][0], task["worker_pid"]) == (SOLVE_TASK, run_id, pid)
    assert inspect(store, "stats")["total"][SOLVE_TASK] >= 1
    (tmp_path / "gate").touch()
    assert_whole(store, run_id, 10)

    def shown():
        with suppress(httpx.TransportError):
            tasks = httpx.get(f"http://127.0.0.1:{port}/api/tasks?state=SUCCESS", trust_env=False).json().values()
            # Flower has no arguments for a task that was received before it began to listen.
            return [task for task in tasks if endless in (task["args"] or "") and "lps" in task["result"]]

    port, endless = free_port(), submit(store, ENDLESS, 0.05)
    env = {"SLC_BROKER_URL": store.broker_url, "FLOWER_UNAUTHENTICATED_API": "true"}
    with running([*CELERY, "flower", "--address=127.0.0.1", f"--port={port}"], env):
        assert wait_until(shown, "Flower to show a slice", PATIENCE)[0]["name"] == SOLVE_TASK
    machine.terminate()
    assert (machine.wait(PATIENCE), fleet.pids()) == (0, [])


@one_database
def test_an_autoscaling_worker_grows_for_one_run(store, fleet):
    fleet.start(celery=["--autoscale", "3,1", "--without-mingle"])
    assert len(fleet.pids()) == 1
    run_id = submit(store, ENDLESS, 0.05)
    wait_until(
        lambda: [worker.run_id for worker in monitoring.live_workers(store, LOCAL)] == [run_id] * 3,
        "three processes to be on the run",
    )


def test_a_worker_without_a_broker_names_the_variable():
    ended = subprocess.run([*CELERY, "worker"], env=clean_env(), capture_output=True, text=True, cwd=os.sep)
    assert (ended.returncode, "SLC_BROKER_URL is not set" in ended.stderr, "Traceback" in ended.stderr) == (
        1,
        True,
        False,
    )
