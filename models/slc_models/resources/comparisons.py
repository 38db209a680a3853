"""Comparisons: one run for each scenario of an instance, stored all together or not at all."""

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import sqlalchemy as sa

from slc.driver import in_scenario
from slc.errors import InputError, LimitError
from slc.model.changes import prepared
from slc.model.instance import Instance
from slc.model.options import OPTIONS, Options
from slc.model.result import ResultData
from slc_models.errors import IdempotencyError, NotFoundError
from slc_models.resources import instances, keys, reading, runs
from slc_models.resources.views import Comparison
from slc_models.storage import tables
from slc_models.storage.tables import comparisons, new_id, storable_id
from slc_models.store import Store

MOST_SCENARIOS = 1000

_OWNED = comparisons.c.key_id == sa.bindparam("owner")
_REPLAYED = sa.select(comparisons).where(_OWNED, comparisons.c.idempotency_hash == sa.bindparam("hash"))
_RUNS = (
    reading.STATUSES.add_columns(tables.scenarios.c.label.label("scenario"))
    .join(tables.scenarios, tables.scenarios.c.run_id == tables.runs.c.id)
    .where(tables.scenarios.c.comparison_id == sa.bindparam("id"), tables.runs.c.key_id == sa.bindparam("owner"))
    .order_by(tables.scenarios.c.position)
)


def submit(
    store: Store,
    owner: str,
    instance: Instance | str,
    scenarios: Mapping[str, Any],
    options: Options,
    idempotency_key: str | None = None,
    start: ResultData | None = None,
) -> Comparison:
    """Queue a run for each label's changes. A repeated request gives the comparison that the first made."""
    if not scenarios:
        raise InputError("must be an object with a changes object for each of one or more labels", "scenarios")
    if len(scenarios) > MOST_SCENARIOS:
        raise LimitError(f"past the scenarios limit of {MOST_SCENARIOS:,}", "scenarios", limit="scenarios")
    base = instances.load(store, owner, instance) if isinstance(instance, str) else instance
    if options.changes:  # a run has one changes object, and two cannot always be written as one
        instance = base = prepared(base, options, store.settings.limits)
        options = replace(options, machines=None, changes=None)
    start = start or runs.start_of(store, owner, options)
    new = {label: _prepare(store, base, label, changes, options, start) for label, changes in scenarios.items()}
    given = instance if isinstance(instance, str) else instances.Upload.of(instance)
    idempotency_hash = None if idempotency_key is None else keys.text_hash(idempotency_key)
    with store.database.write() as sql:
        now = keys.lock(sql, owner)
        instance_id = instances.keep(sql, owner, given, now)
        request = [instance_id, *([label, run.options.to_dict()] for label, run in new.items())]
        hashes = {"idempotency_hash": idempotency_hash, "request_hash": keys.text_hash(json.dumps(request))}
        if first := _replayed(sql, owner, **hashes):
            return first
        comparison_id = new_id()
        sql.execute(comparisons.insert(), {"id": comparison_id, "key_id": owner, "created_at": now} | hashes)
        for position, (label, run) in enumerate(new.items()):
            scenario = {"comparison_id": comparison_id, "position": position, "label": label}
            run_id = runs.insert(store, sql, owner, instance_id, run, now)
            sql.execute(tables.scenarios.insert(), scenario | {"run_id": run_id})
        comparison = _find(sql, owner, comparison_id)
    runs.enqueue(store, owner, list(comparison.runs.values()))
    return comparison


def get(store: Store, owner: str, comparison_id: str) -> Comparison:
    """The comparison with the runs that are left of it. With none left, it is gone."""
    with store.database.read() as sql:
        comparison = _find(sql, owner, comparison_id)
    if not comparison.runs:
        raise NotFoundError("There is no such comparison.")
    return comparison


def _prepare(
    store: Store, instance: Instance, label: str, changes: object, options: Options, start: ResultData | None
) -> runs.NewRun:
    """The run of one scenario. An error names the scenario."""
    try:
        OPTIONS["label"].checked(label)
        if not isinstance(changes, dict):
            raise InputError("must be an object", "changes")
        name = f"{options.label}: {label}"[-256:] if options.label else label
        return runs.prepare(store, instance, replace(options, changes=changes or None, label=name or None), start)
    except InputError as error:
        if error.place == "webhook":  # the same in every scenario
            raise
        raise in_scenario(error, label) from None


def _replayed(
    sql: sa.Connection, owner: str, idempotency_hash: str | None, request_hash: str | None
) -> Comparison | None:
    """What an earlier request under this key made. As with a run, the key is free again once that is deleted."""
    if not (idempotency_hash and (first := sql.execute(_REPLAYED, {"owner": owner, "hash": idempotency_hash}).first())):
        return None
    if not (comparison := _find(sql, owner, first.id)).runs:
        sql.execute(comparisons.delete().where(comparisons.c.id == first.id))
        return None
    if first.request_hash != request_hash:
        raise IdempotencyError("was already used for another comparison", "Idempotency-Key")
    return comparison


def _find(sql: sa.Connection, owner: str, comparison_id: str) -> Comparison:
    rows = sql.execute(_RUNS, {"id": storable_id(comparison_id), "owner": owner})
    return Comparison(comparison_id, {row.scenario: reading.status_of(row) for row in rows})
