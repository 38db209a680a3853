"""Requests to one service, repeated while a fault looks temporary."""

import math
import random
import re
import time
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import httpx
import msgspec
from socksio import SOCKSError

from slc.client.addresses import proxy_for, service_url
from slc.client.replies import asks_for_password, error_from, is_temporary, retry_after
from slc.client.uploads import Upload
from slc.errors import InputError, ServiceError, SlcError

T = TypeVar("T")

# A read must outlast the parsing of the largest upload, and the writing of the largest export.
TIMEOUT = httpx.Timeout(600, connect=10)
# An address that has never answered is more likely wrong than restarting.
_FIRST_CONTACT_SECONDS = 2.0
_FIRST_PAUSE, _LONGEST_PAUSE = 0.1, 2.0
_UNREACHED = (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError, SOCKSError)  # httpx lets this one through


class Connection:
    def __init__(self, url: str, api_key: str, retry_for: float) -> None:
        base = service_url(url)
        if not re.fullmatch(r"[!-~]*", api_key):
            raise InputError("the API key holds a space or another character that no key has")
        self.address = str(base.copy_with(userinfo=b"")).rstrip("/")
        self._retry_for = retry_for
        self._has_answered = False
        self._key = api_key
        self._password = httpx.BasicAuth(base.username, base.password) if base.userinfo else None
        # The key and the password both belong in Authorization. The key has it until a proxy asks for the password.
        self._sends_password = self._password is not None and not api_key
        self._proxy = proxy_for(base)
        self._http = httpx.Client(
            base_url=self.address, timeout=TIMEOUT, transport=httpx.HTTPTransport(proxy=self._proxy)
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
        upload: Upload | None = None,
        decode: Callable[[bytes], Any] = msgspec.json.decode,
        timeout: float | None = None,
        deadline: float = math.inf,
        outcome: Callable[[], T | None] | None = None,
    ) -> T:
        """Send a request, and decode and parse its reply. Retries raise TimeoutError at `deadline`, a monotonic time.

        A request that is not safe to repeat gives `outcome`. It is asked before each retry, and returns what the lost
        reply would have said, or None if the request had no effect.
        """
        params = {name: value for name, value in (query or {}).items() if value is not None}
        if upload:
            params, headers = params | upload.query, {**upload.headers, **(headers or {})}
        failing_since, pause = None, _FIRST_PAUSE
        while True:
            error: SlcError
            try:
                reply = self._send(method, path, headers or {}, upload, params=params, timeout=timeout or TIMEOUT)
            except (httpx.RequestError, SOCKSError) as fault:
                error, asked = ServiceError(self._describe(fault)), 0.0
                self._has_answered |= not isinstance(fault, _UNREACHED)
            else:
                self._has_answered = True
                if reply.is_success:
                    return self._parse(reply, decode, parse)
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

    def delete(self, path: str) -> None:
        """A retry would find nothing there and call that an error, so it first looks whether the thing is gone."""

        def deleted() -> bool | None:
            try:
                return self.request("GET", path, lambda _: None)
            except InputError:
                return True

        self.request("DELETE", path, lambda _: True, decode=bytes, outcome=deleted)

    def _send(
        self, method: str, path: str, headers: Mapping[str, str], upload: Upload | None, **details: Any
    ) -> httpx.Response:
        password = self._password if self._sends_password else None
        key = {"X-API-Key": self._key} if password else {"Authorization": f"Bearer {self._key}"}
        if upload:
            upload.body.seek(0)
        sent = {**headers, **key} if self._key else headers
        body = upload.body if upload else None
        reply = self._http.request(method, path, headers=sent, content=body, auth=password, **details)
        if self._password and not password and asks_for_password(reply):
            self._sends_password = True
            return self._send(method, path, headers, upload, **details)
        return reply

    @property
    def _patience(self) -> float:
        return self._retry_for if self._has_answered else min(self._retry_for, _FIRST_CONTACT_SECONDS)

    def _parse(self, reply: httpx.Response, decode: Callable[[bytes], Any], parse: Callable[[Any], T]) -> T:
        try:
            return parse(decode(reply.content))
        except (msgspec.DecodeError, ValueError, AttributeError, KeyError, TypeError) as fault:
            message = f"the reply from {self.address} makes no sense; is that the address of an slc service?"
            raise ServiceError(message, reply.status_code) from fault

    def _describe(self, fault: Exception) -> str:
        reason = re.sub(r"^\[Errno -?\d+\] ", "", str(fault)).rstrip(".") or type(fault).__name__
        if self._has_answered or not isinstance(fault, _UNREACHED):
            return f"lost contact with the service at {self.address} ({reason})"
        if self._proxy:
            proxy = self._proxy.copy_with(userinfo=b"")
            return f"cannot reach {self.address} through the proxy at {proxy} ({reason}); NO_PROXY can exempt it"
        return f"cannot reach {self.address} ({reason}); start `slc serve`, or set SLC_URL to a running service"


def checked_id(text: str, of: str) -> str:
    """An id becomes part of a path, so it must not be able to change the route."""
    if not re.fullmatch(r"[\w-]{1,100}", text, re.ASCII):
        raise InputError(f"{text!r:.80} is not {of}'s id")
    return text
