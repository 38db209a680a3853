"""A run's result, built from its stored schedule and prices."""

import time
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import sqlalchemy as sa

from slc.errors import InputError
from slc.model.changes import prepared
from slc.model.instance import Instance
from slc.model.limits import NO_LIMITS
from slc.model.options import Options
from slc.model.run_status import UNFINISHED
from slc.model.schedule import Schedule
from slc.model.start import Start
from slc.report import build_result
from slc.result import Result
from slc_models.queue import prices
from slc_models.resources import instances, starts
from slc_models.resources.reading import OWNED, SMALL_COLUMNS, one
from slc_models.storage import codec
from slc_models.storage.tables import runs, schedules
from slc_models.store import Store

_RESULT = (
    sa.select(
        *SMALL_COLUMNS, runs.c.record, schedules.c.format.label("schedule_format"), *schedules.c["data", "prices"]
    )
    .outerjoin_from(runs, schedules)
    .where(OWNED)
)
_SECONDS_FOR_PASSING_PRICES = 1.0  # of an unfinished run, whose schedule may change at any moment
_NOT_PRICED = "The prices are missing, since no worker has computed them yet. Fetch the result again."


def result(store: Store, owner: str, run_id: str, *, priced: bool = True) -> Result:
    """The best result so far. No LP is solved for it if the run has ended, or if it need not be `priced`."""
    row = _row(store, owner, run_id)
    ended = row.state not in UNFINISHED
    instance, schedule, start = _unpacked(store, row)
    known_prices = None if row.prices is None else prices.unpack(row.prices)
    if known_prices is None and (ended or not priced):
        known_prices = np.full(len(instance.constraint_names), np.nan)
    built = build_result(
        instance,
        replace(Options(**row.options), label=row.label),
        codec.unpack_record(row.format, row.record),
        schedule,
        finished=row.state == "succeeded" and row.stopped_by is None,
        stopped_by=row.stopped_by if ended else None,
        seconds=row.seconds,
        workers=row.workers,
        seconds_for_prices=_SECONDS_FOR_PASSING_PRICES,
        known_prices=known_prices,
        start=start,
    )
    if priced and ended and not row.priced and any(constraint.binding for constraint in built.constraints):
        built.warnings.append(_NOT_PRICED)
    return built


def price_earlier_runs(store: Store, seconds: float) -> None:
    """Store the prices of runs that an earlier release finished, the newest first, for about this long."""
    deadline = time.monotonic() + seconds
    with store.database.read() as sql:
        unpriced = sql.execute(
            sa.select(runs.c.key_id, runs.c.id).where(prices.ARE_MISSING).order_by(runs.c.finished_at.desc())
        ).all()
    for owner, run_id in unpriced:
        if time.monotonic() > deadline:
            break
        with suppress(InputError):  # it was deleted meanwhile, or this release refuses its changes
            row = _row(store, owner, run_id)
            instance, schedule, _ = _unpacked(store, row)
            found = prices.compute(instance, schedule)
            unchanged = runs.update().where(runs.c.id == run_id, runs.c.finished_at == row.finished_at)
            with store.database.write(durable=False) as sql:
                if sql.execute(unchanged.values(priced=True)).rowcount:
                    sql.execute(prices.STORE, {"run": run_id, "prices": found})


def _row(store: Store, owner: str, run_id: str) -> sa.Row[Any]:
    with store.database.read() as sql:
        return one(sql, _RESULT, owner, run_id)


def _unpacked(store: Store, row: sa.Row[Any]) -> tuple[Instance, Schedule | None, Start | None]:
    """The instance with the run's changes, its best schedule and its start."""
    options = Options(**row.options)
    start = starts.load(store, row.id, options)
    instance = prepared(instances.load(store, row.key_id, row.instance_id), options, NO_LIMITS)
    stored = codec.Stored(row.schedule_format, row.data)
    return instance, codec.unpack_schedule(stored, instance) if row.data else None, start
