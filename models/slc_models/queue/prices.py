"""The prices of a run's last schedule, which a worker computes once, as the run's last subproblem."""

import time
import zlib

import numpy as np
import sqlalchemy as sa

from slc.model.arrays import Floats
from slc.model.instance import Instance
from slc.model.past import Past
from slc.model.schedule import Schedule
from slc.report import constraint_prices
from slc_models.errors import UnavailableError
from slc_models.queue.leases import Lease
from slc_models.queue.transaction import changing
from slc_models.queue.workers import LIVE
from slc_models.storage.tables import runs, schedules
from slc_models.store import Store

_LP_SECONDS = 5.0
_LONGEST_WAIT = 3 * _LP_SECONDS

ARE_MISSING = runs.c.finished_at.is_not(None) & runs.c.value.is_not(None) & (runs.c.constraints > 0) & ~runs.c.priced
STORE = schedules.update().where(schedules.c.run_id == sa.bindparam("run"))
_WORKERS_IF_MISSING = sa.select(LIVE).where(runs.c.id == sa.bindparam("run"), ARE_MISSING)


def compute(instance: Instance, schedule: Schedule | None, past: Past | None = None) -> bytes | None:
    """The prices in their stored form."""
    if schedule is None:
        return None
    return zlib.compress(constraint_prices(instance, schedule, _LP_SECONDS, past).astype("<f8").tobytes(), level=1)


def unpack(stored: bytes) -> Floats:
    return np.frombuffer(zlib.decompress(stored), "<f8")


def finish(store: Store, lease: Lease, prices: bytes | None) -> None:
    """Store the prices, and end the run if it waits for them. A lost lease writes nothing."""
    with changing(store, lease.run_id) as (sql, run):
        if run and (part := run.leased_with(lease.token)):
            sql.execute(STORE, {"run": run.id, "prices": prices})
            run.close_pricing(part)


def wait(store: Store, run_id: str) -> None:
    """Have the prices of an ended run computed if it lacks them, and wait a while for that if there is a worker."""
    if (workers := _workers_if_missing(store, run_id)) is None:
        return
    try:
        with changing(store, run_id) as (_, run):
            if run and run.ended:
                run.ask_for_prices()
    except UnavailableError:  # a result can be read from a database that cannot be written
        return
    deadline, pause = time.monotonic() + _LONGEST_WAIT, 0.005
    while workers and time.monotonic() < deadline:
        time.sleep(pause := min(2 * pause, 0.1))
        workers = _workers_if_missing(store, run_id)


def _workers_if_missing(store: Store, run_id: str) -> int | None:
    with store.database.read() as sql:
        workers: int | None = sql.scalar(_WORKERS_IF_MISSING, {"run": run_id})
    return workers
