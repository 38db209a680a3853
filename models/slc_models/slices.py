"""Store what a slice found, in one transaction."""

from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from slc.options import Options
from slc.search.ledger import Ledger
from slc.search.parts import Outcome, Subproblem
from slc_models import codec, fairness, history
from slc_models.leases import Lease, count_time
from slc_models.lifecycle import LockedRun, OpenSubproblem, changing
from slc_models.store import Store
from slc_models.tables import run_workers, runs, schedules, subproblems

_RUN, _WORKER = sa.bindparam("run", type_=sa.Text), sa.bindparam("worker", type_=sa.Text)
_ADD_SUBPROBLEMS = subproblems.insert()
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
    remaining: list[dict[str, Any]]
    schedule: codec.Stored | None

    @staticmethod
    def of(outcome: Outcome, seconds: float) -> "Delivery":
        schedule = codec.pack_schedule(outcome.schedule) if outcome.schedule else None
        return Delivery(outcome, seconds, [subproblem_columns(part) for part in outcome.remaining], schedule)


def finish(store: Store, lease: Lease, delivery: Delivery) -> None:
    """Replace a leased subproblem by what remains of it. If the lease was taken back, nothing is written."""
    with changing(store, lease.run_id) as run:
        if run and (part := run.leased_with(lease.token)):
            _record(run, part, lease, delivery)
            fairness.charge_key(run.sql, run.key_id, delivery.seconds, run.now)


def subproblem_columns(part: Subproblem) -> dict[str, Any]:
    format, state = codec.pack_state(part.state)
    place = {"lane": part.lane, "bound": float(part.bound), "share": float(part.share)}
    return place | {"attempts": 0, "format": format, "state": state}


def ledger_columns(ledger: Ledger, options: Options) -> dict[str, Any]:
    figures = {name: getattr(ledger, name) for name in ("makespan", "lower_bound", "progress", "lps", "subproblems")}
    return figures | {"status": ledger.status(options), "ledger": ledger.to_dict()}


def _record(run: LockedRun, part: OpenSubproblem, lease: Lease, delivery: Delivery) -> None:
    count_time(run, part, lease)
    if run.seconds > fairness.HEAD_START_SECONDS:
        run.usage = fairness.charged(run.usage, delivery.seconds, run.now)
    run.workers += run.sql.execute(_ADD_WORKER_IF_NEW, {"run": run.id, "worker": lease.worker_id}).rowcount

    ledger = codec.unpack_ledger(run.format, run.ledger)
    siblings = [(other.bound, other.share) for other in run.open if other.lane == part.lane and other is not part]
    if ledger.record(part.lane, delivery.outcome, siblings) and delivery.schedule:
        _keep_schedule(run, delivery.schedule)
    if (ledger.makespan, ledger.lower_bound) != (run.makespan, run.lower_bound):
        _extend_history(run, ledger)
    for name, value in ledger_columns(ledger, lease.options).items():
        setattr(run, name, value)

    if ledger.finished(lease.options, len(run.open) - 1 + len(delivery.remaining)):
        run.complete()
    else:
        _open(run, delivery.remaining)
        run.close(part)


def _keep_schedule(run: LockedRun, schedule: codec.Stored) -> None:
    if run.makespan is None:
        run.sql.execute(_ADD_SCHEDULE, {"run_id": run.id} | schedule._asdict())
    else:
        run.sql.execute(_REPLACE_SCHEDULE, {"run": run.id} | schedule._asdict())


def _extend_history(run: LockedRun, ledger: Ledger) -> None:
    points = run.sql.execute(_HISTORY, {"run": run.id}).scalar_one()
    points = history.with_point(points, [run.seconds, ledger.makespan, ledger.lower_bound])
    run.sql.execute(_REPLACE_HISTORY, {"run": run.id, "history": points})


def _open(run: LockedRun, remaining: list[dict[str, Any]]) -> None:
    rows: list[dict[str, Any]] = [
        columns | {"run_id": run.id, "number": number, "waiting_since": run.now}
        for number, columns in enumerate(remaining, start=run.open[-1].number + 1)
    ]
    if rows:
        run.sql.execute(_ADD_SUBPROBLEMS, rows)
        run.open += [OpenSubproblem(row["number"], row["lane"], row["bound"], row["share"], run.now) for row in rows]
