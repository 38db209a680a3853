"""`slc serve` as a group of processes."""

import os
import shutil
import signal
import socket
from pathlib import Path

import psutil
import pytest

from benchmarks.check import faults
from benchmarks.families import generate
from slc import Instance
from slc import solve as solve_here
from slc_cli.embedded.stack import EmbeddedStack
from tests.api.calls import SMALL, SMALL_MAKESPAN, connect, ended, poll_until, result_of, slc, solve, submit
from tests.support.serve import serving
from tests.support.servers import valkey_program
from tests.support.waiting import wait_until

pytestmark = pytest.mark.system


def alive(processes):
    def lives(process):
        try:
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return list(filter(lives, processes))


def child(server, word):
    """The direct child of `slc serve` that has this word in its command."""
    children = alive(psutil.Process(server.process.pid).children())
    return next((process for process in children if word in " ".join(process.cmdline())), None)


def socket_folder(server):
    return Path(child(server, "slc-guard /").cmdline()[-1])


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=lambda number: number.name)
def test_a_signal_stops_it_quietly_and_leaves_nothing(tmp_path, number):
    with serving(tmp_path, workers=1) as server:
        processes, folder = server.descendants(), socket_folder(server)
        os.killpg(server.process.pid, number)  # as a terminal does
        assert server.process.wait(60) == 0
        assert "Traceback" not in server.log
    wait_until(lambda: not alive(processes), "every process to end")
    assert not folder.exists()


def test_killed_in_mid_run_it_leaves_nothing_and_a_new_one_finishes_the_run(tmp_path):
    instance = generate("cover", 9, 3, 3, 1)
    options = {"algorithm": "enumeration", "exhaustive": True, "time_limit": 600}
    # Were the dead workers' leases waited for, the run would not end in time.
    env = {"SLC_LEASE_SECONDS": "3600", "SLC_SLICE_SECONDS": "0.05"}
    with serving(tmp_path, env=env) as first, connect(first.url) as api:
        processes, folder = first.descendants(), socket_folder(first)
        run = submit(api, {"instance": instance, "options": options})
        assert poll_until(api, run, lambda run: run["makespan"], "a schedule")["state"] == "running"
        first.process.kill()
        wait_until(lambda: not alive(processes) and not folder.exists(), "every process to end")
    with serving(tmp_path, env=env, port=api.base_url.port) as second, connect(second.url) as api:
        assert len(api.get("/v1/workers").json()["workers"]) == 2
        assert ended(api, run)["status"] == "optimal"
        result = result_of(api, run)
    assert result["stats"]["workers"] > 2
    assert result["makespan"] == pytest.approx(solve_here(Instance.from_dict(instance), gap=0).makespan, rel=1e-6)
    assert not list(faults(instance, result))


def test_each_part_that_dies_is_started_again(tmp_path):
    with serving(tmp_path, workers=1) as server:
        parts = [child(server, word) for word in ("/broker", "part api", "part worker")]
        families = [process for part in parts for process in (part, *part.children())]
        for part in parts:
            part.kill()
        wait_until(lambda: server.log.count("Restarting") == 3 and not alive(families), "the restarts")
        with connect(server.url) as api:
            assert solve(api, SMALL)["makespan"] == SMALL_MAKESPAN
            wait_until(lambda: api.get("/readyz").status_code == 200, "the broker")
            assert len(api.get("/v1/workers").json()["workers"]) == 1


def test_an_installed_valkey_is_preferred_to_the_packaged_one(tmp_path):
    installed = tmp_path / "bin" / "valkey-server"
    installed.parent.mkdir()
    shutil.copy(valkey_program(), installed)
    env = {"PATH": f"{installed.parent}{os.pathsep}{os.environ['PATH']}"}
    with serving(tmp_path / "data", workers=1, env=env) as server, connect(server.url) as api:
        assert Path(child(server, "/broker").exe()).samefile(installed)
        assert solve(api, SMALL)["makespan"] == SMALL_MAKESPAN


def test_a_second_one_on_the_same_data_is_refused_and_harms_nothing(served):
    second = slc("serve", "--port", 0, "--data", served.data)
    assert second.returncode == 4
    assert f"already in use by another `slc serve` (process {served.process.pid})" in second.stderr
    with connect(served.url) as api:
        assert len(api.get("/v1/workers").json()["workers"]) == 2


def test_a_port_in_use_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        refused = slc("serve", "--port", port, "--data", tmp_path)
    assert refused.returncode == 4
    assert refused.stderr == f"Error: port {port} is already in use on 127.0.0.1; choose another with --port\n"


def test_it_will_not_listen_widely_without_a_key(tmp_path):
    refused = slc("serve", "--host", "0.0.0.0", "--port", 0, "--workers", 1, "--data", tmp_path)
    assert refused.returncode == 2
    assert refused.stderr.endswith(f"slc keys create NAME --data {tmp_path}\n")


def test_a_bad_setting_or_folder_is_named_once(tmp_path):
    (tmp_path / "file").touch()
    assert "--data: cannot keep data" in slc("serve", "--port", 0, "--data", tmp_path / "file").stderr
    refused = slc("serve", "--port", 0, "--data", tmp_path, env={"SLC_MAX_JOBS": "many"})
    assert refused.returncode == 2
    assert refused.stderr.count("SLC_MAX_JOBS") == 1


def test_the_stack_runs_in_a_deep_odd_folder_whatever_lies_around_it(tmp_path, monkeypatch, capfd):
    data = tmp_path / ("deep" * 40) / "50% of the runs? #1 é"
    data.mkdir(parents=True)
    (tmp_path / "socket.py").write_text("raise SystemExit('a stray module was imported')")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(data))
    monkeypatch.setenv("SLC_DATABASE_URL", "not even a URL")
    monkeypatch.delenv("SLC_LOG_LEVEL", raising=False)
    before = set(psutil.Process().children(recursive=True))
    with EmbeddedStack(data, workers=1) as stack, connect(stack.url) as api:
        assert solve(api, SMALL)["makespan"] == SMALL_MAKESPAN
        processes = set(psutil.Process().children(recursive=True)) - before
    wait_until(lambda: not alive(processes), "every process to end")
    assert (data / "slc.sqlite").exists()
    assert capfd.readouterr() == ("", "")
