"""What operators and autoscalers ask."""

import re
import socket

import sqlalchemy as sa

from slc.model.run_status import STATES, UNFINISHED
from slc_models.queue.transaction import LEASES_EXPIRED, LPS_OF_DELETED_RUNS
from slc_models.queue.workers import IS_LIVE, LIVE
from slc_models.resources.views import Figures, WorkerView, moment
from slc_models.storage.database import NOW, THIS_MOMENT
from slc_models.storage.tables import counters, is_waiting, runs, subproblems, workers
from slc_models.store import Store


def live_workers(store: Store, owner: str) -> list[WorkerView]:
    """Each worker process, with the run that it is on if that is the owner's."""
    leases = (
        sa.select(subproblems.c.worker_id, subproblems.c.run_id)
        .join(runs)
        .where(runs.c.key_id == owner, subproblems.c.expires_at > THIS_MOMENT)
    )
    with store.database.read() as sql:
        run_of = {row.worker_id: row.run_id for row in sql.execute(leases)}
        rows = sql.execute(sa.select(workers).where(IS_LIVE).order_by(workers.c.id))
        return [WorkerView(row.id, run_of.get(row.id), moment(row.seen_at)) for row in rows]


def host_has_worker(store: Store) -> bool:
    here = re.compile(rf"{re.escape(socket.gethostname())}-\d+-\w+")
    with store.database.read() as sql:
        return any(here.fullmatch(worker_id) for worker_id in sql.scalars(sa.select(workers.c.id).where(IS_LIVE)))


def figures(store: Store) -> Figures:
    """Subproblems of stopped runs, kept for a resume, are not counted as open: they are no work for anyone."""
    open_now = sa.select(sa.func.count()).join_from(subproblems, runs).where(runs.c.state.in_(UNFINISHED))
    oldest = sa.select(sa.func.min(subproblems.c.waiting_since)).where(is_waiting(subproblems))
    lps = sa.select(sa.func.coalesce(sa.func.sum(runs.c.lps), 0))
    totals = sa.select(
        open_now.scalar_subquery().label("open"),
        (NOW - oldest.scalar_subquery()).label("age"),
        LIVE.label("live"),
        (lps.scalar_subquery() + _counter(LPS_OF_DELETED_RUNS)).label("lps"),
        _counter(LEASES_EXPIRED).label("expired"),
    )
    with store.database.read() as sql:
        counts = dict(sql.execute(sa.select(runs.c.state, sa.func.count()).group_by(runs.c.state)).all())
        row = sql.execute(totals).one()
    return Figures(
        runs={state: counts.get(state, 0) for state in STATES},
        open_subproblems=row.open,
        oldest_waiting_seconds=max(0.0, row.age or 0.0),
        live_workers=row.live,
        lps_solved=int(row.lps),
        leases_expired=row.expired,
    )


def _counter(name: str) -> sa.ScalarSelect[int]:
    return sa.select(counters.c.total).where(counters.c.name == name).scalar_subquery()
