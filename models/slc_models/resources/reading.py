"""Reading runs. Each answer comes from one statement, so it is of one moment."""

import re
import time
from typing import Any

import msgspec
import sqlalchemy as sa

from slc.errors import InputError
from slc.model.options import Options
from slc.model.result import Stats, objective_as_json, relative_gap
from slc.model.run_status import STATES, UNFINISHED, RunStatus, Size
from slc_models.errors import NotFoundError
from slc_models.queue.history import figures
from slc_models.resources.views import HistoryPoint, moment
from slc_models.storage import tables
from slc_models.storage.tables import runs, search_text, storable_id
from slc_models.store import Store

NO_SUCH_RUN = "There is no such run."

OWNED = (runs.c.id == sa.bindparam("run")) & (runs.c.key_id == sa.bindparam("owner"))
SMALL_COLUMNS = [column for column in runs.c if column.name not in ("record", "history")]
STATUSES = sa.select(*SMALL_COLUMNS, *tables.instances.c["name", "jobs"]).join_from(runs, tables.instances)
_STATUS = STATUSES.where(OWNED)
_HISTORY = sa.select(*runs.c["history", "seconds", "value", "makespan", "lower_bound"]).where(OWNED)
_CURSOR = re.compile(r"([0-9]{1,12}\.[0-9]{1,20})-([0-9a-f]{16})")


def get(store: Store, owner: str, run_id: str) -> RunStatus:
    with store.database.read() as sql:
        return find(sql, owner, run_id)


def find(sql: sa.Connection, owner: str, run_id: str) -> RunStatus:
    return status_of(one(sql, _STATUS, owner, run_id))


def wait(store: Store, owner: str, run_id: str, seconds: float) -> RunStatus:
    """The run once it has ended, or as it stands after `seconds`. Nothing is held or asked in between."""
    deadline, endings = time.monotonic() + seconds, store.endings
    with endings.watch(storable_id(run_id)) as may_have_ended:
        while not (run := get(store, owner, run_id)).ended and time.monotonic() < deadline and not endings.closed:
            may_have_ended.wait(deadline - time.monotonic())
            may_have_ended.clear()
    return run


def page(
    store: Store,
    owner: str,
    state: str | None = None,
    limit: int = 50,
    cursor: str | None = None,
    search: str | None = None,
) -> tuple[list[RunStatus], str | None]:
    """The newest runs after `cursor`, and the cursor that follows them if there are more."""
    query = STATUSES.where(runs.c.key_id == owner).order_by(runs.c.created_at.desc(), runs.c.id.desc())
    if state is not None:
        if state not in STATES:
            raise InputError(f"must be one of {', '.join(STATES)}", "state")
        query = query.where(runs.c.state == state)
    if cursor is not None:
        if not (after := _CURSOR.fullmatch(cursor)):
            raise InputError("must be the next_cursor of an earlier page", "cursor")
        query = query.where(sa.tuple_(runs.c.created_at, runs.c.id) < (float(after[1]), after[2]))
    if search:
        if "\0" in search:  # PostgreSQL fails on it
            return [], None
        words = search_text(search, None).split()
        query = query.where(*(runs.c.search_text.contains(word, autoescape=True) for word in words))
    with store.database.read() as sql:
        rows = sql.execute(query.limit(limit + 1)).all()
    following = f"{rows[limit - 1].created_at!r}-{rows[limit - 1].id}" if len(rows) > limit else None
    return [status_of(row) for row in rows[:limit]], following


def history(store: Store, owner: str, run_id: str) -> list[HistoryPoint]:
    """A point for each change, thinned when there are many, and one for where the run stands."""
    with store.database.read() as sql:
        row = one(sql, _HISTORY, owner, run_id)
    points = [HistoryPoint(**figures(point)) for point in row.history]
    if points and points[-1].seconds < row.seconds:
        points.append(HistoryPoint(row.seconds, row.value, row.makespan, row.lower_bound))
    return points


def one(sql: sa.Connection, query: sa.Executable, owner: str, run_id: str) -> sa.Row[Any]:
    row = sql.execute(query, {"run": storable_id(run_id), "owner": owner}).first()
    if row is None:
        raise NotFoundError(NO_SUCH_RUN)
    return row


def status_of(row: sa.Row[Any]) -> RunStatus:
    """A row of `STATUSES` as its record."""
    ended = row.state not in UNFINISHED
    options = Options(**row.options).to_dict() | {"time_limit": row.allowed_seconds, "label": row.label}
    options["start"] = storable_id(options["start"] or "") or None  # for a result that was sent, it is a hash
    # JSON has no infinity. msgspec writes null for it, which lifts a limit just the same.
    options["changes"] = msgspec.json.decode(msgspec.json.encode(row.numeric_changes or options["changes"]))
    return RunStatus(
        id=row.id,
        instance_id=row.instance_id,
        name=row.name,
        label=row.label,
        priority=row.priority,
        state=row.state,
        status=row.status if ended or row.status != "unknown" else None,
        stopped_by=row.stopped_by if ended else None,
        **objective_as_json(row.objective),  # type: ignore[arg-type]
        value=row.value,
        makespan=row.makespan,
        lower_bound=row.lower_bound,
        gap=relative_gap(row.value, row.lower_bound, row.origin or 0.0),
        time_unit=row.time_unit,
        begins=row.begins,
        timezone=row.timezone,
        progress=min(1.0, max(row.progress, row.seconds / row.allowed_seconds)),
        options=options,
        size=Size(row.jobs, row.constraints, row.machines),
        stats=Stats(seconds=row.seconds, lps=row.lps, subproblems=row.subproblems, workers=row.workers),
        left_out=row.left_out or [],
        error=row.error,
        resumable=row.resumable,
        created_at=moment(row.created_at),
        started_at=moment(row.started_at),
        finished_at=moment(row.finished_at),
    )
