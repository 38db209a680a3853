"""The plan that a run starts from. The run keeps a copy, since the run that made the plan may go on or be deleted."""

import sqlalchemy as sa

from slc.model.options import Options
from slc.model.start import Start
from slc_models.storage import codec
from slc_models.storage.tables import starts
from slc_models.store import Store

_LOAD = sa.select(starts.c.format, starts.c.data).where(starts.c.run_id == sa.bindparam("run"))


def pack(start: Start) -> codec.Stored:
    return codec.pack_state(start.to_dict())


def load(store: Store, run_id: str, options: Options) -> Start | None:
    """None if the run has no start, or was stored before schema 0003."""
    if options.start is None:
        return None
    with store.database.read() as sql:
        row = sql.execute(_LOAD, {"run": run_id}).first()
    return Start.from_dict(codec.unpack_state(codec.Stored(*row))) if row else None
