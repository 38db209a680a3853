"""Which subproblems get a task now, and at what priority.

The broker serves each priority first in, first out. So that one key's thousand runs do not stand before another key's
one, only the first waiting subproblems of each key and priority are published, one for each worker process. The rest
are held in SQL.
"""

from collections.abc import Iterable
from typing import Any

import sqlalchemy as sa

from slc_models.queue.broker import SOLVE_TASK, TOP_PRIORITY, Task
from slc_models.queue.workers import CAPACITY
from slc_models.storage.database import NOW, THIS_MOMENT
from slc_models.storage.tables import is_published, is_waiting, subproblems

# A run that has had no more than this is new. New runs go first, in the order they came, so small ones end quickly.
NEW_RUN_SECONDS = 0.5
# An older run's subproblem yields only to new runs that were submitted at most this long after it began to wait.
_YIELD_SECONDS = 30.0
# A task goes to the front after waiting this long, and a step longer for each priority below the top.
_LONGEST_WAIT, _WAIT_STEP = 5.0, 2.0
_LOST_SECONDS = 1.0

_OWNER, _PRIORITY = sa.bindparam("owner", type_=sa.Text), sa.bindparam("level", type_=sa.Integer)
_waiting, _held, _published = map(subproblems.alias, ("waiting", "held", "published"))
_KEY = sa.tuple_(subproblems.c.run_id, subproblems.c.number)
_TASK_COLUMNS = subproblems.c["run_id", "number", "priority", "due_at", "waiting_since"]


def _once(name: str, query: sa.Select[Any, Any]) -> sa.Select[Any, Any]:
    """The query, evaluated once. PostgreSQL may repeat it for each row of a table that it has not yet analysed."""
    return sa.select(query.cte(name).prefix_with("MATERIALIZED"))


_FIRST_IN_LINE = (
    sa.select(*_waiting.c["run_id", "number", "published_at"])
    .where(is_waiting(_waiting), _waiting.c.key_id == _OWNER, _waiting.c.priority == _PRIORITY)
    .order_by(_waiting.c.due_at, _waiting.c.waiting_since)
    .limit(sa.func.coalesce(CAPACITY, 1))
    .subquery("first_in_line")
)
_NEXT = _once("next", sa.select(*_FIRST_IN_LINE.c["run_id", "number"]).where(~is_published(_FIRST_IN_LINE)))
# IS TRUE keeps the planner from the index of all waiting rows, where it should look up a few by their keys.
_STILL_HELD = sa.select(_held.c.run_id, _held.c.number).where(
    sa.tuple_(_held.c.run_id, _held.c.number).in_(_NEXT), (is_waiting(_held) & ~is_published(_held)).is_(True)
)
_MARK = subproblems.update().values(published_at=NOW).returning(*_TASK_COLUMNS)
_ADMIT = _MARK.where(_KEY.in_(_once("locked", _STILL_HELD.with_for_update(skip_locked=True))))

_WAITED = THIS_MOMENT - _published.c.published_at
_UNCLAIMED = sa.select(_published.c.run_id, _published.c.number).where(is_published(_published))
OVERDUE = _UNCLAIMED.where(_LONGEST_WAIT + _WAIT_STEP * (TOP_PRIORITY - _published.c.priority) < _WAITED)
# These are lost if the broker's queue is empty.
MAYBE_LOST = _UNCLAIMED.where(_WAITED > _LOST_SECONDS)
# Each key and priority that has subproblems to publish, and no task whose end would publish them.
STALLED = sa.except_(
    sa.select(_waiting.c.key_id, _waiting.c.priority).where(is_waiting(_waiting)),
    sa.select(_published.c.key_id, _published.c.priority).where(is_published(_published)),
)


def due_at(now: float, submitted_at: float, run_seconds: float) -> float:
    """A subproblem's rank among those of its key and priority; the least is published first."""
    return min(submitted_at, now) if run_seconds <= NEW_RUN_SECONDS else now + _YIELD_SECONDS


def admit(sql: sa.Connection, owner: str, priority: int) -> list[Task]:
    """Mark the next held subproblems as published, and give their tasks, which must be sent after the commit."""
    return _tasks(sql.execute(_ADMIT, {"owner": owner, "level": priority}))


def readmit(sql: sa.Connection, which: sa.Select[Any, Any]) -> list[Task]:
    """The same for OVERDUE subproblems, which go to the front, or for MAYBE_LOST ones."""
    tasks = _tasks(sql.execute(_MARK.where(_KEY.in_(_once("locked", which.with_for_update(skip_locked=True))))))
    return [task._replace(priority=TOP_PRIORITY) for task in tasks] if which is OVERDUE else tasks


def _tasks(rows: Iterable[Any]) -> list[Task]:
    """A run that is no longer new drops one priority. The best go first, since an idle worker takes what comes."""
    return [
        Task(SOLVE_TASK, (row.run_id, row.number), max(0, row.priority - (row.due_at > row.waiting_since)))
        for row in sorted(rows, key=lambda row: (-row.priority, row.due_at, row.waiting_since))
    ]
