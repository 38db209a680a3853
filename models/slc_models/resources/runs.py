"""What a key's holder can do with runs."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

import sqlalchemy as sa

from slc.engine import checked_instance
from slc.model.instance import Instance
from slc.model.options import Options
from slc.model.run_status import UNFINISHED, RunStatus
from slc.search.record import SearchRecord
from slc.search.subproblem import SEARCH_FORMAT, Subproblem
from slc_models.errors import ConflictError, IdempotencyError, NotFoundError, QuotaError
from slc_models.queue import fairness
from slc_models.queue.lifecycle import LockedRun
from slc_models.queue.slices import ledger_columns
from slc_models.queue.transaction import changing
from slc_models.resources import instances, keys
from slc_models.resources.reading import NO_SUCH_RUN, find, get, history, page, result, wait
from slc_models.storage import codec
from slc_models.storage.tables import new_id, runs, storable_id, subproblems
from slc_models.store import Store

__all__ = ["cancel", "delete", "get", "history", "page", "result", "resume", "submit", "wait"]

log = logging.getLogger(__name__)

CANCEL_GRACE_SECONDS = 1.5

_OWNED = runs.c.key_id == sa.bindparam("owner")
_COUNT_UNFINISHED = sa.select(sa.func.count()).where(_OWNED, runs.c.state.in_(UNFINISHED))
_REPLAYED = sa.select(*runs.c["id", "instance_id", "options"]).where(
    _OWNED, runs.c.idempotency_hash == sa.bindparam("hash")
)


def submit(
    store: Store, owner: str, instance: Instance | str, options: Options, idempotency_key: str | None = None
) -> RunStatus:
    """Queue a run of an instance, or of a stored one's id. A repeated request gives the run that the first made."""
    checked_instance(instances.load(store, owner, instance) if isinstance(instance, str) else instance, options)
    given = instance if isinstance(instance, str) else instances.Upload.of(instance)
    idempotency_hash = None if idempotency_key is None else keys.text_hash(idempotency_key)
    with store.database.write() as sql:
        now = keys.lock(sql, owner)
        instance_id = instances.keep(sql, owner, given, now)
        if idempotency_hash and (first := sql.execute(_REPLAYED, {"owner": owner, "hash": idempotency_hash}).first()):
            if (first.instance_id, Options(**first.options)) != (instance_id, options):
                raise IdempotencyError("was already used for another instance or other options", "Idempotency-Key")
            return find(sql, owner, first.id)
        _check_quota(store, sql, owner)
        run_id = new_id()
        identity = {"id": run_id, "key_id": owner, "instance_id": instance_id, "idempotency_hash": idempotency_hash}
        sql.execute(runs.insert(), identity | _new_run(options, now))
        sql.execute(subproblems.insert(), {"run_id": run_id} | _whole_search(now))
        run = find(sql, owner, run_id)
    store.broker.wake(run_id)
    log.info("Run queued", extra={"run_id": run_id})
    return run


def cancel(store: Store, owner: str, run_id: str) -> RunStatus:
    """End a run, after a moment for the slices in flight to deliver. A run that has ended stays as it is."""
    with _changing_own(store, owner, run_id) as (_, run):
        if not run.ended:
            run.stop("cancel", CANCEL_GRACE_SECONDS)
    if not run.ended and not wait(store, owner, run_id, CANCEL_GRACE_SECONDS).ended:
        with _changing_own(store, owner, run_id) as (_, run):
            if run.stopped_by and not run.ended:  # and not resumed by someone else in the meantime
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


def _whole_search(now: float) -> dict[str, object]:
    whole = Subproblem()
    format, state = codec.pack_state(whole.state)
    place = {"number": 1, "lane": whole.strategy, "bound": whole.bound, "share": whole.share}
    return place | {"waiting_since": now, "attempts": 0, "format": format, "state": state}


def _new_run(options: Options, now: float) -> dict[str, object]:
    return ledger_columns(SearchRecord(), options) | {
        "options": options.to_dict(),
        "state": "queued",
        "resumable": False,
        "created_at": now,
        "due_since": now,
        "usage": fairness.first_usage(now),
        "allowed_seconds": options.time_limit,
        "seconds": 0.0,
        "clocked_at": now,
        "workers": 0,
        "format": SEARCH_FORMAT,
        "history": [],
    }
