"""Which worker processes are alive."""

import socket

import sqlalchemy as sa

from slc_models.storage.database import NOW, THIS_MOMENT
from slc_models.storage.tables import subproblems, workers
from slc_models.store import Store

IS_LIVE = workers.c.expires_at > THIS_MOMENT
LIVE = sa.select(sa.func.count()).where(IS_LIVE).scalar_subquery()
BUSY = sa.select(sa.func.count()).where(subproblems.alias().c.expires_at > THIS_MOMENT).scalar_subquery()


def name(pid: int, tag: str) -> str:
    """The tag tells apart processes that had the same number, as in a restarted container."""
    return f"{socket.gethostname()}-{pid}-{tag}"


def check_in(store: Store, worker_id: str) -> None:
    """Count as alive for the length of a lease."""
    times = {"seen_at": NOW, "expires_at": NOW + store.settings.lease_seconds}
    with store.database.write(durable=False) as sql:
        if not sql.execute(workers.update().where(workers.c.id == worker_id).values(times)).rowcount:
            sql.execute(workers.insert().values(id=worker_id, **times))


def check_out(store: Store, worker_id: str) -> None:
    with store.database.write(durable=False) as sql:
        sql.execute(workers.delete().where(workers.c.id == worker_id))
