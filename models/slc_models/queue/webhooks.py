"""Webhook deliveries: which URLs are allowed, and the record of each delivery's attempts."""

import httpx

from slc.errors import InputError
from slc_models.settings import Settings


def check_url(settings: Settings, url: str) -> None:
    """Raise InputError unless SLC_WEBHOOK_HOSTS lists the URL's host, alone or with its port."""
    if not (settings.webhook_hosts and settings.webhook_secret):
        raise InputError("is off on this service; it needs SLC_WEBHOOK_HOSTS and SLC_WEBHOOK_SECRET", "webhook")
    try:
        parsed = httpx.URL(url)  # the parser of the client that will call it
        host, port = parsed.host.lower(), parsed.port or {"http": 80, "https": 443}[parsed.scheme]
    except (httpx.InvalidURL, KeyError, UnicodeError):
        raise InputError("must be an http or https URL", "webhook") from None
    bracketed = f"[{host}]" if ":" in host else host
    allowed = settings.webhook_hosts.lower().replace(",", " ").split()
    if not 0 < port < 2**16 or {host, bracketed, f"{bracketed}:{port}"}.isdisjoint(allowed):
        raise InputError(f"has the host {host!r:.80}, which SLC_WEBHOOK_HOSTS does not list", "webhook")
