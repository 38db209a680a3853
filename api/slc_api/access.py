"""Who may call: the holder of a key, or, while there are no keys, this machine."""

import re

from flask import g, request

from slc_api.listener import is_loopback
from slc_api.problems import ProblemError
from slc_api.service import service
from slc_models.resources import keys

_HOST = re.compile(r"(?:\[(?P<address>[0-9a-f:.]+)\]|(?P<name>[^:]+))(?::\d+)?")


def admit() -> None:
    """Runs before every request, and so before any body is read."""
    if (fault := _foreign_part()) and service().is_open():
        raise ProblemError(403, f"{fault}. Without keys the service answers only its own machine and its own page.")
    if request.path.startswith("/v1/"):
        g.owner = _authenticate()


def owner() -> str:
    key_id: str = g.owner
    return key_id


def _foreign_part() -> str | None:
    """A page elsewhere can make a browser call loopback, but then Origin or, by DNS rebinding, Host names that page."""
    host = request.headers.get("Host", "localhost").lower()
    parts = _HOST.fullmatch(host)
    if not (parts and (parts["name"] == "localhost" or is_loopback(parts["address"] or parts["name"]))):
        return "Host: must be localhost or a loopback address"
    origin = request.headers.get("Origin")
    if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
        return "Origin: is another site"
    return None


def _authenticate() -> str:
    header = request.headers.get("Authorization")
    if header is None:
        if service().is_open():
            return keys.LOCAL
        raise _unauthorized("This service needs an API key. Send it as `Authorization: Bearer KEY`.")
    scheme, _, secret = header.partition(" ")
    if scheme.lower() != "bearer":
        raise _unauthorized("Authorization: must be `Bearer KEY`.")
    if key_id := keys.owner_of(service().store, secret.strip()):
        return key_id
    hint = " This service has no keys, so send none." if service().is_open() else ""
    raise _unauthorized(f"The API key is unknown or revoked.{hint}")


def _unauthorized(detail: str) -> ProblemError:
    return ProblemError(401, detail, {"WWW-Authenticate": 'Bearer realm="slc"'})
