"""Who may call: the holder of a key, or, while there are no keys, this machine."""

import hmac
import re

from flask import g, request

from slc_api.listener import is_loopback
from slc_api.problems import ProblemError
from slc_api.proxying import sign_of_proxy
from slc_api.service import service
from slc_models.resources import keys

KEY_HEADER = "X-API-Key"

_HOST = re.compile(r"(?:\[(?P<address>[0-9a-f:.]+)\]|(?P<name>[^:]+))(?::\d+)?")
_LOCAL_ONLY = "Without keys the service answers only its own machine and its own page. `slc keys create` makes one."


def admit() -> None:
    """Runs before every request, and so before any body is read."""
    if (fault := _foreign_part()) and service().is_open():
        raise ProblemError(403, f"{fault}. {_LOCAL_ONLY}")
    if request.path.startswith("/v1/"):
        g.owner = _authenticate()


def admit_to_metrics() -> None:
    token = service().store.settings.metrics_token
    if token and not hmac.compare_digest(token.encode(), (_secret() or "").encode("latin-1")):
        raise _unauthorized("The metrics need the token in SLC_METRICS_TOKEN, as `Authorization: Bearer TOKEN`.")


def owner() -> str:
    key_id: str = g.owner
    return key_id


def _foreign_part() -> str | None:
    """A page elsewhere can make a browser call loopback, but then Origin or, by DNS rebinding, Host names that page."""
    if sign := sign_of_proxy():
        return f"The request came through a proxy ({sign})"
    host = request.headers.get("Host", "localhost").lower()
    parts = _HOST.fullmatch(host)
    if not (parts and (parts["name"] == "localhost" or is_loopback(parts["address"] or parts["name"]))):
        return "Host: must be localhost or a loopback address"
    origin = request.headers.get("Origin")
    if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
        return "Origin: is another site"
    return None


def _authenticate() -> str:
    secret = _secret()
    if secret is None:
        if service().is_open():
            return keys.LOCAL
        raise _unauthorized("This service needs an API key. Send it as `Authorization: Bearer KEY`.")
    if key_id := keys.owner_of(service().store, secret):
        return key_id
    hint = " This service has no keys, so send none." if service().is_open() else ""
    raise _unauthorized(f"The API key is unknown or revoked.{hint}")


def _secret() -> str | None:
    """A proxy that asks for a password takes up `Authorization`, and then the key comes in a header of its own."""
    if KEY_HEADER in request.headers:
        return request.headers[KEY_HEADER].strip()
    scheme, _, secret = request.headers.get("Authorization", "Basic").partition(" ")
    if scheme.lower() not in ("bearer", "basic"):
        raise _unauthorized("Authorization: must be `Bearer KEY`.")
    return secret.strip() if scheme.lower() == "bearer" else None


def _unauthorized(detail: str) -> ProblemError:
    return ProblemError(401, detail, {"WWW-Authenticate": 'Bearer realm="slc"'})
