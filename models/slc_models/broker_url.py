"""Turn SLC_BROKER_URL into Celery's settings.

Celery reads few options from a URL and stumbles over the rest, so the query is taken off and each option is checked
and put where its transport looks for it.
"""

import math
import ssl
from collections.abc import Callable, Mapping
from typing import Any
from urllib.parse import parse_qsl, quote, unquote, urlsplit

_FORM = (
    "must look like redis://:password@host:6379/0, rediss://..., redis+socket:///file, amqp://user:password@host/vhost,"
    " amqps://... or sentinel://host1;sentinel://host2?master_name=NAME, with signs percent-encoded"
)
_TRUTH = dict.fromkeys(("true", "yes", "1"), True) | dict.fromkeys(("false", "no", "0"), False)
_VERIFY_MODES = {"none": ssl.CERT_NONE, "optional": ssl.CERT_OPTIONAL, "required": ssl.CERT_REQUIRED}


def _seconds(text: str) -> float:
    if not 0 <= float(text) < math.inf:
        raise ValueError
    return float(text)


def _flag(text: str) -> bool:
    return _TRUTH[text.lower()]


Readers = Mapping[str, Callable[[str], Any]]

_TLS: Readers = {
    "ssl_cert_reqs": lambda text: _VERIFY_MODES[text.lower().removeprefix("cert_")],
    "ssl_check_hostname": _flag,
    **dict.fromkeys(("ssl_ca_certs", "ssl_certfile", "ssl_keyfile"), str),
}
_REDIS: Readers = {
    **dict.fromkeys(("socket_timeout", "socket_connect_timeout", "health_check_interval"), _seconds),
    **dict.fromkeys(("socket_keepalive", "retry_on_timeout"), _flag),
    **dict.fromkeys(("max_connections", "db", "virtual_host"), lambda text: int(text.strip("/"))),
    **dict.fromkeys(("client_name", "global_keyprefix", "username", "password"), str),
}
_SENTINEL: Readers = {"ssl": _flag, **dict.fromkeys(("master_name", "sentinel_username", "sentinel_password"), str)}
_AMQP: Readers = dict.fromkeys(("heartbeat", "connection_timeout"), _seconds)
_OPTIONS: Mapping[str, Readers] = {
    "redis": _REDIS,
    "rediss": {**_REDIS, **_TLS},
    "redis+socket": _REDIS,
    "sentinel": {**_REDIS, **_SENTINEL, **_TLS},
    "amqp": _AMQP,
    "amqps": {**_AMQP, **_TLS},
}


def broker_settings(url: str) -> dict[str, Any]:
    """Celery's `broker_*` settings for this URL. Raises ValueError, whose message never holds a password."""
    addresses, _, query = url.partition("?")
    scheme = addresses.partition("://")[0]
    if scheme not in _OPTIONS or not all(_is_address(address, scheme) for address in addresses.split(";")):
        raise ValueError(_FORM)
    options = _read_options(query, scheme)
    tls = {name: options.pop(name) for name in _TLS if name in options}
    if options.pop("ssl", scheme in ("rediss", "amqps") or bool(tls)):
        tls.setdefault("ssl_cert_reqs", ssl.CERT_REQUIRED)
        tls.setdefault("ssl_check_hostname", tls["ssl_cert_reqs"] != ssl.CERT_NONE)
    if scheme.startswith("amqp"):
        return _amqp_settings(addresses, options, tls)
    return _redis_settings(addresses, scheme, options, tls)


def _is_address(address: str, scheme: str) -> bool:
    try:
        parts = urlsplit(address)
        if parts.scheme != scheme or parts.port == 0 or parts.fragment:
            return False
    except ValueError:
        return False
    if scheme == "redis+socket":
        return bool(parts.path)
    return "@" not in parts.path if scheme.startswith("amqp") else (parts.path.strip("/") or "0").isdigit()


def _read_options(query: str, scheme: str) -> dict[str, Any]:
    readers, options = _OPTIONS[scheme], {}
    for name, text in parse_qsl(query, keep_blank_values=True):
        if name not in readers:  # not named, since it may be the end of a password that has a ? in it
            raise ValueError(f"has an unknown option; {scheme}:// takes {', '.join(sorted(readers))}")
        try:
            options[name] = readers[name](text)
        except (KeyError, ValueError):
            raise ValueError(f"has a wrong value for its option {name}") from None
    return options


def _amqp_settings(addresses: str, options: dict[str, Any], tls: dict[str, Any]) -> dict[str, Any]:
    tls = {name.removeprefix("ssl_"): value for name, value in tls.items()}
    if tls.pop("check_hostname", False):  # None stands for the host in use, but kombu would make localhost an address
        tls["server_hostname"] = None if ";" in addresses else urlsplit(addresses).hostname
    return {
        "broker_url": addresses,
        "broker_use_ssl": tls or False,
        "broker_heartbeat": options.get("heartbeat", 30),
        "broker_connection_timeout": options.get("connection_timeout", 3),
        "broker_transport_options": {"read_timeout": 5, "write_timeout": 5},
    }


def _redis_settings(addresses: str, scheme: str, options: dict[str, Any], tls: dict[str, Any]) -> dict[str, Any]:
    database = options.pop("db", options.pop("virtual_host", None))
    login = {name: options.pop(name) for name in ("username", "password") if name in options}
    timeouts = {"socket_timeout": 5.0, "socket_connect_timeout": 2.0}
    # Redis has no acknowledgements, and Celery's stand-in for them can kill a worker when the broker restarts.
    # Lost tasks are published again from SQL instead. Each priority has a list: slc, slc:1 and so on.
    transport = timeouts | options | {"ack_emulation": False, "priority_steps": list(range(10)), "sep": ":"}
    if scheme == "sentinel":
        if "master_name" not in options:
            raise ValueError("must name the master, as in sentinel://host:26379?master_name=NAME")
        own = {name: transport.pop(f"sentinel_{name}", None) for name in ("username", "password")}
        transport["sentinel_kwargs"] = timeouts | own | ({"ssl": True, **tls} if tls else {})
    if scheme == "redis+socket":
        if login:  # on a socket, kombu reads a login from the address alone
            parts = urlsplit(addresses)
            given = {"username": unquote(parts.username or ""), "password": unquote(parts.password or "")} | login
            addresses = f"{scheme}://{quote(given['username'], '')}:{quote(given['password'], '')}@{parts.path}"
        addresses += "" if database is None else f"?virtual_host={database}"
    elif database is not None:
        addresses = ";".join(urlsplit(each)._replace(path=f"/{database}").geturl() for each in addresses.split(";"))
    return {
        "broker_url": addresses,
        "broker_user": login.get("username"),
        "broker_password": login.get("password"),
        "broker_use_ssl": tls or False,
        "broker_transport_options": transport,
    }
