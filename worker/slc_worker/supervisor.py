"""Keep a number of worker processes alive, and let none outlive this one."""

import logging
import multiprocessing
import os
import secrets
import signal
import time
from multiprocessing.connection import wait

from slc_migrations import check_schema
from slc_models.logs import configure_logging
from slc_models.queue import workers
from slc_models.settings import Settings
from slc_models.store import Store
from slc_worker.process import LEAVING_SECONDS, WRONG_SCHEMA, Death, WorkerProcess, stop_signals

_SHORTEST_LIFE = 0.5  # so that a process which cannot start is not forked in a tight loop
_STOP_SIGNALS = {signal.SIGTERM, signal.SIGINT}

log = logging.getLogger(__name__)


def run_workers(settings: Settings, concurrency: int) -> None:
    """Run until SIGTERM or SIGINT. This forks, so call it in the main thread of a process that has no other."""
    configure_logging(settings)
    _check(settings)
    stop = stop_signals()
    lifeline = os.pipe()  # only this process holds the writing end, so the children read its end as end of file
    children = [_Child(settings, lifeline) for _ in range(concurrency)]
    try:
        while stop not in (ready := wait([stop, *(child.process.sentinel for child in children)])):
            for index, child in enumerate(children):
                if child.process.sentinel in ready:
                    children[index] = _Child(settings, lifeline, _mourn(settings, child))
    finally:
        os.close(lifeline[1])
        deadline = time.monotonic() + LEAVING_SECONDS + 1
        for child in children:
            child.process.join(max(0.0, deadline - time.monotonic()))
            child.process.kill()
            child.process.join()


class _Child:
    def __init__(self, settings: Settings, lifeline: tuple[int, int], predecessor: Death | None = None) -> None:
        self.tag = secrets.token_hex(3)
        self.born = time.monotonic()
        self.process = multiprocessing.get_context("fork").Process(
            target=self._live, args=(settings, lifeline, predecessor)
        )
        # Until the child has its own handlers, a signal meant for it would be reported to this process.
        signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)
        try:
            self.process.start()
        finally:
            signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)

    def _live(self, settings: Settings, lifeline: tuple[int, int], predecessor: Death | None) -> None:
        os.close(lifeline[1])
        stop = stop_signals()
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
        worker = WorkerProcess(settings, workers.name(os.getpid(), self.tag), predecessor)
        os._exit(worker.run([stop, lifeline[0]]))  # threads may be inside an LP or a read, and need no tidying


def _check(settings: Settings) -> None:
    with Store(settings) as store:
        _ = store.broker_url
        check_schema(store)


def _mourn(settings: Settings, child: _Child) -> Death:
    child.process.join()
    status = child.process.exitcode or 0
    if status == WRONG_SCHEMA:
        _check(settings)
    how = (
        f"was killed by signal {-status} ({signal.strsignal(-status)})"
        if status < 0
        else f"exited with status {status}"
    )
    worker_id = workers.name(child.process.pid or 0, child.tag)
    log.warning("Worker %s %s; starting another", worker_id, how)
    time.sleep(max(0.0, child.born + _SHORTEST_LIFE - time.monotonic()))
    return Death(worker_id, f"its worker {how}")
