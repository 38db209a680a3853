"""Which worker processes are alive."""

import socket
from collections.abc import Sequence

import sqlalchemy as sa

from slc_models.storage.database import NOW, THIS_MOMENT
from slc_models.storage.tables import subproblems, workers
from slc_models.store import Store

# A process of which nothing is heard for this long is taken for dead.
SILENT_SECONDS = 3.5

IS_LIVE = workers.c.expires_at > THIS_MOMENT
LIVE = sa.select(sa.func.count()).where(IS_LIVE).scalar_subquery()
CAPACITY = sa.select(sa.func.sum(workers.c.slots)).where(IS_LIVE).scalar_subquery()  # null without workers
BUSY = sa.select(sa.func.count()).where(subproblems.alias().c.expires_at > THIS_MOMENT).scalar_subquery()

_TIMES = {"seen_at": NOW, "expires_at": NOW + SILENT_SECONDS}


def name(pid: int, tag: str) -> str:
    """The tag tells apart processes that had the same number, as in a restarted container."""
    return f"{socket.gethostname()}-{pid}-{tag}"


def check_in(store: Store, worker_ids: Sequence[str], spare: int = 0) -> None:
    """List one pool's processes as alive. The first also stands for the `spare` ones that an autoscaler would add."""
    slots = sa.case((workers.c.id == worker_ids[0], 1 + spare), else_=1)
    renewal = workers.update().where(workers.c.id.in_(worker_ids)).values(slots=slots, **_TIMES)
    with store.database.write(durable=False) as sql:
        known = set(sql.scalars(renewal.returning(workers.c.id)))
        for worker_id in set(worker_ids) - known:
            sql.execute(workers.insert().values(id=worker_id, slots=1, **_TIMES))


def prolong(store: Store, worker_id: str) -> None:
    """Keep a busy process listed while its pool, which has lost the broker, does not check in."""
    with store.database.write(durable=False) as sql:
        sql.execute(workers.update().where(workers.c.id == worker_id).values(_TIMES))


def check_out(store: Store, worker_id: str) -> None:
    with store.database.write(durable=False) as sql:
        sql.execute(workers.delete().where(workers.c.id == worker_id))
