"""Send a webhook, signed as Standard Webhooks specifies."""

import base64
import hmac
import logging
import time

import httpx
from celery.exceptions import SoftTimeLimitExceeded

from slc.errors import InputError
from slc_models.queue import webhooks
from slc_models.settings import Settings
from slc_models.store import Store

_TIMEOUT_SECONDS = 10

log = logging.getLogger(__name__)


def deliver(store: Store, delivery_id: str) -> int | str | None:
    """Make an attempt if one is due, and give the HTTP status or why there was none."""
    if (attempt := webhooks.begin_attempt(store, delivery_id)) is None:
        return None
    answer: int | str
    try:
        webhooks.check_url(store.settings, attempt.url)  # the list may have changed since the submission
        answer = _post(store.settings, attempt)
    except InputError as error:
        answer = str(error)
    except (httpx.HTTPError, SoftTimeLimitExceeded) as error:
        answer = type(error).__name__  # its text may hold the URL, which may hold a secret
    webhooks.end_attempt(store, attempt, answer)
    level = logging.INFO if isinstance(answer, int) and httpx.codes.is_success(answer) else logging.WARNING
    log.log(level, "Attempt %d at webhook delivery %s got: %s", attempt.number, delivery_id, answer)
    return answer


def _post(settings: Settings, attempt: webhooks.Attempt) -> int:
    message_id, timestamp = f"msg_{attempt.delivery_id}", str(int(time.time()))
    key = base64.b64decode((settings.webhook_secret or "").removeprefix("whsec_"))
    signature = hmac.digest(key, f"{message_id}.{timestamp}.{attempt.body}".encode(), "sha256")
    headers = {
        "content-type": "application/json",
        "webhook-id": message_id,
        "webhook-timestamp": timestamp,
        "webhook-signature": f"v1,{base64.b64encode(signature).decode()}",
    }
    with httpx.stream(  # the reply's body is never read
        "POST", attempt.url, content=attempt.body, headers=headers, timeout=_TIMEOUT_SECONDS, follow_redirects=False
    ) as reply:
        return reply.status_code
