"""Take back lost leases, publish lost tasks again, and delete what is old. Any process may do this at any time."""

import sqlalchemy as sa

from slc_models.queue import priorities, webhooks
from slc_models.queue.lifecycle import LockedRun, OpenSubproblem
from slc_models.queue.transaction import changing
from slc_models.queue.workers import IS_LIVE, check_out
from slc_models.storage.database import NOW, THIS_MOMENT
from slc_models.storage.tables import comparisons, instances, runs, scenarios, subproblems, workers
from slc_models.store import Store

_BATCH = 100

_LEASED = sa.select(subproblems.c.run_id).where(subproblems.c.expires_at.is_not(None))
_OVERDUE = sa.union(
    _LEASED.where(subproblems.c.expires_at < THIS_MOMENT),
    sa.select(runs.c.id).where(runs.c.stop_deadline <= THIS_MOMENT),
)
_TO_PUBLISH = sa.select(priorities.OVERDUE.exists(), priorities.MAYBE_LOST.exists(), webhooks.DUE.exists())
_EMPTY_COMPARISONS = sa.select(comparisons.c.id).where(
    ~sa.exists().where(scenarios.c.comparison_id == comparisons.c.id)
)
_GONE = sa.select(workers.c.id).where(~IS_LIVE)


def take_back_expired(store: Store) -> None:
    """Take back expired leases, end runs whose slices did not deliver, and remove silent workers."""
    for run_id in _ids(store, _OVERDUE):
        with changing(store, run_id) as (_, run):
            if run:
                expired = [part for part in run.open if part.expires_at is not None and part.expires_at < run.now]
                _take_back(store, run, expired, "its worker died or stopped answering")
    for worker_id in _ids(store, _GONE):
        remove_worker(store, worker_id, "its worker died or stopped answering")


def republish(store: Store) -> None:
    """Publish the tasks that are overdue, lost or held with none ahead of them, and the webhooks that are due."""
    with store.database.read() as sql:
        overdue, maybe_lost, webhooks_due = sql.execute(_TO_PUBLISH).one()
        stalled = sql.execute(priorities.STALLED).all()
    lost = maybe_lost and store.broker.queue_length() == 0
    if overdue or lost or webhooks_due or stalled:
        with store.database.write(durable=False) as sql:
            tasks = webhooks.readmit(sql) + priorities.readmit(
                sql, priorities.MAYBE_LOST if lost else priorities.OVERDUE
            )
            for owner, priority in stalled:
                tasks += priorities.admit(sql, owner, priority)
        store.broker.publish(tasks)


def remove_worker(store: Store, worker_id: str, cause: str) -> None:
    """Take back at once the lease of a worker that is known to be dead."""
    for run_id in _ids(store, _LEASED.where(subproblems.c.worker_id == worker_id)):
        with changing(store, run_id) as (_, run):
            if run:
                _take_back(store, run, [part for part in run.open if part.worker_id == worker_id], cause)
    check_out(store, worker_id)


def forget_workers(store: Store) -> None:
    """Free every lease and remove every worker, for a caller who knows that none is running."""
    with store.database.write() as sql:
        sql.execute(workers.delete())
    for run_id in _ids(store, _LEASED.distinct()):
        with changing(store, run_id) as (_, run):
            if run:
                run.release_all()


def apply_retention(store: Store) -> bool:
    """Delete a batch of old finished runs and of old unused instances, and say whether there may be more."""
    if emptied := _ids(store, _EMPTY_COMPARISONS.limit(_BATCH)):  # their runs were deleted
        with store.database.write(durable=False) as sql:
            sql.execute(comparisons.delete().where(comparisons.c.id.in_(emptied)))
    if store.settings.retention_days is None:
        return False
    with store.database.read() as sql:
        oldest_kept = sql.execute(sa.select(NOW)).scalar_one() - store.settings.retention_days * 86400
    old_runs = _ids(store, sa.select(runs.c.id).where(runs.c.finished_at < oldest_kept).limit(_BATCH))
    for run_id in old_runs:
        with changing(store, run_id) as (_, run):
            if run and run.finished_at is not None and run.finished_at < oldest_kept:  # unless it was resumed
                run.deleted = True
    # A submission updates `used_at` in its own transaction, so one that races with this keeps its instance.
    unused = (instances.c.used_at < oldest_kept) & ~sa.exists().where(runs.c.instance_id == instances.c.id)
    old_instances = _ids(store, sa.select(instances.c.id).where(unused).limit(_BATCH))
    for instance_id in old_instances:
        with store.database.write(durable=False) as sql:
            sql.execute(instances.delete().where(instances.c.id == instance_id, unused))
    return _BATCH in (len(old_runs), len(old_instances))


def _take_back(store: Store, run: LockedRun, parts: list[OpenSubproblem], cause: str) -> None:
    for part in parts:
        if part.token:  # unless an earlier one failed the run
            run.lose(part, cause, store.settings.max_attempts)
    run.leases_expired = len(parts)


def _ids(store: Store, query: sa.Executable) -> list[str]:
    with store.database.read() as sql:
        return list(sql.scalars(query))
