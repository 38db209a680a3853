"""Lock a run, let it be changed, write the difference, and then publish its tasks.

This locks the run's row and then its subproblems' rows, and no other run's. So cancel, resume, delete, sweeps and the
slices that change a run happen one at a time. A claim, and a slice that only carries on, lock their own subproblem
alone, and publishing skips locked rows, so none of them can deadlock.
"""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields
from operator import attrgetter
from typing import Any

import sqlalchemy as sa

from slc.model.run_status import UNFINISHED, State
from slc_models.queue import history, priorities, webhooks
from slc_models.queue.broker import Task
from slc_models.queue.lifecycle import LockedRun, OpenSubproblem
from slc_models.resources.reading import find
from slc_models.storage import codec
from slc_models.storage.database import NOW
from slc_models.storage.tables import counters, run_workers, runs, subproblems
from slc_models.store import Store

LPS_OF_DELETED_RUNS = "lps_of_deleted_runs"
LEASES_EXPIRED = "leases_expired"

log = logging.getLogger(__name__)

_RUN_COLUMNS = tuple(column.name for column in fields(LockedRun) if not column.kw_only)
_PART_COLUMNS = tuple(column.name for column in fields(OpenSubproblem) if not column.kw_only)
_run_values, _part_values = attrgetter(*_RUN_COLUMNS), attrgetter(*_PART_COLUMNS)

_THE_RUN = runs.c.id == sa.bindparam("run")
_OF_RUN = subproblems.c.run_id == sa.bindparam("run")
THE_SUBPROBLEM = _OF_RUN & (subproblems.c.number == sa.bindparam("part"))

_LOCK = sa.select(*runs.c[_RUN_COLUMNS], NOW).where(_THE_RUN).with_for_update(key_share=True)
_LOCK_IF_LAGGING = _LOCK.where(runs.c.clocked_at + sa.bindparam("lag", type_=sa.Double) < NOW).with_for_update(
    key_share=True, skip_locked=True
)
_UPDATE_RUN = runs.update().where(_THE_RUN)
_HISTORY = sa.select(runs.c.history).where(_THE_RUN)
_COUNT_WORKERS = sa.select(sa.func.count()).where(run_workers.c.run_id == sa.bindparam("run"))
_OPEN = sa.select(*subproblems.c[_PART_COLUMNS]).where(_OF_RUN).with_for_update()
_INSERT_PART = subproblems.insert()
_UPDATE_PART = subproblems.update().where(THE_SUBPROBLEM)
_DELETE_PART = subproblems.delete().where(THE_SUBPROBLEM)


@contextmanager
def changing(
    store: Store, run_id: str, *, durable: bool = False, if_lagging_by: float | None = None
) -> Iterator[tuple[sa.Connection, LockedRun | None]]:
    """One transaction on a run, which is None if there is no such run.

    With `if_lagging_by`, it is None too if another transaction has it, or its clock lags by fewer seconds than that.

    The commit waits for the disk only if asked to, or if it holds a better schedule or the run's end. A crash of the
    database may undo the latest others, which costs their slices.
    """
    with store.database.write(durable=durable) as sql:
        lock = _LOCK if if_lagging_by is None else _LOCK_IF_LAGGING
        row = sql.execute(lock, {"run": run_id, "lag": if_lagging_by}).first()
        if row is None:
            yield sql, None
            return
        parts = sql.execute(_OPEN, {"run": run_id}).all()
        *stored, now = row
        run = LockedRun(*stored, now=now, open=[OpenSubproblem(*part) for part in parts])
        if any(part.pending_slices for part in run.open):
            run.take_in_pending()
            run.workers = sql.execute(_COUNT_WORKERS, {"run": run_id}).scalar_one()
        yield sql, run
        tasks: list[Task] = []
        if run.deleted:
            sql.execute(runs.delete().where(runs.c.id == run_id))
            _count(sql, LPS_OF_DELETED_RUNS, run.lps)
        else:
            run.settle(grace=store.settings.lease_seconds)
            if not durable and (run.value, run.finished_at) != (row.value, row.finished_at):
                store.database.make_durable(sql)
            _save_subproblems(sql, run, parts)
            _save_run(sql, run, stored)
            if run.ended and row.state in UNFINISHED and (url := run.options.get("webhook")):
                tasks.append(webhooks.add(sql, find(sql, run.key_id, run.id), url, now))
        tasks += priorities.admit(sql, run.key_id, run.priority)
    _announce(store, run, was=row.state)
    store.broker.publish(tasks)


def catch_up(store: Store, run_id: str, lag: float) -> None:
    """Add the pending slices to a run that lags. Of many workers that try at once, one does it and none waits."""
    with changing(store, run_id, if_lagging_by=lag):
        pass


def _save_run(sql: sa.Connection, run: LockedRun, stored: Sequence[Any]) -> None:
    pairs = zip(_RUN_COLUMNS, _run_values(run), stored, strict=True)
    if changes := {name: value for name, value, old in pairs if value != old}:
        if changes.keys() & {"value", "lower_bound"}:
            point = history.point(run.seconds, codec.unpack_record(run.format, run.record))
            changes["history"] = history.with_point(sql.execute(_HISTORY, {"run": run.id}).scalar_one(), point)
        sql.execute(_UPDATE_RUN, {"run": run.id} | changes)
    if run.leases_expired:
        _count(sql, LEASES_EXPIRED, run.leases_expired)


def _save_subproblems(sql: sa.Connection, run: LockedRun, stored: Sequence[Sequence[Any]]) -> None:
    before = {row[0]: tuple(row) for row in stored}
    added, changed = [], []
    for part in run.open:
        if (values := _part_values(part)) == before.pop(part.number, None):
            continue
        columns = dict(zip(_PART_COLUMNS, values, strict=True))
        if part.state:
            of_run = {"run_id": run.id, "key_id": run.key_id, "priority": run.priority}
            added.append(columns | of_run | {"format": part.state.format, "state": part.state.data})
        else:
            changed.append({"run": run.id, "part": columns.pop("number")} | columns)
    closed = [{"run": run.id, "part": number} for number in before]
    for statement, rows in ((_DELETE_PART, closed), (_INSERT_PART, added), (_UPDATE_PART, changed)):
        if rows:
            sql.execute(statement, rows)


def _count(sql: sa.Connection, counter: str, amount: int) -> None:
    sql.execute(counters.update().where(counters.c.name == counter).values(total=counters.c.total + amount))


def _announce(store: Store, run: LockedRun, was: State) -> None:
    if run.deleted or (run.ended and was in UNFINISHED):
        store.broker.announce_end(run.id)
    if run.deleted:
        log.info("Run deleted", extra={"run_id": run.id})
    elif run.state != was:
        outcome = f": {run.error or run.status}" if run.ended else ""
        log.info("Run %s%s", run.state, outcome, extra={"run_id": run.id})
