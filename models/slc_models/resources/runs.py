"""What a key's holder can do with runs."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import sqlalchemy as sa

from slc.engine import checked_instance, first_subproblem
from slc.errors import InputError
from slc.model.changes import in_numbers
from slc.model.clock import as_text
from slc.model.instance import Instance
from slc.model.options import Options
from slc.model.result import ResultData
from slc.model.run_status import UNFINISHED, RunStatus
from slc.model.start import Start
from slc.search.record import SearchRecord
from slc_models.errors import ConflictError, IdempotencyError, NotFoundError, QuotaError, UnavailableError
from slc_models.queue import priorities, webhooks
from slc_models.queue.lifecycle import LockedRun, record_columns
from slc_models.queue.transaction import changing
from slc_models.resources import idempotency, instances, keys, starts
from slc_models.resources.reading import NO_SUCH_RUN, find, get, history, page, wait
from slc_models.resources.results import result
from slc_models.storage import codec, tables
from slc_models.storage.tables import new_id, runs, search_text, storable_id, subproblems
from slc_models.store import Store

__all__ = ["cancel", "delete", "get", "history", "page", "relabel", "result", "resume", "submit", "wait"]

log = logging.getLogger(__name__)

CANCEL_GRACE_SECONDS = 1.5

_OWNED = runs.c.key_id == sa.bindparam("owner")
_COUNT_UNFINISHED = sa.select(sa.func.count()).where(_OWNED, runs.c.state.in_(UNFINISHED))


@dataclass(frozen=True)
class NewRun:
    """A run that is checked and ready for storing, which is slow enough to be done before any lock is taken."""

    columns: dict[str, object]
    subproblem: dict[str, object]
    start: codec.Stored | None


def submit(
    store: Store,
    owner: str,
    instance: Instance | str,
    options: Options,
    idempotency_key: str | None = None,
    start: ResultData | None = None,
) -> RunStatus:
    """Queue a run of an instance, or of a stored one's id. A repeated request gives the run that the first made."""
    given = instance if isinstance(instance, str) else instances.Upload.of(instance)
    options = idempotency.naming_start(options, start)
    with store.database.read() as sql:
        if first := _repeated(sql, owner, idempotency_key, given, options):
            return first
    loaded = instances.load(store, owner, instance) if isinstance(instance, str) else instance
    new = prepare(store, loaded, options, start or start_of(store, owner, options))
    with store.database.write() as sql:
        now = keys.lock(sql, owner)
        if first := _repeated(sql, owner, idempotency_key, given, options):  # it has come in the meantime
            return first
        instance_id, key_hash = instances.keep(sql, owner, given, now), idempotency.stored_hash(idempotency_key)
        run = find(sql, owner, insert(store, sql, owner, instance_id, new, now, key_hash))
    enqueue(store, owner, [run])
    return run


def _repeated(
    sql: sa.Connection, owner: str, key: str | None, given: instances.Upload | str, options: Options
) -> RunStatus | None:
    """The run that an earlier request under this key made. Raises IdempotencyError if that was another request."""
    if (first := idempotency.first_under(sql, runs, owner, key)) is None:
        return None
    same_options = Options(**idempotency.as_first_stored(options, first.options)) == Options(**first.options)
    if not (same_options and first.instance_id in instances.ids_in_a_repeat(sql, owner, given)):
        raise IdempotencyError("was already used for another instance or other options", "Idempotency-Key")
    return find(sql, owner, first.id)


def start_of(store: Store, owner: str, options: Options) -> ResultData | None:
    """The result so far of the run that the `start` option names."""
    try:
        return result(store, owner, options.start, priced=False) if options.start else None
    except NotFoundError:
        raise InputError("must be the id of one of your runs", "start") from None


def prepare(store: Store, instance: Instance, options: Options, start: ResultData | None = None) -> NewRun:
    """Check a run of an instance that has not yet had the options' changes. Raises InputError."""
    if options.webhook:
        webhooks.check_url(store.settings, options.webhook)
    plan = Start.of(start) if start else None
    changed = checked_instance(instance, options, store.settings.limits, plan)
    numeric = in_numbers(instance, options).changes  # earlier clients read no dates in a run's options
    first = first_subproblem(changed, start)
    format, state = codec.pack_state(first.state)
    columns: dict[str, object] = record_columns(SearchRecord(), options) | {
        "options": options.to_dict(),
        "priority": options.priority,
        "label": options.label,
        "search_text": search_text(options.label, instance.name),
        "objective": changed.objective,
        "time_unit": changed.time_unit,
        "begins": as_text(changed.clock.begins) if changed.clock else None,
        "timezone": changed.timezone,
        "constraints": len(changed.constraint_names),
        "machines": changed.machines,
        "left_out": list(changed.left_out),
        "numeric_changes": None if numeric == options.changes else numeric,
        "state": "queued",
        "resumable": False,
        "allowed_seconds": options.time_limit,
        "seconds": 0.0,
        "workers": 0,
        "history": [],
    }
    subproblem: dict[str, object] = {
        "number": 1,
        "strategy": first.strategy,
        "bound": first.bound,
        "share": first.share,
    }
    subproblem |= dict.fromkeys(("attempts", "pending_slices", "pending_lps", "pending_seconds"), 0)
    subproblem |= {"priority": options.priority, "format": format, "state": state}
    return NewRun(columns, subproblem, starts.pack(plan) if plan else None)


def insert(
    store: Store,
    sql: sa.Connection,
    owner: str,
    instance_id: str,
    new: NewRun,
    now: float,
    idempotency_hash: str | None = None,
) -> str:
    """Store a run and give its id. The owner must be locked, and `enqueue` must follow the commit."""
    _check_quota(store, sql, owner)
    run_id = new_id()
    identity = {"id": run_id, "key_id": owner, "instance_id": instance_id, "idempotency_hash": idempotency_hash}
    sql.execute(runs.insert(), identity | {"created_at": now, "clocked_at": now} | new.columns)
    times = {"waiting_since": now, "due_at": priorities.due_at(now, now, 0)}
    sql.execute(subproblems.insert(), {"run_id": run_id, "key_id": owner} | times | new.subproblem)
    if new.start:
        sql.execute(tables.starts.insert(), {"run_id": run_id} | new.start._asdict())
    return run_id


def enqueue(store: Store, owner: str, inserted: Sequence[RunStatus]) -> None:
    """Publish the tasks of runs that have just been committed."""
    with suppress(UnavailableError):  # the runs are stored, so the sweep will publish them
        with store.database.write(durable=False) as sql:
            levels = {run.options["priority"] for run in inserted}
            tasks = [task for priority in levels for task in priorities.admit(sql, owner, priority)]
        store.broker.publish(tasks)
    for run in inserted:
        log.info("Run queued", extra={"run_id": run.id})


def cancel(store: Store, owner: str, run_id: str) -> RunStatus:
    """End a run, after a moment for the slices in flight to deliver. A run that has ended stays as it is."""
    with _changing_own(store, owner, run_id) as (_, run):
        if not run.ended:
            run.stop("cancel", CANCEL_GRACE_SECONDS)
    if not run.ended and not wait(store, owner, run_id, CANCEL_GRACE_SECONDS).ended:
        with _changing_own(store, owner, run_id) as (_, run):
            if (run.stopped_by or run.is_pricing) and not run.ended:  # and not resumed by someone else in the meantime
                run.stop("cancel", grace=0)
    return get(store, owner, run_id)


def resume(store: Store, owner: str, run_id: str, time_limit: float | None = None) -> RunStatus:
    """Go on from the open subproblems for `time_limit` more seconds, by default as many as were first asked for."""
    with _changing_own(store, owner, run_id) as (sql, run):
        if not run.resumable:
            reason = "its search is complete" if run.ended else f"it is still {run.state}"
            raise ConflictError(f"The run cannot be resumed: {reason}.")
        keys.lock(sql, owner)
        _check_quota(store, sql, owner)
        run.resume(time_limit or run.options["time_limit"])
    return get(store, owner, run_id)


def relabel(store: Store, owner: str, run_id: str, label: str | None) -> None:
    """Give a run another label, or none."""
    run = get(store, owner, run_id)
    columns = {"label": label or None, "search_text": search_text(label, run.name)}
    with store.database.write() as sql:
        sql.execute(runs.update().where(runs.c.id == run.id).values(columns))


def delete(store: Store, owner: str, run_id: str) -> None:
    with _changing_own(store, owner, run_id) as (_, run):
        run.deleted = True


@contextmanager
def _changing_own(store: Store, owner: str, run_id: str) -> Iterator[tuple[sa.Connection, LockedRun]]:
    with changing(store, storable_id(run_id), durable=True) as (sql, run):
        if run is None or run.key_id != owner:
            raise NotFoundError(NO_SUCH_RUN)
        yield sql, run


def _check_quota(store: Store, sql: sa.Connection, owner: str) -> None:
    most = store.settings.max_unfinished_runs
    if sql.execute(_COUNT_UNFINISHED, {"owner": owner}).scalar_one() >= most:
        raise QuotaError(f"past the unfinished_runs limit of {most:,}; wait for some to end", limit="unfinished_runs")
