"""Each run's engine, kept between slices so that its instance is parsed once and its LPs stay warm."""

import threading
import time
from typing import NamedTuple

from slc.engine import Engine
from slc_models.queue.endings import unfinished_among
from slc_models.queue.leases import Lease
from slc_models.resources import instances, starts
from slc_models.store import Store

_MOST_RUNS = 32
_MOST_CELLS = 10_000_000  # jobs and coefficients, over all but the engine in use


class _Kept(NamedTuple):
    engine: Engine
    cells: int
    cold_start: float


class Engines:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._lock = threading.Lock()
        self._kept: dict[str, _Kept] = {}  # by run, the least recently used first

    def get(self, lease: Lease) -> tuple[Engine, float]:
        """The run's engine, and how many seconds of processor time it took to make."""
        with self._lock:
            kept = self._kept.pop(lease.run_id, None)
            while len(self._kept) >= _MOST_RUNS or sum(other.cells for other in self._kept.values()) > _MOST_CELLS:
                del self._kept[next(iter(self._kept))]
        if kept is None:
            began = time.thread_time()
            instance = instances.load(self._store, lease.owner, lease.instance_id)
            engine = Engine(instance, lease.options, starts.load(self._store, lease.run_id, lease.options))
            kept = _Kept(engine, len(instance.job_names) + instance.matrix.values.size, time.thread_time() - began)
        with self._lock:
            self._kept[lease.run_id] = kept
        return kept.engine, kept.cold_start

    def drop(self, run_id: str) -> None:
        with self._lock:
            self._kept.pop(run_id, None)

    def drop_ended(self) -> None:
        with self._lock:
            run_ids = list(self._kept)
        if run_ids:
            for run_id in set(run_ids) - unfinished_among(self._store.database, run_ids):
                self.drop(run_id)
