"""Whose turn it is: the key that has used workers least of late, and then its run that has.

Usage is worker-seconds, each fading by a factor of e every `_MEMORY` seconds. All usages fade alike, so it is stored
as the logarithm of its value scaled to the year 1970, which keeps their order without ever being rewritten.
"""

import math

import numpy as np
import sqlalchemy as sa

from slc_models.storage.tables import key_usage, runs

_MEMORY = 10.0
# Until a run is this old it keeps its place in line, so a batch of small runs ends one by one, not all at the last.
HEAD_START_SECONDS = 0.5
# A new run starts with a little usage, so that no stream of new runs can hold an old one back for ever.
_FIRST_CHARGE = 0.01

_DUE = sa.select(runs.c.id).where(runs.c.key_id == key_usage.c.key_id, runs.c.due_since.is_not(None))
NEXT_RUN = (
    sa.select(_DUE.order_by(runs.c.usage).limit(1).scalar_subquery())
    .select_from(key_usage)
    .where(_DUE.exists())
    .order_by(key_usage.c.usage)
    .limit(1)
    .scalar_subquery()
)

# `charged` in SQL, as one statement, so that a key's row is locked only for the commit.
_ADDED = sa.bindparam("added", type_=sa.Double)
_LEAD = key_usage.c.usage - _ADDED
_SUM = sa.case((sa.func.abs(_LEAD) > 30, _ADDED), else_=_ADDED + sa.func.ln(1 + sa.func.exp(_LEAD)))
_CHARGE_KEY = key_usage.update().where(key_usage.c.key_id == sa.bindparam("owner")).values(usage=_SUM)


def first_usage(now: float) -> float:
    return _usage(_FIRST_CHARGE, now)


def charged(usage: float, seconds: float, now: float) -> float:
    return float(np.logaddexp(usage, _usage(seconds, now)))


def charge_key(sql: sa.Connection, owner: str, seconds: float, now: float) -> None:
    sql.execute(_CHARGE_KEY, {"owner": owner, "added": _usage(seconds, now)})


def _usage(seconds: float, now: float) -> float:
    return math.log(max(seconds, 1e-3)) + now / _MEMORY
