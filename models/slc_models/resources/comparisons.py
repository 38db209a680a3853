"""Comparisons: one run for each scenario of an instance, stored all together or not at all."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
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
from slc_models.resources import idempotency, instances, keys, reading, runs
from slc_models.resources.views import Comparison
from slc_models.storage import tables
from slc_models.storage.tables import comparisons, new_id, storable_id
from slc_models.store import Store

MOST_SCENARIOS = 1000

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
    options = idempotency.naming_start(options, start)
    asked = {label: _options_of(label, changes, options) for label, changes in scenarios.items()}
    given = instance if isinstance(instance, str) else instances.Upload.of(instance)
    with store.database.read() as sql:
        if first := _repeated(sql, owner, idempotency_key, given, asked):
            return first
    start = start or runs.start_of(store, owner, options)
    new = {label: _prepare(store, base, label, asked[label], start) for label in asked}
    with store.database.write() as sql:
        now = keys.lock(sql, owner)
        if first := _repeated(sql, owner, idempotency_key, given, asked):  # it has come in the meantime
            return first
        if emptied := idempotency.first_under(sql, comparisons, owner, idempotency_key):
            sql.execute(comparisons.delete().where(comparisons.c.id == emptied.id))
        comparison_id, instance_id = new_id(), instances.keep(sql, owner, given, now)
        hashes = {
            "idempotency_hash": idempotency.stored_hash(idempotency_key),
            "request_hash": _request_hash(instance_id, {label: asked[label].to_dict() for label in asked}),
        }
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


def _options_of(label: str, changes: object, options: Options) -> Options:
    """The options of one scenario's run."""
    with _naming(label):
        OPTIONS["label"].checked(label)
        if not isinstance(changes, dict):
            raise InputError("must be an object", "changes")
        name = f"{options.label}: {label}"[-256:] if options.label else label
        return replace(options, changes=changes or None, label=name or None)


def _prepare(store: Store, instance: Instance, label: str, options: Options, start: ResultData | None) -> runs.NewRun:
    with _naming(label):
        return runs.prepare(store, instance, options, start)


@contextmanager
def _naming(label: str) -> Iterator[None]:
    """Have an error name its scenario."""
    try:
        yield
    except InputError as error:
        if error.place == "webhook":  # the same in every scenario
            raise
        raise in_scenario(error, label) from None


def _repeated(
    sql: sa.Connection, owner: str, key: str | None, given: instances.Upload | str, asked: Mapping[str, Options]
) -> Comparison | None:
    """What an earlier request under this key made. As with a run, the key is free again once that is deleted."""
    first = idempotency.first_under(sql, comparisons, owner, key)
    if not (first and (a_run := sql.execute(_RUNS, {"id": first.id, "owner": owner}).first())):
        return None
    options = {label: idempotency.as_first_stored(asked[label], a_run.options) for label in asked}
    if first.request_hash not in [_request_hash(one, options) for one in instances.ids_in_a_repeat(sql, owner, given)]:
        raise IdempotencyError("was already used for another comparison", "Idempotency-Key")
    return _find(sql, owner, first.id)


def _request_hash(instance_id: str | None, options: Mapping[str, Mapping[str, Any]]) -> str:
    return keys.text_hash(json.dumps([instance_id, *options.items()]))


def _find(sql: sa.Connection, owner: str, comparison_id: str) -> Comparison:
    rows = sql.execute(_RUNS, {"id": storable_id(comparison_id), "owner": owner})
    return Comparison(comparison_id, {row.scenario: reading.status_of(row) for row in rows})
