"""The service's address, and the proxy that the environment sets for it."""

import ipaddress
import re
import urllib.request
from contextlib import suppress

import httpx

from slc.errors import InputError

_LOOPBACK = re.compile(r"localhost|127(\.\d+){3}|::1")
_PROXY_SCHEMES = ("http", "https", "socks5", "socks5h")


def service_url(text: str) -> httpx.URL:
    url = _parsed(text, ("http", "https"))
    if url is None or url.query or url.fragment:
        # The message leaves the URL out, since it may hold a password.
        raise InputError(
            "the service's address (SLC_URL) must look like http://host:8000 or https://host, "
            "with any of @ / ? # in a password percent-encoded"
        )
    return url


def proxy_for(url: httpx.URL) -> httpx.URL | None:
    """The proxy through which to reach `url`, if any.

    httpx would choose one itself, but it knows no ranges in NO_PROXY, and fails on a variable that it does not need.
    """
    proxies = urllib.request.getproxies()
    kind = url.scheme if proxies.get(url.scheme) else "all"
    if not proxies.get(kind) or _LOOPBACK.fullmatch(url.host):  # a proxy cannot lead back to this machine
        return None
    if any(_exempts(entry, url) for entry in re.split(r"[,\s]+", proxies.get("no", "").lower()) if entry):
        return None
    text = proxies[kind] if "://" in proxies[kind] else f"http://{proxies[kind]}"
    proxy = _parsed(re.sub(r"^socks://", "socks5://", text), _PROXY_SCHEMES)  # GNOME writes socks://
    if proxy is None:
        raise InputError("must look like http://host:3128 or socks5://host:1080", f"{kind.upper()}_PROXY")
    return proxy


def _exempts(entry: str, url: httpx.URL) -> bool:
    """Whether an entry of NO_PROXY covers `url`. As in curl, a name is never looked up to match a range."""
    with suppress(ValueError):
        network = ipaddress.ip_network(entry.strip("[]"), strict=False)
        return ipaddress.ip_address(url.host) in network
    scheme, _, name = entry.rpartition("://")
    host = f"[{url.host}]" if ":" in url.host else url.host
    spellings = (host, f"{host}:{url.port or {'http': 80, 'https': 443}[url.scheme]}")
    covered = name == "*" or any(f".{spelling}".endswith(f".{name.lstrip('*.')}") for spelling in spellings)
    return covered and scheme in ("", "all", url.scheme)


def _parsed(text: str, schemes: tuple[str, ...]) -> httpx.URL | None:
    try:
        url = httpx.URL(text)
    except (httpx.InvalidURL, ValueError):
        return None
    return url if url.scheme in schemes and url.host and 0 < (url.port or 1) < 2**16 else None
