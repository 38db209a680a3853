"""Send webhooks, signed as Standard Webhooks specifies.

Each attempt has a thread of its own, so its task ends at once and the process goes on solving while a receiver is slow.
"""

import asyncio
import base64
import hmac
import logging
import ssl
import threading
import time
from contextlib import suppress
from email.utils import mktime_tz, parsedate_tz
from functools import cache

import httpx

from slc.errors import InputError
from slc_models.errors import UnavailableError
from slc_models.queue import webhooks
from slc_models.settings import Settings
from slc_models.store import Store

MOST_AT_ONCE = 16  # attempts of one process at one receiver, so that a silent one takes no thread from the others

_TIMEOUT_SECONDS = 10
_SHUTDOWN_SECONDS = 1.0

log = logging.getLogger(__name__)


class Sender:
    """The attempts of one pool process."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._receivers: dict[threading.Thread, bytes] = {}

    def start(self, delivery_id: str) -> bool:
        """Begin an attempt, unless its receiver has too many. The sweep then publishes the task again."""
        if (url := webhooks.url_of(self._store, delivery_id)) is None:
            return False
        self._receivers = {thread: other for thread, other in self._receivers.items() if thread.is_alive()}
        if list(self._receivers.values()).count(receiver := httpx.URL(url).netloc) >= MOST_AT_ONCE:
            return False
        thread = threading.Thread(target=self._attempt, args=[delivery_id], name="slc-webhook", daemon=True)
        thread.start()
        self._receivers[thread] = receiver
        return True

    def close(self) -> None:
        """Wait a moment for the answers. An attempt that is cut off is made again by another process."""
        deadline = time.monotonic() + _SHUTDOWN_SECONDS
        for thread in self._receivers:
            thread.join(max(0.0, deadline - time.monotonic()))

    def _attempt(self, delivery_id: str) -> None:
        with suppress(UnavailableError):  # the delivery stays due
            deliver(self._store, delivery_id)


def deliver(store: Store, delivery_id: str) -> int | str | None:
    """Make an attempt if one is due, and give the HTTP status or why there was none."""
    if (attempt := webhooks.begin_attempt(store, delivery_id)) is None:
        return None
    answer: int | str
    retry_after = 0.0
    try:
        webhooks.check_url(store.settings, attempt.url)  # the list may have changed since the submission
        reply = asyncio.run(_post(store.settings, attempt))
        answer, retry_after = reply.status_code, _seconds_asked_for(reply.headers.get("retry-after", ""))
    except InputError as error:
        answer = str(error)
    except (httpx.HTTPError, httpx.InvalidURL, UnicodeError, TimeoutError) as error:
        answer = type(error).__name__  # its text may hold the URL, which may hold a secret
    webhooks.end_attempt(store, attempt, answer, retry_after)
    level = logging.INFO if isinstance(answer, int) and httpx.codes.is_success(answer) else logging.WARNING
    log.log(level, "Attempt %d at webhook delivery %s got: %s", attempt.number, delivery_id, answer)
    return answer


async def _post(settings: Settings, attempt: webhooks.Attempt) -> httpx.Response:
    """The reply, without its body. httpx's own timeout is for each read, which a trickle of bytes would outlast."""
    message_id, timestamp = f"msg_{attempt.delivery_id}", str(int(time.time()))
    key = base64.b64decode((settings.webhook_secret or "").removeprefix("whsec_"))
    signature = hmac.digest(key, f"{message_id}.{timestamp}.{attempt.body}".encode(), "sha256")
    headers = {
        "content-type": "application/json",
        "webhook-id": message_id,
        "webhook-timestamp": timestamp,
        "webhook-signature": f"v1,{base64.b64encode(signature).decode()}",
    }
    async with (
        httpx.AsyncClient(verify=_tls(), timeout=None, follow_redirects=False) as client,
        asyncio.timeout(_TIMEOUT_SECONDS),
        client.stream("POST", attempt.url, content=attempt.body, headers=headers) as reply,
    ):
        return reply


@cache
def _tls() -> ssl.SSLContext:
    return httpx.create_ssl_context()  # loading the certificates takes longer than most attempts


def _seconds_asked_for(retry_after: str) -> float:
    """The header is a number of seconds or a date. Anything else asks for nothing."""
    if retry_after.isdecimal():
        return float(retry_after)
    with suppress(ValueError, OverflowError):
        if date := parsedate_tz(retry_after):
            return mktime_tz(date) - time.time()
    return 0.0
