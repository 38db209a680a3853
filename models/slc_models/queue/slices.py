"""Store what a slice found, in one transaction."""

import math
from dataclasses import dataclass, replace

import sqlalchemy as sa

from slc.search.record import cutoff
from slc.search.subproblem import Outcome, Subproblem
from slc_models.queue import leases, priorities
from slc_models.queue.leases import Lease
from slc_models.queue.lifecycle import OpenSubproblem
from slc_models.queue.transaction import catch_up, changing
from slc_models.storage import codec
from slc_models.storage.database import NOW
from slc_models.storage.tables import new_number, run_workers, runs, schedules, subproblems
from slc_models.store import Store

# A run's row may lag by this much behind the slices that only carry on, and by more where many workers share it.
LAG_SECONDS, _LONGEST_LAG, _LAG_A_WORKER = 0.25, 1.0, 0.02

_RUN, _WORKER = sa.bindparam("run", type_=sa.Text), sa.bindparam("worker", type_=sa.Text)
_ADD_SCHEDULE, _REPLACE_SCHEDULE = schedules.insert(), schedules.update().where(schedules.c.run_id == _RUN)
_IS_COUNTED = sa.exists().where(run_workers.c.run_id == _RUN, run_workers.c.worker_id == _WORKER)
_ADD_WORKER_IF_NEW = (
    run_workers.insert()
    .from_select(["run_id", "worker_id"], sa.select(_RUN, _WORKER).where(~_IS_COUNTED))
    .execution_options(preserve_rowcount=True)
)
_WORKED = NOW - sa.bindparam("since")
_HAS_TIME_LEFT = sa.exists().where(
    runs.c.id == _RUN, runs.c.seconds + subproblems.c.pending_seconds + _WORKED < runs.c.allowed_seconds
)
_REPLACE_IN_PLACE = (
    subproblems.update()
    .where(leases.LEASED, subproblems.c.due_at.is_not(None), subproblems.c.expires_at >= NOW, _HAS_TIME_LEFT)
    .values(
        waiting_since=NOW,
        pending_slices=subproblems.c.pending_slices + 1,
        pending_lps=subproblems.c.pending_lps + sa.bindparam("lps"),
        pending_seconds=subproblems.c.pending_seconds + _WORKED,
    )
    .returning(sa.select(NOW - runs.c.clocked_at).where(runs.c.id == _RUN).scalar_subquery(), _IS_COUNTED)
)


@dataclass(frozen=True)
class PackedOutcome:
    """An outcome made ready for storing, which is done before any lock is taken."""

    outcome: Outcome
    seconds: float
    states: list[codec.Stored]
    schedule: codec.Stored | None

    @staticmethod
    def of(outcome: Outcome, seconds: float) -> "PackedOutcome":
        schedule = codec.pack_schedule(outcome.schedule) if outcome.schedule else None
        return PackedOutcome(outcome, seconds, [codec.pack_state(part.state) for part in outcome.remaining], schedule)


def finish(store: Store, lease: Lease, packed: PackedOutcome) -> Lease | None:
    """Replace a leased subproblem by what remains of it, and publish that. A lost lease writes nothing.

    If that stops the search, this gives a lease on the run's prices, since this worker has the instance loaded.
    """
    if _only_carries_on(lease, packed.outcome) and _replace_in_place(store, lease, packed):
        return None
    return _finish_under_lock(store, lease, packed)


def _only_carries_on(lease: Lease, outcome: Outcome) -> bool:
    """Whether the slice leaves one subproblem in its place, and nothing that the run must know at once."""
    if [part.strategy for part in outcome.remaining] != [lease.subproblem.strategy]:
        return False
    may_prove = not lease.options.exhaustive and outcome.remaining[0].bound >= cutoff(lease.best, lease.options.gap)
    improves = outcome.schedule is not None and outcome.schedule.value <= lease.best  # it may end sooner
    return outcome.keeps_guarantee and not (may_prove or improves or outcome.diagnosis or outcome.warnings)


def _replace_in_place(store: Store, lease: Lease, packed: PackedOutcome) -> bool:
    """Change the subproblem's row alone. Its counts stay pending there until the run is next locked."""
    [part], [state] = packed.outcome.remaining, packed.states
    closed_bound = float(min(lease.pending_bound, packed.outcome.closed_bound))
    columns = {
        "number": new_number(),
        "bound": float(part.bound),
        "share": float(part.share),
        "format": state.format,
        "state": state.data,
        "due_at": priorities.due_at(
            lease.reported_at + packed.seconds, lease.submitted_at, lease.run_seconds + packed.seconds
        ),
        "pending_bound": closed_bound if math.isfinite(closed_bound) else None,
        "attempts": 0,
    } | dict.fromkeys(("token", "worker_id", "expires_at"))
    figures = {"worker": lease.worker_id, "lps": packed.outcome.lps, "since": lease.reported_at}
    with store.database.write(durable=False) as sql:
        if (row := sql.execute(_REPLACE_IN_PLACE, lease.keys | figures | columns).first()) is None:
            return False
        lag, is_counted = row
        if not is_counted:
            sql.execute(_ADD_WORKER_IF_NEW, {"run": lease.run_id, "worker": lease.worker_id})
        tasks = priorities.admit(sql, lease.owner, lease.priority)
    store.broker.publish(tasks)
    if lag > (allowed := _allowed_lag(lease)):
        catch_up(store, lease.run_id, allowed)
    return True


def _allowed_lag(lease: Lease) -> float:
    """Catching up locks a row for each worker. Near the time limit it is worth that, to end on time."""
    return max(LAG_SECONDS, min(_LAG_A_WORKER * lease.capacity, _LONGEST_LAG, lease.time_left / 4))


def _finish_under_lock(store: Store, lease: Lease, packed: PackedOutcome) -> Lease | None:
    with changing(store, lease.run_id) as (sql, run):
        if not (run and (taken := run.leased_with(lease.token))):
            return None
        leases.count_time(run, taken, lease)
        run.workers += sql.execute(_ADD_WORKER_IF_NEW, {"run": run.id, "worker": lease.worker_id}).rowcount
        run.open.remove(taken)
        is_first = run.value is None
        if run.take_in(taken.strategy, packed.outcome) and packed.schedule:
            statement, key = (_ADD_SCHEDULE, "run_id") if is_first else (_REPLACE_SCHEDULE, "run")
            sql.execute(statement, {key: run.id, "prices": None} | packed.schedule._asdict())
        for position, (part, state) in enumerate(zip(packed.outcome.remaining, packed.states, strict=True)):
            since = run.now + position * 1e-6  # so that they are published in their order
            run.open.append(
                OpenSubproblem(new_number(), part.strategy, float(part.bound), float(part.share), since, state=state)
            )
        run.complete_if_finished()
        run.settle(grace=store.settings.lease_seconds)
        if not run.is_pricing:
            return None
        last = run.open[-1]
        last.token, last.worker_id = lease.token, lease.worker_id
        last.expires_at = run.now + store.settings.lease_seconds
        return replace(lease, number=last.number, subproblem=Subproblem(strategy=last.strategy))
