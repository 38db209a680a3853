"""What a refusal from the service means: which error it is, and whether to try again."""

import time
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from typing import Any

import httpx

from slc.errors import InputError, LimitError, ServiceError, SlcError

_CALLERS_FAULT = {400, 404, 409, 415, 422}
_TEMPORARY = {408, 429, 502, 503, 504}


def is_temporary(error: SlcError) -> bool:
    return isinstance(error, ServiceError) and error.status in _TEMPORARY


def asks_for_password(reply: httpx.Response) -> bool:
    """Whether a reverse proxy wants Basic authentication. The service itself never does."""
    challenges = reply.headers.get_list("WWW-Authenticate", split_commas=True)
    return reply.status_code == HTTPStatus.UNAUTHORIZED and any(c.lower().startswith("basic") for c in challenges)


def error_from(reply: httpx.Response, address: str) -> SlcError:
    status, problem = reply.status_code, _problem(reply)
    answered = f"{address} answered {status} {httpx.codes.get_reason_phrase(status)}".rstrip()
    if problem is None:
        if status == HTTPStatus.REQUEST_ENTITY_TOO_LARGE:
            return LimitError(f"{answered}: a proxy limits the size of uploads", limit="body_bytes")
        if asks_for_password(reply):
            return ServiceError(f"{answered}: a proxy wants a valid user:password@ in the address", status)
        if reply.has_redirect_location:
            return ServiceError(f"{answered}, pointing to {reply.headers['Location']}; use that address", status)
        doubt = "; is that the address of an slc service?" if status < 500 and status not in _TEMPORARY else ""
        return ServiceError(answered + doubt, status)
    detail, place = problem["detail"], problem.get("place")
    if not (isinstance(place, str) and detail.startswith(f"{place}: ")):
        place = None
    cause = detail.removeprefix(f"{place}: ") if place else detail
    if problem.get("limit"):
        return LimitError(cause, place, limit=problem["limit"])
    if status in _CALLERS_FAULT:
        return InputError(cause, place)
    advice = " The key is read from SLC_API_KEY." if status == HTTPStatus.UNAUTHORIZED else ""
    return ServiceError(f"{answered}: {detail}{advice}", status)


def retry_after(reply: httpx.Response) -> float:
    """The seconds that the reply asks us to wait. The header holds either seconds or a date."""
    header = reply.headers.get("Retry-After", "")
    try:
        return float(header) if header.isdigit() else parsedate_to_datetime(header).timestamp() - time.time()
    except ValueError:
        return 0.0


def _problem(reply: httpx.Response) -> dict[str, Any] | None:
    """The reply's problem JSON. A proxy's error page has none."""
    if not reply.headers.get("Content-Type", "").startswith("application/problem+json"):
        return None
    try:
        problem = reply.json()
    except ValueError:
        return None
    return problem if isinstance(problem, dict) and isinstance(problem.get("detail"), str) else None
