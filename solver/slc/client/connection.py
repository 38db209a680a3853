"""Requests to one service, repeated while a fault looks temporary."""

import math
import random
import re
import time
from collections.abc import Callable, Mapping
from typing import Any, BinaryIO, TypeVar

import httpx

from slc.client.replies import error_from, is_temporary, retry_after
from slc.errors import InputError, ServiceError, SlcError

T = TypeVar("T")

# A read must outlast a long poll, and the parsing of the largest upload.
_TIMEOUT = httpx.Timeout(300, connect=10)
# An address that has never answered is more likely wrong than restarting.
_FIRST_CONTACT_SECONDS = 2.0
_FIRST_PAUSE, _LONGEST_PAUSE = 0.1, 2.0
_LOOPBACK = re.compile(r"localhost|127(\.\d+){3}|::1")


class Connection:
    def __init__(self, url: str, api_key: str, retry_for: float) -> None:
        base = _checked(url)
        if not re.fullmatch(r"[!-~]*", api_key):
            raise InputError("the API key holds a space or another character that no key has")
        self.address = str(base.copy_with(userinfo=b"")).rstrip("/")
        self._retry_for = retry_for
        self._has_answered = False
        self._http = httpx.Client(
            base_url=base,
            headers={"Authorization": f"Bearer {api_key}"} if api_key else {},
            timeout=_TIMEOUT,
            trust_env=not _LOOPBACK.fullmatch(base.host),  # HTTP_PROXY cannot lead back to this machine
        )

    def close(self) -> None:
        self._http.close()

    def request(
        self,
        method: str,
        path: str,
        parse: Callable[[Any], T],
        *,
        query: Mapping[str, Any] | None = None,
        headers: Mapping[str, str] | None = None,
        body: BinaryIO | None = None,
        timeout: float | None = None,
        deadline: float = math.inf,
        outcome: Callable[[], T | None] | None = None,
    ) -> T:
        """Send a request, and parse the JSON of its reply. Retries raise TimeoutError at `deadline`, a monotonic time.

        A request that is not safe to repeat gives `outcome`. It is asked before each retry, and returns what the lost
        reply would have said, or None if the request had no effect.
        """
        params = {name: value for name, value in (query or {}).items() if value is not None}
        failing_since, pause = None, _FIRST_PAUSE
        while True:
            if body is not None:
                body.seek(0)
            error: SlcError
            try:
                reply = self._http.request(
                    method, path, params=params, headers=headers, content=body, timeout=timeout or _TIMEOUT
                )
            except httpx.RequestError as fault:
                error, asked = ServiceError(self._describe(fault)), 0.0
                self._has_answered |= not isinstance(fault, httpx.ConnectError | httpx.ConnectTimeout)
            else:
                self._has_answered = True
                if reply.is_success:
                    return self._parse(reply, parse)
                error, asked = error_from(reply, self.address), retry_after(reply)
                if not is_temporary(error):
                    raise error
            failing_since = failing_since or time.monotonic()
            delay = max(asked, pause * random.uniform(0.5, 1))
            if time.monotonic() + delay > failing_since + self._patience:
                raise error
            time.sleep(max(0, min(delay, deadline - time.monotonic())))
            if time.monotonic() >= deadline:
                raise TimeoutError(str(error)) from error
            pause = min(2 * pause, _LONGEST_PAUSE)
            if outcome and (known := outcome()) is not None:
                return known

    @property
    def _patience(self) -> float:
        return self._retry_for if self._has_answered else min(self._retry_for, _FIRST_CONTACT_SECONDS)

    def _parse(self, reply: httpx.Response, parse: Callable[[Any], T]) -> T:
        try:
            return parse(None if reply.status_code == httpx.codes.NO_CONTENT else reply.json())
        except (ValueError, KeyError, TypeError) as fault:
            message = f"the reply from {self.address} makes no sense; is that the address of an slc service?"
            raise ServiceError(message, reply.status_code) from fault

    def _describe(self, fault: httpx.RequestError) -> str:
        reason = re.sub(r"^\[Errno -?\d+\] ", "", str(fault)).rstrip(".") or type(fault).__name__
        if self._has_answered or not isinstance(fault, httpx.ConnectError | httpx.ConnectTimeout):
            return f"lost contact with the service at {self.address} ({reason})"
        return f"cannot reach {self.address} ({reason}); start `slc serve`, or set SLC_URL to a running service"


def _checked(url: str) -> httpx.URL:
    # The message leaves the URL out, since it may hold a password.
    wrong = InputError("the service's address (SLC_URL) must look like http://host:8000 or https://host")
    try:
        parsed = httpx.URL(url)
    except (httpx.InvalidURL, ValueError):
        raise wrong from None
    if parsed.scheme not in ("http", "https") or not parsed.host or parsed.query or not 0 < (parsed.port or 1) < 2**16:
        raise wrong
    return parsed
