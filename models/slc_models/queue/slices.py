"""Store what a slice found, in one transaction."""

from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from slc.model.options import Options
from slc.search.record import SearchRecord
from slc.search.subproblem import SEARCH_FORMAT, Outcome
from slc_models.queue import history, leases
from slc_models.queue.leases import Lease
from slc_models.queue.lifecycle import LockedRun, OpenSubproblem
from slc_models.queue.transaction import changing
from slc_models.storage import codec
from slc_models.storage.tables import run_workers, runs, schedules
from slc_models.store import Store

_RUN, _WORKER = sa.bindparam("run", type_=sa.Text), sa.bindparam("worker", type_=sa.Text)
_ADD_SCHEDULE, _REPLACE_SCHEDULE = schedules.insert(), schedules.update().where(schedules.c.run_id == _RUN)
_HISTORY, _REPLACE_HISTORY = sa.select(runs.c.history).where(runs.c.id == _RUN), runs.update().where(runs.c.id == _RUN)
_ADD_WORKER_IF_NEW = (
    run_workers.insert()
    .from_select(
        ["run_id", "worker_id"],
        sa.select(_RUN, _WORKER).where(
            ~sa.exists().where(run_workers.c.run_id == _RUN, run_workers.c.worker_id == _WORKER)
        ),
    )
    .execution_options(preserve_rowcount=True)
)


@dataclass(frozen=True)
class Delivery:
    """An outcome made ready for storing, which is done before any lock is taken."""

    outcome: Outcome
    seconds: float
    states: list[codec.Stored]
    schedule: codec.Stored | None

    @staticmethod
    def of(outcome: Outcome, seconds: float) -> "Delivery":
        schedule = codec.pack_schedule(outcome.schedule) if outcome.schedule else None
        return Delivery(outcome, seconds, [codec.pack_state(part.state) for part in outcome.remaining], schedule)


def finish(store: Store, lease: Lease, delivery: Delivery, *, go_on: bool = False) -> Lease | None:
    """Replace a leased subproblem by what remains of it. If the lease was taken back, nothing is written.

    With `go_on`, and unless it is another run's turn, take the next subproblem under the same lock.
    """
    queue = leases.outlook(store)
    with changing(store, lease.run_id) as (sql, run):
        if not (run and (part := run.leased_with(lease.token))):
            return None
        leases.count_time(run, part, lease)
        run.charge(delivery.seconds)
        if not lease.follows_on:
            run.workers += sql.execute(_ADD_WORKER_IF_NEW, {"run": run.id, "worker": lease.worker_id}).rowcount
        record = _record(sql, run, part, lease.options, delivery)
        _replace(run, part, delivery)
        run.wake_ups = idle = max(0, queue.live_workers - queue.busy_workers)
        if record.finished(lease.options, len(run.open)):
            run.complete()
        if go_on and run.waiting and queue.next_run in (None, run.id):
            return leases.take(store, run, lease.worker_id, queue.live_workers, idle, last=lease)
    return None


def record_columns(record: SearchRecord, options: Options) -> dict[str, Any]:
    figures = {
        name: getattr(record, name) for name in ("value", "makespan", "lower_bound", "progress", "lps", "subproblems")
    }
    return figures | {"format": SEARCH_FORMAT, "status": record.status(options), "record": record.to_dict()}


def _record(
    sql: sa.Connection, run: LockedRun, part: OpenSubproblem, options: Options, delivery: Delivery
) -> SearchRecord:
    record = codec.unpack_record(run.format, run.record)
    siblings = [(other.bound, other.share) for other in run.open if other.lane == part.lane and other is not part]
    if record.update(part.lane, delivery.outcome, siblings) and delivery.schedule:
        if run.value is None:
            sql.execute(_ADD_SCHEDULE, {"run_id": run.id} | delivery.schedule._asdict())
        else:
            sql.execute(_REPLACE_SCHEDULE, {"run": run.id} | delivery.schedule._asdict())
    if (record.value, record.lower_bound) != (run.value, run.lower_bound):
        points = sql.execute(_HISTORY, {"run": run.id}).scalar_one()
        points = history.with_point(points, history.point(run.seconds, record))
        sql.execute(_REPLACE_HISTORY, {"run": run.id, "history": points})
    for name, value in record_columns(record, options).items():
        setattr(run, name, value)
    return record


def _replace(run: LockedRun, taken: OpenSubproblem, delivery: Delivery) -> None:
    remaining = enumerate(zip(delivery.outcome.remaining, delivery.states, strict=True), start=run.open[-1].number + 1)
    run.open = [part for part in run.open if part is not taken] + [
        OpenSubproblem(number, part.strategy, float(part.bound), float(part.share), run.now, state=state)
        for number, (part, state) in remaining
    ]
