"""Real worker processes on a store's database and broker."""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from slc_models.resources import keys, monitoring
from tests.support.waiting import wait_until

ROOT = Path(__file__).parents[2]
WORKER = "tests.support.staged_worker"


class Fleet:
    """Starts groups of workers, each a Celery worker and its pool, and ends them all on leaving."""

    def __init__(self, store, log):
        self._store = store
        self._groups = []
        self.log = log
        self.env = store.settings.environment()

    def start(self, concurrency=1, *, wait=True, celery=None, **env):
        """As `slc worker` does, or by Celery's own command with the flags in `celery`."""
        before = set(self.pids()) if wait else set()
        with self.log.open("ab") as log:
            command = [sys.executable, "-m", WORKER, str(concurrency)]
            if celery is not None:
                command = [sys.executable, "-m", "celery", "-q", "-A", WORKER, "worker", *celery]
            group = subprocess.Popen(command, cwd=ROOT, env=os.environ | self.env | env, stderr=log, process_group=0)
        self._groups.append(group)

        def all_listed():
            assert group.poll() is None, self.log.read_text()
            return len(set(self.pids()) - before) >= concurrency

        if wait:
            wait_until(all_listed, "the workers to start", timeout=120)
        return group

    def pids(self):
        """Of the worker processes that the database lists as alive."""
        return [int(worker.id.split("-")[-2]) for worker in monitoring.live_workers(self._store, keys.LOCAL)]

    def kill(self, group):
        if group.poll() is None:
            with suppress(ProcessLookupError):
                os.killpg(group.pid, signal.SIGKILL)
        group.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for group in self._groups:
            self.kill(group)
