"""Webhook deliveries: which URLs are allowed, and the record of each delivery's attempts."""

import json
from typing import NamedTuple

import httpx
import sqlalchemy as sa

from slc.errors import InputError
from slc.model.run_status import RunStatus
from slc_models.queue.broker import TOP_PRIORITY, WEBHOOK_TASK, Task
from slc_models.settings import Settings
from slc_models.storage.database import NOW, THIS_MOMENT
from slc_models.storage.tables import new_id, storable_id
from slc_models.storage.tables import webhook_deliveries as deliveries
from slc_models.store import Store

RETRY_SECONDS = (1, 5, 30, 120, 600, 3600, 6 * 3600, 24 * 3600)  # after each failed attempt
_ATTEMPT_SECONDS = 30
_LOST_SECONDS = 10
_BATCH = 20  # so that a backlog of deliveries never fills the queue

_due = deliveries.alias("due")
DUE = sa.select(_due.c.id).where(
    _due.c.due_at <= THIS_MOMENT, sa.func.coalesce(_due.c.published_at, 0) < THIS_MOMENT - _LOST_SECONDS
)


class Attempt(NamedTuple):
    delivery_id: str
    number: int
    url: str
    body: str


def check_url(settings: Settings, url: str) -> None:
    """Raise InputError unless SLC_WEBHOOK_HOSTS lists the URL's host, alone or with its port."""
    if not (settings.webhook_hosts and settings.webhook_secret):
        raise InputError("is off on this service; it needs SLC_WEBHOOK_HOSTS and SLC_WEBHOOK_SECRET", "webhook")
    try:
        parsed = httpx.URL(url)  # the parser of the client that will call it
        host, port = parsed.host, parsed.port or {"http": 80, "https": 443}[parsed.scheme]
    except (httpx.InvalidURL, KeyError, UnicodeError):
        raise InputError("must be an http or https URL", "webhook") from None
    listed = set(map(_host_and_port, settings.webhook_hosts.replace(",", " ").split()))
    sent_to = parsed.raw_host.lower()
    if not (sent_to and 0 < port < 2**16) or listed.isdisjoint({(sent_to, None), (sent_to, port)}):
        raise InputError(f"has the host {host!r:.80}, which SLC_WEBHOOK_HOSTS does not list", "webhook")


def _host_and_port(entry: str) -> tuple[bytes, int | None] | None:
    """An entry of SLC_WEBHOOK_HOSTS, with an international name in its ASCII form. None if it names no host."""
    is_bare_ipv6 = entry.count(":") > 1 and not entry.startswith("[")
    try:
        parsed = httpx.URL(f"//[{entry}]" if is_bare_ipv6 else f"//{entry}")
    except (httpx.InvalidURL, UnicodeError):
        return None
    return None if parsed.userinfo or parsed.raw_path != b"/" else (parsed.raw_host.lower(), parsed.port)


def add(sql: sa.Connection, run: RunStatus, url: str, now: float) -> Task:
    """Record that a run's end is to be told, and give the task to publish after the commit."""
    data, delivery_id = run.to_dict(), new_id()
    body = json.dumps({"type": f"run.{run.state}", "timestamp": data["finished_at"], "data": data})
    times = {"created_at": now, "due_at": now, "published_at": now}
    sql.execute(deliveries.insert().values(id=delivery_id, run_id=run.id, url=url, body=body, attempts=0, **times))
    return _task(delivery_id)


def readmit(sql: sa.Connection) -> list[Task]:
    """Mark some of the deliveries that are DUE as published, and give their tasks."""
    first = DUE.order_by(sa.func.coalesce(_due.c.published_at, 0)).limit(_BATCH)
    due = deliveries.c.id.in_(first.with_for_update(skip_locked=True))
    marked = deliveries.update().where(due).values(published_at=NOW).returning(deliveries.c.id)
    return list(map(_task, sql.scalars(marked)))


def url_of(store: Store, delivery_id: str) -> str | None:
    with store.database.read() as sql:
        url: str | None = sql.scalar(sa.select(deliveries.c.url).where(deliveries.c.id == storable_id(delivery_id)))
    return url


def begin_attempt(store: Store, delivery_id: str) -> Attempt | None:
    """Count an attempt, if one is due, and keep others off for as long as it may take."""
    due = (deliveries.c.id == storable_id(delivery_id)) & (deliveries.c.due_at <= THIS_MOMENT)
    begun = {"attempts": deliveries.c.attempts + 1, "due_at": NOW + _ATTEMPT_SECONDS, "published_at": None}
    statement = deliveries.update().where(due).values(begun).returning(*deliveries.c["id", "attempts", "url", "body"])
    with store.database.write() as sql:
        row = sql.execute(statement).first()
        if row and row.attempts > len(RETRY_SECONDS):  # the last, even if its worker dies
            sql.execute(deliveries.update().where(deliveries.c.id == row.id).values(due_at=None))
    return Attempt(*row) if row else None


def end_attempt(store: Store, attempt: Attempt, answer: int | str, retry_after: float) -> None:
    """Record an HTTP status, or why there was none, and set the time of the next attempt.

    The receiver's `retry_after` can put that off, up to the longest of the usual waits.
    """
    is_delivered = isinstance(answer, int) and httpx.codes.is_success(answer)
    is_last = is_delivered or answer == httpx.codes.GONE or attempt.number > len(RETRY_SECONDS)
    due_at = None if is_last else NOW + min(max(RETRY_SECONDS[attempt.number - 1], retry_after), RETRY_SECONDS[-1])
    with store.database.write() as sql:
        sql.execute(
            deliveries.update()
            .where(deliveries.c.id == attempt.delivery_id, deliveries.c.attempts == attempt.number)
            .values(last_answer=str(answer), due_at=due_at, delivered_at=NOW if is_delivered else None)
        )


def _task(delivery_id: str) -> Task:
    return Task(WEBHOOK_TASK, (delivery_id,), TOP_PRIORITY)
