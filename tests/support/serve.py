"""Real `slc` server processes for tests."""

import contextlib
import os
import re
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import psutil

from slc_cli.embedded.folder import database_file
from tests.support.waiting import wait_until

SLC = [sys.executable, "-m", "slc_cli"]


def clean_env(extra=None):
    """This process's environment without the user's own SLC_* settings."""
    return {name: value for name, value in os.environ.items() if not name.startswith("SLC_")} | (extra or {})


class Server:
    """A running command. `log` is all that it has printed."""

    def __init__(self, process, log_file, env):
        self.process, self._log_file, self.env = process, log_file, env
        self.url = None

    @property
    def log(self):
        return self._log_file.read_text(errors="replace")

    def descendants(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def wait_for_url(self):
        def announced():
            assert self.process.poll() is None, f"the server ended while starting:\n{self.log}"
            return re.search(r"Serving at (http://\S+:\d+)", self.log)

        self.url = self.env["SLC_URL"] = wait_until(announced, "the server to start", timeout=240)[1]
        return self


@contextlib.contextmanager
def running(command, env=None, *, graceful=True):
    """A graceful stop takes seconds. Without it the process group is killed, unless coverage has data to save."""
    graceful |= "COVERAGE_PROCESS_CONFIG" in os.environ
    env = clean_env(env)
    with tempfile.NamedTemporaryFile(prefix="slc-log-") as log:
        process = subprocess.Popen(
            command, env=env, stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True
        )
        try:
            yield Server(process, Path(log.name), env)
        finally:
            if graceful:
                process.terminate()
            elif process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
            try:
                process.wait(60)
            finally:
                process.kill()


@contextlib.contextmanager
def serving(data_dir, workers=2, env=None, port=0, host="127.0.0.1", *, graceful=True):
    """`slc serve`, ready to solve. With its `env`, client commands reach it and `slc keys` acts on its database."""
    command = [*SLC, "serve", "--host", host, "--port", str(port), "--workers", str(workers), "--data", str(data_dir)]
    with running(command, env, graceful=graceful) as server:
        server.data = Path(data_dir)
        server.env["SLC_DATABASE_URL"] = f"sqlite:///{database_file(server.data)}"
        yield server.wait_for_url()
